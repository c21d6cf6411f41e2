"""The base of the compiled readers: it counts lines, and points at the token that is wrong."""

from treemt.text._scan cimport Slice, take_line, text_of

from treemt.errors import InputError, Location


cdef class LineScanner:
    def __init__(self, str path):
        self.path = path

    cdef bint advance(self, Slice* rest) noexcept:
        """Move the next line of `rest` into `self.line`."""
        if not take_line(rest, &self.line):
            return False
        self.line_number += 1
        return True

    cdef int fail(self, str message, Slice token) except -1:
        column = len(text_of(Slice(self.line.start, token.start))) + 1
        raise InputError(message, Location(self.path, self.line_number, column), text_of(self.line))
