# One direction of the model, and its view of one piece. Each produced word picks a given word, or NULL.

from libc.stdint cimport int64_t

from treemt.align._text cimport LONGEST, Word


cdef enum:
    JUMPS = 2 * LONGEST + 2  # A jump of d has the index LONGEST + d.
    JUMP_CLASSES = 8
    FERTILITIES = 6

cdef struct Direction:  # See `directions.py`.
    float null_share
    float tension
    const float* null
    const float* backoff
    const int64_t* table_starts
    const float* table
    const float* jumps
    const float* word_jumps
    const float* fertility

cdef struct Counts:  # Shared between threads.
    int64_t* null
    int64_t* table
    int64_t* word_jumps
    int64_t* word_jumps_expected
    int64_t* fertility

cdef struct Totals:  # Every piece adds to these, so each thread has its own.
    int64_t surprise
    int64_t distance
    int64_t distance_expected
    int64_t distance_variance
    int64_t jumps[JUMPS]
    int64_t jumps_expected[JUMPS]

cdef struct Grid:  # Matrices have a row for each produced word: a cell for each given word, then NULL's.
    int given
    int produced
    int width
    const Word* words  # The given ones.
    float* emissions
    float* posteriors


cdef inline float sum_of(const float* values, int count) noexcept nogil:
    """Four running sums, because a compiler may not reorder one."""
    cdef float a = 0, b = 0, c = 0, d = 0
    cdef int at = 0
    while at + 4 <= count:
        a += values[at]
        b += values[at + 1]
        c += values[at + 2]
        d += values[at + 3]
        at += 4
    while at < count:
        a += values[at]
        at += 1
    return (a + b) + (c + d)


cdef inline float normalize(float* values, int count) noexcept nogil:
    """Make the values sum to 1, and return what they summed to."""
    cdef float total = sum_of(values, count), scale = 1 / total
    cdef int at
    for at in range(count):
        values[at] *= scale
    return total


cdef inline void add_scaled(float* sums, const float* values, float scale, int count) noexcept nogil:
    cdef int at
    for at in range(count):
        sums[at] += scale * values[at]
