"""Counting rules. `_counts.pxd` gives the protocol."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from treemt.extract._index cimport Index, number_of, slot_of
from treemt.text._arrays cimport Range, address, copy_to_array, mix

import numpy

PAIR = numpy.dtype([
    ("target_key", "u8"), ("source", "i4"), ("count", "i4"), ("places", "i4"), ("last_place", "u4"),
    ("source_weight", "f4"), ("target_weight", "f4"), ("links_start", "i4"), ("links_end", "i4"),
])
VARIANT = numpy.dtype([("pair", "i4"), ("count", "i4")])


cdef Side side_of(corpus, weights) except *:
    return Side(
        <int32_t*>address(corpus.tokens, "i4"), <float*>address(weights, "f4"),
        <int64_t*>address(corpus.starts, "i8"), len(corpus),
    )


cdef inline Side sentence_of(Side corpus, int64_t number) noexcept nogil:
    cdef int64_t start = corpus.starts[number]
    return Side(corpus.words + start, corpus.weights + start, NULL, corpus.starts[number + 1] - start)


cdef inline void widen(Range* reach, int32_t position) noexcept nogil:
    reach.start, reach.end = min(reach.start, position), max(reach.end, position + 1)


cdef inline uint64_t key_of(const vector[int32_t]& positions, Side side, float* weight) noexcept nogil:
    cdef uint64_t key = 0
    cdef size_t at
    weight[0] = 0
    for at in range(positions.size()):
        if positions[at] >= 0:
            key = extend_side(key, side.words[positions[at]])
            weight[0] += side.weights[positions[at]]
        else:
            key = extend_side(key, positions[at])
    return key


cdef inline int spell(vector[int32_t]& positions, Side side, vector[int32_t]& symbols) except -1 nogil:
    cdef int32_t position
    for position in positions:
        symbols.push_back(side.words[position] if position >= 0 else position)
    return 0


cdef tuple rows(vector[int64_t]& ends, vector[int32_t]& values):
    return copy_to_array(ends.data(), ends.size(), "i8"), copy_to_array(values.data(), values.size(), "i4")


@cython.final
cdef class RuleCounter:
    def __init__(self, corpus, int32_t part):
        self.corpus, self.part = corpus, part
        self.source_corpus = side_of(corpus.bitext.source, corpus.source_weights)
        self.target_corpus = side_of(corpus.bitext.target, corpus.target_weights)
        self.all_links = <int32_t*>address(corpus.alignments.pairs, "i4")
        self.link_starts = <int64_t*>address(corpus.alignments.starts, "i8")
        self.part_of_word = <int32_t*>address(corpus.part_of_word, "i4")
        self.source_ends.push_back(0)
        self.target_ends.push_back(0)
        self.variant_ends.push_back(0)

    def arrays(self):
        return {
            "pairs": copy_to_array(self.pairs.data(), self.pairs.size(), PAIR),
            "variants": copy_to_array(self.variants.data(), self.variants.size(), VARIANT),
            "links": copy_to_array(self.pair_links.data(), self.pair_links.size(), "u1"),
            "sources": rows(self.source_ends, self.source_symbols),
            "targets": rows(self.target_ends, self.target_symbols),
            "labels": rows(self.variant_ends, self.variant_labels),
        }

    cdef bint open_pair(self, int64_t number) except -1 nogil:
        """False if the pair has no links, and so no rules."""
        cdef int32_t link, count = self.link_starts[number + 1] - self.link_starts[number]
        self.source_side = sentence_of(self.source_corpus, number)
        self.target_side = sentence_of(self.target_corpus, number)
        self.links = self.all_links + 2 * self.link_starts[number]
        self.source_reach.assign(self.source_side.length, Range(self.target_side.length, 0))
        self.target_reach.assign(self.target_side.length, Range(self.source_side.length, 0))
        self.first_link.assign(self.source_side.length + 1, 0)
        for link in range(count):
            widen(&self.source_reach[self.links[2 * link]], self.links[2 * link + 1])
            widen(&self.target_reach[self.links[2 * link + 1]], self.links[2 * link])
            self.first_link[self.links[2 * link] + 1] += 1
        for link in range(self.source_side.length):
            self.first_link[link + 1] += self.first_link[link]
        return count > 0

    cdef bint wants(self, int32_t position) noexcept nogil:
        """For a rule without source words, ask about position -1."""
        return self.part == (self.part_of_word[self.source_side.words[position]] if position >= 0 else 0)

    cdef bint is_linked(self, int32_t source, int32_t target) noexcept nogil:
        cdef int32_t link
        if 0 <= source < self.source_side.length:
            for link in range(self.first_link[source], self.first_link[source + 1]):
                if self.links[2 * link + 1] == target:
                    return True
        return False

    cdef int32_t add(self) except -1 nogil:
        """Count the rule, and return the number of its pair."""
        cdef float source_weight, target_weight
        cdef uint64_t source_key = key_of(self.source, self.source_side, &source_weight)
        cdef uint64_t target_key = key_of(self.target, self.target_side, &target_weight)
        cdef int32_t number = number_of(&self.pair_index, mix(source_key, target_key))
        if number == <int32_t>self.pairs.size():
            self.add_pair(number_of(&self.source_index, source_key), target_key)
        cdef Pair* pair = &self.pairs[number]
        pair.count += 1
        cdef uint32_t place = self.source_side.words - self.source_corpus.words + max(0, self.first_word())
        pair.places += pair.count == 1 or place != pair.last_place
        pair.last_place = place
        # Of the ways that a pair was linked, the likeliest gives its links and lexical weights.
        if source_weight + target_weight > pair.source_weight + pair.target_weight:
            pair.source_weight, pair.target_weight = source_weight, target_weight
            self.keep_links(pair)
        if not self.labels.empty():
            self.add_variant(number)
        return number

    cdef int32_t first_word(self) noexcept nogil:
        cdef int32_t position
        for position in self.source:
            if position >= 0:
                return position
        return -1

    cdef int32_t find_source(self, uint64_t key) noexcept nogil:
        """The number of a source side that was counted, or -1."""
        return slot_of(&self.source_index, key).successor - 1 if self.source_index.size else -1

    cdef int add_pair(self, int32_t source, uint64_t target_key) except -1 nogil:
        if source + 1 == <int32_t>self.source_ends.size():
            spell(self.source, self.source_side, self.source_symbols)
            self.source_ends.push_back(self.source_symbols.size())
        spell(self.target, self.target_side, self.target_symbols)
        self.target_ends.push_back(self.target_symbols.size())
        self.pairs.push_back(Pair(target_key, source, 0, 0, 0, -INFINITY, -INFINITY, Range(0, 0)))
        return 0

    cdef int keep_links(self, Pair* pair) except -1 nogil:
        cdef size_t i, j
        cdef int32_t link
        pair.links.start = self.pair_links.size()
        for i in range(self.source.size()):
            if self.source[i] < 0:
                continue
            for link in range(self.first_link[self.source[i]], self.first_link[self.source[i] + 1]):
                for j in range(self.target.size()):
                    if self.target[j] == self.links[2 * link + 1]:
                        self.pair_links.push_back(i)
                        self.pair_links.push_back(j)
        pair.links.end = self.pair_links.size()
        return 0

    cdef int add_variant(self, int32_t pair) except -1 nogil:
        cdef uint64_t key = mix(0, pair)
        cdef int32_t label
        for label in self.labels:
            key = mix(key, label - (label < 0))
        cdef int32_t number = number_of(&self.variant_index, key)
        if number == <int32_t>self.variants.size():
            self.variants.push_back(Variant(pair, 0))
            self.variant_labels.insert(self.variant_labels.end(), self.labels.begin(), self.labels.end())
            self.variant_ends.push_back(self.variant_labels.size())
        self.variants[number].count += 1
        return 0


cdef class KeyTotals:
    """Sums by hash: how often each target side was extracted, over all counters."""

    cdef Index index
    cdef vector[int32_t] totals

    def add(self, keys, counts):
        """Return a number for each key, which indexes `array()`."""
        cdef const uint64_t* key = <uint64_t*>address(keys, "u8")
        cdef const int32_t* count = <int32_t*>address(counts, "i4")
        cdef vector[int32_t] numbers = vector[int32_t](len(keys))
        cdef size_t at
        with nogil:
            for at in range(numbers.size()):
                numbers[at] = number_of(&self.index, key[at])
                self.totals.resize(self.index.size)
                self.totals[numbers[at]] += count[at]
        return copy_to_array(numbers.data(), numbers.size(), "i4")

    def array(self):
        return copy_to_array(self.totals.data(), self.totals.size(), "i4")
