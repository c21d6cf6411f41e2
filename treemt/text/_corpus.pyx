"""Blocks of lines to the flat arrays of `corpus.py`, and back."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.string cimport string
from libcpp.vector cimport vector

from treemt.text._lines cimport LineScanner
from treemt.text._scan cimport Slice, parse_index, take_line, take_token, whole
from treemt.text._vocabulary cimport Vocabulary


cdef bytes bytes_of(const void* data, size_t size):
    return (<const char*>data)[:size] if size else b""


def scan_tokens(bytes block, Vocabulary vocabulary not None):
    """The bytes of two int32 arrays: the number of each token, and the length of each line."""
    cdef Slice rest = whole(block), line, token
    cdef vector[int32_t] tokens, lengths
    cdef size_t before
    with nogil:
        while take_line(&rest, &line):
            before = tokens.size()
            while take_token(&line, &token):
                tokens.push_back(vocabulary.intern(token))
            lengths.push_back(tokens.size() - before)
    return bytes_of(tokens.data(), 4 * tokens.size()), bytes_of(lengths.data(), 4 * lengths.size())


@cython.final
cdef class LinkScanner(LineScanner):
    cdef vector[uint64_t] found  # The sure links of one line, source position in the high half.

    def scan(self, bytes block):
        """The bytes of two int32 arrays: each line's sorted pairs of positions, and how many it has."""
        cdef Slice rest = whole(block), fields, token
        cdef vector[int32_t] positions, lengths
        cdef size_t at, before
        while self.advance(&rest):
            fields, before = self.line, positions.size()
            self.found.clear()
            while take_token(&fields, &token):
                self.read_link(token)
            sort(self.found.begin(), self.found.end())
            for at in range(self.found.size()):
                if at == 0 or self.found[at] != self.found[at - 1]:
                    positions.push_back(self.found[at] >> 32)
                    positions.push_back(<uint32_t>self.found[at])
            lengths.push_back((positions.size() - before) // 2)
        return bytes_of(positions.data(), 4 * positions.size()), bytes_of(lengths.data(), 4 * lengths.size())

    cdef int read_link(self, Slice token) except -1:
        cdef const char* mark = token.start
        while mark < token.end - 1 and c'0' <= mark[0] <= c'9':
            mark += 1
        cdef int i = parse_index(Slice(token.start, mark)), j = parse_index(Slice(mark + 1, token.end))
        if i < 0 or j < 0 or mark[0] not in b"-?p":
            self.fail("expected word links such as 0-1", token)
        if mark[0] == c'-':
            self.found.push_back(<uint64_t>i << 32 | j)
        return 0


@cython.final
cdef class SentenceFormatter:
    cdef vector[string] spellings

    def __init__(self, words):
        self.spellings = [word.encode() for word in words]

    @cython.boundscheck(True)
    def lines(self, const int32_t[:] tokens, const int64_t[:] starts):
        """A line from each start to the next."""
        cdef string text
        cdef Py_ssize_t number, at
        for number in range(len(starts) - 1):
            for at in range(starts[number], starts[number + 1]):
                if at > starts[number]:
                    text.push_back(c' ')
                text.append(self.spellings.at(tokens[at]))
            text.push_back(c'\n')
        return text.decode("utf-8")


@cython.boundscheck(True)
def link_lines(const int32_t[:, :] pairs, const int64_t[:] starts):
    """A line from each start to the next."""
    cdef string text
    cdef Py_ssize_t number, at
    for number in range(len(starts) - 1):
        for at in range(starts[number], starts[number + 1]):
            if at > starts[number]:
                text.push_back(c' ')
            add_number(text, pairs[at, 0])
            text.push_back(c'-')
            add_number(text, pairs[at, 1])
        text.push_back(c'\n')
    return text.decode("ascii")


cdef int add_number(string& text, uint32_t number) except -1:
    if number >= 10:
        add_number(text, number // 10)
    text.push_back(c'0' + number % 10)
    return 0
