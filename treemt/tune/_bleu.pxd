# BLEU from sufficient statistics, as the tuners' objective. Reports use sacrebleu.

from libc.math cimport exp, log

cdef enum:
    ORDER = 4
    LENGTH = 4  # The statistics are ORDER matches, ORDER totals, and the reference length.
    REFERENCE_LENGTH = 8
    STATISTICS = 9


cdef struct Statistics:
    double values[STATISTICS]


cdef inline void add(Statistics* total, const float* row, double times) noexcept nogil:
    cdef int at
    for at in range(STATISTICS):
        total.values[at] += times * row[at]


cdef inline double bleu(const Statistics* total) noexcept nogil:
    """An order without a match counts as a tenth of one, so that tiny dev sets still rank hypotheses."""
    cdef double logarithm = 0
    cdef int n
    if total.values[LENGTH] <= 0:
        return 0
    for n in range(ORDER):
        logarithm += log(max(total.values[n], 0.1) / max(total.values[ORDER + n], 1)) / ORDER
    return exp(logarithm + min(0, 1 - total.values[REFERENCE_LENGTH] / total.values[LENGTH]))
