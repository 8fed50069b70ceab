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
  # spaCy's code for the treebank's language. By default it is the parser's, or else guessed.
  language: ""
  encoding: ""
  skip_malformed: false
  # For `train-neural`
  encoder: "FacebookAI/roberta-base"
  # For `distil`
  text: "examples/text"
  teacher: "large"
  max_words: 0
  processes: 1
  pieces: "sentence-transformers/all-MiniLM-L6-v2"
  # For `package`
  name: "pad_pipeline"
  version: "0.0.1"  # spaCy reads an override of 1.10 as the number 1.1, so write '"1.10"'
  packages: "packages"
  # For `train-masc`, `treebanks` and `rebuild`: the folders to make, and any git URLs of the files
  masc: "assets/masc"
  craft: "assets/craft"
  mctb: "assets/mctb"
  masc_repo: "https://github.com/oanc/masc"
  craft_repo: "https://github.com/UCDenver-ccp/CRAFT"
  mctb_repo: "https://github.com/RingoS/multi-domain-parsing-analysis"
  # For `rebuild`
  public_text: "assets/text"
  more_text: ""  # a second folder, whose kinds of text `small` learns last
  work: "training/bundled"
  data: "spacy_pad/data"

# The treebanks are not listed here, as an asset cannot name a commit. `treebanks` fetches them.
assets:
  - dest: "${vars.public_text}"
    description: >-
      Only for `rebuild`: any folder of plain English text, with a paragraph on each line.
      spacy_pad/data/README.md lists the texts that the bundled weights learned from.

workflows:
  train: [prepare, fit, evaluate]
  train-masc: [fetch-masc, prepare-masc, fit, evaluate]
  train-parser: [prepare, fit-parser]
  train-neural: [check-neural, prepare, fit-neural]
  distil: [check-neural, prepare, label, fit-student]
  treebanks: [fetch-masc, fetch-craft, fetch-mctb]
  rebuild:
    - rebuild-check
    - fetch-masc
    - fetch-craft
    - rebuild-corpus
    - rebuild-pipelines
    - rebuild-weights
    - rebuild-function-tags
    - rebuild-large
    - rebuild-small

commands:
  - name: prepare
    help: "Normalize the trees and give them dependencies"
    script:
      - >-
        python -m spacy_pad.workflow prepare "${vars.train}" "${vars.dev}" "${vars.output}"
        --scheme "${vars.scheme}" --parser "${vars.parser}"
        --train-conll "${vars.train_conll}" --dev-conll "${vars.dev_conll}"
        --encoding "${vars.encoding}" --skip-malformed ${vars.skip_malformed}
        --language "${vars.language}"
    # Two bare variables side by side in a list are read as one string.
    deps: ["${vars.train}", "project.yml", "${vars.dev}"]
    outputs: ["${vars.output}/corpus"]
    # A head table, a parser or a CoNLL file may have changed under the same name.
    no_skip: true

  - name: prepare-masc
    help: "The same, for MASC"
    script:
      - >-
        python -m spacy_pad.workflow prepare "${vars.masc}/train.mrg" "${vars.masc}/dev.mrg"
        "${vars.output}" --scheme "${vars.scheme}" --parser "${vars.parser}"
        --train-conll "${vars.train_conll}" --dev-conll "${vars.dev_conll}"
        --encoding "${vars.encoding}" --skip-malformed ${vars.skip_malformed}
        --language "${vars.language}"
    deps: ["${vars.masc}/train.mrg", "${vars.masc}/dev.mrg"]
    outputs: ["${vars.output}/corpus"]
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
    # So that a workflow always ends with its score.
    no_skip: true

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

  - name: check-neural
    help: "Check for the extra `train`, and check the settings"
    script:
      - python -m spacy_pad.workflow check-neural "${vars.config}"

  - name: fit-neural
    help: "Train and score a parser on a pretrained encoder (needs the extra `train`)"
    script:
      - python -m spacy_pad.workflow fit-neural "${vars.output}" "${vars.config}" "${vars.encoder}"
    deps: ["${vars.output}/corpus", "${vars.config}"]
    outputs: ["${vars.output}/model.zip", "${vars.output}/metrics.json"]

  - name: label
    help: "Have the teacher parse plain text (`large` needs the extra `large`)"
    script:
      - >-
        python -m spacy_pad.workflow label "${vars.text}" "${vars.output}" "${vars.teacher}"
        ${vars.max_words} ${vars.processes}
    deps: ["${vars.text}"]
    outputs: ["${vars.output}/labelled"]
    # The teacher may have changed under the same name. Parts that are done are not done again.
    no_skip: true

  - name: fit-student
    help: "Train and score a small parser on the treebank and that text (needs the extra `train`)"
    script:
      - python -m spacy_pad.workflow fit-student "${vars.output}" "${vars.config}" "${vars.pieces}"
    deps:
      - "${vars.output}/corpus"
      - "${vars.output}/labelled"
      - "${vars.config}"
    outputs: ["${vars.output}/model.zip", "${vars.output}/metrics.json"]

  # These three check the digest of a folder that is there, and never replace it.
  - name: fetch-masc
    help: "Fetch, clean and split MASC (American National Corpus project, CC BY 3.0 US)"
    script:
      - python -m recipe.treebanks masc "${vars.masc_repo}" "${vars.masc}"
    outputs: ["${vars.masc}"]
    no_skip: true

  - name: fetch-craft
    help: "Fetch CRAFT's trees and dependencies (University of Colorado, CC BY 3.0)"
    script:
      - python -m recipe.treebanks craft "${vars.craft_repo}" "${vars.craft}"
    outputs: ["${vars.craft}"]
    no_skip: true

  - name: fetch-mctb
    help: "Fetch 1,000 trees of MCTB, to score on (Yang, Cui, Ning, Wu and Zhang 2022, MIT)"
    script:
      - python -m recipe.treebanks mctb "${vars.mctb_repo}" "${vars.mctb}"
    outputs: ["${vars.mctb}"]
    no_skip: true

  - name: split-craft
    help: "Fetch CRAFT, and write corpus/craft/train.mrg and dev.mrg"
    script:
      - python -m recipe.treebanks craft "${vars.craft_repo}" "${vars.craft}"
      - python -m spacy_pad.workflow split-craft "${vars.craft}" corpus/craft
    outputs: ["corpus/craft"]
    no_skip: true

  - name: rebuild-check
    help: "Check for the unlabelled text and the extra `train`"
    script:
      - python -m recipe check "${vars.public_text}" --more-text "${vars.more_text}"

  - name: rebuild-corpus
    help: "Convert MASC and CRAFT to the spacy scheme, whole and in two folds"
    script:
      - python -m recipe corpus "${vars.masc}" "${vars.craft}" "${vars.work}"
    deps: ["${vars.masc}/train.mrg", "${vars.craft}/structural-annotation"]
    outputs: ["${vars.work}/masc.conllu", "${vars.work}/craft.conllu"]

  - name: rebuild-pipelines
    help: "Train spaCy's tagger and parser on each fold, for PAD to learn from their mistakes"
    script:
      - >-
        python -m spacy_pad.workflow spacy init labels recipe/folds.cfg "${vars.work}/labels"
        --paths.work "${vars.work}" --training.max_epochs 0 --corpora.train.shares.craft 1.0
      - >-
        python -m spacy_pad.workflow spacy train recipe/folds.cfg -o "${vars.work}/fold0"
        --paths.work "${vars.work}"
        --corpora.train.paths.masc "${vars.work}/masc0.conllu"
        --corpora.train.paths.craft "${vars.work}/craft0.conllu"
      - >-
        python -m spacy_pad.workflow spacy train recipe/folds.cfg -o "${vars.work}/fold1"
        --paths.work "${vars.work}"
        --corpora.train.paths.masc "${vars.work}/masc1.conllu"
        --corpora.train.paths.craft "${vars.work}/craft1.conllu"
    deps: ["${vars.work}/masc.conllu", "${vars.work}/craft.conllu", "recipe/folds.cfg"]
    outputs: ["${vars.work}/fold0", "${vars.work}/fold1"]

  - name: rebuild-weights
    help: "Train the linear models"
    script:
      - >-
        python -m recipe pad "${vars.masc}" "${vars.craft}" "${vars.work}"
        "${vars.data}" recipe/bundled.cfg
      - python -m recipe reranker "${vars.masc}" "${vars.work}" "${vars.data}"
      - python -m recipe senter "${vars.masc}" "${vars.craft}" "${vars.data}"
      - python -m recipe pcfg "${vars.masc}" "${vars.data}" recipe/bundled.cfg
      - python -m recipe parser "${vars.work}" "${vars.data}" recipe/bundled.cfg
    deps: ["${vars.work}/fold0", "${vars.work}/fold1", "recipe/bundled.cfg"]
    outputs: ["${vars.data}"]

  - name: rebuild-function-tags
    help: "Train the model of function tags (needs the extra `train`)"
    script:
      - python -m recipe function-tags "${vars.masc}" "${vars.craft}" "${vars.data}"
    deps: ["${vars.masc}/train.mrg", "recipe/function_tags.py", "${vars.craft}/structural-annotation"]
    outputs: ["${vars.data}/english_function_tags.zip"]

  - name: rebuild-large
    help: "Train the adapters and scorers of `large` (needs the extra `train`)"
    script:
      - >-
        python -m recipe large "${vars.masc}" "${vars.craft}" "${vars.work}"
        "${vars.data}" recipe/bundled.cfg
    deps: ["${vars.masc}/train.mrg", "${vars.craft}/structural-annotation", "recipe/bundled.cfg"]
    outputs: ["${vars.data}/english_large.zip"]

  - name: rebuild-small
    help: "Have `large` label the text, and train `small` (needs the extra `train`)"
    script:
      - >-
        python -m recipe labelled "${vars.public_text}" examples/text
        "${vars.work}" --processes ${vars.processes} --more-text "${vars.more_text}"
      - python -m recipe small "${vars.masc}" "${vars.craft}" "${vars.work}" "${vars.data}" recipe 1
      - python -m recipe small "${vars.masc}" "${vars.craft}" "${vars.work}" "${vars.data}" recipe 2
      - python -m recipe small "${vars.masc}" "${vars.craft}" "${vars.work}" "${vars.data}" recipe 3
      - python -m recipe small "${vars.masc}" "${vars.craft}" "${vars.work}" "${vars.data}" recipe 4
    deps: ["${vars.public_text}", "examples/text", "${vars.data}/english_large.zip", "recipe"]
    outputs: ["${vars.data}/english_small.zip"]
