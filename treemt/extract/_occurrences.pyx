"""How often each source side occurs in the corpus, whether or not a rule could be extracted there."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from treemt.extract._counts cimport RuleCounter, extend_side
from treemt.text._arrays cimport copy_to_array


cdef struct Room:  # What a source side may still take.
    int32_t symbols
    int32_t gaps
    int32_t end


@cython.final
cdef class OccurrenceCounter:
    cdef RuleCounter counter
    cdef Room limits
    cdef vector[int32_t] counts

    def __init__(self, RuleCounter counter not None, limits):
        self.counter, self.limits = counter, Room(limits["symbols"], limits["gaps"], limits["length"])
        self.counts.resize(counter.source_index.size)

    def count(self, int64_t start, int64_t end):
        """A gap at an edge counts once, however far it could reach."""
        cdef int64_t number
        cdef int32_t at, length
        cdef Room room = self.limits
        with nogil:
            for number in range(start, end):
                length = self.counter.source_side.length if self.counter.open_pair(number) else 0
                for at in range(length):
                    if not self.counter.wants(at):
                        continue
                    self.walk(0, at, Room(room.symbols, room.gaps, min(length, at + room.end)))
                    if at and room.gaps:
                        self.walk(
                            extend_side(0, -1), at,
                            Room(room.symbols - 1, room.gaps - 1, min(length, at - 1 + room.end)),
                        )

    def array(self):
        return copy_to_array(self.counts.data(), self.counts.size(), "i4")

    cdef void walk(self, uint64_t key, int32_t at, Room room) noexcept nogil:
        """Count the source sides that go on from `key` with the word at this position."""
        cdef int32_t after
        while at < room.end and room.symbols:
            key, at = extend_side(key, self.counter.source_side.words[at]), at + 1
            room.symbols -= 1
            self.note(key)
            if room.gaps and room.symbols and at < room.end:
                self.note(extend_side(key, -1))
                for after in range(at + 1, room.end):
                    self.walk(extend_side(key, -1), after, Room(room.symbols - 1, room.gaps - 1, room.end))

    cdef inline void note(self, uint64_t key) noexcept nogil:
        cdef int32_t source = self.counter.find_source(key)
        if source >= 0:
            self.counts[source] += 1
