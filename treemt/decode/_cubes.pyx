"""Cube pruning. `_cubes.pxd` gives the protocol."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from treemt.decode._forest cimport Edge, Hypergraph, Node
from treemt.decode._heap cimport pop, push
from treemt.decode._scoring cimport Lm, Scorer
from treemt.lm._ngrams cimport (
    SENTENCE_END, State, append, append_word, fingerprint, start_empty, start_sentence, state_size,
)
from treemt.text._arrays cimport Range, mix

from treemt.errors import TreemtError

cdef size_t MAX_EDGES = 30_000_000


cdef int refuse_size() except -1:
    raise TreemtError(f"the search needs more than the limit of {MAX_EDGES:,} edges; lower the pop limit")


@cython.final
cdef class CubePruner:
    def __init__(self, Scorer scorer not None):
        self.scorer, self.graph = scorer, Hypergraph()
        self.pops_by_label.resize(len(scorer.model.labels))
        for model in range(scorer.lms.size()):
            self.graph.context_features.push_back(scorer.lms[model].feature)

    cdef void reset(self, Beam beam) noexcept nogil:
        self.beam = beam
        self.pops_by_label.assign(self.pops_by_label.size(), 0)
        self.last_by_label.assign(self.pops_by_label.size(), -1)
        self.graph.clear()
        self.node_states.clear()
        self.after_start.clear()

    cdef void begin(self, bint begins_sentence) noexcept nogil:
        """A constituent known to begin the translation is scored after <s>, which merges more items."""
        self.begins_sentence = begins_sentence
        self.candidates.clear()
        self.limits.clear()
        self.choices.clear()
        self.corrections.clear()
        self.heap.clear()
        self.items.clear()

    cdef int add_cube(self, int32_t label, Range options, const Range* tails, int32_t arity) except -1 nogil:
        cdef Candidate corner = Candidate(0, 0, self.limits.size(), self.choices.size(), arity, label, 0, -1)
        cdef int32_t tail
        self.limits.push_back(options.end)
        self.choices.push_back(options.start)
        for tail in range(arity):
            self.limits.push_back(tails[tail].end)
            self.choices.push_back(tails[tail].start)
        return self.offer(corner)

    cdef int finish(self, Range span, vector[Constituent]* built) except -1 nogil:
        cdef int32_t item, label, first
        cdef size_t rank
        self.pop_candidates()
        self.sort_items()
        for rank in range(self.first_items.size()):
            item, first = self.first_items[rank], self.graph.nodes.size()
            label = self.candidates[self.items[item].best].label
            self.pops_by_label[label], self.last_by_label[label] = 0, -1
            if rank < self.beam.labels:
                while item >= 0:
                    self.add_node(&self.items[item], span)
                    item = self.items[item].next_in_label
                built.push_back(Constituent(label, Range(first, self.graph.nodes.size())))
        return 0

    cdef int pop_candidates(self) except -1 nogil:
        cdef int32_t candidate
        cdef size_t pops = 0
        cdef size_t* label_pops
        self.item_slots.assign(512 if self.scorer.state_size else 2, -1)
        while pops < self.beam.pops and not self.heap.empty():
            candidate = pop(&self.heap)
            label_pops = &self.pops_by_label[self.candidates[candidate].label]
            if label_pops[0] < self.beam.label_pops:
                self.recombine(candidate)
                pops, label_pops[0] = pops + 1, label_pops[0] + 1
                if pops < self.beam.pops:
                    self.add_neighbours(candidate)
        return 0

    cdef int sort_items(self) except -1 nogil:
        """Chain the items of each label, best first."""
        cdef int32_t item
        cdef int32_t* last
        self.heap.clear()
        self.first_items.clear()
        for item in range(<int32_t>self.items.size()):
            push(&self.heap, self.candidates[self.items[item].best].score, item)
        while not self.heap.empty():
            item = pop(&self.heap)
            last = &self.last_by_label[self.candidates[self.items[item].best].label]
            if last[0] < 0:
                self.first_items.push_back(item)
            else:
                self.items[last[0]].next_in_label = item
            last[0] = item
        return 0

    cdef int add_root(self, Range items, Range span) except -1 nogil:
        """Close the goal's items with <s> and </s>."""
        cdef Node root = Node(-INFINITY, Range(self.graph.edges.size(), 0), span)
        cdef Edge edge = Edge(0, -1, Range(0, 1))
        cdef int32_t node
        cdef int32_t[2] pieces = [1, ~0]
        cdef size_t model
        cdef const Lm* lm
        cdef State state
        self.begin(True)
        self.corrections.resize(self.scorer.lms.size())
        for node in range(items.start, items.end):
            edge.score = 0
            for model in range(self.scorer.lms.size()):
                lm = &self.scorer.lms[model]
                self.corrections[model] = self.join(lm, pieces, &node, &state)
                self.corrections[model] += append_word(&lm.ngrams, &state, SENTENCE_END)
                edge.score += lm.weight * self.corrections[model]
            self.graph.add_edge(edge, &node, self.corrections.data())
            root.score = max(root.score, edge.score + self.graph.nodes[node].score)
        root.edges.end = self.graph.edges.size()
        self.graph.nodes.push_back(root)
        return 0

    cdef int offer(self, Candidate candidate) except -1 nogil:
        cdef const int32_t* choices = &self.choices[candidate.choices]
        cdef size_t model, number = self.candidates.size(), size = self.scorer.state_size
        cdef const int32_t* pieces = self.scorer.pieces_of(choices[0]) if size else NULL
        cdef const Lm* lm
        cdef double correction
        cdef int32_t tail
        if number + self.graph.edges.size() > MAX_EDGES:
            with gil:
                refuse_size()
        if self.states.size() < (number + 1) * size:
            self.states.resize(2 * (number + 1) * size)
        candidate.own_score = self.scorer.options[choices[0]].score
        for model in range(self.scorer.lms.size()):
            lm = &self.scorer.lms[model]
            correction = self.join(lm, pieces, choices + 1, <State*>&self.states[number * size + lm.offset])
            self.corrections.push_back(correction)
            candidate.own_score += lm.weight * correction
        candidate.score = candidate.own_score
        for tail in range(candidate.arity):
            candidate.score += self.graph.nodes[choices[1 + tail]].score
        self.candidates.push_back(candidate)
        return push(&self.heap, candidate.score, number)

    cdef double join(
        self, const Lm* lm, const int32_t* pieces, const int32_t* tails, State* state
    ) noexcept nogil:
        """Join the pieces of a target side into `state`, and return the LM's correction."""
        cdef size_t size = self.scorer.state_size
        cdef double correction = 0
        cdef const char* piece
        cdef int32_t at
        cdef bint needs_start = self.begins_sentence and not (
            pieces[0] and pieces[1] < 0 and self.after_start[tails[~pieces[1]]]
        )
        if needs_start:
            start_sentence(&lm.ngrams, state)
        else:
            start_empty(state)
        for at in range(1, pieces[0] + 1):
            if pieces[at] < 0:
                piece = &self.node_states[tails[~pieces[at]] * size + lm.offset]
            else:
                piece = &self.scorer.runs[pieces[at] * size + lm.offset]
            if at == 1 and not needs_start:
                memcpy(state, piece, state_size(lm.ngrams.order))
            else:
                correction += append(&lm.ngrams, state, <const State*>piece)
        return correction

    cdef int add_neighbours(self, int32_t candidate) except -1 nogil:
        cdef Candidate old = self.candidates[candidate], new = old
        cdef int32_t dimension, other, choice
        for dimension in range(old.last_raised, old.arity + 1):
            if self.choices[old.choices + dimension] + 1 < self.limits[old.limits + dimension]:
                new.choices, new.last_raised = self.choices.size(), dimension
                for other in range(old.arity + 1):
                    choice = self.choices[old.choices + other] + (other == dimension)
                    self.choices.push_back(choice)
                self.offer(new)
        return 0

    cdef int recombine(self, int32_t candidate) except -1 nogil:
        cdef uint64_t code = mix(0, self.candidates[candidate].label)
        cdef size_t at, joint = candidate * self.scorer.state_size
        for at in range(self.scorer.lms.size()):
            code = fingerprint(<State*>&self.states[joint + self.scorer.lms[at].offset], code)
        cdef int32_t* slot = self.slot_of(code)
        cdef Item* item
        if slot[0] >= 0:
            item = &self.items[slot[0]]
            self.candidates[item.last].next_in_item = candidate
            item.last = candidate
            if self.candidates[candidate].score > self.candidates[item.best].score:
                item.best = candidate
            return 0
        slot[0] = self.items.size()
        self.items.push_back(Item(code, candidate, candidate, candidate, -1))
        if 2 * self.items.size() > self.item_slots.size():
            self.item_slots.assign(4 * self.item_slots.size(), -1)
            for at in range(self.items.size()):
                self.slot_of(self.items[at].fingerprint)[0] = at
        return 0

    cdef int32_t* slot_of(self, uint64_t code) noexcept nogil:
        cdef size_t mask = self.item_slots.size() - 1
        cdef size_t at = (code >> 32) & mask
        while self.item_slots[at] >= 0 and self.items[self.item_slots[at]].fingerprint != code:
            at = (at + 1) & mask
        return &self.item_slots[at]

    cdef int add_node(self, const Item* item, Range span) except -1 nogil:
        cdef int32_t candidate = item.first, first_edge = self.graph.edges.size()
        cdef size_t size = self.scorer.state_size
        cdef vector[char].iterator state = self.states.begin() + item.best * size
        if self.beam.best_only:
            self.add_edge(item.best)
        else:
            while candidate >= 0:
                self.add_edge(candidate)
                candidate = self.candidates[candidate].next_in_item
        cdef Range edges = Range(first_edge, self.graph.edges.size())
        self.graph.nodes.push_back(Node(self.candidates[item.best].score, edges, span))
        self.node_states.insert(self.node_states.end(), state, state + size)
        self.after_start.push_back(self.begins_sentence)
        return 0

    cdef int add_edge(self, int32_t candidate) except -1 nogil:
        cdef const Candidate* chosen = &self.candidates[candidate]
        cdef const int32_t* choices = &self.choices[chosen.choices]
        return self.graph.add_edge(
            Edge(chosen.own_score, choices[0], Range(1, 1 + chosen.arity)),
            choices,
            self.corrections.data() + candidate * self.scorer.lms.size(),
        )
