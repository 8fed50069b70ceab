"""What the labels of spaCy's pipelines mean: Universal Dependencies, TIGER and CoreNLP's."""

from spacy.tokens import Token

# A role, or another kind of dependent in lower case. An unlisted subtype counts as its type.
_RELATIONS = {
    "subject": "nsubj nsubjpass csubj csubjpass sb",
    "placeholder": "expl:subj ep dislocated nmod:topic",  # the subject, if there is no other
    "OBJ": "obj dobj oa oa2 og",
    "IOBJ": "iobj dative da",
    "PRD": "pd attr acomp xcomp:pred xcomp:sp",
    "LGS": "obl:agent agent sbp",
    "COMP": "ccomp xcomp oc",
    "TMP": "obl:tmod nmod:tmod advmod:tmod advcl:tcl",
    "LOC": "obl:lmod advmod:lmod advcl:loc advmod:loc",
    "copula": "cop",
    "auxiliary": "aux auxpass",
    "particle": "compound:prt compound:vc prt svp pm expl fixed advmod:rcomp",
    "negation": "neg ng advmod:neg",
    "conjunct": "conj cj",
    "conjunction": "cc cd ju",
    "marker": "mark cp",
    "relative": "acl relcl rc",
    "apposition": "appos app",
    "aside": "parataxis par discourse dm vocative vo",
    "punctuation": "punct",
    "modifier": "amod case compound flat goeswith name nk pnc uc",
}
_KINDS = {label: kind for kind, labels in _RELATIONS.items() for label in labels.split()}
_PASSIVES = frozenset({"nsubjpass", "csubjpass", "auxpass", "obl:agent", "agent", "sbp"})

# Pipelines do not mark all of these by their morphology.
_NEGATIONS = {
    "ca": "no mai",
    "da": "ikke aldrig",
    "de": "nicht nie niemals",
    "el": "δεν δε μην μη ποτέ",
    "es": "no nunca jamás tampoco",
    "fr": "ne n' n’ pas jamais",
    "hr": "ne nikad nikada nije nisu neće",
    "it": "non mai",
    "ja": "ない なかっ なく なけれ ず ぬ ん",
    "ko": "안 못 않다 않는다 않았다 않고",
    "lt": "ne niekada",
    "mk": "не никогаш",
    "nb": "ikke aldri",
    "nl": "niet nooit",
    "pl": "nie nigdy",
    "pt": "não nunca jamais",
    "ro": "nu n- niciodată",
    "ru": "не никогда",
    "sl": "ne nikoli ni niso",
    "sv": "inte aldrig ej",
    "uk": "не ніколи",
    "zh": "不 没 没有 未 别",
}
_NEGATION_WORDS = {(code, word) for code, words in _NEGATIONS.items() for word in words.split()}
_OR = "ou o u oder of eller oppure sau tai vai lub albo ili ali arba или либо або чи ή 或 或者"
_OR_WORDS = frozenset(_OR.split())
_PROMISES = ("promet", "promis", "promess", "verspr", "beloof", "belov", "обещ", "пообещ")
_WERDEN = ("werd", "wird", "wirst", "wurd", "würd", "word")


def kind_of(token: Token) -> str:
    """Return a token's role, such as "OBJ", or what else it does, such as "auxiliary"."""
    label = token.dep_
    kind = _KINDS.get(label) or _KINDS.get(label.partition(":")[0], "OTHER")
    is_adverb = label.startswith(("advmod", "mo")) and kind == "OTHER"
    return "negation" if is_adverb and token.pos_ != "VERB" and is_negation(token) else kind


def is_negation(token: Token) -> bool:
    return (token.lang_, token.lower_) in _NEGATION_WORDS or "Polarity=Neg" in token.morph


def marks_passive(token: Token) -> bool:
    return token.dep_ in _PASSIVES or token.dep_.endswith(":pass")


def is_german_passive(auxiliary: Token, verb: Token) -> bool:
    """TIGER has no label for a passive: a form of "werden" governs a participle."""
    is_participle = "VerbForm=Part" in verb.morph or verb.tag_ == "VVPP"
    return is_participle and auxiliary.lower_.startswith(_WERDEN)


def is_auxiliary(token: Token) -> bool:
    return token.pos_ == "AUX" or token.tag_.startswith(("VA", "VM"))


def is_finite(token: Token) -> bool:
    return "VerbForm=Fin" in token.morph or token.tag_.endswith("FIN")


def is_relative(token: Token) -> bool:
    """Tell whether the first word of a noun's clause is a relative pronoun."""
    if "PronType=Rel" in token.morph:
        return True
    is_personal = "PronType=Prs" in token.morph or "Person=" in str(token.morph)
    return token.pos_ == "PRON" and not (is_personal or is_reflexive(token))


def is_reflexive(token: Token) -> bool:
    return "Reflex=Yes" in token.morph or token.lower_ in ("se", "s'", "s’", "si", "sich")


def is_or(token: Token) -> bool:
    return token.lower_ in _OR_WORDS


def is_promise(verb: Token) -> bool:
    """Tell whether a verb's subject, and not its object, does what its infinitive says."""
    return verb.lower_.startswith(_PROMISES)
