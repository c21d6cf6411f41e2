"""The label of every short span of a parsed text (Zollmann and Venugopal 2006), as a code."""

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from treemt.extract._syntax cimport Trees, view_of
from treemt.text._arrays cimport copy_to_array

cdef enum:
    BITS = 14

cdef enum Join:
    ALONE
    PAIR
    LACKS_RIGHT
    LACKS_LEFT

LABEL_BITS = BITS


cdef struct Constituents:
    const int32_t* labels  # by start and end; -1 where there is none
    int32_t length


cdef inline int32_t label_of(Constituents chart, int32_t start, int32_t end) noexcept nogil:
    return chart.labels[start * (chart.length + 1) + end]


cdef inline int32_t code_of(Join join, int32_t first, int32_t second) noexcept nogil:
    return -1 if first < 0 or second < 0 else (join << BITS | first) << BITS | second


cdef int32_t combined_code(Constituents chart, int32_t start, int32_t end) noexcept nogil:
    """Of several ways to label a span alike, the one with the shortest first or missing part."""
    cdef int32_t at, code
    for at in range(start + 1, end):
        code = code_of(PAIR, label_of(chart, start, at), label_of(chart, at, end))
        if code >= 0:
            return code
    for at in range(end + 1, chart.length + 1):
        code = code_of(LACKS_RIGHT, label_of(chart, start, at), label_of(chart, end, at))
        if code >= 0:
            return code
    for at in range(start - 1, -1, -1):
        code = code_of(LACKS_LEFT, label_of(chart, at, end), label_of(chart, at, start))
        if code >= 0:
            return code
    return -1


def span_codes(flat_trees, text, int32_t longest, bint topmost, bint constituents_only):
    """For each token, `longest` codes: join, first label and second label, or -1."""
    cdef Trees trees = view_of(flat_trees)
    cdef vector[int32_t] labels, codes
    cdef int64_t sentence, at
    cdef int32_t length, start, end, code
    cdef int32_t* slot
    for sentence, length in enumerate(text.lengths().tolist()):
        labels.assign((length + 1) * (length + 1), -1)
        for at in range(trees.starts[sentence], trees.starts[sentence + 1]):
            slot = &labels[trees.nodes[at].words.start * (length + 1) + trees.nodes[at].words.end]
            # The first node's label is often a mere ROOT, so the one below it is the top of its chain.
            if slot[0] < 0 or not topmost or trees.nodes[at].parent == 0:
                slot[0] = trees.nodes[at].label
        for start in range(length):
            for end in range(start + 1, start + longest + 1):
                code = -1
                if end <= length:
                    code = code_of(ALONE, label_of(Constituents(labels.data(), length), start, end), 0)
                    if code < 0 and not constituents_only:
                        code = combined_code(Constituents(labels.data(), length), start, end)
                codes.push_back(code)
    return copy_to_array(codes.data(), codes.size(), "i4")
