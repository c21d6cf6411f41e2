"""Phrase pairs (Och and Ney 2004), and the rules left by cutting smaller pairs out of them (Chiang 2007)."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from treemt.extract._counts cimport RuleCounter
from treemt.text._arrays cimport Range, address, copy_to_array

cdef enum:
    MOST_GAPS = 2

cdef enum Orientation:
    MONOTONE
    SWAP
    DISCONTINUOUS
    ORIENTATIONS


cdef struct Phrase:
    Range source
    Range target
    int32_t links
    int32_t label
    int32_t before  # its Orientation towards the previous phrase
    int32_t after
    bint is_gap  # may be cut out of a larger one


cdef struct Limits:
    int32_t length
    int32_t symbols
    int32_t gaps
    bint loose
    bint loose_gaps


cdef inline int32_t size(Range span) noexcept nogil:
    return span.end - span.start


cdef inline bint holds(Range outer, Range inner) noexcept nogil:
    return outer.start <= inner.start and inner.end <= outer.end


cdef inline bint apart(Range a, Range b) noexcept nogil:
    return a.end <= b.start or b.end <= a.start


@cython.final
cdef class PhraseExtractor:
    cdef RuleCounter counter
    cdef Limits limits
    cdef object span_labels
    cdef const int32_t* labels  # NULL, or by target token and length
    cdef vector[int32_t] orientations  # by pair: towards the previous phrase, then towards the next
    cdef vector[Phrase] phrases  # by source start, then end
    cdef vector[int32_t] first_phrase  # by source start
    cdef const Phrase* gaps[MOST_GAPS]

    def __init__(self, RuleCounter counter not None, Limits limits, span_labels):
        self.counter, self.limits, self.span_labels = counter, limits, span_labels
        if span_labels is not None:
            self.labels = <int32_t*>address(span_labels, "i4")

    def extract(self, int64_t start, int64_t end):
        cdef int64_t number
        cdef size_t phrase
        with nogil:
            for number in range(start, end):
                if self.counter.open_pair(number):
                    self.find_phrases()
                    for phrase in range(self.phrases.size()):
                        self.add_rules(&self.phrases[phrase])

    def orientation_counts(self):
        counts = copy_to_array(self.orientations.data(), self.orientations.size(), "i4")
        return counts.reshape(-1, 2, ORIENTATIONS)

    cdef int find_phrases(self) except -1 nogil:
        cdef int32_t start, end, length = self.counter.source_side.length
        cdef Range reach, core
        self.phrases.clear()
        self.first_phrase.clear()
        for start in range(length):
            self.first_phrase.push_back(self.phrases.size())
            core = Range(self.counter.target_side.length, 0)
            for end in range(start + 1, min(length, start + self.limits.length) + 1):
                reach = self.counter.source_reach[end - 1]
                core = Range(min(core.start, reach.start), max(core.end, reach.end))
                if 0 < size(core) <= self.limits.length and self.is_consistent(Range(start, end), core):
                    self.add_phrases(Range(start, end), core)
        self.first_phrase.push_back(self.phrases.size())
        return 0

    cdef bint is_consistent(self, Range source, Range target) noexcept nogil:
        cdef int32_t at
        for at in range(target.start, target.end):
            if not self.is_free(at) and not holds(source, self.counter.target_reach[at]):
                return False
        return True

    cdef inline bint is_free(self, int32_t target) noexcept nogil:
        return 0 <= target < self.counter.target_side.length and size(self.counter.target_reach[target]) <= 0

    cdef int add_phrases(self, Range source, Range core) except -1 nogil:
        """The pair with this core, and with unlinked target words added at its edges."""
        cdef int32_t* first_link = self.counter.first_link.data()
        cdef int32_t links = first_link[source.end] - first_link[source.start]
        cdef Phrase phrase = Phrase(source, core, links, 0, 0, 0, False)
        cdef bint tight = first_link[source.start] < first_link[source.start + 1] and (
            first_link[source.end - 1] < first_link[source.end]
        )
        if not tight and not self.limits.loose:
            return 0
        while True:
            phrase.target.end = core.end
            while size(phrase.target) <= self.limits.length:
                phrase.is_gap = self.limits.loose_gaps or (tight and size(phrase.target) == size(core))
                phrase.label = self.label_of(phrase.target)
                if phrase.label >= 0:
                    phrase.before = self.orient(source.start - 1, source.end, phrase.target.start - 1)
                    phrase.after = self.orient(source.end, source.start - 1, phrase.target.end)
                    self.phrases.push_back(phrase)
                if not (self.limits.loose and self.is_free(phrase.target.end)):
                    break
                phrase.target.end += 1
            if not (self.limits.loose and self.is_free(phrase.target.start - 1)):
                return 0
            phrase.target.start -= 1

    cdef inline int32_t label_of(self, Range target) noexcept nogil:
        cdef int64_t token = self.counter.target_side.words - self.counter.target_corpus.words + target.start
        return self.labels[token * self.limits.length + size(target) - 1] if self.labels else 0

    cdef int add_rules(self, const Phrase* whole) except -1 nogil:
        if size(whole.source) <= self.limits.symbols and self.counter.wants(whole.source.start):
            self.add_rule(whole, 0)
        if self.limits.gaps:
            self.cut_gaps(whole, 0, whole.source.start, 0, whole.links)
        return 0

    cdef int cut_gaps(
        self, const Phrase* whole, int count, int32_t position, int32_t symbols, int32_t links
    ) except -1 nogil:
        """Cut one more gap from `position` on, where the rule so far has `symbols`, and `links` are left."""
        cdef int32_t at, used, first_word
        cdef const Phrase* gap
        for at in range(self.first_phrase[position + (count > 0)], self.first_phrase[whole.source.end]):
            gap = &self.phrases[at]
            used = symbols + gap.source.start - position + 1
            if used > self.limits.symbols:
                break
            if not (gap.is_gap and gap.links < links and gap.source.end <= whole.source.end):
                continue
            if not holds(whole.target, gap.target) or (count and not apart(gap.target, self.gaps[0].target)):
                continue
            first_word = gap.source.end if gap.source.start == whole.source.start else whole.source.start
            if not count and not self.counter.wants(first_word):
                continue
            self.gaps[count] = gap
            if used + whole.source.end - gap.source.end <= self.limits.symbols:
                self.add_rule(whole, count + 1)
            if count + 1 < self.limits.gaps and gap.source.end < whole.source.end:
                self.cut_gaps(whole, count + 1, gap.source.end, used, links - gap.links)
        return 0

    cdef int add_rule(self, const Phrase* whole, int count) except -1 nogil:
        cdef int32_t gap, at = whole.source.start
        self.counter.source.clear()
        self.counter.target.clear()
        for gap in range(count + 1):
            while at < (self.gaps[gap].source.start if gap < count else whole.source.end):
                self.counter.source.push_back(at)
                at += 1
            if gap < count:
                self.counter.source.push_back(-1)
                at = self.gaps[gap].source.end
        at = whole.target.start
        while at < whole.target.end:
            gap = count - 1
            while gap >= 0 and self.gaps[gap].target.start != at:
                gap -= 1
            self.counter.target.push_back(~gap if gap >= 0 else at)
            at = self.gaps[gap].target.end if gap >= 0 else at + 1
        if self.labels:
            self.counter.labels.assign(1, whole.label)
            for gap in range(count):
                self.counter.labels.push_back(self.gaps[gap].label)
        return self.add_orientations(whole, self.counter.add())

    cdef int add_orientations(self, const Phrase* phrase, int32_t pair) except -1 nogil:
        self.orientations.resize(self.counter.pairs.size() * 2 * ORIENTATIONS)
        self.orientations[2 * pair * ORIENTATIONS + phrase.before] += 1
        self.orientations[(2 * pair + 1) * ORIENTATIONS + phrase.after] += 1
        return 0

    cdef int orient(self, int32_t in_order, int32_t swapped, int32_t target) noexcept nogil:
        """By the word links at a phrase's corners; the corners of the sentence pair count as linked."""
        cdef bint is_swap = self.counter.is_linked(swapped, target)
        cdef bint is_monotone = self.counter.is_linked(in_order, target) or (in_order == target == -1) or (
            in_order == self.counter.source_side.length and target == self.counter.target_side.length
        )
        return DISCONTINUOUS if is_monotone == is_swap else MONOTONE if is_monotone else SWAP
