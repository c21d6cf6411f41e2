"""Phrase-based search (Koehn 2004), with one stack for each number of covered words.

A stack is filled by cube pruning (Huang and Chiang 2007). A cube joins the hypotheses that share a coverage
and a last position with the translations of one span. Its cells wait in the heap under a guess, and meet the
language models only when popped, so the many cubes that never come up cost no lookup. A hypothesis is ranked
with the distortion that it has yet to pay.

In the forest, a node is a hypothesis, with the span of its last phrase. An edge appends a phrase to its one
tail, or has no tail if it begins the translation.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy
from libcpp.algorithm cimport make_heap, nth_element, sort
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from treemt.decode._coverage cimport Coverage, cover, free_until, is_covered
from treemt.decode._forest cimport Edge, Hypergraph, Node
from treemt.decode._heap cimport Heap, Ranked, pop, push
from treemt.decode._options cimport AFTER, JUMP, MONOTONE, SWAP, Match, Phrase, PhraseOptions
from treemt.decode._scoring cimport Lm
from treemt.lm._ngrams cimport (
    SENTENCE_END, SENTENCE_START, State, append, append_word, fingerprint, start_sentence,
)
from treemt.text._arrays cimport Range, mix

from treemt.errors import TreemtError

cdef size_t MAX_EDGES = 30_000_000
cdef size_t POPS_BETWEEN_CHECKS = 1 << 16
cdef double FIRST_GUESS = 1  # what a good context adds to a phrase's log10 probability


cdef struct Hypothesis:
    double score
    double rank  # with the estimate of all that is to come
    uint64_t code  # equal for hypotheses that every continuation scores alike
    Coverage coverage
    Range span
    int32_t phrase
    int32_t arcs  # the first of a chain
    int32_t state  # in `new_states`, while its stack is being filled


cdef struct Arc:
    double score
    int32_t previous
    int32_t phrase
    int32_t start
    int32_t next


cdef struct Cube:
    double distortion  # weighted
    double future
    Coverage coverage
    Range hypotheses
    int32_t match


cdef struct Cell:
    int32_t cube
    int32_t hypothesis
    int32_t phrase


cdef bint ranks_higher(const Hypothesis& a, const Hypothesis& b) noexcept nogil:
    return a.rank > b.rank if a.rank != b.rank else a.state < b.state


cdef inline bint same_place(const Hypothesis* a, const Hypothesis* b) noexcept nogil:
    cdef bint same_words = a.coverage.gap == b.coverage.gap and a.coverage.ahead == b.coverage.ahead
    return same_words and a.span.end == b.span.end


cdef bint comes_first(const Hypothesis& a, const Hypothesis& b) noexcept nogil:
    if a.span.end != b.span.end:
        return a.span.end < b.span.end
    if a.coverage.gap != b.coverage.gap:
        return a.coverage.gap < b.coverage.gap
    return a.coverage.ahead < b.coverage.ahead if a.coverage.ahead != b.coverage.ahead else ranks_higher(a, b)


cdef inline int orientation(Range previous, Range span) noexcept nogil:
    return MONOTONE if span.start == previous.end else SWAP if span.end == previous.start else JUMP


@cython.final
cdef class Stacks:
    cdef PhraseOptions options
    cdef vector[Lm] lms
    cdef size_t state_size, stack_size, pop_limit
    cdef int32_t distortion_limit, distortion_feature, label
    cdef double distortion_weight, threshold, first_guess
    cdef bint best_only
    cdef object checkpoint
    cdef size_t pops

    # The finished stacks, one after another; hypothesis 0 is the empty translation.
    cdef vector[Hypothesis] hypotheses
    cdef vector[char] states
    cdef vector[Arc] arcs
    cdef vector[vector[Cube]] waiting  # a ring, by the stack that they lead to

    # The stack that is being filled.
    cdef vector[Cube] cubes
    cdef vector[Cell] cells
    cdef Heap heap
    cdef vector[Hypothesis] new
    cdef vector[char] new_states
    cdef vector[Arc] new_arcs
    cdef vector[int32_t] slots
    cdef double best_rank

    cdef unordered_map[int32_t, int32_t] rules  # of the forest, by phrase and whether it follows another
    cdef vector[double] context  # the last edge's values: each LM, distortion, and any orientations

    def __init__(self, model, search):
        self.options = PhraseOptions(model, search)
        self.lms, self.state_size = self.options.scorer.lms, self.options.scorer.state_size
        self.stack_size, self.threshold = search.stack_size, search.threshold
        self.distortion_limit, self.distortion_feature = search.distortion_limit, search.distortion
        self.distortion_weight, self.label = model.weights[search.distortion], model.goal
        self.states.resize(self.state_size)
        self.context.resize(self.lms.size() + 1 + self.options.orientation_features.size())
        for at in range(self.lms.size()):
            self.first_guess += FIRST_GUESS * self.lms[at].weight
            state = <State*>&self.states[self.lms[at].offset]
            start_sentence(&self.lms[at].ngrams, state)
            for _ in range(search.padding[at]):
                append_word(&self.lms[at].ngrams, state, SENTENCE_START)

    def parse(self, sentence, beam, checkpoint):
        """The forest, or None if no hypothesis covers the sentence. `checkpoint` may raise to stop."""
        cdef vector[vector[int32_t]] source = sentence.source
        cdef vector[int32_t] copies = sentence.copies
        cdef Hypergraph forest = Hypergraph()
        cdef Range stack = Range(0, 1)
        cdef int32_t covered
        self.pop_limit, self.best_only, self.checkpoint = beam.pops, beam.best_only, checkpoint
        with nogil:
            self.options.collect(source, copies)
            self.begin()
            for covered in range(self.options.length):
                self.add_cubes(stack, covered)
                self.fill(covered + 1)
                self.close()
                stack = Range(stack.end, self.hypotheses.size())
            if stack.start < stack.end:
                self.build(forest, stack)
        return forest if stack.start < stack.end else None

    def labels_by_span(self):
        """The spans of the last sentence that have a translation."""
        cdef Match match
        return {(match.span.start, match.span.end): [self.label] for match in self.options.matches}

    cdef int begin(self) except -1 nogil:
        cdef size_t at
        cdef int32_t longest = 1
        for at in range(self.options.matches.size()):
            longest = max(longest, self.options.matches[at].span.end - self.options.matches[at].span.start)
        self.waiting.resize(longest)
        for at in range(self.waiting.size()):
            self.waiting[at].clear()
        self.hypotheses.assign(1, Hypothesis(0, 0, 0, Coverage(0, 0), Range(0, 0), 0, -1, 0))
        self.arcs.clear()
        self.states.resize(self.state_size)
        return 0

    cdef int add_cubes(self, Range stack, int32_t covered) except -1 nogil:
        cdef int32_t at, first = stack.start
        for at in range(stack.start + 1, stack.end + 1):
            if at == stack.end or not same_place(&self.hypotheses[first], &self.hypotheses[at]):
                self.continue_from(Range(first, at), covered)
                first = at
        return 0

    cdef int continue_from(self, Range hypotheses, int32_t covered) except -1 nogil:
        """Make a cube for each span in reach. One that leaves a gap must allow the jump back to it."""
        cdef Coverage coverage = self.hypotheses[hypotheses.start].coverage
        cdef int32_t start, at, end, last = self.hypotheses[hypotheses.start].span.end
        cdef int32_t length = self.options.length, reach = min(length, coverage.gap + self.distortion_limit)
        cdef int32_t too_far = max(min(reach, last + self.distortion_limit + 1), coverage.gap + 1)
        cdef Range span
        cdef Cube cube
        cube.hypotheses = hypotheses
        for start in range(coverage.gap, too_far):
            end = min(free_until(coverage, start, length), length if start == coverage.gap else reach)
            cube.distortion = -self.distortion_weight * abs(start - last)
            for at in range(self.options.first_match[start], self.options.first_match[start + 1]):
                span = self.options.matches[at].span
                if span.end > end:
                    break
                cube.match, cube.coverage = at, cover(coverage, span)
                cube.future = self.future(cube.coverage, span.end)
                if cube.future > -INFINITY:
                    self.waiting[(covered + span.end - start) % self.waiting.size()].push_back(cube)
        return 0

    cdef inline double future(self, Coverage coverage, int32_t last) noexcept nogil:
        cdef int32_t skipped
        cdef double estimate = self.options.estimate(coverage, &skipped)
        if coverage.gap == self.options.length:
            return 0
        return estimate - self.distortion_weight * (abs(last - coverage.gap) + skipped)

    cdef int fill(self, int32_t covered) except -1 nogil:
        cdef size_t pops = 0
        self.start_stack(covered)
        while pops < self.pop_limit and not self.heap.empty():
            if self.heap.front().first < self.best_rank - self.threshold:
                break
            self.visit(self.cells[pop(&self.heap)])
            pops += 1
            self.pops += 1
            if self.pops % POPS_BETWEEN_CHECKS == 0:
                with gil:
                    self.check()
        return 0

    cdef int check(self) except -1:
        PyErr_CheckSignals()
        self.checkpoint()
        if self.arcs.size() + self.cells.size() > MAX_EDGES:
            raise TreemtError(f"the search needs over {MAX_EDGES:,} edges, its limit; lower the pop limit")
        return 0

    cdef int start_stack(self, int32_t covered) except -1 nogil:
        cdef int32_t at
        cdef const Cube* cube
        self.cubes.clear()
        self.cubes.swap(self.waiting[covered % self.waiting.size()])
        self.cells.resize(self.cubes.size())
        self.heap.resize(self.cubes.size())
        for at in range(<int32_t>self.cubes.size()):
            cube = &self.cubes[at]
            self.cells[at] = Cell(at, cube.hypotheses.start, self.options.matches[cube.match].phrases.start)
            self.heap[at] = Ranked(self.guess(self.cells[at]) + self.first_guess, -at)
        make_heap(self.heap.begin(), self.heap.end())
        self.new.clear()
        self.new_arcs.clear()
        self.slots.assign(1024, -1)
        self.best_rank = -INFINITY
        return 0

    cdef inline double step_score(self, Cell cell) noexcept nogil:
        """All that a cell adds to its hypothesis, but for the LM's context."""
        cdef const Cube* cube = &self.cubes[cell.cube]
        cdef const Hypothesis* old = &self.hypotheses[cell.hypothesis]
        cdef const Phrase* phrase = &self.options.phrases[cell.phrase]
        cdef int order = orientation(old.span, self.options.matches[cube.match].span)
        cdef double after = self.options.phrases[old.phrase].reordering[AFTER + order]
        return phrase.score + cube.distortion + phrase.reordering[order] + after

    cdef inline double outlook(self, Cell cell) noexcept nogil:
        """What is to come after a cell, if the search goes on from the first gap."""
        cdef const Cube* cube = &self.cubes[cell.cube]
        cdef const double* after = &self.options.phrases[cell.phrase].reordering[AFTER]
        if cube.coverage.gap == self.options.length:
            return 0
        if cube.coverage.gap == self.options.matches[cube.match].span.end:
            return cube.future + after[MONOTONE]
        return cube.future + max(after[SWAP], after[JUMP])

    cdef inline double guess(self, Cell cell) noexcept nogil:
        return self.hypotheses[cell.hypothesis].score + self.step_score(cell) + self.outlook(cell)

    cdef int visit(self, Cell cell) except -1 nogil:
        cdef const Cube* cube = &self.cubes[cell.cube]
        cdef const Match* match = &self.options.matches[cube.match]
        cdef Hypothesis new = Hypothesis(0, 0, 0, cube.coverage, match.span, cell.phrase, -1, self.new.size())
        cdef char* state = self.spare_state()
        cdef double correction = self.join(cell.hypothesis, cell.phrase, new.coverage, state)
        cdef double gain = self.step_score(cell) + correction
        new.score = self.hypotheses[cell.hypothesis].score + gain
        new.rank = new.score + self.outlook(cell)
        new.code = self.code_of(&new, state)
        self.best_rank = max(self.best_rank, new.rank)
        self.recombine(&new, Arc(gain, cell.hypothesis, cell.phrase, new.span.start, -1))
        # A neighbour shares the context or the phrase, so this correction says something about its own.
        correction = (correction + self.first_guess) / 2
        if cell.phrase + 1 < match.phrases.end:
            self.offer(Cell(cell.cube, cell.hypothesis, cell.phrase + 1), correction)
        if cell.phrase == match.phrases.start and cell.hypothesis + 1 < cube.hypotheses.end:
            self.offer(Cell(cell.cube, cell.hypothesis + 1, cell.phrase), correction)
        return 0

    cdef inline int offer(self, Cell cell, double correction) except -1 nogil:
        self.cells.push_back(cell)
        return push(&self.heap, self.guess(cell) + correction, self.cells.size() - 1)

    cdef inline char* spare_state(self) except NULL nogil:
        if self.new_states.size() <= (self.new.size() + 1) * self.state_size:
            self.new_states.resize(2 * (self.new.size() + 1) * self.state_size + 1)
        return &self.new_states[self.new.size() * self.state_size]

    cdef double join(self, int32_t hypothesis, int32_t phrase, Coverage coverage, char* joint) noexcept nogil:
        """Put the LMs' new state into `joint` and their corrections into `context`; return those weighted."""
        cdef const char* words = self.options.states.data() + phrase * self.state_size
        cdef double total = 0
        cdef const Lm* lm
        cdef size_t model
        memcpy(joint, self.states.data() + hypothesis * self.state_size, self.state_size)
        for model in range(self.lms.size()):
            lm = &self.lms[model]
            self.context[model] = append(&lm.ngrams, <State*>(joint + lm.offset), <State*>(words + lm.offset))
            if coverage.gap == self.options.length:
                self.context[model] += append_word(&lm.ngrams, <State*>(joint + lm.offset), SENTENCE_END)
            total += lm.weight * self.context[model]
        return total

    cdef inline uint64_t code_of(self, const Hypothesis* new, const char* joint) noexcept nogil:
        cdef uint64_t code = mix(mix(0, new.coverage.ahead), <uint64_t>new.coverage.gap << 32 | new.span.end)
        cdef bint may_swap
        cdef size_t model
        if self.options.lexicalized:
            may_swap = not is_covered(new.coverage, new.span.start - 1)
            code = mix(mix(code, self.options.phrases[new.phrase].after_code), may_swap * new.span.start)
        for model in range(self.lms.size()):
            code = fingerprint(<State*>(joint + self.lms[model].offset), code)
        return code

    cdef int recombine(self, Hypothesis* new, Arc arc) except -1 nogil:
        cdef int32_t* slot = self.slot_of(new.code)
        cdef Hypothesis* old
        cdef size_t at
        new.arcs = self.new_arcs.size()
        if slot[0] < 0:
            slot[0] = self.new.size()
            self.new.push_back(new[0])
        else:
            old = &self.new[slot[0]]
            if new.score > old.score:
                new.state, arc.next = old.state, -1 if self.best_only else old.arcs
                old[0] = new[0]
            elif not self.best_only:  # The best arc stays first, so that a tie ends alike in every search.
                arc.next = self.new_arcs[old.arcs].next
                self.new_arcs[old.arcs].next = new.arcs
        self.new_arcs.push_back(arc)
        if 2 * self.new.size() > self.slots.size():
            self.slots.assign(4 * self.slots.size(), -1)
            for at in range(self.new.size()):
                self.slot_of(self.new[at].code)[0] = at
        return 0

    cdef inline int32_t* slot_of(self, uint64_t code) noexcept nogil:
        cdef size_t mask = self.slots.size() - 1
        cdef size_t at = (code >> 32) & mask
        while self.slots[at] >= 0 and self.new[self.slots[at]].code != code:
            at = (at + 1) & mask
        return &self.slots[at]

    cdef int close(self) except -1 nogil:
        """Prune the new stack, and store it in runs that continue alike, each best first."""
        cdef size_t at, kept = 0
        cdef vector[Hypothesis].iterator first = self.new.begin()
        for at in range(self.new.size()):
            if self.new[at].rank >= self.best_rank - self.threshold:
                self.new[kept] = self.new[at]
                kept += 1
        if kept > self.stack_size:
            nth_element(first, first + self.stack_size, first + kept, ranks_higher)
            kept = self.stack_size
        sort(first, first + kept, comes_first)
        for at in range(kept):
            self.store(self.new[at])
        return 0

    cdef int store(self, Hypothesis hypothesis) except -1 nogil:
        cdef vector[char].iterator state = self.new_states.begin() + hypothesis.state * self.state_size
        cdef int32_t at = hypothesis.arcs
        cdef Arc arc
        hypothesis.arcs = self.arcs.size()
        self.hypotheses.push_back(hypothesis)
        self.states.insert(self.states.end(), state, state + self.state_size)
        while at >= 0:
            arc = self.new_arcs[at]
            at, arc.next = arc.next, <int32_t>self.arcs.size() + 1 if arc.next >= 0 else -1
            self.arcs.push_back(arc)
        return 0

    cdef int build(self, Hypergraph forest, Range complete) except -1 nogil:
        """Give the forest the hypotheses that lead to a complete one, and a root."""
        cdef vector[int32_t] nodes = vector[int32_t](self.hypotheses.size(), -1)
        cdef int32_t at
        cdef Node root = Node(-INFINITY, Range(0, 0), Range(0, self.options.length))
        self.name_context(forest)
        self.rules.clear()
        for at in range(complete.start, complete.end):
            root.score = max(root.score, self.hypotheses[at].score)
        for at in range(complete.start, complete.end):
            if not self.best_only or self.hypotheses[at].score == root.score:
                nodes[at] = 0
        self.mark_ancestors(nodes.data())
        for at in range(1, complete.end):
            if nodes[at] == 0:
                nodes[at] = self.add_node(forest, &self.hypotheses[at], nodes.data())
        root.edges.start = forest.edges.size()
        self.context.assign(self.context.size(), 0)
        for at in range(complete.start, complete.end):
            if nodes[at] >= 0:
                forest.add_edge(Edge(0, -1, Range(0, 1)), &nodes[at], self.context.data())
        root.edges.end = forest.edges.size()
        forest.nodes.push_back(root)
        return 0

    cdef int name_context(self, Hypergraph forest) except -1 nogil:
        cdef int32_t at
        for at in range(<int32_t>self.lms.size()):
            forest.context_features.push_back(self.lms[at].feature)
        forest.context_features.push_back(self.distortion_feature)
        for at in self.options.orientation_features:
            forest.context_features.push_back(at)
        return 0

    cdef void mark_ancestors(self, int32_t* nodes) noexcept nogil:
        cdef int32_t at, arc
        for at in range(<int32_t>self.hypotheses.size() - 1, 0, -1):
            arc = self.hypotheses[at].arcs if nodes[at] == 0 else -1
            while arc >= 0:
                nodes[self.arcs[arc].previous] = 0
                arc = self.arcs[arc].next

    cdef int32_t add_node(self, Hypergraph forest, const Hypothesis* head, int32_t* nodes) except -1 nogil:
        cdef int32_t key, at = head.arcs, first = forest.edges.size()
        cdef const Arc* arc
        cdef bint follows
        cdef Edge edge
        while at >= 0:
            arc = &self.arcs[at]
            follows = arc.previous > 0
            key = 2 * arc.phrase + follows
            if not self.rules.count(key):
                self.rules[key] = self.options.add_rule(forest, arc.phrase, follows)
            self.find_context(arc, head)
            edge = Edge(arc.score, self.rules[key], Range(0, follows))
            forest.add_edge(edge, &nodes[arc.previous], self.context.data())
            at = arc.next
        forest.nodes.push_back(Node(head.score, Range(first, forest.edges.size()), head.span))
        return forest.nodes.size() - 1

    cdef int find_context(self, const Arc* arc, const Hypothesis* head) except -1 nogil:
        """Few arcs reach the forest, so their feature values are worked out again rather than kept."""
        cdef const Hypothesis* previous = &self.hypotheses[arc.previous]
        cdef int order = orientation(previous.span, Range(arc.start, head.span.end))
        self.context.assign(self.context.size(), 0)
        self.join(arc.previous, arc.phrase, head.coverage, self.spare_state())
        cdef double* values = &self.context[self.lms.size()]
        values[0] = -abs(arc.start - previous.span.end)
        if self.options.lexicalized:
            values[1 + order] = self.options.phrases[arc.phrase].orientations[order]
            values[1 + AFTER + order] = self.options.phrases[previous.phrase].orientations[AFTER + order]
        return 0
