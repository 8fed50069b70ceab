title: "spacy-pad"
description: "Train a converter from dependency parses to phrase-structure trees. See docs/training.md."

vars:
  train: "examples/treebank/train.mrg"
  dev: "examples/treebank/dev.mrg"
  output: "training"
  method: "pad"
  config: "configs/default.cfg"
  # Where the heads come from: parallel CoNLL files, else a spaCy pipeline, else head rules.
  train_conll: ""
  dev_conll: ""
  parser: ""
  scheme: "spacy"
  encoding: ""
  skip_malformed: false
  # For `train-neural`
  encoder: "FacebookAI/roberta-base"
  # For `package`
  name: "pad_pipeline"
  version: "0.0.1"  # spaCy reads an override of 1.10 as the number 1.1, so write '"1.10"'
  packages: "packages"
  # For `rebuild`
  masc: "assets/masc"
  craft: "assets/craft"
  work: "training/bundled"
  data: "spacy_pad/data"

assets:
  - dest: "assets/craft/structural-annotation"
    description: "CRAFT's trees and dependencies (University of Colorado, CC BY 3.0)"
    git:
      repo: "https://github.com/UCDenver-ccp/CRAFT"
      branch: "master"
      path: "structural-annotation"
  - dest: "assets/craft/articles/ids"
    description: "CRAFT's lists of training and development articles"
    git:
      repo: "https://github.com/UCDenver-ccp/CRAFT"
      branch: "master"
      path: "articles/ids"

workflows:
  train: [prepare, fit, evaluate]
  train-parser: [prepare, fit-parser]
  train-neural: [prepare, fit-neural]
  rebuild: [rebuild-corpus, rebuild-pipelines, rebuild-weights, rebuild-large]

commands:
  - name: prepare
    help: "Normalize the trees and give them dependencies"
    script:
      - >-
        python -m spacy_pad.workflow prepare "${vars.train}" "${vars.dev}" "${vars.output}"
        --scheme "${vars.scheme}" --parser "${vars.parser}"
        --train-conll "${vars.train_conll}" --dev-conll "${vars.dev_conll}"
        --encoding "${vars.encoding}" --skip-malformed ${vars.skip_malformed}
    # Two bare variables side by side in a list are read as one string.
    deps: ["${vars.train}", "project.yml", "${vars.dev}"]
    outputs: ["${vars.output}/corpus"]
    # A head table, a parser or a CoNLL file may have changed under the same name.
    no_skip: true

  - name: fit
    help: "Train the converter"
    script:
      - python -m spacy_pad.workflow fit "${vars.output}" "${vars.config}" --method ${vars.method}
    deps: ["${vars.output}/corpus", "${vars.config}"]
    outputs: ["${vars.output}/model.zip"]

  - name: evaluate
    help: "Score the converter on the dev trees"
    script:
      - python -m spacy_pad.workflow evaluate "${vars.output}"
    deps: ["${vars.output}/corpus", "${vars.output}/model.zip"]
    outputs: ["${vars.output}/metrics.json"]

  - name: package
    help: "Build a wheel of the parser and the converter (needs the package `build`)"
    script:
      - >-
        python -m spacy_pad.workflow package "${vars.output}" "${vars.packages}" ${vars.name}
        ${vars.version} --parser "${vars.parser}" --scheme "${vars.scheme}"
    deps: ["${vars.output}/model.zip"]
    outputs_no_cache: ["${vars.packages}"]
    no_skip: true

  - name: fit-parser
    help: "Train and score the right-branching dependency parser"
    script:
      - python -m spacy_pad.workflow fit-parser "${vars.output}" "${vars.config}"
    deps: ["${vars.output}/corpus", "${vars.config}"]
    outputs: ["${vars.output}/model.zip", "${vars.output}/metrics.json"]

  - name: fit-neural
    help: "Train and score a parser on a pretrained encoder (needs the extra `train`)"
    script:
      - python -m spacy_pad.workflow fit-neural "${vars.output}" "${vars.config}" "${vars.encoder}"
    deps: ["${vars.output}/corpus", "${vars.config}"]
    outputs: ["${vars.output}/model.zip", "${vars.output}/metrics.json"]

  - name: split-craft
    help: "Write corpus/craft/train.mrg and dev.mrg from the CRAFT asset"
    script:
      - python -m spacy_pad.workflow split-craft "${vars.craft}" corpus/craft
    deps: ["${vars.craft}"]
    outputs: ["corpus/craft"]

  - name: rebuild-corpus
    help: "Convert MASC and CRAFT to the spacy scheme, whole and in two folds"
    script:
      - python -m spacy_pad.workflow rebuild corpus "${vars.masc}" "${vars.craft}" "${vars.work}"
    deps: ["${vars.masc}/train.mrg", "${vars.craft}/structural-annotation"]
    outputs: ["${vars.work}/masc.conllu", "${vars.work}/craft.conllu"]

  - name: rebuild-pipelines
    help: "Train the embedded tagger and parser, and a quicker pair on each fold"
    script:
      - >-
        python -m spacy_pad.workflow spacy init labels configs/embedded.cfg "${vars.work}/labels"
        --paths.work "${vars.work}" --training.max_epochs 0
      - >-
        python -m spacy_pad.workflow spacy train configs/embedded.cfg -o "${vars.work}/whole"
        --paths.work "${vars.work}"
      - >-
        python -m spacy_pad.workflow spacy train configs/embedded.cfg -o "${vars.work}/fold0"
        --paths.work "${vars.work}" --training.max_steps 3000
        --corpora.train.paths.masc "${vars.work}/masc0.conllu"
        --corpora.train.paths.craft "${vars.work}/craft0.conllu"
      - >-
        python -m spacy_pad.workflow spacy train configs/embedded.cfg -o "${vars.work}/fold1"
        --paths.work "${vars.work}" --training.max_steps 3000
        --corpora.train.paths.masc "${vars.work}/masc1.conllu"
        --corpora.train.paths.craft "${vars.work}/craft1.conllu"
    deps: ["${vars.work}/masc.conllu", "${vars.work}/craft.conllu", "configs/embedded.cfg"]
    outputs: ["${vars.work}/whole", "${vars.work}/fold0", "${vars.work}/fold1"]

  - name: rebuild-weights
    help: "Write the embedded pipeline and the linear models"
    script:
      - python -m spacy_pad.workflow rebuild pipeline "${vars.work}" "${vars.data}"
      - >-
        python -m spacy_pad.workflow rebuild pad "${vars.masc}" "${vars.craft}" "${vars.work}"
        "${vars.data}" configs/bundled.cfg
      - python -m spacy_pad.workflow rebuild chooser "${vars.masc}" "${vars.work}" "${vars.data}"
      - python -m spacy_pad.workflow rebuild senter "${vars.masc}" "${vars.craft}" "${vars.data}"
      - python -m spacy_pad.workflow rebuild pcfg "${vars.masc}" "${vars.data}" configs/bundled.cfg
      - python -m spacy_pad.workflow rebuild parser "${vars.work}" "${vars.data}" configs/bundled.cfg
    deps: ["${vars.work}/whole", "${vars.work}/fold0", "${vars.work}/fold1", "configs/bundled.cfg"]
    outputs: ["${vars.data}"]

  - name: rebuild-large
    help: "Train the adapters and heads of `large` (needs the extra `train`)"
    script:
      - >-
        python -m spacy_pad.workflow rebuild large "${vars.masc}" "${vars.craft}" "${vars.work}"
        "${vars.data}" configs/bundled.cfg
    deps: ["${vars.masc}/train.mrg", "${vars.craft}/structural-annotation", "configs/bundled.cfg"]
    outputs: ["${vars.data}/english_large.zip"]
