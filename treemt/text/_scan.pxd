# Scanning UTF-8 lines in place, for the readers of bulk formats. A Slice is consumed from its front.

from libc.stdint cimport uint64_t
from libc.string cimport memchr, memcmp


cdef struct Slice:
    const char* start
    const char* end


cdef inline Slice whole(bytes data) noexcept:
    cdef const char* start = data
    return Slice(start, start + len(data))


cdef inline str text_of(Slice text):
    return text.start[:text.end - text.start].decode("utf-8", "replace")


cdef inline bint equals(Slice text, const char* other, Py_ssize_t length) noexcept nogil:
    return text.end - text.start == length and memcmp(text.start, other, length) == 0


cdef inline bint take_line(Slice* rest, Slice* line) noexcept nogil:
    cdef const char* end = <const char*>memchr(rest.start, c'\n', rest.end - rest.start)
    if end == NULL:
        return False
    line[0] = Slice(rest.start, end)
    rest.start = end + 1
    return True


cdef inline bint take_token(Slice* rest, Slice* token) noexcept nogil:
    cdef const char* at = rest.start
    while at < rest.end and (at[0] == c' ' or at[0] == c'\t'):
        at += 1
    token.start = at
    while at < rest.end and at[0] != c' ' and at[0] != c'\t':
        at += 1
    token.end = rest.start = at
    return token.start < at


cdef inline const char* find_last(Slice text, char wanted) noexcept nogil:
    cdef const char* at = text.end
    while at > text.start:
        at -= 1
        if at[0] == wanted:
            return at
    return NULL


cdef inline int parse_index(Slice text) noexcept nogil:
    """A whole number of at most nine digits, or -1."""
    cdef int value = 0
    if not 0 < text.end - text.start < 10:
        return -1
    while text.start < text.end:
        if not c'0' <= text.start[0] <= c'9':
            return -1
        value = 10 * value + text.start[0] - c'0'
        text.start += 1
    return value


cdef inline bint parse_number(Slice text, double* value) except -1:
    """Read a number other than NaN. Unlike strtod, this is quick and ignores the locale."""
    if parse_decimal(text, value):
        return True
    try:
        value[0] = float(text_of(text))
    except ValueError:
        return False
    return value[0] == value[0]


cdef inline bint parse_decimal(Slice text, double* value) noexcept nogil:
    cdef bint negative = text.start < text.end and text.start[0] == c'-'
    cdef const char* at = text.start + negative
    cdef uint64_t digits = 0, scale = 0
    if not 0 < text.end - at < 19 or (text.end - 1)[0] == c'.':
        return False
    while at < text.end:
        if c'0' <= at[0] <= c'9':
            digits = 10 * digits + (at[0] - c'0')
            scale *= 10
        elif at[0] == c'.' and scale == 0:
            scale = 1
        else:
            return False
        at += 1
    value[0] = (-<double>digits if negative else <double>digits) / (scale if scale else 1)
    return True
