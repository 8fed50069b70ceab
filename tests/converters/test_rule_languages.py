"""The shipped tables outside English, on model-labelled parses and on treebanks' gold heads."""

import random
import re

import pytest
from helpers import PROJECT, TREEBANKS, python, random_heads, sentence, succeeded

from spacy_pad import Sentence
from spacy_pad.converters.loading import load_converter
from spacy_pad.trees.tree import bracketed

LANGUAGES = TREEBANKS.parent / "languages"
needs_languages = pytest.mark.skipif(not LANGUAGES.is_dir(), reason="the treebanks are not here")
UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN SCONJ SYM VERB X".split()  # noqa: SIM905
NOT_OF_PREDICATES = re.compile("(?![nc]subj|expl|cop|aux)")

# Between them, these parses use every relation of spaCy's pipelines outside English.
UNIVERSAL = [
    (
        "Il/PRON/2/nsubj rêve/VERB/0/ROOT de/ADP/4/mark partir/VERB/2/xcomp et/CCONJ/7/cc de/ADP/7/mark revenir/VERB/4/conj",
        "(S (NP Il) (VP rêve (PP (PP de (S (VP partir))) et (PP de (S (VP revenir))))))",
    ),
    (
        "Ana/PROPN/5/nsubj lo/PRON/5/obj va/AUX/5/aux a/ADP/5/mark ver/VERB/0/ROOT",
        "(S (NP Ana) (VP (NP lo) (VP va (VP a (VP ver)))))",
    ),
    ("спящие/VERB/2/acl дети/NOUN/0/ROOT", "(NP (VP спящие) дети)"),
    (
        "他/PRON/2/nsubj 成/VERB/0/ROOT 为/VERB/2/mark 老师/NOUN/2/obj",
        "(S (NP 他) (VP 成 为 (NP 老师)))",
    ),
    (
        "他/PRON/3/nsubj 出门/VERB/3/advcl 买/VERB/0/ROOT 菜/NOUN/3/obj",
        "(S (NP 他) (VP (S (VP 出门)) 买 (NP 菜)))",
    ),
    (
        "Ona/PRON/2/nsubj kupiła/VERB/0/ROOT by/AUX/2/aux:cnd dom/NOUN/2/obj",
        "(S (NP Ona) (VP kupiła by (NP dom)))",
    ),
    (
        "Við/PRON/2/nsubj sáum/VERB/0/ROOT hús/NOUN/2/obj við/ADP/5/case vatnið/NOUN/3/obl",
        "(S (NP Við) (VP sáum (NP (NP hús) (PP við (NP vatnið)))))",
    ),
    ("Он/PRON/2/nsubj врач/NOUN/0/ROOT", "(S (NP Он) (NP врач))"),
    (
        "Il/PRON/5/nsubj ne/ADV/5/advmod lui/PRON/5/iobj a/AUX/5/aux:tense écrit/VERB/0/ROOT hier/ADV/5/advmod",
        "(S (NP Il) (VP (ADVP ne) (NP lui) (VP a (VP écrit (ADVP hier)))))",
    ),
    (
        "Il/PRON/2/expl:subj faut/VERB/0/ROOT se/PRON/4/expl:pv lever/VERB/2/xcomp",
        "(S (NP Il) (VP faut (S (VP se lever))))",
    ),
    (
        "Oh/INTJ/4/discourse Paul/PROPN/4/vocative tu/PRON/4/nsubj rêves/VERB/0/ROOT",
        "(S Oh (NP Paul) (NP tu) (VP rêves))",
    ),
    (
        "Ce/DET/2/det film/NOUN/5/dislocated je/PRON/5/nsubj l'/PRON/5/obj aime/VERB/0/ROOT",
        "(S (NP Ce film) (NP je) (VP (NP l') aime))",
    ),
    (
        "Mentir/VERB/3/csubj est/AUX/3/cop laid/ADJ/0/ROOT",
        "(S (S (VP Mentir)) (VP est (ADJP laid)))",
    ),
    (
        "Je/PRON/2/nsubj sais/VERB/0/ROOT que/SCONJ/5/mark tu/PRON/5/nsubj pars/VERB/2/ccomp parce/SCONJ/9/mark qu'/SCONJ/6/fixed il/PRON/9/nsubj pleut/VERB/5/advcl",
        "(S (NP Je) (VP sais (SBAR que (S (NP tu) (VP pars (SBAR parce qu' (S (NP il) (VP pleut))))))))",
    ),
    (
        "deux/NUM/2/nummod amis/NOUN/0/ROOT fidèles/ADJ/2/amod de/ADP/5/case Jean/PROPN/2/nmod Roy/PROPN/5/flat:name le/DET/8/det maire/NOUN/5/appos",
        "(NP (NP deux amis fidèles) (PP de (NP (NP Jean Roy) (NP le maire))))",
    ),
    (
        "el/DET/2/det libro/NOUN/0/ROOT que/PRON/4/obj leo/VERB/2/acl",
        "(NP (NP el libro) (SBAR (S (NP que) (VP leo))))",
    ),
    ("lo/DET/3/det que/PRON/3/nsubj pasa/VERB/0/ROOT", "(NP lo (S (NP que) (VP pasa)))"),
    (
        "Vive/VERB/0/ROOT aquí/ADV/1/advmod desde/ADP/5/mark que/SCONJ/5/mark nació/VERB/1/advcl",
        "(S (VP Vive (ADVP aquí) (PP desde (SBAR que (S (VP nació))))))",
    ),
    (
        "Trabaja/VERB/0/ROOT como/SCONJ/3/mark guía/NOUN/1/obl",
        "(S (VP Trabaja (PP como (NP guía))))",
    ),
    ("Han/PRON/2/nsubj gav/VERB/0/ROOT upp/ADP/2/compound:prt", "(S (NP Han) (VP gav (PRT upp)))"),
    (
        "Ana/PROPN/2/nsubj lee/VERB/0/ROOT y/CCONJ/4/cc Luis/PROPN/2/conj también/ADV/4/orphan",
        "(S (S (NP Ana) (VP lee)) y (NP (NP Luis) (ADVP también)))",
    ),
    (
        "Llueve/VERB/0/ROOT dijo/VERB/1/parataxis Ana/PROPN/2/nsubj",
        "(S (S (VP Llueve)) (S (VP dijo) (NP Ana)))",
    ),
    ("Tel/NOUN/0/ROOT 555/NUM/1/list", "(NP (NP Tel) (NP 555))"),
    ("web/NOUN/0/ROOT site/X/1/goeswith nuevo/ADJ/1/dep", "(NP (NP web site) (ADJP nuevo))"),
    (
        "le/DET/2/det toit/NOUN/0/ROOT de/ADP/4/case bois/NOUN/2/nmod et/CCONJ/7/cc les/DET/7/det murs/NOUN/2/conj",
        "(NP (NP (NP le toit) (PP de (NP bois))) et (NP les murs))",
    ),
    (
        "Il/PRON/3/nsubj a/AUX/3/aux mangé/VERB/0/ROOT et/CCONJ/5/cc bu/VERB/3/conj",
        "(S (NP Il) (VP a (VP (VP mangé) et (VP bu))))",
    ),
    (
        "Il/PRON/3/nsubj est/AUX/3/cop médecin/NOUN/0/ROOT et/CCONJ/5/cc habite/VERB/3/conj ici/ADV/5/advmod",
        "(S (NP Il) (VP (VP est (NP médecin)) et (VP habite (ADVP ici))))",
    ),
    (
        "à/ADP/2/case Nice/PROPN/0/ROOT ou/CCONJ/5/cc à/ADP/5/case Lyon/PROPN/2/conj",
        "(PP (PP à (NP Nice)) ou (PP à (NP Lyon)))",
    ),
    (
        "sekä/CCONJ/2/cc:preconj kissa/NOUN/0/ROOT että/CCONJ/4/cc koira/NOUN/2/conj",
        "(NP sekä (NP kissa) että (NP koira))",
    ),
    ("hús/NOUN/0/ROOT og/CCONJ/1/cc bíll/NOUN/1/conj", "(NP (NP hús) og (NP bíll))"),
    (
        "Í/ADP/2/case gær/NOUN/3/obl kom/VERB/0/ROOT hann/PRON/3/nsubj",
        "(S (PP Í (NP gær)) (VP kom) (NP hann))",
    ),
    (
        "나는/PRON/4/nsubj 학교에서/ADV/4/obl 책을/NOUN/4/obj 읽고/CCONJ/0/ROOT 잤다/VERB/4/conj",
        "(S (NP 나는) (VP (VP (ADVP 학교에서) (NP 책을) 읽고) (VP 잤다)))",
    ),
    (
        "비가/NOUN/2/nsubj 와서/SCONJ/3/ccomp 쉰다/VERB/0/ROOT",
        "(S (S (NP 비가) (VP 와서)) (VP 쉰다))",
    ),
    ("这/DET/3/det 个/NOUN/1/clf 人/PART/4/nsubj 来/VERB/0/ROOT", "(S (NP (NP 这 个) 人) (VP 来))"),
    (
        "Тој/PRON/3/nsubj не/PART/3/neg чита/VERB/0/ROOT нови/ADJ/5/att книги/NOUN/3/dobj дома/ADV/3/pozm денес/ADV/3/pozv",
        "(S (NP Тој) (VP не чита (NP нови книги) (ADVP дома) (ADVP денес)))",
    ),
    (
        "мојата/PRON/2/poss куќа/NOUN/0/ROOT во/ADP/2/prep градот/NOUN/3/pobj што/PRON/6/nsubj гори/VERB/2/relcl",
        "(NP (NP мојата куќа) (PP во (NP градот)) (SBAR (S (NP што) (VP гори))))",
    ),
    ("Assieds/VERB/0/ROOT -/PRON/1/dep toi/PRON/1/obj", "(S (VP Assieds - (NP toi)))"),
    (
        "Je/PRON/2/nsubj veux/VERB/0/ROOT lui/PRON/4/iobj parler/VERB/2/xcomp",
        "(S (NP Je) (VP veux (S (VP (NP lui) parler))))",
    ),
    (
        "The/DET/2/det fee/NOUN/4/nsubjpass was/AUX/4/auxpass paid/VERB/0/ROOT by/ADP/4/agent us/PRON/5/pobj",
        "(S (NP The fee) (VP was (VP paid (PP by (NP us)))))",
    ),
]
GERMAN = [
    (
        "Dann/ADV/2/mo beginnt/VVFIN/0/ROOT er/PPER/2/sb zu/PTKZU/5/pm lachen/VVINF/2/oc",
        "(S (ADVP Dann) (VP beginnt) (NP er) (S (VP zu (VP lachen))))",
    ),
    ("Äpfel/NOUN/0/ROOT und/CCONJ/1/cd Birnen/NOUN/2/cj", "(NP (NP Äpfel) und (NP Birnen))"),
    (
        "Äpfel/NN/0/ROOT ,/$,/1/punct Birnen/NN/1/cj und/KON/3/cd Nüsse/NN/4/cj",
        "(NP (NP Äpfel) , (NP Birnen) und (NP Nüsse))",
    ),
    (
        "Das/DET/2/nk Haus/NOUN/3/sb ist/AUX/0/ROOT groß/ADV/3/pd und/CCONJ/4/cd schön/ADV/5/cj",
        "(S (NP Das Haus) (VP ist (ADJP groß und schön)))",
    ),
    (
        "Der/DET/2/nk Hund/NOUN/3/sb hat/AUX/0/ROOT den/DET/5/nk Mann/NOUN/6/oa gebissen/VERB/3/oc",
        "(S (NP Der Hund) (VP hat (VP (NP den Mann) gebissen)))",
    ),
    (
        "Der/ART/2/nk Hund/NN/3/sb hat/VAFIN/0/ROOT den/ART/5/nk Mann/NN/6/oa gebissen/VVPP/3/oc",
        "(S (NP Der Hund) (VP hat (VP (NP den Mann) gebissen)))",
    ),
    (
        "in/ADP/0/ROOT Bonn/PROPN/1/nk oder/CCONJ/1/cd in/ADP/3/cj Köln/PROPN/4/nk",
        "(PP (PP in (NP Bonn)) oder (PP in (NP Köln)))",
    ),
    (
        "Er/PRON/2/sb singt/VERB/0/ROOT und/CCONJ/2/cd tanzt/VERB/3/cj",
        "(S (NP Er) (VP (VP singt) und (VP tanzt)))",
    ),
    (
        "Er/PRON/2/sb singt/VERB/0/ROOT und/CCONJ/2/cd sie/PRON/5/sb tanzt/VERB/3/cj",
        "(S (S (NP Er) (VP singt)) und (S (NP sie) (VP tanzt)))",
    ),
    (
        "Dann/ADV/2/mo kam/VERB/0/ROOT er/PRON/2/sb und/CCONJ/2/cd holte/VERB/4/cj Brot/NOUN/5/oa",
        "(S (S (ADVP Dann) (VP kam) (NP er)) und (S (VP holte (NP Brot))))",
    ),
    (
        "Er/PRON/2/sb will/AUX/0/ROOT Brot/NOUN/4/oa kaufen/VERB/2/oc und/CCONJ/4/cd Tee/NOUN/7/oa kochen/VERB/5/cj",
        "(S (NP Er) (VP will (VP (VP (NP Brot) kaufen) und (VP (NP Tee) kochen))))",
    ),
    (
        "die/ART/2/nk Ein-/TRUNC/0/ROOT und/KON/2/cd Ausfuhr/NN/3/cj",
        "(NP die (NP (NP Ein-) und (NP Ausfuhr)))",
    ),
    (
        "Ich/PRON/2/sb weiß/VERB/0/ROOT dass/SCONJ/8/cp er/PRON/8/sb ihr/PRON/7/da nicht/PART/7/ng geholfen/VERB/8/oc hat/AUX/2/oc",
        "(S (NP Ich) (VP weiß (SBAR dass (S (NP er) (VP (VP (NP ihr) nicht geholfen) hat)))))",
    ),
    (
        "Aber/CCONJ/3/ju es/PRON/3/ep hört/VERB/0/ROOT auf/ADP/3/svp zu/PART/6/pm regnen/VERB/3/oc",
        "(S Aber (NP es) (VP hört (PRT auf) (S (VP zu (VP regnen)))))",
    ),
    (
        "das/DET/2/nk Haus/NOUN/0/ROOT des/DET/4/nk Arztes/NOUN/2/ag am/ADP/2/mnr See/NOUN/5/nk das/PRON/8/sb brennt/VERB/2/rc",
        "(NP (NP das Haus) (NP des Arztes) (PP am (NP See)) (SBAR (S (NP das) (VP brennt))))",
    ),
    (
        "ein/DET/2/nk Freund/NOUN/0/ROOT von/ADP/2/pg Anna/PROPN/5/pnc Roth/PROPN/3/nk der/DET/7/nk Ärztin/NOUN/5/app",
        "(NP (NP ein Freund) (PP von (NP (NP Anna Roth) (NP der Ärztin))))",
    ),
    (
        "Er/PRON/2/sb ist/AUX/0/ROOT zwei/NUM/4/nk Jahre/NOUN/5/ams älter/ADV/2/pd als/ADP/7/cm ich/PRON/5/cc",
        "(S (NP Er) (VP ist (ADJP (NP zwei Jahre) älter (PP als (NP ich)))))",
    ),
    (
        "Ja/INTJ/4/dm Anna/PROPN/4/vo wir/PRON/4/sb warten/VERB/0/ROOT auf/ADP/4/op dich/PRON/5/nk",
        "(S Ja (NP Anna) (NP wir) (VP warten (PP auf (NP dich))))",
    ),
    (
        "Er/PRON/2/sb wird/AUX/0/ROOT von/ADP/7/sbp uns/PRON/3/nk zur/ADP/7/cvc Rede/NOUN/5/nk gestellt/VERB/2/oc",
        "(S (NP Er) (VP wird (VP (PP von (NP uns)) (PP zur (NP Rede)) gestellt)))",
    ),
    (
        "Wir/PRON/2/sb gedenken/VERB/0/ROOT seiner/PRON/2/og von/ADP/2/mo Anfang/NOUN/4/nk an/ADP/4/ac",
        "(S (NP Wir) (VP gedenken (NP seiner) (PP von (NP Anfang) an)))",
    ),
    ("Es/PRON/2/ph kamen/VERB/0/ROOT Gäste/NOUN/2/sb", "(S (NP Es) (VP kamen) (NP Gäste))"),
    (
        "Er/PRON/2/sb denkt/VERB/0/ROOT daran/ADV/2/op dass/SCONJ/6/cp sie/PRON/6/sb kommt/VERB/3/re",
        "(S (NP Er) (VP denkt (ADVP daran (SBAR dass (S (NP sie) (VP kommt))))))",
    ),
    (
        "zwei/NUM/2/nmc Millionen/NOUN/5/nk Bad/PROPN/4/adc Emser/ADJ/5/nk Pastillen/NOUN/0/ROOT",
        "(NP (NP zwei Millionen) (ADJP Bad Emser) Pastillen)",
    ),
    (
        "Er/PRON/2/sb kommt/VERB/0/ROOT immer/ADV/4/avc wieder/ADV/2/mo ad/X/6/uc hoc/X/2/mo",
        "(S (NP Er) (VP kommt (ADVP immer wieder) (NP ad hoc)))",
    ),
    (
        "Er/PRON/2/sb bleibt/VERB/0/ROOT sagt/VERB/2/par man/PRON/3/sb",
        "(S (NP Er) (VP bleibt (S (VP sagt) (NP man))))",
    ),
    (
        "Er/PRON/2/sb nickte/VERB/0/ROOT er/PRON/4/sb komme/VERB/2/rs",
        "(S (NP Er) (VP nickte (S (NP er) (VP komme))))",
    ),
]
CHINESE = [
    (
        "三/CD/5/nummod 本/M/1/mark:clf 有趣/VA/5/amod 的/DEC/3/mark 书/NN/0/ROOT",
        "(NP (QP 三 本) (ADJP 有趣 的) 书)",
    ),
    (
        "三/NUM/5/nummod 本/NUM/1/mark:clf 有趣/VERB/5/amod 的/PART/3/mark 书/NOUN/0/ROOT",
        "(NP (QP 三 本) (ADJP 有趣 的) 书)",
    ),
    (
        "他/PN/4/nsubj 把/BA/4/aux:ba 门/NN/4/dep 关/VV/0/ROOT 了/AS/4/aux:asp",
        "(S (NP 他) (VP 把 (VP (NP 门) 关 了)))",
    ),
    (
        "他/PRON/4/nsubj 把/X/4/aux:ba 门/NOUN/4/dobj 关/VERB/0/ROOT 了/PART/4/aux:asp",
        "(S (NP 他) (VP 把 (VP (NP 门) 关 了)))",
    ),
    (
        "门/NN/4/nsubjpass 被/LB/4/auxpass 风/NN/4/nsubj 吹/VV/0/ROOT 开/VV/4/advmod:rcomp",
        "(S (NP 门) (VP 被 (VP (NP 风) 吹 开)))",
    ),
    (
        "我/PN/7/nsubj 明天/NT/7/nmod:tmod 不/AD/7/neg 能/VV/7/aux:modal 在/P/6/case 家/NN/7/nmod:prep 吃/VV/0/ROOT 饭/NN/7/dobj",
        "(S (NP 我) (VP (NP 明天) (ADVP 不) (VP 能 (VP (PP 在 (NP 家)) 吃 (NP 饭)))))",
    ),
    (
        "她/PN/6/nsubj 是/VC/6/cop 我/PN/6/nmod:assmod 的/DEG/3/case 中文/NN/6/compound:nn 老师/NN/0/ROOT",
        "(S (NP 她) (VP 是 (NP (NP 我 的) 中文 老师)))",
    ),
    (
        "苹果/NN/5/conj 、/PU/5/punct 梨/NN/5/conj 和/CC/5/cc 香蕉/NN/0/ROOT 等/ETC/5/etc",
        "(NP (NP 苹果) 、 (NP 梨) 和 (NP 香蕉 等))",
    ),
    (
        "我/PN/2/nsubj 买/VV/4/acl 的/DEC/2/mark 书/NN/6/nsubj 很/AD/6/advmod 贵/VA/0/ROOT",
        "(S (NP (SBAR (S (NP 我) (VP 买)) 的) 书) (VP (ADVP 很) 贵))",
    ),
    (
        "猫/NN/5/nsubj 在/P/3/case 桌子/NN/5/nmod:prep 上/LC/3/case 睡觉/VV/0/ROOT",
        "(S (NP 猫) (VP (PP 在 (NP 桌子) 上) 睡觉))",
    ),
    (
        "他/PN/4/nsubj 慢慢/AD/4/advmod:dvp 地/DEV/2/mark 走/VV/0/ROOT 了/AS/4/aux:asp 三/CD/4/nmod:range 里/M/6/mark:clf",
        "(S (NP 他) (VP (ADVP 慢慢 地) 走 了 (NP 三 里)))",
    ),
    (
        "下课/VV/4/advcl:loc 以后/LC/1/case 我们/PN/4/nsubj 回家/VV/0/ROOT 吧/SP/4/discourse",
        "(S (PP (S (VP 下课)) 以后) (NP 我们) (VP 回家) 吧)",
    ),
    ("大象/NN/3/nmod:topic 鼻子/NN/3/nsubj 长/VA/0/ROOT", "(S (NP 大象) (NP 鼻子) (VP 长))"),
    (
        "我/PN/2/nsubj 知道/VV/0/ROOT 他/PN/4/nsubj 来/VV/2/ccomp",
        "(S (NP 我) (VP 知道 (S (NP 他) (VP 来))))",
    ),
    (
        "他/PN/2/nsubj 唱歌/VV/0/ROOT ，/PU/2/punct 我/PN/5/nsubj 跳舞/VV/2/conj",
        "(S (S (NP 他) (VP 唱歌)) ， (S (NP 我) (VP 跳舞)))",
    ),
    (
        "他/PN/2/nsubj 洗/VV/0/ROOT 菜/NN/2/dobj 并/CC/5/cc 做/VV/2/conj 饭/NN/5/dobj",
        "(S (NP 他) (VP (VP 洗 (NP 菜)) 并 (VP 做 (NP 饭))))",
    ),
    (
        "如果/CS/2/advmod 下雨/VV/4/dep 我/PN/4/nsubj 休息/VV/0/ROOT",
        "(S (SBAR 如果 (S (VP 下雨))) (NP 我) (VP 休息))",
    ),
    (
        "这/DT/5/det 第一/OD/5/amod:ordmod 校长/NN/5/appos 王/NR/5/name 明/NR/0/ROOT （/PU/7/punct 北京/NR/5/parataxis:prnmod ）/PU/7/punct",
        "(NP (NP 这 第一 校长 王 明) （ (NP 北京) ）)",
    ),
    (
        "会/NN/4/advmod:loc 上/LC/1/case 政府/NN/4/nsubj:xsubj 制定/VV/0/ROOT 实施/VV/4/compound:vc 计划/NN/4/dobj",
        "(S (PP (NP 会) 上) (NP 政府) (VP 制定 实施 (NP 计划)))",
    ),
    (
        "他/PN/3/nmod:poss 公司/NN/3/nmod 经理/NN/5/nsubj 所/MSP/5/aux:prtmod 说/VV/0/ROOT",
        "(S (NP (NP 他) 公司 经理) (VP 所 说))",
    ),
    ("他/PN/2/nsubj 决定/VV/0/ROOT 离开/VV/2/xcomp", "(S (NP 他) (VP 决定 (S (VP 离开))))"),
]


@pytest.fixture(scope="module")
def rules():
    return load_converter("rules")


def shape(converter, parse):
    ((words, _, brackets),) = converter.bracketings([parse])
    return re.sub(r"\(_ ([^ ()]+)\)", r"\1", bracketed(words, ["_"] * len(words), brackets))


def relations(cases):
    return {label for text, _ in cases for label in sentence(text).labels}


@pytest.mark.parametrize(("text", "expected"), UNIVERSAL + GERMAN + CHINESE)
def test_trees(rules, text, expected):
    assert shape(rules, sentence(text)) == expected


def test_the_name_universal_covers_german_and_chinese():
    universal = load_converter("rules", "universal")
    for text, expected in (GERMAN[0], CHINESE[0], UNIVERSAL[0]):
        assert shape(universal, sentence(text)) == expected


def test_each_sentence_of_a_batch_gets_its_own_tables(rules):
    parses = [sentence(text) for text, _ in UNIVERSAL + GERMAN + CHINESE]
    random.Random(0).shuffle(parses)
    assert list(rules.bracketings(parses)) == [next(rules.bracketings([p])) for p in parses]


def test_chinese_nouns_are_not_taken_for_english(rules):
    parse = sentence("茶/NN/3/conj 和/CC/3/cc 咖啡/NN/0/ROOT")._replace(
        pos=["NOUN", "CCONJ", "NOUN"]
    )
    assert shape(rules, parse) == "(NP (NP 茶) 和 (NP 咖啡))"


@pytest.mark.parametrize(("text", "expected"), UNIVERSAL)
def test_a_subtype_that_no_row_names_acts_as_its_relation(rules, text, expected):
    parse = sentence(text)
    labels = [label if ":" in label else f"{label}:new" for label in parse.labels]
    assert shape(rules, parse._replace(labels=labels)) == expected


@pytest.mark.parametrize("cases", [UNIVERSAL, GERMAN, CHINESE], ids=["ud", "de", "zh"])
def test_no_parse_gives_an_unknown_phrase(rules, cases):
    rng, labels = random.Random(0), sorted(relations(cases))
    parses = [
        Sentence(
            ["w"] * 8,
            [""] * 8,
            rng.choices(UPOS, k=8),
            random_heads(rng, 8),
            rng.choices(labels, k=8),
        )
        for _ in range(500)
    ]
    assert "X" not in {b.label for tree in rules.bracketings(parses) for b in tree.brackets}


@pytest.mark.parametrize("label", sorted(filter(NOT_OF_PREDICATES.match, relations(UNIVERSAL))))
@pytest.mark.parametrize("order", [1, -1])
def test_a_noun_without_a_subject_or_copula_heads_no_clause(rules, label, order):
    parse = Sentence(
        ["a", "b"],
        ["NOUN"] * 2,
        [""] * 2,
        [-1, 0] if order > 0 else [1, -1],
        ["ROOT", label][::order],
    )
    assert not {"S", "SBAR", "VP"} & {b.label for b in next(rules.bracketings([parse])).brackets}


@needs_languages
def test_the_parses_use_every_relation_of_spacys_pipelines():
    lines = (LANGUAGES / "labels.tsv").read_text("utf-8").splitlines()
    for language, labels in (line.split("\t") for line in lines):
        used = relations({"de": GERMAN, "zh": CHINESE}.get(language, UNIVERSAL)) | {"punct", "dep"}
        used |= {label.partition(":")[0] for label in used}
        own = labels.split()
        own = own if language == "zh" else [label.partition(":")[0] for label in own]
        assert language == "en" or set(own) - used == set()


@needs_languages
def test_recall_on_gold_heads():
    script = PROJECT / "benchmarks" / "languages.py"
    printed = succeeded(python(script, TREEBANKS, LANGUAGES, "--repeats", 0))
    rows = {
        row[0]: row[1:] for line in printed.splitlines() if (row := line.strip("| ").split(" | "))
    }
    floors = {"German": 96, "Spanish": 94, "French": 97, "Icelandic": 84}
    floors |= dict.fromkeys(["Finnish", "Japanese", "Korean", "Russian", "Chinese"], 99.5)
    for language, floor in floors.items():
        _, recall, per_token, unknown = map(float, rows[language])
        assert recall >= floor and per_token < 1.05 and unknown <= 2, language
    for code in ("de", "es", "fr", "is", "fi", "ja", "ko", "ru", "zh"):
        assert float(rows[code][0]) < 1, f"% of trees in {code} that lack a phrase"
    assert float(rows["universal"][0]) > 81
