# Cube pruning (Chiang 2007) for one span, with one heap for one label or for several.
#
# Protocol: `reset` for a sentence. Then, bottom-up: `begin`, `add_cube` for every way to build the
# labels, and `finish`. A Constituent's items are nodes of `graph`, one for each LM state, best first.
# Last, `add_root`. Without an LM all candidates share one state, so the pops are the exact best edges.

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from treemt.decode._forest cimport Hypergraph
from treemt.decode._heap cimport Heap
from treemt.decode._scoring cimport Lm, Scorer
from treemt.lm._ngrams cimport State
from treemt.text._arrays cimport Range


cdef struct Beam:
    size_t pops  # for each heap
    size_t label_pops  # for each label in it
    size_t labels  # kept from each heap
    bint best_only  # keep only the best edge into each item


cdef struct Constituent:
    int32_t label
    Range items


cdef struct Candidate:
    double score
    double own_score  # without its tails
    int32_t limits  # where its cube ends, in `limits`: for the option, then for each tail
    int32_t choices  # where it is, in `choices`: an option, then a node for each tail
    int32_t arity
    int32_t label
    int32_t last_raised  # neighbours raise this dimension or a later one, so that each is made once
    int32_t next_in_item


cdef struct Item:
    uint64_t fingerprint
    int32_t best
    int32_t first
    int32_t last
    int32_t next_in_label


cdef class CubePruner:
    cdef Scorer scorer
    cdef Hypergraph graph
    cdef vector[char] node_states
    cdef Beam beam
    cdef vector[char] after_start  # by node: its state already includes <s>

    cdef bint begins_sentence
    cdef vector[Candidate] candidates
    cdef vector[int32_t] limits, choices
    cdef vector[char] states
    cdef vector[double] corrections
    cdef Heap heap
    cdef vector[Item] items
    cdef vector[int32_t] item_slots
    cdef vector[size_t] pops_by_label
    cdef vector[int32_t] last_by_label  # items; -1 between uses
    cdef vector[int32_t] first_items  # of each label, best label first

    cdef void reset(self, Beam beam) noexcept nogil
    cdef void begin(self, bint begins_sentence) noexcept nogil
    cdef int add_cube(self, int32_t label, Range options, const Range* tails, int32_t arity) except -1 nogil
    cdef int finish(self, Range span, vector[Constituent]* built) except -1 nogil
    cdef int add_root(self, Range items, Range span) except -1 nogil

    cdef int pop_candidates(self) except -1 nogil
    cdef int sort_items(self) except -1 nogil
    cdef int offer(self, Candidate candidate) except -1 nogil
    cdef double join(
        self, const Lm* lm, const int32_t* pieces, const int32_t* tails, State* state
    ) noexcept nogil
    cdef int add_neighbours(self, int32_t candidate) except -1 nogil
    cdef int recombine(self, int32_t candidate) except -1 nogil
    cdef int32_t* slot_of(self, uint64_t code) noexcept nogil
    cdef int add_node(self, const Item* item, Range span) except -1 nogil
    cdef int add_edge(self, int32_t candidate) except -1 nogil
