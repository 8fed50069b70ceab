"""Find the understood subject of an infinitive or a participle, by control and raising."""

from . import lexicon
from .nodes import NOTHING, Node
from .verbs import Verb


def understood_subject(verb: Verb, place: Node, governor: Verb) -> Node | None:
    """`place` is the verb's clause, with any subordinator, as a child of the phrase above."""
    above, word, subject = place.parent, governor.node.word, governor.subject
    target = governor.argument("OBJ")
    target = target if target and target.start < place.start else None
    if place is subject:
        return None
    if above.label == "NP" or (above.label == "PP" and above.parent.label == "NP"):
        return _owner(above if above.label == "NP" else above.parent, governor)
    if above.label == "ADJP" or (above.label == "PP" and above.parent.label == "ADJP"):
        return target or subject  # "made him eager to go"
    if _has_dummy_subject(governor):
        return None
    if above.label == "PP":
        is_object = word in lexicon.OBJECT_CONTROL_BY_PREPOSITION.get(above.first.word, ())
        return target if is_object and target else subject
    if verb.form == "VB" and word in lexicon.SAYING:  # a quoted order
        return None
    is_complement = place.role == "COMP"
    if target and word not in lexicon.SUBJECT_CONTROL:
        is_asked = verb.form == "TO" and word in lexicon.OBJECT_CONTROL
        is_sure = place.sister(-1) is target or word in lexicon.NEEDS_OBJECT
        if (is_complement and word not in lexicon.USING) or (is_asked and is_sure):
            return target
    if is_complement and not governor.is_passive:
        if place.sister(-1).label == "PP" and word in lexicon.PREPOSITIONAL_CONTROL:
            return place.sister(-1).child("NP") or subject
        if verb.form == "VBG" and word in lexicon.NO_CONTROL:
            return None
    if word in lexicon.BE and subject and subject.head_noun().word in lexicon.AIMS:
        return _possessor(subject)
    return subject


def is_means(noun: Node, verb: Verb, governor: Verb | None) -> bool:
    """Recognize "used a key to get in" and "had trouble getting in", where no noun gets in."""
    if not governor or noun.parent is not governor.argument("OBJ") or verb.subject:
        return False
    if verb.form == "TO":
        return governor.node.word in lexicon.USING
    return verb.form == "VBG" and noun.head_noun().word in ("time", "trouble", "difficulty", "fun")


def _owner(noun: Node, governor: Verb) -> Node | None:
    """Return who has a plan or the like: "Ann's plan to go", "Ann has a plan to go"."""
    if possessor := _possessor(noun):
        return possessor
    if noun is not governor.argument("OBJ"):
        return None
    if governor.node.word in lexicon.LIGHT_VERBS or governor.is_passive:
        return governor.argument("IOBJ") or governor.subject
    return governor.argument("IOBJ")


def _possessor(noun: Node) -> Node | None:
    first = noun.children[0] if noun.children else NOTHING
    if first.label == "NP" and first.last.label != "POS":
        first = first.children[0]
    if first.label == "NP" and first.last.label == "POS" and len(first.children) > 1:
        return first.part(0, len(first.children) - 1)
    return first if first.label == "PRP$" else None


def _has_dummy_subject(verb: Verb) -> bool:
    """Tell whether the subject only holds a place, as in "It is wise to go"."""
    word = verb.subject.only_word if verb.subject else ""
    is_copular = verb.node.word in lexicon.COPULAS and verb.argument("PRD") is not None
    return (word == "it" and is_copular) or (word == "there" and verb.node.word in lexicon.BE)
