"""Classes of English words. A Doc may have no lemmas, so a class of verbs lists every form."""

_IRREGULAR = {
    "become": "became",
    "begin": "began begun",
    "bring": "brought",
    "buy": "bought",
    "choose": "chose chosen",
    "come": "came",
    "fall": "fell fallen",
    "feel": "felt",
    "find": "found",
    "forbid": "forbade forbidden",
    "forget": "forgot forgotten",
    "forgive": "forgave forgiven",
    "get": "got gotten",
    "give": "gave given",
    "go": "went gone",
    "grow": "grew grown",
    "have": "has had 've",
    "hear": "heard",
    "keep": "kept",
    "know": "knew known",
    "lead": "led",
    "leave": "left",
    "lend": "lent",
    "lose": "lost",
    "make": "made",
    "mean": "meant",
    "pay": "paid",
    "rise": "rose risen",
    "say": "said",
    "seek": "sought",
    "sell": "sold",
    "send": "sent",
    "show": "shown",
    "sit": "sat",
    "sleep": "slept",
    "spend": "spent",
    "stand": "stood",
    "take": "took taken",
    "teach": "taught",
    "tell": "told",
    "think": "thought",
    "write": "wrote written",
}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _verbs(text: str) -> frozenset[str]:
    """Inflect generously: a form that is no word does no harm."""
    forms: list[str] = []
    for verb in text.split():
        stem = verb[:-1] + "i" if verb.endswith("y") else verb.removesuffix("e")
        doubled = verb + verb[-1]
        forms += verb, verb + "s", stem + "es", verb + "ed", stem + "ed", doubled + "ed"
        forms += verb + "ing", stem + "ing", doubled + "ing", *_IRREGULAR.get(verb, "").split()
    return frozenset(forms)


BE = _words("be am is are was were been being 's 're 'm ai s re m")
GET = _verbs("get")
HAVE = _verbs("have")
DO = _words("do does did")
MODALS = _words("can could may might must shall should will would ca wo sha 'll 'd ought cannot")
AUXILIARIES = BE | GET | HAVE | DO | MODALS | _words("to ve d ll na ta need dare")
CONTRACTIONS = {"'m": "am", "'re": "are", "'ve": "have", "'ll": "will"}
NEGATIONS = _words("not n't nt never neither nor cannot")
NEGATIVE_WORDS = NEGATIONS | _words("no none nobody nothing nowhere hardly scarcely")
CONJUNCTIONS = _words("and or but nor yet either neither both &")

COPULAS = BE | _verbs("become remain seem")
# These have no passive, and no room for the object that a relative pronoun stands for.
INTRANSITIVE = _verbs(
    "appear arrive belong come depend die disappear emerge exist fall go happen laugh listen live "
    "occur rely remain rise seem sit sleep smile stay talk wait"
)
NO_PASSIVE = INTRANSITIVE | _words("been become got")
DITRANSITIVE = _verbs(
    "ask assign award bring buy charge cost deny give grant hand lend offer owe pay promise sell "
    "send show teach tell"
)
NAMING = _verbs("appoint call consider declare dub elect label name nickname term")

# "Ann told Tom to go": Tom goes. These have no infinitive without an object.
NEEDS_OBJECT = _verbs(
    "advise allow appoint assign authorize cause challenge command compel convince direct empower "
    "enable encourage entitle forbid force hire induce inspire instruct invite motivate oblige "
    "order permit persuade pressure prompt recruit remind require send teach tell tempt urge"
)
OBJECT_CONTROL = NEEDS_OBJECT | _verbs(
    "ask beg bring choose expect get help lead leave name pay push select train trust want warn"
)
# "Ann promised Tom to go": Ann goes.
SUBJECT_CONTROL = _verbs("promise vow threaten offer spend waste")
# "Ann accused Tom of lying": Tom lies.
OBJECT_CONTROL_BY_PREPOSITION = {
    "from": _verbs(
        "ban bar block deter discourage disqualify dissuade exempt forbid keep preclude prevent "
        "prohibit protect restrain restrict save stop"
    ),
    "of": _verbs("accuse acquit convict suspect"),
    "for": _verbs(
        "admire applaud arrest blame commend condemn congratulate criticise criticize fine fire "
        "forgive jail pay praise punish reward sue thank"
    ),
    "into": _verbs("coerce fool force lure pressure push scare talk trick"),
    "with": _verbs("charge credit task"),
    "in": _verbs("aid assist help"),
    "as": _verbs("cite describe identify portray quote regard report see view"),
    "on": _verbs("congratulate compliment"),
}
USING = _verbs("devote employ spend take use utilise utilize")
# "Ann appealed to Tom to go": Tom goes.
PREPOSITIONAL_CONTROL = _verbs("appeal call count depend plead prevail rely shout signal")
# The subject of these does not do what they name: "Ann suggested leaving".
NO_CONTROL = _verbs(
    "advise advocate allow entail forbid include involve mean permit prohibit propose recommend "
    "require say suggest"
)
# "The box is hard to open": the box is the object.
TOUGH = _words(
    "awkward cheap cheaper convenient dangerous difficult easier easiest easy expensive fun good "
    "hard harder hardest impossible important interesting nice painful pleasant safe simple tough "
    "tricky worth"
)
# "a plan to leave" says what the plan is, while "a book to read" has a gap.
NOUNS_WITH_INFINITIVES = _words(
    "ability agreement ambition attempt attempts authority bid campaign capacity chance chances "
    "choice commitment courage decision desire determination duty effort efforts failure freedom "
    "goal inability incentive intent intention mission motion move need obligation offer "
    "opportunities opportunity option order permission plan plans pledge potential power pressure "
    "promise proposal reason refusal request responsibility right rights tendency threat time "
    "urge way ways willingness wish"
)
# "Her aim is to win": she wins.
AIMS = NOUNS_WITH_INFINITIVES | _words(
    "aim alternative answer approach challenge dream function idea job key objective point "
    "priority purpose role solution step strategy task thing trick"
)
# "Ann has a plan to leave": Ann leaves.
LIGHT_VERBS = _verbs(
    "abandon announce deserve earn express feel find gain get have lack lose make miss need reach "
    "reserve retain seek show take win"
)
# "the claim that he left" says what is claimed, while "the claim that he made" has a gap.
NOUNS_WITH_CLAUSES = _words(
    "allegation allegations announcement argument assertion assumption belief chance claim claims "
    "concern concerns conclusion doubt evidence fact fear fears feeling hope idea impression "
    "indication news notion possibility proof report reports risk rumor rumors rumour sense sign "
    "signs statement suggestion theory view"
)
RANKS = _words("first second third fourth fifth last latest next only")
# The role of the gap in "the day we met".
ADVERBIAL_NOUNS = {
    **dict.fromkeys(_words("day days minute moment month morning night time times"), "TMP"),
    **dict.fromkeys(_words("week year"), "TMP"),
    **dict.fromkeys(_words("place anywhere everywhere somewhere"), "LOC"),
    **dict.fromkeys(_words("way ways"), "MNR"),
    **dict.fromkeys(_words("reason reasons"), "PRP"),
}
WH_ROLES = {"when": "TMP", "whenever": "TMP", "where": "LOC", "wherever": "LOC"}
WH_ROLES |= {"why": "PRP", "how": "MNR"}

ASKING = _verbs("ask decide discover explain find know learn remind see show teach tell wonder")
# These follow or interrupt what they report: "It rained, she said".
SAYING = _verbs(
    "acknowledge add admit announce argue assert believe claim complain conclude confirm contend "
    "declare estimate explain guess insist note predict recall remark report say state suggest "
    "suppose tell think tweet warn write"
)
REPORTING = SAYING | _verbs(
    "agree answer ask comment continue cry exclaim fear hope mutter observe reply respond shout "
    "whisper wonder"
)
# A clause after one of these is stated along with its main clause.
FACTUAL_SUBORDINATORS = _words("although because since though whereas while whilst") | {
    "even though"
}
# These do so only in the past: "when it rains" may never happen.
TEMPORAL_SUBORDINATORS = _words("after as before once until when where")
CONDITIONAL_SUBORDINATORS = _words("if unless whether whenever provided providing assuming lest")
# A noun with one of these refers to nothing in particular: "no pupil who cheats".
QUANTIFIERS = _words(
    "any anybody anyone anything each every everybody everyone everything few neither no nobody "
    "none nothing whatever whoever"
)
# These link a sentence to the one before, and say nothing in a triple.
CONNECTIVES = _words(
    "additionally also anyway besides consequently furthermore hence however indeed instead "
    "likewise meanwhile moreover nevertheless nonetheless rather similarly therefore though thus"
) | {
    "as a result",
    "for example",
    "for instance",
    "in addition",
    "in fact",
    "in particular",
    "in turn",
    "of course",
}
ADVERBS = _words("already always even ever just longer now only really still then")
POSSESSIVES = _words("my your his her its our their")
PLURALS = _words("we you they these those both many several")
DETERMINERS = _words("a an the this that these those some any no every each another")
PREPOSITIONS = _words(
    "about after against although as at because before by for from if in into of on once over "
    "since so than that though through under unless until whereas whether while with without"
)
CALENDAR = _words(
    "january february march april may june july august september october november december jan. "
    "feb. aug. sept. oct. nov. dec. monday tuesday wednesday thursday friday saturday sunday"
)
# Titles that are written with a capital before a name.
TITLES = _words(
    "ambassador archbishop bishop captain ceo chair chairman chairwoman chancellor coach commander "
    "commissioner congressman congresswoman director emperor governor judge justice king leader "
    "manager mayor minister officer premier president professor queen representative secretary "
    "senator speaker"
)
PREPOSITIONS_OF_PLACE = _words("at from in near of outside to")
# After a comma, these start a part of what was named, and not another name for it.
NO_APPOSITION = NEGATIVE_WORDS | _words(
    "all both each especially many most much particularly several some such"
)
# These participles work as prepositions.
LINKING_PARTICIPLES = _words(
    "according assuming barring based beginning compared concerning considering depending "
    "excluding following given including provided providing regarding starting supposing"
)
# After a comma, the subject of these is the whole event: "The dam broke, causing a flood".
RESULT_PARTICIPLES = _words(
    "allowing bringing causing enabling forcing giving leading leaving making marking meaning "
    "prompting resulting sparking triggering"
)
# These have no progressive: "a box containing tea" does not say that it "is containing" tea.
STATIVE_PARTICIPLES = _words(
    "belonging comprising consisting containing dating featuring having involving measuring "
    "owning ranging relating resembling spanning totaling totalling weighing"
)
NEGATIVE_VERBS = _verbs("avoid cease decline deny fail forget neglect refuse stop")
