"""An arc-eager parser with the right-branching parser's learner and matching features."""

import numpy as np
from numpy import int64

from spacy_pad.base.jit import kernel, step
from spacy_pad.base.linear import mix, packed_average, place_all, sum_rows, whole_blocks
from spacy_pad.dependencies.parser.training import learn_action, make_learner
from spacy_pad.dependencies.parser.transitions import MAX_CONTEXTS, about, shared_contexts, softmax
from spacy_pad.dependencies.tokens import encode

SHIFT, REDUCE, LEFT, RIGHT = range(4)
# For each word: the action that gave it a head, and those of its outermost dependents.
ARCS = np.dtype(
    [
        (name, "i8")
        for name in (
            "head",
            "action",
            "left",
            "left2",
            "right",
            "right2",
            "left_word",
            "right_word",
        )
    ]
)


@step
def own_contexts(words, arcs, s0, s1, at):
    top, under, front = arcs[s0], arcs[s1], arcs[at]  # -1 is a blank row
    (w0, t0), (v0, u0), (_, t1), (_, u1) = (
        about(words, s0),
        about(words, at),
        about(words, s1),
        about(words, at + 1),
    )
    (left_form, left_tag), (_, right_tag) = (
        about(words, front.left_word),
        about(words, top.right_word),
    )
    _, own_left_tag = about(words, top.left_word)
    return (
        mix(top.action, u0), mix(top.action, t0, u0), mix(top.action, w0), mix(top.action, v0),
        mix(top.action, t0, u0, u1), mix(top.right, t0, u0), mix(top.right, w0), mix(top.right, v0),
        mix(top.right, top.right2, top.action, u0), mix(top.action, under.action, t1, u0),
        mix(top.left, top.left2, t0, u0), mix(own_left_tag, t0, u0, top.action),
        mix(left_form, t0, u0), mix(right_tag, top.right, u0, u1),
        mix(front.left, front.left2, t0, u0), mix(left_tag, front.left, t0, u0),
    )  # fmt: skip


@kernel
def run(
    kinds, weights, unit, optimizer, tokens, bounds, order, gold, all_arcs, stack, rows, chances
):
    """Parse these sentences; with an optimizer, follow the gold actions and learn from them."""
    n_rows = len(weights) - len(chances)
    for i in order:
        first, words = bounds[i], tokens[bounds[i] : bounds[i + 1]]
        arcs = all_arcs[first + i : bounds[i + 1] + i + 1]
        for word in range(len(arcs)):
            arc = arcs[word]
            arc.head = arc.left_word = arc.right_word = -1
            arc.action = arc.left = arc.left2 = arc.right = arc.right2 = 0
        depth, at = 2, int64(0)
        stack[0] = stack[1] = stack[2] = -1
        while at < len(words):
            s0, s1 = stack[depth], stack[depth - 1]
            shared, own = (
                shared_contexts(words, s0, s1, stack[depth - 2], at),
                own_contexts(words, arcs, s0, s1, at),
            )
            place_all(shared, 0, n_rows, rows)
            place_all(own, len(shared), n_rows, rows[len(shared) :])
            sum_rows(weights, rows, len(shared) + len(own), chances)
            allowed = 1 << SHIFT
            if s0 >= 0:
                allowed |= 1 << RIGHT | 1 << (REDUCE if arcs[s0].head >= 0 else LEFT)
            softmax(chances, unit, kinds, allowed)
            action = int64(SHIFT)
            if optimizer is None:
                for other in range(len(kinds)):
                    action = other if chances[other] > chances[action] else action
            else:
                head = gold[first + at, 0]
                if s0 >= 0 and gold[first + s0, 0] == at:
                    action = gold[first + s0, 1]
                elif s0 >= 0 and head == s0:
                    action = gold[first + at, 1]
                else:
                    for below in stack[3:depth]:
                        if head == below or gold[first + below, 0] == at:
                            action = int64(REDUCE)
                learn_action(optimizer, rows, len(shared) + len(own), chances[: len(kinds)], action)
            if kinds[action] == LEFT:
                arcs[s0].head, arcs[s0].action = at, action
                arcs[at].left2, arcs[at].left, arcs[at].left_word = arcs[at].left, action, s0
            if kinds[action] == RIGHT:
                arcs[at].head, arcs[at].action = s0, action
                arcs[s0].right2, arcs[s0].right, arcs[s0].right_word = arcs[s0].right, action, at
            depth += -1 if kinds[action] in (LEFT, REDUCE) else 1
            if kinds[action] in (SHIFT, RIGHT):
                stack[depth] = at
                at += 1


class ArcEager:
    def __init__(self, sentences, settings):
        """The sentences must be projective."""
        arcs = [
            (head, (LEFT if head > i else RIGHT, label))
            for sentence in sentences
            for i, (head, label) in enumerate(zip(sentence.heads, sentence.labels))
        ]
        self.actions = [
            (SHIFT, "ROOT"),
            (REDUCE, ""),
            *sorted({arc for head, arc in arcs if head >= 0}),
        ]
        number = {action: i for i, action in enumerate(self.actions)}
        gold = np.array([(head, number.get(arc, SHIFT)) for head, arc in arcs])
        optimizer, batch = make_learner(settings, len(self.actions), len(arcs)), encode(sentences)
        rng = np.random.default_rng(settings.seed)
        for _ in range(settings.epochs):
            self._run(optimizer.weights, 1.0, optimizer, batch, rng.permutation(batch.size), gold)
        self.weights, self.unit = packed_average(optimizer, settings.prune_weights)

    def _run(self, weights, unit, optimizer, batch, order, gold):
        arcs = np.zeros(len(batch.tokens) + batch.size, ARCS)
        kinds = np.array([kind for kind, _ in self.actions])
        stack, rows = np.zeros(len(arcs) + 3, int64), np.zeros(MAX_CONTEXTS, np.uint64)
        chances = np.zeros(whole_blocks(len(kinds)), np.float32)
        run(kinds, weights, unit, optimizer, *batch[:2], order, gold, arcs, stack, rows, chances)
        return arcs

    def heads_and_labels(self, batch):
        arcs = self._run(
            self.weights, self.unit, None, batch, np.arange(batch.size), np.zeros((0, 2), int64)
        )
        heads, labels = (
            arcs["head"].tolist(),
            [self.actions[action][1] for action in arcs["action"].tolist()],
        )
        edges = batch.bounds.tolist()
        return [
            (heads[a + i : b + i], labels[a + i : b + i])
            for i, (a, b) in enumerate(zip(edges, edges[1:]))
        ]

    def parse(self, sentences):
        found = self.heads_and_labels(encode(sentences))
        return [
            s._replace(heads=heads, labels=labels) for s, (heads, labels) in zip(sentences, found)
        ]
