"""English propositions and triples, on given trees, and through the pipelines."""

import re

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_pad import PadError, Tree, normalize, propositions, set_trees, triples
from spacy_pad.extraction.propositions import PROPOSITION_COLUMNS, TRIPLE_COLUMNS, triple_rows

VOCAB = spacy.blank("en").vocab
ANN, TOM = "(NP-SBJ Ann/NNP)", "(NP Tom/NNP)"
SHIP, ROPE = "(NP the/DT ship/NN)", "(NP the/DT rope/NN)"
TO_GO = "(S (VP to/TO (VP go/VB)))"
COMMA = ",/,"


def given(text, with_tags=True, with_functions=True):
    """A Doc with one tree, in which a leaf is written word/TAG."""
    tree = Tree.fromstring(re.sub(r"([^\s()]+)/([^\s()]+)", r"(\2 \1)", text))
    doc = Doc(VOCAB, words=tree.words(), tags=tree.tags() if with_tags else None)
    set_trees(doc, tree if with_functions else normalize(tree))
    return doc


def shown(doclike):
    return [repr(found)[len("<Proposition ") : -1] for found in propositions(doclike)]


def stated(doclike):
    return [" | ".join(triple).strip() for triple in triples(doclike)]


# fmt: off
PROPOSITIONS = {
    "a subject with a modifier": (
        "(S (NP-SBJ (NP The/DT owner/NN) (PP of/IN (NP the/DT mill/NN))) (VP sold/VBD (NP two/CD horses/NNS) (NP-TMP last/JJ spring/NN)) ./.)",
        ["The owner of the mill | sold | OBJ: two horses | TMP: last spring"]),
    "auxiliaries, negation and a particle": (
        f"(S {ANN} (VP will/MD not/RB (VP have/VB (VP given/VBN {SHIP} (PRT up/RP)))))",
        ["Ann | will not have given up | OBJ: the ship"]),
    "adverbials": (
        f"(S (PP-TMP At/IN (NP dawn/NN)) {COMMA} {ANN} (VP rowed/VBD (ADVP-MNR fast/RB) (PP-DIR to/IN {SHIP}) (PP-LOC in/IN (NP port/NN)) (PP-PRP for/IN (NP fun/NN)) (PP with/IN {TOM})))",
        ["Ann | rowed | TMP: At dawn | MNR: fast | DIR: to the ship | LOC: in port | PRP: for fun | OTHER: with Tom"]),
    "two objects": (f"(S {ANN} (VP gave/VBD {TOM} {ROPE}))", ["Ann | gave | IOBJ: Tom | OBJ: the rope"]),
    "a dative": (f"(S {ANN} (VP gave/VBD {ROPE} (PP-DTV to/IN {TOM})))", ["Ann | gave | OBJ: the rope | IOBJ: to Tom"]),
    "a copula": (f"(S {ANN} (VP has/VBZ (VP been/VBN (ADJP-PRD ill/JJ))))", ["Ann | has been | PRD: ill"]),
    "a passive": (f"(S {ANN} (VP was/VBD (VP seen/VBN (PP by/IN (NP-LGS Tom/NNP)))))", ["Ann | was seen | LGS: by Tom"]),
    "a clause without a verb": (f"(S {ANN} (VP made/VBD (S (NP-SBJ Tom/NNP) (ADJP-PRD glad/JJ))))", ["Ann | made | OBJ: Tom | PRD: glad"]),
    "a shared object": (f"(S {ANN} (VP can/MD (VP design/VB and/CC build/VB {SHIP})))", ["Ann | can design | OBJ: the ship", "Ann | can build | OBJ: the ship"]),
    "objects that are not shared": (f"(S {ANN} (VP (VP cut/VBD {ROPE}) and/CC (ADVP-TMP then/RB) (VP left/VBD)))", ["Ann | cut | OBJ: the rope", "Ann | left | TMP: then"]),
    "a flat coordination": (f"(S {ANN} (VP cut/VBD {ROPE} and/CC left/VBD {SHIP}))", ["Ann | cut | OBJ: the rope", "Ann | left | OBJ: the ship"]),
    "an adverbial of two clauses": (f"(S (NP-TMP Today/NN) (S {ANN} (VP won/VBD)) and/CC (S (NP-SBJ Tom/NNP) (VP lost/VBD)))", ["Ann | won | TMP: Today", "Tom | lost | TMP: Today"]),
    "not A but B": (f"(S {ANN} (VP will/MD not/RB (VP (VP stay/VB) but/CC (VP go/VB))))", ["Ann | will not stay", "Ann | will go"]),
    "a negated phrase": (f"(S {ANN} (VP came/VBD (PP by/IN (NP sea/NN)) {COMMA} not/RB (PP by/IN (NP air/NN))))", ["Ann | came | OTHER: by sea | OTHER: not by air"]),
    "ought": (f"(S {ANN} (VP ought/MD {TO_GO}))", ["Ann | ought to go"]),
    "an order": (f"(S (VP Cut/VB {ROPE}))", ["Cut | OBJ: the rope"]),
    "a question": (f"(SBARQ (WHNP What/WP) (SQ did/VBD {ANN} (VP cut/VB)) ?/.)", ["Ann | did cut | OBJ: What"]),
    "a question with a copula": (f"(SQ Is/VBZ {ANN} (ADJP-PRD ill/JJ) ?/.)", ["Ann | Is | PRD: ill"]),
    "a relative subject": (f"(NP {TOM} {COMMA} (SBAR (WHNP who/WP) (S (VP cut/VBD {ROPE}))))", ["Tom | cut | OBJ: the rope"]),
    "a relative object": (f"(NP {ROPE} (SBAR (WHNP that/WDT) (S {ANN} (VP cut/VBD))))", ["Ann | cut | OBJ: the rope"]),
    "no relative pronoun": (f"(NP {ROPE} (SBAR (S {ANN} (VP gave/VBD {TOM}))))", ["Ann | gave | OBJ: the rope | IOBJ: Tom"]),
    "a gap in an infinitive": (f"(NP {ROPE} (SBAR (S {ANN} (VP tried/VBD (S (VP to/TO (VP cut/VB)))))))", ["Ann | tried | COMP: to cut", "Ann | to cut | OBJ: the rope"]),
    "a gap before an infinitive": (f"(NP {TOM} (SBAR (WHNP whom/WP) (S {ANN} (VP told/VBD {TO_GO}))))", ["Ann | told | OBJ: Tom | COMP: to go", "Tom | to go"]),
    "a distant subject": (f"(NP {TOM} (SBAR (WHNP who/WP) (S {ANN} (VP thinks/VBZ (SBAR (S (VP lied/VBD)))))))", ["Ann | thinks | COMP: lied", "Tom | lied"]),
    "a stranded preposition": (f"(NP {SHIP} (SBAR (S {ANN} (VP slept/VBD (PP-LOC on/IN)))))", ["Ann | slept | LOC: the ship"]),
    "a relative adverb": (f"(NP {SHIP} (SBAR (WHADVP where/WRB) (S {ANN} (VP ate/VBD))))", ["Ann | ate | LOC: the ship"]),
    "a noun of time": (f"(NP (NP the/DT day/NN) (SBAR (S {ANN} (VP left/VBD))))", ["Ann | left | TMP: the day"]),
    "a noun's complement": (f"(NP the/DT fact/NN (SBAR that/IN (S {ANN} (VP left/VBD))))", ["Ann | left"]),
    "a reduced relative": (f"(NP {SHIP} (VP built/VBN (PP by/IN (NP-LGS Ann/NNP))))", ["the ship | built | LGS: by Ann"]),
    "an infinitival relative": (f"(NP (NP a/DT book/NN) (SBAR (S (VP to/TO (VP read/VB)))))", ["to read | OBJ: a book"]),  # noqa: F541
    "raising": (f"(S {ANN} (VP seems/VBZ {TO_GO}))", ["Ann | seems | COMP: to go", "Ann | to go"]),
    "control by the object": (f"(S {ANN} (VP asked/VBD {TOM} {TO_GO}))", ["Ann | asked | OBJ: Tom | COMP: to go", "Tom | to go"]),
    "a promise": (f"(S {ANN} (VP promised/VBD {TOM} {TO_GO}))", ["Ann | promised | OBJ: Tom | COMP: to go", "Ann | to go"]),
    "control in a passive": (f"(S {ANN} (VP was/VBD (VP asked/VBN {TO_GO})))", ["Ann | was asked | COMP: to go", "Ann | to go"]),
    "a purpose": (f"(S {ANN} (VP cut/VBD {ROPE} (S-PRP (VP to/TO (VP go/VB)))))", ["Ann | cut | OBJ: the rope | PRP: to go", "Ann | to go"]),
    "control through a preposition": (f"(S {ANN} (VP accused/VBD {TOM} (PP of/IN (S-NOM (VP lying/VBG)))))", ["Ann | accused | OBJ: Tom | OTHER: of lying", "Tom | lying"]),
    "an adjective's infinitive": (f"(S {ANN} (VP is/VBZ (ADJP-PRD able/JJ {TO_GO})))", ["Ann | is | PRD: able to go", "Ann | to go"]),
    "hard to": (f"(S {ANN} (VP is/VBZ (ADJP-PRD hard/JJ (S (VP to/TO (VP please/VB))))))", ["Ann | is | PRD: hard to please", "to please | OBJ: Ann"]),
    "a dummy subject": (f"(S (NP-SBJ It/PRP) (VP is/VBZ (ADJP-PRD wise/JJ) {TO_GO}))", ["It | is | PRD: wise | COMP: to go", "to go"]),
    "a noun's infinitive": (f"(S {ANN} (VP has/VBZ (NP a/DT right/NN {TO_GO})))", ["Ann | has | OBJ: a right to go", "Ann | to go"]),
    "a participle": (f"(S (S-ADV (VP Leaving/VBG {SHIP})) {COMMA} {ANN} (VP wept/VBD))", ["Ann | Leaving | OBJ: the ship", "Ann | wept | OTHER: Leaving the ship"]),
    "an inverted quotation": (f"(SINV \"/`` (S-TPC (NP-SBJ We/PRP) (VP won/VBD)) {COMMA} \"/'' (VP said/VBD) {ANN})", ["We | won", "Ann | said | COMP: We won"]),
    "a relative clause without its S": (f"(NP {TOM} (SBAR (WHNP who/WP) (VP cut/VBD {ROPE})))", ["Tom | cut | OBJ: the rope"]),
    "a preposition without its PP": (f"(S {ANN} (VP relied/VBD on/IN {TOM}))", ["Ann | relied | OTHER: on Tom"]),
    "a verb with a wrong tag": (f"(S {ANN} (VP mends/NNS {ROPE}))", ["Ann | mends | OBJ: the rope"]),
}
TRIPLES = {
    "a preposition": (f"(S (PP-TMP In/IN (NP May/NNP)) {ANN} (VP slept/VBD (PP-LOC on/IN {SHIP})))", ["Ann | slept on | the ship In May"]),
    "a modal and a negation": (f"(S {ANN} (VP may/MD not/RB (VP cut/VB {ROPE})))", ["Ann | may not cut | the rope"]),
    "a contraction": (f"(S {ANN} (VP 's/VBZ (VP cut/VBN {ROPE})))", ["Ann | has cut | the rope"]),
    "adverbs": (f"(S (ADVP However/RB) {COMMA} {ANN} (ADVP hardly/RB) (VP slept/VBD))", ["Ann | hardly slept |"]),
    "a chain of verbs": (f"(S {ANN} (VP failed/VBD (S (VP to/TO (VP cut/VB {ROPE})))))", ["Ann | failed to cut | the rope"]),
    "a negation of two verbs": (f"(S {ANN} (VP did/VBD not/RB (VP eat/VB or/CC drink/VB)))", ["Ann | did not eat |", "Ann | did not drink |"]),
    "or": (f"(S {ANN} (VP will/MD (VP (VP cut/VB {ROPE}) or/CC (VP go/VB))))", ["Ann | will cut | the rope or go"]),
    "neither": (f"(S {ANN} (VP neither/CC (VP ate/VBD) nor/CC (VP drank/VBD)))", ["Ann | neither ate | nor drank"]),
    "or between clauses": (f"(S (S {ANN} (VP cut/VBD {ROPE})) or/CC (S (NP-SBJ Tom/NNP) (VP lied/VBD)))", ["Ann | cut | the rope or Tom lied"]),
    "a report": (f"(S {ANN} (VP denied/VBD (SBAR that/IN (S (NP-SBJ Tom/NNP) (VP lied/VBD)))))", ["Ann | denied | that Tom lied"]),
    "a report in the middle": (f"(S (NP-SBJ Tom/NNP) (PRN {COMMA} (S {ANN} (VP said/VBD)) {COMMA}) (VP cut/VBD {ROPE}))", ["Ann | said | Tom cut the rope"]),
    "a report at the end": (f"(S (S (NP-SBJ Tom/NNP) (VP lied/VBD)) {COMMA} (S {ANN} (VP said/VBD)))", ["Ann | said | Tom lied"]),
    "a condition": (f"(S (SBAR-ADV If/IN (S (NP-SBJ it/PRP) (VP rains/VBZ))) {COMMA} {ANN} (VP stays/VBZ))", ["Ann | stays | If it rains"]),
    "a cause": (f"(S (SBAR-PRP Because/IN (S (NP-SBJ it/PRP) (VP rained/VBD))) {COMMA} {ANN} (VP stayed/VBD))", ["it | rained |", "Ann | stayed |"]),
    "a question": (f"(SQ Did/VBD {ANN} (VP cut/VB {ROPE}) ?/.)", []),
    "an order": (f"(S (VP Cut/VB {ROPE}))", []),
    "an apposition": (f"(S (NP-SBJ {TOM} {COMMA} (NP the/DT cook/NN) {COMMA}) (VP cut/VBD {ROPE}))", ["Tom | is | the cook", "Tom | cut | the rope"]),
    "a negated apposition": (f"(S (NP-SBJ {TOM} {COMMA} (NP not/RB the/DT cook/NN) {COMMA}) (VP lied/VBD))", ["Tom , not the cook | lied |"]),
    "a title": ("(S (NP-SBJ coach/NN Ann/NNP Lee/NNP) (VP left/VBD))", ["Ann Lee | is | coach", "coach Ann Lee | left |"]),
    "a place": (f"(S {ANN} (VP lives/VBZ (PP-LOC in/IN (NP (NP Austin/NNP) {COMMA} (NP Texas/NNP)))))", ["Ann | lives in | Austin , Texas", "Austin | is in | Texas"]),
    "a date": (f"(NP (NP Monday/NNP) {COMMA} (NP May/NNP 5/CD))", []),
    "a list": (f"(NP {TOM} {COMMA} {SHIP} {COMMA} {ROPE})", []),
    "a loose relative clause": (f"(S (NP-SBJ {TOM} {COMMA} (SBAR (WHNP who/WP) (S (VP can/MD not/RB (VP swim/VB)))) {COMMA}) (VP left/VBD {SHIP}))", ["Tom | can not swim |", "Tom | left | the ship"]),
    "whose": (f"(NP {TOM} {COMMA} (SBAR (WHNP whose/WP$ ship/NN) (S (VP sank/VBD))))", ["Tom's ship | sank |"]),
    "where": (f"(NP {SHIP} (SBAR (WHADVP where/WRB) (S {ANN} (VP met/VBD {TOM}))))", ["Ann | met | Tom in the ship"]),
    "a noun that names nothing": (f"(S (NP-SBJ (NP No/DT cook/NN) (SBAR (WHNP who/WP) (S (VP lies/VBZ)))) (VP gets/VBZ {ROPE}))", ["No cook who lies | gets | the rope"]),
    "a reduced relative": (f"(NP {SHIP} (VP built/VBN (PP-TMP in/IN (NP 1990/CD))))", ["the ship | was built in | 1990"]),
    "without": (f"(S {ANN} (VP left/VBD (PP-MNR without/IN (S-NOM (VP paying/VBG {TOM})))))", ["Ann | left without | paying Tom"]),
    "brackets": (f"(S {ANN} (VP cut/VBD (NP {ROPE} -LRB-/-LRB- (NP hemp/NN) -RRB-/-RRB-)))", ["Ann | cut | the rope"]),
    "brackets with a negation": (f"(S {ANN} (VP cut/VBD (NP {ROPE} -LRB-/-LRB- (NP not/RB mine/NN) -RRB-/-RRB-)))", ["Ann | cut | the rope ( not mine )"]),
}
# fmt: on


@pytest.mark.parametrize("with_tags", [True, False], ids=["tags", "no tags"])
@pytest.mark.parametrize("case", PROPOSITIONS)
def test_propositions(case, with_tags):
    tree, expected = PROPOSITIONS[case]
    assert shown(given(tree, with_tags)) == expected


@pytest.mark.parametrize("with_tags", [True, False], ids=["tags", "no tags"])
@pytest.mark.parametrize("case", TRIPLES)
def test_triples(case, with_tags):
    tree, expected = TRIPLES[case]
    assert stated(given(tree, with_tags)) == expected


def test_predicted_function_tags_give_most_of_the_same_answers():
    cases = PROPOSITIONS.values()
    same = sum(shown(given(tree, with_functions=False)) == expected for tree, expected in cases)
    assert same >= 0.8 * len(cases)


@pytest.mark.parametrize("with_tags", [True, False], ids=["tags", "no tags"])
@pytest.mark.parametrize(
    ("phrase", "is_negated", "is_passive"),
    [
        ("(VP was/VBD n't/RB (VP seen/VBN))", True, True),
        ("(ADVP never/RB) (VP got/VBD (VP paid/VBN))", True, True),
        ("(ADVP no/RB longer/RBR) (VP sails/VBZ)", True, False),
        ("(VP is/VBZ (ADJP-PRD not/RB ill/JJ))", True, False),
        ("(VP did/VBD not/RB only/RB (VP sail/VB))", False, False),
        ("(VP is/VBZ (VP being/VBG (VP paid/VBN)))", False, True),
        ("(VP has/VBZ (VP been/VBN (VP paying/VBG)))", False, False),
        ("(VP 's/VBZ (VP gone/VBN))", False, False),
        (f"(VP 's/VBZ (VP sold/VBN {SHIP}))", False, False),
    ],
)
def test_negation_and_voice(phrase, is_negated, is_passive, with_tags):
    (found,) = propositions(given(f"(S {ANN} {phrase})", with_tags))
    assert (found.is_negated, found.is_passive) == (is_negated, is_passive)


@pytest.mark.parametrize(
    ("case", "parents"),
    [
        ("a report", [None, "denied"]),
        ("a report in the middle", [None, "said"]),
        ("a report at the end", ["said", None]),
        ("a condition", ["stays", None]),
        ("a negation of two verbs", [None, None]),
        ("a loose relative clause", ["left", None]),
    ],
)
def test_parents(case, parents):
    found = propositions(given(TRIPLES[case][0]))
    assert [own.parent and own.parent.verb.text for own in found] == parents
    assert all(own.parent is None or own.parent in found for own in found)


def test_a_quotation_mark_stays_only_with_its_partner():
    film = "(NP the/DT film/NN \"/`` Jaws/NNP \"/'')"
    doc = given(f"(S (NP-SBJ \"/`` Ann/NNP \"/'') (VP saw/VBD {film}))")
    assert shown(doc) == ['Ann | saw | OBJ: the film " Jaws "']


TEXT = "Owls hunt mice.\n\nThe  owner of the mill didn't\nsell two horses. She wants to leave."


def test_rows_have_fixed_columns_and_offsets_into_the_text(default):
    doc = default(TEXT)
    rows = [found.to_dict() for found in propositions(doc)]
    assert [(row["subject"], row["predicate"], row["OBJ"], row["parent"]) for row in rows] == [
        ("Owls", "hunt", "mice", None),
        ("The owner of the mill", "didn't sell", "two horses", None),
        ("She", "wants", None, None),
        ("She", "to leave", None, "wants"),
    ]
    assert rows[3]["parent_start"] == rows[2]["verb_start"]
    for row in rows:
        for name in ("sentence", "verb", "subject"):
            assert TEXT[row[f"{name}_start"] : row[f"{name}_end"]].split() == row[name].split()
    others = triple_rows(doc)
    assert TEXT[others[2]["start"] : others[2]["end"]] == "She wants to leave"
    for columns, table in ((PROPOSITION_COLUMNS, rows), (TRIPLE_COLUMNS, others)):
        for row in table:
            assert list(row) == list(columns)
            assert all(cell is None or type(cell) is columns[key] for key, cell in row.items())


def test_a_span_gives_what_starts_inside_it(default):
    doc = default("Owls hunt mice. She wants to leave.")
    assert shown(doc[6:]) == ["She | to leave"]
    assert propositions(doc[6:])[0].parent.verb.text == "wants"
    assert triples(doc[:4]) == [("Owls", "hunt", "mice")]
    assert propositions(doc[2:2]) == triples(doc[2:4]) == []


def test_every_route_to_a_tree_gives_the_same_answer(default, spacys_own):
    own_parser = spacy.blank("en")
    own_parser.add_pipe("sentencizer")
    own_parser.add_pipe("pad", config={"parser": "small"})
    spacys_own.add_pipe("pad")
    text = "The owner of the mill sold two horses."
    saved = DocBin(docs=[default(text)], store_user_data=True).to_bytes()
    docs = [own_parser(text), spacys_own(text), *DocBin().from_bytes(saved).get_docs(Vocab())]
    for doc in docs:
        assert shown(doc) == ["The owner of the mill | sold | OBJ: two horses"]
        assert triples(doc) == [("The owner of the mill", "sold", "two horses")]


@pytest.mark.parametrize("text", ["", " \n ", "...", "Hello!"])
def test_text_without_verbs(default, text):
    assert propositions(default(text)) == triples(default(text)) == []


@pytest.mark.parametrize("function", [propositions, triples])
def test_bad_input(function):
    with pytest.raises(PadError, match=r"pass nlp\(text\)"):
        function("Owls hunt mice.")
    with pytest.raises(PadError, match="has no trees"):
        function(Doc(VOCAB, words=["Owls", "hunt"]))


@pytest.mark.parametrize(
    ("opening", "n_triples"),
    [
        ("(VP tried/VBD (S (VP to/TO", 1),
        ("(VP said/VBD (SBAR (S (NP-SBJ he/PRP)", 1),
        ("(VP saw/VBD (NP (NP the/DT cat/NN) (SBAR (WHNP that/WDT) (S", 1501),
        ("(VP left/VBD (SBAR-PRP because/IN (S (NP-SBJ he/PRP)", 1501),
    ],
)
def test_a_deep_chain_gives_output_of_linear_size(opening, n_triples):
    closing = ")" * (opening.count("(") - opening.count(")"))
    doc = given(f"(S {ANN} {f'{opening} ' * 1500} (VP slept/VBD) {closing * 1500})")
    found, rows = propositions(doc), triples(doc)
    assert len(found) == 1501 and found[-1].parent == found[-2] and found[-1].subject
    assert len(rows) == n_triples and len(str(rows)) < 10 * len(doc.text)


def test_a_long_list():
    doc = given(
        f"(S {ANN} (VP {f'(VP cut/VBD {ROPE}) {COMMA} ' * 1999} and/CC (VP cut/VBD {ROPE})))"
    )
    assert shown(doc) == ["Ann | cut | OBJ: the rope"] * 2000
    assert triples(doc) == [("Ann", "cut", "the rope")] * 2000
