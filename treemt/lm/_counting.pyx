"""Number the n-grams of a text, one length at a time, without hashing or comparison sorts.

Protocol: the text is word numbers, each sentence between <s> and </s>. Every call of `lengthen` lists the
n-grams one word longer than the last; a 1-gram's number is its word's. The places where an n-gram ends are
bucketed by the n-gram's context, and within one context the last word alone tells n-grams apart.
"""

cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from treemt.lm._ngrams cimport SENTENCE_START
from treemt.text._arrays cimport copy_to_array

import numpy


cdef enum:
    NOTHING = -1


cdef struct Counted:
    int32_t context  # the n-gram without its last word
    int32_t suffix  # the n-gram without its first word
    int32_t word  # the last word
    int32_t count


COUNTED = numpy.dtype([("context", "i4"), ("suffix", "i4"), ("word", "i4"), ("count", "i4")])


@cython.final
cdef class NgramCounter:
    cdef const int32_t[::1] text
    cdef vector[int32_t] ending_at  # for each place, the n-gram that ends there, or NOTHING
    cdef size_t word_count, ngram_count

    def __init__(self, const int32_t[::1] text, size_t word_count):
        self.text = text
        self.ending_at.assign(&text[0], &text[0] + text.shape[0])
        self.word_count = self.ngram_count = word_count

    def lengthen(self):
        """The next longer n-grams, as an array of COUNTED in the order of their contexts."""
        cdef vector[int32_t] places, ends
        cdef vector[Counted] found
        with nogil:
            self.bucket(places, ends)
            self.tell_apart(places, ends, found)
        self.ngram_count = found.size()
        return copy_to_array(found.data(), found.size(), COUNTED)

    cdef inline int32_t context_of(self, size_t place) noexcept nogil:
        return NOTHING if self.text[place] == SENTENCE_START else self.ending_at[place - 1]

    cdef int bucket(self, vector[int32_t]& places, vector[int32_t]& ends) except -1 nogil:
        """A counting sort of places by context. The places of context c stop at `ends[c]`."""
        cdef size_t place, number
        cdef int32_t context
        ends.assign(self.ngram_count + 1, 0)
        for place in range(1, self.ending_at.size()):
            context = self.context_of(place)
            if context != NOTHING:
                ends[context + 1] += 1
        for number in range(self.ngram_count):
            ends[number + 1] += ends[number]
        places.resize(ends.back())
        for place in range(1, self.ending_at.size()):
            context = self.context_of(place)
            if context != NOTHING:
                places[ends[context]] = place
                ends[context] += 1
        return 0

    cdef int tell_apart(
        self, const vector[int32_t]& places, const vector[int32_t]& ends, vector[Counted]& found
    ) except -1 nogil:
        cdef vector[int32_t] longer, latest  # `latest` has the last n-gram found that ends in each word.
        cdef int32_t context, first, place, word, at = 0
        longer.assign(self.ending_at.size(), NOTHING)
        latest.assign(self.word_count, NOTHING)
        found.reserve(places.size())
        for context in range(<int32_t>self.ngram_count):
            first = found.size()
            while at < ends[context]:
                place = places[at]
                word = self.text[place]
                if latest[word] < first:
                    latest[word] = found.size()
                    found.push_back(Counted(context, self.ending_at[place], word, 0))
                found[latest[word]].count += 1
                longer[place] = latest[word]
                at += 1
        self.ending_at.swap(longer)
        return 0
