"""Write the rules of a table as `|||` lines."""

from libc.math cimport fabs, llround
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdio cimport snprintf
from libcpp.string cimport string
from libcpp.vector cimport vector

from treemt.grammar._table cimport Table, view_of
from treemt.text._arrays cimport address

cdef int64_t MILLION = 1_000_000


cdef int append_digits(string* line, int64_t number) except -1:
    if number >= 10:
        append_digits(line, number // 10)
    line.push_back(c'0' + number % 10)
    return 0


cdef int append_number(string* line, double value) except -1:
    """Six decimal places, several times faster than printf; printf where that would lose digits."""
    cdef char printed[32]
    if value != 0 and not 0.01 < fabs(value) < 1e9:
        line.append(printed, <size_t>snprintf(printed, 32, "%.7g", value))
        return 0
    cdef int64_t place = MILLION, millionths = llround(fabs(value) * MILLION)
    if value < 0:
        line.push_back(c'-')
    append_digits(line, millionths // MILLION)
    if millionths % MILLION:
        line.push_back(c'.')
    while millionths % place:
        line.push_back(c'0' + millionths % place // (place // 10))
        place //= 10
    return 0


cdef class HieroWriter:
    cdef object table
    cdef Table view
    cdef const int32_t* node
    cdef const int32_t* parent
    cdef const int32_t* symbol
    cdef const int64_t* link_start
    cdef const uint8_t* links
    cdef vector[string] source_words, target_words, labels, features
    cdef vector[int32_t] source, gaps
    cdef string text

    def __init__(self, table, source_words, target_words):
        """The words are the table's, escaped and encoded."""
        self.table, self.view = table, view_of(table)
        self.node = <int32_t*>address(table.node, "i4")
        self.parent = <int32_t*>address(table.parent, "i4")
        self.symbol = <int32_t*>address(table.symbol, "i4")
        self.link_start = <int64_t*>address(table.link_start, "i8")
        self.links = <uint8_t*>address(table.links, "u1")
        self.source_words, self.target_words = source_words, target_words
        self.labels = [label.encode() for label in table.labels]
        self.features = [f" {name}=".encode() for name in table.features]

    def lines(self, int64_t start, int64_t end):
        cdef int64_t rule
        self.text.clear()
        for rule in range(start, end):
            self.text.append(b"[").append(self.labels[self.view.lhs[rule]]).append(b"] |||")
            self.add_source(rule)
            self.text.append(b" |||")
            self.add_target(rule)
            self.text.append(b" |||")
            self.add_features(rule)
            self.add_links(rule)
            self.text.push_back(c'\n')
        return self.text.decode("utf-8")

    cdef int add_source(self, int64_t rule) except -1:
        cdef int32_t node = self.node[rule]
        self.gaps.clear()
        while node:
            self.source.push_back(self.symbol[node])
            node = self.parent[node]
        while not self.source.empty():
            if self.source.back() >= 0:
                self.text.append(b" ").append(self.source_words[self.source.back()])
            else:
                self.gaps.push_back(~self.source.back())
                self.add_gap(self.gaps.size() - 1)
            self.source.pop_back()
        return 0

    cdef int add_target(self, int64_t rule) except -1:
        cdef int64_t at
        for at in range(self.view.target_start[rule], self.view.target_start[rule + 1]):
            if self.view.targets[at] >= 0:
                self.text.append(b" ").append(self.target_words[self.view.targets[at]])
            else:
                self.add_gap(~self.view.targets[at])
        return 0

    cdef int add_gap(self, int32_t gap) except -1:
        self.text.append(b" [").append(self.labels[self.gaps[gap]]).append(b",")
        append_digits(&self.text, gap + 1)
        self.text.push_back(c']')
        return 0

    cdef int add_features(self, int64_t rule) except -1:
        cdef int64_t at, width = self.view.feature_width
        for at in range(width):
            if self.view.feature_values[rule * width + at]:
                self.text.append(self.features[at])
                append_number(&self.text, self.view.feature_values[rule * width + at])
        if not width:
            for at in range(self.view.feature_start[rule], self.view.feature_start[rule + 1]):
                self.text.append(self.features[self.view.feature_ids[at]])
                append_number(&self.text, self.view.feature_values[at])
        return 0

    cdef int add_links(self, int64_t rule) except -1:
        cdef int64_t at
        if self.link_start[rule] < self.link_start[rule + 1]:
            self.text.append(b" |||")
        for at in range(self.link_start[rule], self.link_start[rule + 1]):
            self.text.push_back(c'-' if at % 2 else c' ')
            append_digits(&self.text, self.links[at])
        return 0
