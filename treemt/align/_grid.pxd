# One direction of the model, and its view of one piece. Each produced word picks a given word, or NULL.

from libc.math cimport log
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
    const float* word_jumps
    const float* fertility
    float jumps[JUMPS + 4]
    double jumps_below[JUMPS + 1]  # Running sums of those.

cdef struct StemCounts:  # Of one given stem.
    int64_t jumps[JUMP_CLASSES]
    int64_t jumps_expected[JUMP_CLASSES]
    int64_t fertility[FERTILITIES]

cdef struct Totals:
    int64_t surprise
    int64_t distance
    int64_t distance_expected
    int64_t distance_variance
    int64_t jumps[JUMPS]
    int64_t jumps_expected[JUMPS]

cdef struct Grid:  # Matrices have a row for each produced word: a cell for each given word, NULL's, zeros.
    int given
    int produced
    int stride
    const Word* words  # The given ones.
    float* emissions
    float* posteriors

cdef struct Likelihood:  # A product, which needs a logarithm only now and then.
    double factor
    double logarithm


cdef inline void observe(Likelihood* likelihood, double factor) noexcept nogil:
    likelihood.factor *= factor
    if likelihood.factor < 1e-200:
        likelihood[0] = Likelihood(1, logarithm_of(likelihood))


cdef inline double logarithm_of(const Likelihood* likelihood) noexcept nogil:
    return likelihood.logarithm + log(likelihood.factor)
