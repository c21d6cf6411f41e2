# Count the rules that an extractor finds, at three levels: a bare source side, a bare pair of sides, and
# a variant of the pair with labels.
#
# Protocol, for each sentence: `open_pair`; then for each rule found, if `wants` its first source word,
# fill in `source`, `target` and `labels`, and `add`. One counter takes one part of the source vocabulary,
# so that counters run side by side, and each fits in memory.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from treemt.extract._index cimport Index
from treemt.text._arrays cimport Range, mix


cdef struct Side:  # of the corpus, or of the open sentence pair
    const int32_t* words
    const float* weights  # by token: the log of its lexical probability, given the words linked to it
    const int64_t* starts
    int32_t length


cdef struct Pair:
    uint64_t target_key
    int32_t source
    int32_t count
    int32_t places  # in the corpus; one place gives many counts if a gap at the rule's edge can grow
    uint32_t last_place
    float source_weight
    float target_weight
    Range links


cdef struct Variant:
    int32_t pair
    int32_t count


cdef inline uint64_t extend_side(uint64_t key, int32_t word) noexcept nogil:
    """The key of a side with one more symbol: a word, or a gap as a number below 0."""
    return mix(key, word - (word < 0))


cdef class RuleCounter:
    cdef object corpus
    cdef Side source_corpus, target_corpus
    cdef const int32_t* all_links
    cdef const int64_t* link_starts
    cdef const int32_t* part_of_word
    cdef int32_t part

    cdef Side source_side, target_side
    cdef vector[Range] source_reach  # by source word: the target span of its links; empty if it has none
    cdef vector[Range] target_reach
    cdef const int32_t* links
    cdef vector[int32_t] first_link  # by source word

    cdef vector[int32_t] source  # positions in the sentence; -1 for a gap
    cdef vector[int32_t] target  # positions in the sentence; ~k for the k-th gap of the source
    cdef vector[int32_t] labels  # the left-hand side, each gap's, then any inner structure; or none at all

    cdef Index source_index, pair_index, variant_index
    cdef vector[Pair] pairs
    cdef vector[Variant] variants
    cdef vector[int32_t] source_symbols, target_symbols, variant_labels
    cdef vector[int64_t] source_ends, target_ends, variant_ends
    cdef vector[uint8_t] pair_links

    cdef bint open_pair(self, int64_t number) except -1 nogil
    cdef bint wants(self, int32_t position) noexcept nogil
    cdef bint is_linked(self, int32_t source, int32_t target) noexcept nogil
    cdef int32_t add(self) except -1 nogil
    cdef int32_t first_word(self) noexcept nogil
    cdef int32_t find_source(self, uint64_t key) noexcept nogil
    cdef int add_pair(self, int32_t source, uint64_t target_key) except -1 nogil
    cdef int keep_links(self, Pair* pair) except -1 nogil
    cdef int add_variant(self, int32_t pair) except -1 nogil
