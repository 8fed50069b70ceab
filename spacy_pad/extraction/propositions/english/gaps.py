"""Find the gap in a relative clause or a question, as after "read" in "the book that Ann read"."""

from . import lexicon
from .clauses import Clauses
from .nodes import MARKS, Node
from .verbs import Argument, Verb

WH_PHRASES = ("WHNP", "WHADVP", "WHPP", "WHADJP")


def antecedent(verb: Verb, place: Node, wh: Node, governor: Verb | None) -> Node | None:
    """Return the noun that a clause is relative to. `wh` is what introduces the clause."""
    above = place.parent
    if above.label not in ("NP", "WHNP") or not place.position:
        return _distant_antecedent(place, wh, governor) if governor else None
    noun = above.children[0]
    noun = noun.sister(1) if noun.label in MARKS else noun
    if noun.label not in ("NP", "WHNP") or noun.last.label == "POS":
        noun = above.part(0, place.position)
    return None if _is_complement(verb, place, wh, noun) else noun


def _distant_antecedent(place: Node, wh: Node, governor: Verb) -> Node | None:
    """Find the noun of a relative clause outside its NP, as in "A man came in who knew her"."""
    if wh.label != "WHNP" or wh.first.word not in ("who", "that", "whose"):
        return None
    before = place.sister(-2 if place.sister(-1).label in MARKS else -1)
    if place.parent.label not in ("VP", "S", "PP") or not before.children:
        return None
    if governor.node.word in lexicon.ASKING:
        return None
    noun = before.children[-1] if before.label == "PP" else before
    return noun if noun.label == "NP" else governor.argument("OBJ", "PRD") or governor.subject


def _is_complement(verb: Verb, place: Node, wh: Node, noun: Node) -> bool:
    """Recognize "a plan to leave" and "the claim that he left", which have no gap."""
    if wh.label in WH_PHRASES or verb.clause.label == "VP":
        return False
    if not verb.is_finite:
        return noun.head_noun().word in lexicon.NOUNS_WITH_INFINITIVES
    if wh.word not in ("", "that") or place.label != "SBAR":
        return True
    return verb.subject is not None and noun.head_noun().word in lexicon.NOUNS_WITH_CLAUSES


def fill(verb: Verb, wh: Node, noun: Node | None, place: Node, clauses: Clauses) -> None:
    """Give a wh-phrase, or the noun that it stands for, to the verb that lacks it."""
    is_pronoun = wh.label not in WH_PHRASES or wh.first is wh.last
    filler = noun if noun and is_pronoun else wh
    if wh.label == "WHPP":
        verb.arguments.append(Argument(_adverbial_role(noun) or "OTHER", wh))
    elif wh.label == "WHADVP":
        is_subordinator = "TMP" in place.functions or "ADV" in place.functions
        if noun or not is_subordinator:
            verb.arguments.append(Argument(lexicon.WH_ROLES.get(wh.first.word, "OTHER"), filler))
    elif wh.label == "WHADJP":
        verb.arguments.append(Argument("PRD", wh))
    elif not verb.subject and verb.form != "TO":
        verb.subject = filler
    elif wh.label != "WHNP" and (role := _adverbial_role(noun)):
        verb.arguments.append(Argument(role, filler))
    elif not fill_below(verb, filler, clauses, may_be_subject=bool(noun) and not verb.subject):
        verb.subject = verb.subject or noun


def _adverbial_role(noun: Node | None) -> str | None:
    return lexicon.ADVERBIAL_NOUNS.get(noun.head_noun().word) if noun else None


def fill_below(verb: Verb, filler: Node, clauses: Clauses, may_be_subject: bool = False) -> bool:
    """Fill a gap in the verb's clause or in its complements, and tell whether there was one."""
    chain = [verb]
    while lower := _complement(chain[-1], clauses):
        chain.append(lower[0])
        if lower[0].is_finite and not lower[0].subject:  # "who I think left"
            for own in lower:
                own.subject = filler
            return True
    for own in chain:
        for i, (role, node, _) in enumerate(own.arguments):
            if node.children and node.last.parent.label == "PP" and node.last.label in ("IN", "TO"):
                own.arguments[i] = Argument(role, node, filler)
                return True
    if may_be_subject and _is_ranked(filler):
        return False
    for own in chain[:-1]:
        if own.node.word in lexicon.NEEDS_OBJECT and not (own.is_passive or own.argument("OBJ")):
            own.arguments.append(Argument("OBJ", filler))  # "whom I told to go"
            return True
    last = [verb] if len(chain) == 1 else clauses[chain[-1].clause]
    if sum(_add_object(own, filler, may_be_subject) for own in last):
        return True
    return not may_be_subject and any(_add_object(own, filler, False) for own in chain[-2::-1])


def _is_ranked(noun: Node) -> bool:
    """Recognize "the first to leave" and "the youngest pupil to win", which name the subject."""
    if noun.head_noun().word in ("thing", "things", "place"):
        return False
    return any(n.label in ("JJS", "NNP") or n.word in lexicon.RANKS for n in noun.children[-4:])


def _complement(verb: Verb, clauses: Clauses) -> list[Verb]:
    """Return the verbs of the complement clause that a wh-phrase can have come from."""
    node = verb.argument("COMP")
    if not node and (adjective := verb.argument("PRD")) and adjective.label == "ADJP":
        node = adjective.child("S")
    if node and node.label == "SBAR":
        node = None if node.children[0].label in WH_PHRASES else node.child("S")
    return clauses.get(node, []) if node else []


def _add_object(verb: Verb, filler: Node, may_be_subject: bool) -> bool:
    """Make the filler the verb's object or predicative, if the verb has room for one."""
    word, known = verb.node.word, verb.argument("OBJ")
    has_object = known or verb.is_passive
    if word in lexicon.COPULAS or (word in lexicon.NAMING and has_object):
        role, has_room = "PRD", not (may_be_subject or verb.argument("PRD"))
    elif has_object:
        role = "OBJ"
        has_room = word in lexicon.DITRANSITIVE and not (may_be_subject or verb.argument("IOBJ"))
        if has_room:
            verb.arguments = [
                own._replace(role="IOBJ") if own.node is known else own for own in verb.arguments
            ]
    else:
        role, has_room = "OBJ", word not in lexicon.INTRANSITIVE
    if has_room:
        verb.arguments.append(Argument(role, filler))
    return has_room
