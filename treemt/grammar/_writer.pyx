"""Write the rules of a table as `|||` lines, or in the grammar language."""

from libc.math cimport exp, fabs, llround, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdio cimport snprintf
from libc.stdlib cimport atof
from libcpp.algorithm cimport reverse
from libcpp.string cimport string
from libcpp.vector cimport vector

from treemt.grammar._table cimport Table, view_of
from treemt.text._arrays cimport address

from treemt.grammar.rules import LOG_WEIGHT


cdef int append_digits(string* line, int64_t number) except -1:
    if number >= 10:
        append_digits(line, number // 10)
    line.push_back(c'0' + number % 10)
    return 0


cdef int append_number(string* line, float value) except -1:
    """The fewest decimal places that read back as `value`; several times faster than printf."""
    cdef char printed[32]
    cdef double size = fabs(value)
    cdef int64_t place = 1
    if value != 0 and not 1e-4 < size < 1e9:
        line.append(printed, <size_t>snprintf(printed, 32, "%.9g", <double>value))
        return 0
    while <float>(<double>llround(size * place) / place) != <float>size:
        place *= 10
    cdef int64_t digits = llround(size * place)
    if value < 0:
        line.push_back(c'-')
    append_digits(line, digits // place)
    if place > 1:
        line.push_back(c'.')
    while place > 1:
        line.push_back(c'0' + digits % place // (place // 10))
        place //= 10
    return 0


cdef bint append_weight(string* line, float logarithm) except -1:
    """Write a plain weight such as 0.6, if one reads back as this logarithm."""
    cdef char printed[32]
    cdef int digits, length
    for digits in range(1, 13):
        length = snprintf(printed, 32, " %.*g", digits, exp(<double>logarithm))
        if <float>log(atof(printed)) == logarithm:
            line.append(printed, <size_t>length)
            return True
    return False


cdef class RuleWriter:
    """Its subclasses write a line each. Words, labels and features come spelt as the format needs."""

    cdef object table
    cdef Table view
    cdef const int32_t* node
    cdef const int32_t* parent
    cdef const int32_t* symbol
    cdef const int32_t* count
    cdef const int64_t* link_start
    cdef const uint8_t* links
    cdef vector[string] source_words, target_words, labels, features
    cdef vector[int32_t] source, gaps  # the source has ~k for gap k, as a target does
    cdef int32_t log_weight
    cdef string text

    def __init__(self, table, spell_word, spell_name):
        self.table, self.view = table, view_of(table)
        self.node = <int32_t*>address(table.node, "i4")
        self.parent = <int32_t*>address(table.parent, "i4")
        self.symbol = <int32_t*>address(table.symbol, "i4")
        self.count = <int32_t*>address(table.count, "i4") if len(table.count) else NULL
        self.link_start = <int64_t*>address(table.link_start, "i8")
        self.links = <uint8_t*>address(table.links, "u1")
        self.source_words = [spell_word(word).encode() for word in table.source_words]
        self.target_words = [spell_word(word).encode() for word in table.target_words]
        self.labels = [spell_name(label).encode() for label in table.labels]
        self.features = [f" {spell_name(name)}=".encode() for name in table.features]
        self.log_weight = -1

    def lines(self, int64_t start, int64_t end):
        cdef int64_t rule
        self.text.clear()
        for rule in range(start, end):
            self.find_source(rule)
            self.add_rule(rule)
            self.text.push_back(c'\n')
        return self.text.decode("utf-8")

    cdef int add_rule(self, int64_t rule) except -1:
        raise NotImplementedError

    cdef int add_gap(self, int32_t gap) except -1:
        raise NotImplementedError

    cdef int find_source(self, int64_t rule) except -1:
        cdef int32_t node = self.node[rule]
        cdef size_t at
        self.source.clear()
        self.gaps.clear()
        while node:
            self.source.push_back(self.symbol[node])
            node = self.parent[node]
        reverse(self.source.begin(), self.source.end())
        for at in range(self.source.size()):
            if self.source[at] < 0:
                self.gaps.push_back(~self.source[at])
                self.source[at] = -<int32_t>self.gaps.size()
        return 0

    cdef int add_side(self, int64_t rule, bint on_source, bint bracketed) except -1:
        cdef int64_t at, first = self.view.target_start[rule]
        cdef int32_t position, place, symbol, length = self.source.size()
        cdef int64_t start = 0, end = 0
        if not on_source:
            length = self.view.target_start[rule + 1] - first
        if bracketed and self.view.bracket_start:
            start, end = self.view.bracket_start[rule], self.view.bracket_start[rule + 1]
        for position in range(length):
            for at in range(start, end, 2):
                if self.view.brackets[at + 1] >> 8 == on_source << 8 | position:
                    self.text.append(b" (").append(self.labels[self.view.brackets[at]])
            self.text.push_back(c' ')
            symbol = self.source[position] if on_source else self.view.targets[first + position]
            if symbol < 0:
                self.add_gap(~symbol)
            elif on_source:
                self.text.append(self.source_words[symbol])
            else:
                self.text.append(self.target_words[symbol])
            for at in range(start, end, 2):
                place = self.view.brackets[at + 1]
                if place >> 16 == on_source and place & 255 == position + 1:
                    self.text.push_back(c')')
        return 0

    cdef int add_features(self, int64_t rule) except -1:
        cdef int64_t at, width = self.view.feature_width
        for at in range(width):
            if self.view.feature_values[rule * width + at]:
                self.add_feature(at, self.view.feature_values[rule * width + at])
        if not width:
            for at in range(self.view.feature_start[rule], self.view.feature_start[rule + 1]):
                self.add_feature(self.view.feature_ids[at], self.view.feature_values[at])
        return 0

    cdef int add_feature(self, int32_t feature, float value) except -1:
        if not (feature == self.log_weight and append_weight(&self.text, value)):
            self.text.append(self.features[feature])
            append_number(&self.text, value)
        return 0

    cdef int add_links(self, int64_t rule) except -1:
        cdef int64_t at
        for at in range(self.link_start[rule], self.link_start[rule + 1]):
            self.text.push_back(c'-' if at % 2 else c' ')
            append_digits(&self.text, self.links[at])
        return 0


cdef class HieroWriter(RuleWriter):
    cdef int add_rule(self, int64_t rule) except -1:
        self.text.append(b"[").append(self.labels[self.view.lhs[rule]]).append(b"] |||")
        self.add_side(rule, True, False)
        self.text.append(b" |||")
        self.add_side(rule, False, False)
        self.text.append(b" |||")
        self.add_features(rule)
        if self.link_start[rule] < self.link_start[rule + 1]:
            self.text.append(b" |||")
        return self.add_links(rule)

    cdef int add_gap(self, int32_t gap) except -1:
        self.text.append(b"[").append(self.labels[self.gaps[gap]]).append(b",")
        append_digits(&self.text, gap + 1)
        self.text.push_back(c']')
        return 0


cdef class LanguageWriter(RuleWriter):
    def __init__(self, table, spell_word, spell_name):
        super().__init__(table, spell_word, spell_name)
        if LOG_WEIGHT in table.features:
            self.log_weight = table.features.index(LOG_WEIGHT)

    cdef int add_rule(self, int64_t rule) except -1:
        self.text.append(self.labels[self.view.lhs[rule]]).append(b" ->")
        self.add_side(rule, True, True)
        self.text.append(b" =>")
        self.add_side(rule, False, True)
        cdef size_t without_notes = self.text.size()
        self.text.append(b" @")
        if self.count and self.count[rule]:
            self.text.push_back(c' ')
            append_digits(&self.text, self.count[rule])
            self.text.push_back(c'x')
        self.add_features(rule)
        self.add_links(rule)
        if self.text.size() == without_notes + 2:
            self.text.resize(without_notes)
        return 0

    cdef int add_gap(self, int32_t gap) except -1:
        self.text.append(self.labels[self.gaps[gap]]).append(b"[")
        append_digits(&self.text, gap + 1)
        self.text.push_back(c']')
        return 0
