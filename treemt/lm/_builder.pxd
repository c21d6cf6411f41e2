from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from treemt.lm._ngrams cimport Entry, Ngrams


cdef class NgramBuilder:
    cdef vector[Entry] unigrams
    cdef object slots
    cdef Ngrams view
    cdef size_t used

    cdef int add(self, const int32_t* words, int length, float probability, float backoff) except -1
    cdef Entry* entry_of(self, const int32_t* words, int length) noexcept nogil
    cdef Entry* fill_in(self, const int32_t* words, int length) noexcept nogil
    cdef int resize(self, size_t slot_count) except -1
