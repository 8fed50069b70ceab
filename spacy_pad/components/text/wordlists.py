"""English word lists for the tokenizer, for setting tokens aside, and for training the senter."""


def as_words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _abbreviations(text: str) -> frozenset[str]:
    """List an entry's spellings: as given, capitalized and in capitals."""
    return frozenset(w for word in text.split() for w in (word, word.capitalize(), word.upper()))


# Abbreviations are listed without their period, by what can follow them in a sentence.
# Anything can follow these, and they end no sentence.
CONNECTIVES = _abbreviations("cf viz vs e.g i.e Mr Mrs Messrs") | {"v"}
# A name can follow these: titles, and the parts of citations.
BEFORE_NAMES = _abbreviations(
    """
    Adm Amb Atty Brig Capt Cdr Cmdr Col Cpl Det Dr Drs Fr Ft Gen Gov Hon Insp Lt Maj Mlle Mme Ms
    Msgr Mt Mx Pres Prof Profs Pvt Rep Reps Rev Rt Sen Sens Sgt Sr St Ste Sts Supt
    Admin Amend App Bankr Cal Cir Civ Cl Comm Cong Const Crim Ct Dist Evid Exec Fed Jud Legis Mun
    Ord Proc Prac Pub Reg Regs Res Rul Sess Stat Sup Supp Transp Treas
    Acad Adv Agric Amer Appl Assoc Biochem Biol Bot Chem Clin Comp Comput Conf Dev Ecol Econ Educ
    Eng Environ Eur Exp Genet Geol Hist Immunol Inst Int Intl Lett Ling Med Microbiol Mol Nat Natl
    Neurosci Philos Phys Physiol Psychol Sci Soc Symp Technol Trans Univ Zool
    approx appx asst attn dept esp excl govt incl
    """
)
# These also end sentences, so only a word in lower case, a number or a mark continues one.
BEFORE_LOWER_CASE = _abbreviations(
    """
    abbr acct addr al alt anon appt apt assn ave avg bldg blvd bros ca cit conc cont contd corp cu
    deg dia diam dist div doz ea ed eds eg elev encl eq eqn eqs esq est et etc ext fl ft fwd hr hrs
    hwy ibid id ie illus inc inj intl jr lb lbs Ln ltd max mfg mgmt mgr mi min mins misc mo mos mtg
    natl obj orig oz pkg pkwy pl ppl prev pt pts qt qty rd recd ref refs resp rev sec secs seq sp
    spp sq sr ssp std subj subsp suppl syn tbs tbsp tel temp transl tsp var vol vols wk wks wt yd
    yds yr yrs Mon Tue Tues Thu Thur Thurs Fri
    """
) - {"Al", "Ed", "Max", "Mo", "CA", "ID"}
# Most of these are also ordinary words, so they are abbreviations only before a number.
BEFORE_NUMBERS = _abbreviations(
    """
    ann art arts ch chap chs cl col cols def doc ep ex exh fig figs fn fol no nos nr op par para
    paras pg pop pp prop rm Rs sect ser tab thm ver
    Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Nov Dec Wed Sat Sun
    """
)
# Abbreviations that keep their period at the end of a sentence.
FINAL_ABBREVIATIONS = as_words(
    "U.S. U.K. U.N. E.U. U.S.A. D.C. L.A. N.Y. B.C. A.D. A.M. P.M. a.m. p.m. Inc. Corp. Co. Ltd."
    " Jr. Bros. Ph.D. M.D. Calif. Fla."
)

# A single letter after one of these is a label, as in "plan B", and not an initial.
LABELLED = as_words(
    """
    a an annex appendix attachment axis block building category chromosome class column company
    complex condition day drive exhibit factor fig figure form gate gen generation grade group
    hepatitis influenza item letter level line list model note option panel part phase plan planet
    point protein room row schedule section series side size stage step subsection table team
    terminal type unit variable version vitamin vitamins war zone
    """
)

# Words that are capitalized only at the start of a sentence or in a title, and "I".
STARTERS = as_words(
    """
    a about according additionally after afterwards again all also although an and another any
    anyone anyway are as at because before besides both but by ca can consequently could despite
    did do does during each either even eventually every everybody everyone everything few finally
    first for fortunately from furthermore had has have he hence her here his how however i if in
    indeed instead is it its just last later let luckily many maybe meanwhile moreover most much my
    neither never nevertheless next no nobody none nor not nothing now of oh ok okay on once one
    only or other others otherwise our overall people perhaps please several she should similarly
    since so some somebody someone something sometimes soon still such thank thanks that the their
    then there therefore these they this those though thus to today tomorrow under unfortunately
    unless until was we well were what when where whether which while who why with without would
    yes yesterday yet you your
    """
)
# Words that need a complement, so that what follows them is in the same sentence.
INCOMPLETE = as_words(
    """
    a about against am an and are as at be because between but by called for from hashtag hashtags
    his if in into is its like my named of on or our tag tagged than the their to under use used
    using via was were when which while who with without your follow join joined love search
    support supports supported 'm 're , : ; ( [ - -- / &
    """
)

# The treebanks do not split a hyphen from these prefixes.
PREFIXES = as_words(
    """
    e u x ante anti arch bi bio co counter cross cyber de eco ex extra hyper inter intra macro mega
    micro mid mini multi neo non pan para peri post pre pro proto pseudo quasi re semi sub super
    trans tri ultra un uni vice mm uh
    """
)
# Words with a slash, and what models read for them.
SHORTHAND = {"b/c": "because", "b/w": "between", "w/": "with", "w/o": "without", "w/in": "within"}
SLASHED = as_words("a/c c/o i/o n/a s/he y/o p/t f/t") | SHORTHAND.keys()
# What follows the last period of a host name or a file name.
EXTENSIONS = as_words(
    """
    ai app avi bat bmp cfg co com cpp css csv de dev dll doc docx edu eu exe final fr gif gov gz htm
    html info ini io jar java jpeg jpg js json log md mov net org pdf php png ppt pptx py rar rmd
    rtf sh sql svg tar tex tif ts tv txt uk us wav xls xlsx xml yaml yml zip
    """
)

# Nouns that follow a name in code, as in "the _id field".
NAMED = as_words(
    """
    argument attribute block class column constant directory element exception field file flag
    folder function instance interface key keyword macro member method module namespace object
    option package parameter prefix property subclass suffix tag type variable
    """
)
# Brackets right after one of these hold an index, and not a footnote's number.
VARIABLES = as_words(
    """
    args argv arr array bits buf buffer bytes cache cells chars children col cols columns config
    coords counts data dict doc elements entries env fields files grid ids input inputs item items
    keys labels lines list lst map mat match matches matrix names nodes nums obj options output
    outputs params parts pixels points ptr queue result results row rows scores seq set shape stack
    str string table tensor tokens tuple val vals value values vec vector weights words xs
    """
)
# Brackets right after one of these hold arguments, and not a remark.
FUNCTIONS = as_words(
    """
    abs bool chr cos dict dir enumerate eval exec exit exp float fn foo func getattr hasattr hash
    int isinstance iter len list log malloc max min open ord print printf range repr require setattr
    sin sizeof sleep sorted sqrt str sum super tuple type typeof zip
    """
)
# A period after one of these is part of a dotted name.
MODULES = as_words(
    """
    abc argparse ast asyncio cls collections ctypes datetime df enum fmt functools http io java jnp
    nn np numpy os pandas pathlib pd plt re React self std subprocess sys System tf threading torch
    typing unittest
    """
)
# Between double underscores these are bold, and other words are names, as `__init__` is.
STRESSED = as_words(
    """
    always and any bold both do every important is must never no not note now only or should this
    very warning will
    """
)


def is_starter(word: str) -> bool:
    """Return whether a word's capital letter suggests that it starts a sentence."""
    return word[:1].isupper() and word.lower() in STARTERS


def is_final_mark(word: str) -> bool:
    """Return whether a token consists of periods, question marks and exclamation marks."""
    return bool(word) and not word.strip(".!?")
