"""What noise costs: MASC dev as running text with each kind added, against the same text clean.

Brackets and sentences are scored against the gold trees by their characters, with the noise's
characters left out. Each kind may cost 0.3 F1, code 0.5 and capitals 1.5.
"""

import html
import random
import time
from collections import Counter
from itertools import accumulate

import common
from common import print_table, ratio
from spacy.util import registry

from recipe.typesetting import typeset
from spacy_pad.annotations.views import whole_doc
from spacy_pad.components.tokenizer import blank_english
from spacy_pad.trees.scoring import PUNCTUATION_TAGS, SAME_LABEL, percent

EMOJI = "❤️", "😂", "👍🏽", "🇧🇷", "🎉🎉", "👩‍💻"
NOTES = "[4]", "[12][13]", "[citation needed]", "[a]", "¹²"
TAGS = ("<b>", "</b>"), ("<em>", "</em>"), ('<a href="https://example.org/a?b=c">', "</a>")
MARKS = ("**", "**"), ("*", "*"), ("_", "_"), ("[", "](https://example.org/a_b)")
CODE = (
    *("`pip install -e .`", "`__init__`", "`<div>`", "`if x > 0: return`", "`--force`", "`True`"),
    *("``a[i] * `b`!``", "`parse_args()`", "open()", "os.path.join(a, 'b. C')", "len(items)"),
)
# Repeated, these make each pattern look as far ahead as it can.
ADVERSARIAL = (
    *"<[]*_`#-=&.(|>¹❤️🇧\u200d\n",
    *("<a ", "<a b=", '<a b="', "<!--", "<script>", "</", "](", "](a(", "][", "[1,", "[a needed "),
    *("a_", "a.", "a.B", "a[i]", "K. ", "1. ", "* ", "- -", "*a ", "#a ", "&amp", "¹,", "👩\u200d"),
    *("\n- a", "\n> ", "<b>", "www.", "a:", "Fig. <b>", "#a\n", "-=", "a@"),
    *("`a ", " `a", "``a `", " ``a", "```a\n", "```\n\na.\n", "~~~\n", "<code>", "<pre><code>"),
    *("a(", "a(b,", "f()", "a[", "a<", "a <script> ", "a <p> ", " _a", "a_ ", " **a", "(a)*"),
    *("(a:)", "a:D ", "`a\n"),
    *("its ", "Ab. of ", "ab.Cd ", "a/b#c ", " --a-", "\n|a| ", "a[b]", "_a_ ", "*a_b ", "<a>"),
)


class Word:
    """A gold word as it is typeset, with the noise before and after it."""

    def __init__(self, text, tag, starts_phrase):
        self.tag, self.starts_phrase = tag, starts_phrase  # or follows the end of one
        self.space, self.text = text[: text.startswith(" ")], text.removeprefix(" ")
        self.before = self.after = ""
        self.written = self.text


def free_words(sentence):
    """List the alphabetic words that have a space on each side, or the final period after them."""
    pairs = zip(sentence, sentence[1:])
    return [
        word
        for word, after in pairs
        if word.text.isalpha() and word.space and (after.space or after.text in ".,")
    ]


def emoji(sentence, rng):
    rng.choice([sentence[-1], *free_words(sentence)[:3]]).after += " " + rng.choice(EMOJI)


def footnotes(sentence, rng):
    if words := [word for word in sentence if word.text in ".," or word.text.isalpha()][-1:]:
        words += [word for word in free_words(sentence) if len(word.text) > 3][:1]
        rng.choice(words).after += rng.choice(NOTES)


def hashtags(sentence, rng):
    sentence[-1].after += rng.choice((" #blessed #summer2024", " #TBT #win #2cute"))


def enclosing(pairs):
    def enclose(sentence, rng):
        if words := free_words(sentence):
            first = rng.randrange(len(words))
            last = min(first + rng.randrange(3), len(words) - 1)
            words[first].before, words[last].after = rng.choice(pairs)

    return enclose


def code(sentence, rng):
    """Put code in place of each name: a run of proper nouns that no phrase divides."""
    follows_name = False
    for word in sentence:
        is_name = word.tag == "NNP" and word.text[0].isalpha()
        if is_name and follows_name and not word.starts_phrase:
            word.space = word.written = ""
        elif is_name:
            word.written = rng.choice(CODE)
        follows_name = is_name


def references(sentence, rng):
    for word in sentence:
        word.written = html.escape(word.text)


def ruled_lines(sentence, rng):
    sentence[-1].after += "\n" + rng.choice("*-=_") * rng.randint(4, 78) + "\n"


def missing_spaces(sentence, rng):
    sentence[0].space = None


def capitals(sentence, rng):
    for word in sentence:
        word.written = word.text.upper()


def curly_quotes(sentence, rng):
    for word in sentence:
        word.written = word.text.replace('"', "“" if word.space else "”").replace("'", "’")


# Each kind of noise, and the share of sentences that get it.
NOISE = {
    "Emoji": (emoji, 0.5),
    "Footnote marks": (footnotes, 0.5),
    "Hashtags": (hashtags, 0.3),
    "HTML tags": (enclosing(TAGS), 0.5),
    "Character references": (references, 1),
    "Markdown": (enclosing(MARKS), 0.5),
    "Code in place of names": (code, 1),
    "Ruled lines": (ruled_lines, 0.2),
    "No space after a sentence": (missing_spaces, 0.2),
    "Curly quotes": (curly_quotes, 1),
    "Capitals": (capitals, 1),
}


def paragraphs(golds):
    """Group up to five sentences. One without a final mark ends its paragraph, like a heading."""
    paragraph = []
    for gold in golds:
        paragraph.append(gold)
        if len(paragraph) == 5 or "." not in gold.tags[-2:]:
            yield paragraph
            paragraph = []
    if paragraph:
        yield paragraph


def written(paragraph, noises, rng):
    """Return the text, the count of scored characters before each offset, and the gold spans."""
    text, weights, brackets, sentences = "", [], Counter(), Counter()
    for gold in paragraph:
        cuts = {edge for _, *own, _ in gold.brackets for edge in own}
        sentence = [Word(x, gold.tags[i], i in cuts) for i, x in enumerate(typeset(gold))]
        for add_noise, share in noises:
            if rng.random() < share:
                add_noise(sentence, rng)
        is_tight = sentence[0].space is None and text[-1:] in ".!?" and sentence[0].text.isalpha()
        sentence[0].space = "" if is_tight or not text else " "
        edges = [sum(weights)]
        for word, tag in zip(sentence, gold.tags):
            counted = [int(tag not in PUNCTUATION_TAGS)] * len(word.written)
            weights += [0] * len(word.space + word.before) + counted + [0] * len(word.after)
            text += word.space + word.before + word.written + word.after
            edges.append(edges[-1] + sum(counted))
        brackets += spans((x, edges[i], edges[j]) for x, i, j, _ in gold.brackets)
        sentences += spans([("", edges[0], edges[-1])])
    return text, [0, *accumulate(weights)], brackets, sentences


def spans(found):
    return Counter((SAME_LABEL.get(x, x), start, end) for x, start, end in found if start < end)


def scores(nlp, golds, noises=()):
    """Return the F1 of brackets and of sentences."""
    rng, totals = random.Random(0), [[0, 0], [0, 0]]
    cases = [written(paragraph, noises, rng) for paragraph in paragraphs(golds)]
    for doc, (_, at, *wanted) in zip(nlp.pipe(case[0] for case in cases), cases):
        sentences = spans(("", at[s.start_char], at[s.end_char]) for s in doc.sents)
        brackets = Counter()
        if "pad" in nlp.pipe_names:
            tree, leaves = whole_doc(doc), [t for t in doc if not t.is_space]
            edges = [(at[t.idx], at[t.idx + len(t)]) for t in leaves]
            brackets = spans((x, edges[i][0], edges[j - 1][1]) for x, i, j, _ in tree.brackets)
        for total, ours, theirs in zip(totals, (brackets, sentences), wanted):
            total[0] += 2 * (ours & theirs).total()
            total[1] += ours.total() + theirs.total()
    return [percent(*total) for total in totals]


def noise_costs(nlp, golds):
    clean = scores(nlp, golds)
    yield "None", *clean, "", ""
    for name, noise in NOISE.items():
        noisy = scores(nlp, golds, [noise])
        yield name, *noisy, *(a - b for a, b in zip(clean, noisy))


def clean_text(nlp, folder, limit):
    """Compare the tokenizers' versions on text without noise."""
    makers = [registry.tokenizers.get(f"spacy_pad.Tokenizer.v{n}") for n in (1, 2, 3)]
    tokenizers = [make()(nlp) for make in makers]
    for name in ("masc", "craft"):
        for version, nlp.tokenizer in enumerate(tokenizers, 1):
            yield name.upper(), version, *scores(nlp, common.golds(folder, name)[:limit])


def speed(nlp, golds):
    """Compare the speed on text with curly quotes and emoji to that on the same text in ASCII."""
    rng, groups = random.Random(0), list(paragraphs(golds))
    noises = NOISE["Curly quotes"], NOISE["Emoji"]
    fancy = [written(paragraph, noises, rng)[0] for paragraph in groups]
    plain = [
        written(paragraph, (), rng)[0].encode("ascii", "replace").decode() for paragraph in groups
    ]
    yield (
        "Curly quotes and emoji",
        ratio(lambda: list(nlp.pipe(plain)), lambda: list(nlp.pipe(fancy))),
    )


def growth():
    """List the repeated strings whose time grows most, up to the sentence boundaries."""
    nlp = blank_english()
    nlp.add_pipe("pad_senter")

    def seconds(text):
        start = time.process_time()
        nlp(text)
        return time.process_time() - start

    def factor(lead, unit):
        texts = [lead + unit * (length // len(unit)) + "x" for length in (2_000, 16_000)]
        short, long = (min(seconds(text), seconds(text)) for text in texts)
        return long / short

    cases = [("", unit) for unit in ADVERSARIAL]
    cases += [(lead, unit) for lead in ("<a", "<a b=c", "](", "<!--", "#") for unit in " a1"]
    rows = [(f"`{lead!r} + {unit!r} * n`", factor(lead, unit)) for lead, unit in cases]
    yield from sorted(rows, key=lambda row: -row[1])[:5]


if __name__ == "__main__":
    parser = common.arguments(__doc__)
    parser.add_argument("--large", action="store_true", help="use `large`, not the default")
    parser.add_argument("--limit", type=int, help="use only so many sentences")
    parser.add_argument("--only", choices=("noise", "clean", "speed", "growth"))
    args = parser.parse_args()
    nlp = common.whole_pipeline("large" if args.large else None)
    golds = common.golds(args.treebanks, "masc")[: args.limit]
    measures = "Brackets", "Sentences"
    tables = {
        "noise": (
            ("Noise", *measures, "Cost in brackets", "In sentences"),
            noise_costs(nlp, golds),
        ),
        "clean": (
            ("Clean text", "Tokenizer", *measures),
            clean_text(nlp, args.treebanks, args.limit),
        ),
        "speed": (("Text", "Speed over ASCII"), speed(nlp, golds)),
        "growth": (("Text", "Time for 8 times the length"), growth()),
    }
    for name in [args.only] if args.only else tables:
        print_table(*tables[name])
