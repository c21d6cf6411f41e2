"""CKY+ over tries of source sides (Chappelier and Rajman 1998), so that no rule needs binarising.

A Dot is a source side matched so far. Spans are visited by falling start and then rising end (Sennrich
2014), so only the dots of the current start are kept. Each label has a level, and a unary rule always
leads to a higher one; building a span's levels in order therefore applies unary chains of any length.
Given a tree, the same search builds only its nodes, from rules whose fragments it contains.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport nth_element, reverse, stable_sort
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from treemt.decode._cubes cimport Beam, Constituent, CubePruner
from treemt.decode._forest cimport Hypergraph, Node
from treemt.decode._heap cimport Heap, pop, push
from treemt.decode._scoring cimport Group, Option, Part, Scorer
from treemt.grammar._table cimport find_child, takes_gap
from treemt.text._arrays cimport Range

from treemt.errors import TreemtError

cdef int32_t ANY_NODE = -1
cdef size_t MAX_DOTS = 30_000_000
cdef size_t WORK_BETWEEN_CHECKS = 1 << 18


cdef struct Dot:
    double score  # of the best items in its gaps
    float loss  # against the best items of any label over its gaps
    int32_t part
    int32_t node  # in that grammar's trie
    int32_t previous  # -1 at the root
    int32_t constituent  # what it last stepped over; -1 for a word


cdef struct Match:  # A complete source side, and the rules for one label that have it.
    double estimate
    Group group
    int32_t dot


cdef inline uint64_t node_key(int32_t label, Range span) noexcept nogil:
    return <uint64_t><uint32_t>label << 32 | <uint64_t>span.start << 16 | span.end


cdef bint promises_more(const Match& a, const Match& b) noexcept nogil:
    return a.estimate > b.estimate


cdef bint groups_before(const Dot& a, const Dot& b) noexcept nogil:
    if a.part != b.part:
        return a.part < b.part
    return a.node < b.node if a.node != b.node else a.score > b.score


@cython.final
cdef class Chart:
    cdef Scorer scorer
    cdef CubePruner pruner
    cdef int32_t goal, initial_label
    cdef vector[int32_t] levels
    cdef size_t most_cubes, most_dots
    cdef object checkpoint
    cdef size_t work

    cdef vector[vector[int32_t]] source  # by grammar, in its own word numbers
    cdef vector[int32_t] copies  # in the model's target word numbers
    cdef unordered_set[uint64_t] tree
    cdef int32_t longest_inner_span
    cdef vector[Constituent] constituents
    cdef vector[float] losses  # by constituent, against the best of its span and level
    cdef vector[vector[Range]] cells  # constituents by start and length

    cdef vector[Dot] dots
    cdef vector[Range] dots_by_length
    cdef vector[float] ranking
    cdef vector[Match] matches
    cdef Heap agenda  # matches, lowest level first
    cdef vector[Match] chosen
    cdef vector[int32_t] borders  # between the symbols of a match, last first
    cdef vector[Range] tails

    def __init__(self, model):
        self.scorer = Scorer(model)
        self.pruner = CubePruner(self.scorer)
        self.goal, self.initial_label = model.goal, model.initial_label
        self.levels = model.levels
        self.longest_inner_span = max(part.span_limit for part in model.grammars if not part.anchored)

    def parse(self, sentence, beam, checkpoint):
        """The forest, or None. `checkpoint` is called now and then, and may raise to stop the search."""
        self.source, self.copies, self.checkpoint = sentence.source, sentence.copies, checkpoint
        self.most_cubes, self.most_dots = beam.cubes, beam.dots
        self.tree.clear()
        for label, start, end in sentence.nodes:
            self.tree.insert(node_key(label, Range(start, end)))
            self.tree.insert(node_key(ANY_NODE, Range(start, end)))
        self.pruner.reset(Beam(beam.pops, beam.label_pops, beam.labels, beam.best_only))
        cdef Hypergraph forest = Hypergraph()
        with nogil:
            self.scorer.forget_if_large()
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
        self.losses.clear()
        for start in range(length - 1, -1, -1):
            self.cells[start].assign(1, Range(0, 0))
            self.dots.clear()
            for part in range(<int32_t>self.scorer.parts.size()):
                if start == 0 or not self.scorer.parts[part].anchored:
                    self.dots.push_back(Dot(0, 0, part, 0, -1, -1))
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
        cdef int32_t built, unary, graph_size = self.pruner.graph.edges.size()
        self.extend_dots(span)
        self.work += self.dots.size() - first_dot
        self.keep_likely_dots(first_dot)
        self.keep_best_dots(first_dot)
        self.matches.clear()
        self.agenda.clear()
        self.find_matches(first_dot, span)
        while not self.agenda.empty():
            built, unary = self.constituents.size(), self.dots.size()
            self.build_next_level(span)
            self.step_over(self.dots_by_length[0], Range(built, self.constituents.size()), span)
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
        cdef Range dots = self.dots_by_length.back()
        cdef int32_t dot, split
        for dot in range(dots.start, dots.end):
            self.advance(dot, self.source[self.dots[dot].part][span.end - 1], -1, span)
        for split in range(max(span.start + 1, span.end - self.longest_inner_span), span.end):
            self.step_over(self.dots_by_length[split - span.start], self.cells[split][span.end - split], span)
        return 0

    cdef int step_over(self, Range dots, Range constituents, Range span) except -1 nogil:
        cdef int32_t dot, constituent, label
        cdef const Part* part
        if constituents.start == constituents.end:
            return 0
        for dot in range(dots.start, dots.end):
            part = &self.scorer.parts[self.dots[dot].part]
            if span.end - span.start <= part.span_limit and takes_gap(&part.table, self.dots[dot].node):
                for constituent in range(constituents.start, constituents.end):
                    label = part.own_labels[self.constituents[constituent].label]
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
                new.score += self.best_item(constituent).score
                new.loss += self.losses[constituent]
            self.dots.push_back(new)
        return 0

    cdef int keep_likely_dots(self, size_t first) except -1 nogil:
        """Many labels multiply the ways to match; keep those whose labels lose least."""
        cdef size_t at, kept = first
        if self.dots.size() - first <= self.most_dots:
            return 0
        self.ranking.clear()
        for at in range(first, self.dots.size()):
            self.ranking.push_back(self.dots[at].loss)
        nth_element(self.ranking.begin(), self.ranking.begin() + self.most_dots, self.ranking.end())
        for at in range(first, self.dots.size()):
            if self.dots[at].loss <= self.ranking[self.most_dots]:
                self.dots[kept] = self.dots[at]
                kept += 1
        self.dots.resize(kept)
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
            if rank < self.pruner.beam.pops:
                self.dots[kept] = self.dots[at]
                kept += 1
        self.dots.resize(kept)
        return 0

    cdef int find_matches(self, int32_t first_dot, Range span) except -1 nogil:
        cdef int32_t dot, number
        cdef const Range* groups
        cdef Group group
        cdef double estimate
        if self.scorer.by_shape and not self.tree.count(node_key(ANY_NODE, span)):
            return 0
        for dot in range(first_dot, <int32_t>self.dots.size()):
            groups = self.scorer.groups_at(self.dots[dot].part, self.dots[dot].node, self.copies[span.start])
            for number in range(groups.start, groups.end):
                group = self.scorer.groups[number]
                if not self.scorer.by_shape or self.fits_tree(group, dot, span):
                    push(&self.agenda, -self.levels[group.label], self.matches.size())
                    estimate = self.dots[dot].score + self.scorer.options[group.options.start].score
                    self.matches.push_back(Match(estimate, group, dot))
        return 0

    cdef bint fits_tree(self, Group group, int32_t dot, Range span) except -1 nogil:
        """Whether the left-hand side and each source bracket is a node of the input tree."""
        cdef const Option* option = &self.scorer.options[group.options.start]
        cdef const Part* part = &self.scorer.parts[option.part]
        cdef int32_t place, last
        cdef int64_t at
        if not self.tree.count(node_key(group.label, span)):
            return False
        if not option.shape:
            return True
        self.borders.assign(1, span.end)
        while self.dots[dot].previous >= 0:
            if self.dots[dot].constituent < 0:
                self.borders.push_back(self.borders.back() - 1)
            else:
                self.borders.push_back(self.best_item(self.dots[dot].constituent).span.start)
            dot = self.dots[dot].previous
        last = self.borders.size() - 1
        for at in range(part.table.bracket_start[option.rule], part.table.bracket_start[option.rule + 1], 2):
            place = part.table.brackets[at + 1]
            if place >> 16:
                span = Range(self.borders[last - (place >> 8 & 255)], self.borders[last - (place & 255)])
                if not self.tree.count(node_key(part.labels[part.table.brackets[at]], span)):
                    return False
        return True

    cdef inline const Node* best_item(self, int32_t constituent) noexcept nogil:
        return &self.pruner.graph.nodes[self.constituents[constituent].items.start]

    cdef int build_next_level(self, Range span) except -1 nogil:
        cdef double level = self.agenda.front().first
        cdef size_t at, first = self.constituents.size()
        cdef Match match
        self.chosen.clear()
        while not self.agenda.empty() and self.agenda.front().first == level:
            self.chosen.push_back(self.matches[pop(&self.agenda)])
        if self.chosen.size() > self.most_cubes:
            stable_sort(self.chosen.begin(), self.chosen.end(), promises_more)
            self.chosen.resize(self.most_cubes)
        cdef int32_t label = self.chosen[0].group.label
        self.pruner.begin(label == self.initial_label or (self.initial_label >= 0 and label == self.goal))
        for match in self.chosen:
            self.collect_tails(match.dot)
            self.pruner.add_cube(match.group.label, match.group.options, self.tails.data(), self.tails.size())
        self.pruner.finish(span, &self.constituents)
        for at in range(first, self.constituents.size()):
            self.losses.push_back(self.best_item(first).score - self.best_item(at).score)
        return 0

    cdef int collect_tails(self, int32_t dot) except -1 nogil:
        self.tails.clear()
        while dot >= 0:
            if self.dots[dot].constituent >= 0:
                self.tails.push_back(self.constituents[self.dots[dot].constituent].items)
            dot = self.dots[dot].previous
        reverse(self.tails.begin(), self.tails.end())
        return 0
