"""CKY+ over tries of source sides (Chappelier and Rajman 1998), so that no rule needs binarising.

A Dot is a source side matched so far. Spans are visited by falling start and then rising end (Sennrich
2014), so only the dots of the current start are kept. Labels are numbered so that a unary rule always
leads to a higher one; building a span's labels in order therefore applies unary chains of any length.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t
from libcpp.algorithm cimport reverse, stable_sort
from libcpp.vector cimport vector

from treemt.decode._cubes cimport CubePruner
from treemt.decode._forest cimport Hypergraph
from treemt.decode._heap cimport Heap, pop, push
from treemt.decode._scoring cimport Part, Scorer
from treemt.grammar._table cimport find_child
from treemt.text._arrays cimport Range

from treemt.errors import TreemtError

cdef size_t MAX_DOTS = 30_000_000
cdef size_t WORK_BETWEEN_CHECKS = 1 << 18


cdef struct Dot:
    double score  # of the best items in its gaps
    int32_t part
    int32_t node  # in that grammar's trie
    int32_t previous  # -1 at the root
    int32_t constituent  # what it last stepped over; -1 for a word


cdef struct Constituent:
    int32_t label
    Range items


cdef struct Match:  # A complete source side, and the rules for one label that have it.
    Range options
    int32_t dot


cdef bint groups_before(const Dot& a, const Dot& b) noexcept nogil:
    if a.part != b.part:
        return a.part < b.part
    return a.node < b.node if a.node != b.node else a.score > b.score


@cython.final
cdef class Chart:
    cdef Scorer scorer
    cdef CubePruner pruner
    cdef int32_t goal, initial_label
    cdef object checkpoint
    cdef size_t work

    cdef vector[vector[int32_t]] source  # by grammar, in its own word numbers
    cdef vector[int32_t] copies  # in the model's target word numbers
    cdef int32_t longest_inner_span
    cdef vector[Constituent] constituents
    cdef vector[vector[Range]] cells  # constituents by start and length

    cdef vector[Dot] dots
    cdef vector[Range] dots_by_length
    cdef vector[Match] matches
    cdef Heap agenda  # matches, lowest label first
    cdef vector[Range] tails

    def __init__(self, model):
        self.scorer = Scorer(model)
        self.pruner = CubePruner(self.scorer)
        self.goal, self.initial_label = model.goal, model.initial_label
        self.longest_inner_span = max(part.span_limit for part in model.grammars if not part.anchored)

    def parse(self, sentence, size_t pop_limit, bint best_only, checkpoint):
        """The forest, or None. `checkpoint` is called now and then, and may raise to stop the search."""
        self.source, self.copies, self.checkpoint = sentence.source, sentence.copies, checkpoint
        cdef Hypergraph forest = Hypergraph()
        with nogil:
            self.scorer.forget_if_large()
            self.pruner.reset(pop_limit, best_only)
            self.fill()
            if self.close():
                forest.copy_reachable(self.pruner.graph)
                self.scorer.attach_rules(forest)
        return forest if forest.nodes.size() else None

    def labels_by_span(self):
        """What the last `parse` built, whether or not it reached the goal."""
        return {
            (start, start + length): [self.constituents[at].label for at in range(cell["start"], cell["end"])]
            for start, row in enumerate(<list>self.cells)
            for length, cell in enumerate(row)
            if cell["start"] < cell["end"]
        }

    cdef int fill(self) except -1 nogil:
        cdef int32_t start, end, part, length = self.copies.size()
        self.constituents.clear()
        self.cells.resize(length)
        for start in range(length - 1, -1, -1):
            self.cells[start].assign(1, Range(0, 0))
            self.dots.clear()
            for part in range(<int32_t>self.scorer.parts.size()):
                if start == 0 or not self.scorer.parts[part].anchored:
                    self.dots.push_back(Dot(0, part, 0, -1, -1))
            self.dots_by_length.assign(1, Range(0, self.dots.size()))
            for end in range(start + 1, length + 1):
                if start and end - start > self.longest_inner_span:
                    break
                self.fill_span(Range(start, end))
        return 0

    cdef bint close(self) except -1 nogil:
        cdef int32_t at
        for at in range(self.cells[0].back().start, self.cells[0].back().end):
            if self.constituents[at].label == self.goal:
                self.pruner.add_root(self.constituents[at].items, Range(0, self.copies.size()))
                return True
        return False

    cdef int fill_span(self, Range span) except -1 nogil:
        cdef int32_t first_dot = self.dots.size(), first_constituent = self.constituents.size()
        cdef int32_t unary, graph_size = self.pruner.graph.edges.size()
        self.extend_dots(span)
        self.work += self.dots.size() - first_dot
        self.keep_best_dots(first_dot)
        self.matches.clear()
        self.agenda.clear()
        self.find_matches(first_dot, span)
        while not self.agenda.empty():
            self.build_next_label(span)
            unary = self.dots.size()
            self.step_over(self.dots_by_length[0], self.constituents.size() - 1, span)
            self.find_matches(unary, span)
        self.cells[span.start].push_back(Range(first_constituent, self.constituents.size()))
        self.dots_by_length.push_back(Range(first_dot, self.dots.size()))
        self.work += self.pruner.graph.edges.size() - graph_size + span.end - span.start
        if self.work > WORK_BETWEEN_CHECKS:
            with gil:
                self.check_in()
        return 0

    cdef int check_in(self) except -1:
        self.work = 0
        PyErr_CheckSignals()
        self.checkpoint()
        return 0

    cdef int extend_dots(self, Range span) except -1 nogil:
        cdef Range dots = self.dots_by_length.back(), cell
        cdef int32_t dot, split, constituent
        for dot in range(dots.start, dots.end):
            self.advance(dot, self.source[self.dots[dot].part][span.end - 1], -1, span)
        for split in range(max(span.start + 1, span.end - self.longest_inner_span), span.end):
            cell = self.cells[split][span.end - split]
            for constituent in range(cell.start, cell.end):
                self.step_over(self.dots_by_length[split - span.start], constituent, span)
        return 0

    cdef int step_over(self, Range dots, int32_t constituent, Range span) except -1 nogil:
        cdef int32_t dot, label
        for dot in range(dots.start, dots.end):
            label = self.scorer.parts[self.dots[dot].part].own_labels[self.constituents[constituent].label]
            if label >= 0:
                self.advance(dot, ~label, constituent, span)
        if self.dots.size() > MAX_DOTS:
            with gil:
                raise TreemtError(f"the rules match in more than {MAX_DOTS:,} ways; set a pop or span limit")
        return 0

    cdef int advance(self, int32_t dot, int32_t symbol, int32_t constituent, Range span) except -1 nogil:
        cdef Dot new = self.dots[dot]
        cdef const Part* part = &self.scorer.parts[new.part]
        if span.end - span.start > part.span_limit:
            return 0
        new.node, new.previous, new.constituent = find_child(&part.table, new.node, symbol), dot, constituent
        if new.node:
            if constituent >= 0:
                new.score += self.pruner.graph.nodes[self.constituents[constituent].items.start].score
            self.dots.push_back(new)
        return 0

    cdef int keep_best_dots(self, size_t first) except -1 nogil:
        """Keep as many ways to match a source side as there are pops, which bounds long rules' cost."""
        cdef size_t at, kept = first, rank = 0
        stable_sort(self.dots.begin() + first, self.dots.end(), groups_before)
        for at in range(first, self.dots.size()):
            if at > first and (
                self.dots[at].node == self.dots[kept - 1].node
                and self.dots[at].part == self.dots[kept - 1].part
            ):
                rank += 1
            else:
                rank = 0
            if rank < self.pruner.pop_limit:
                self.dots[kept] = self.dots[at]
                kept += 1
        self.dots.resize(kept)
        return 0

    cdef int find_matches(self, int32_t first_dot, Range span) except -1 nogil:
        cdef int32_t dot, group
        cdef Range groups
        for dot in range(first_dot, <int32_t>self.dots.size()):
            groups = self.scorer.groups_at(self.dots[dot].part, self.dots[dot].node, self.copies[span.start])
            for group in range(groups.start, groups.end):
                push(&self.agenda, -self.scorer.groups[group].label, self.matches.size())
                self.matches.push_back(Match(self.scorer.groups[group].options, dot))
        return 0

    cdef int build_next_label(self, Range span) except -1 nogil:
        cdef int32_t dot, label = -<int32_t>self.agenda.front().first
        cdef Match match
        self.pruner.begin(label == self.initial_label)
        while not self.agenda.empty() and self.agenda.front().first == -label:
            match = self.matches[pop(&self.agenda)]
            self.tails.clear()
            dot = match.dot
            while dot >= 0:
                if self.dots[dot].constituent >= 0:
                    self.tails.push_back(self.constituents[self.dots[dot].constituent].items)
                dot = self.dots[dot].previous
            reverse(self.tails.begin(), self.tails.end())
            self.pruner.add_cube(match.options, self.tails.data(), self.tails.size())
        self.constituents.push_back(Constituent(label, self.pruner.finish(span)))
        return 0
