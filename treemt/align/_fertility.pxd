# The HMM times, for each given word, a weight for the number of words that pick it. As in Model 4, that makes
# exact inference intractable. In place of hill climbing, beliefs pass between the chain and the fertilities:
# each fertility scales its word's emissions, and forward-backward runs again.

from libc.math cimport sqrt

from treemt.align._grid cimport FERTILITIES, Counts, Direction, Grid
from treemt.align._hmm cimport WIDEST, Chain, infer_hmm
from treemt.align._text cimport LONGEST, STEMS, add_shared


cdef enum:
    ROUNDS = 2

cdef struct Messages:
    float scales[LONGEST * WIDEST]  # What each emission has been multiplied by.

cdef struct Suitors:  # The produced words that may well pick one given word.
    int count
    int cells[LONGEST]
    double odds[LONGEST]


cdef inline double infer_fertility(
    Messages* messages, Chain* chain, Grid* grid, const Direction* model
) noexcept nogil:
    """Returns the log likelihood of the HMM alone."""
    cdef double likelihood = infer_hmm(chain, grid, model.null_share)
    cdef int i
    for i in range(grid.produced * grid.width):
        messages.scales[i] = 1
    for _ in range(ROUNDS):
        for i in range(grid.given):
            send(messages, grid, i, model.fertility + grid.words[i].number[STEMS] * FERTILITIES)
        infer_hmm(chain, grid, model.null_share)
    return likelihood


cdef inline void send(Messages* messages, Grid* grid, int i, const float* weights) noexcept nogil:
    """Move the scales of given word i halfway, in logs, to its message. A whole step would oscillate."""
    cdef Suitors suitors
    cdef int j, cell, at = 0
    cdef float step
    find_suitors(&suitors, grid, i)
    for j in range(suitors.count):
        suitors.odds[j] /= messages.scales[suitors.cells[j]]
    cdef float for_others = worth_of_one_more(&suitors, -1, weights), message
    for j in range(grid.produced):
        cell, message = j * grid.width + i, for_others
        if at < suitors.count and suitors.cells[at] == cell:
            message = worth_of_one_more(&suitors, at, weights)
            at += 1
        step = sqrt(message / messages.scales[cell])
        messages.scales[cell] *= step
        grid.emissions[cell] *= step


cdef inline void find_suitors(Suitors* suitors, const Grid* grid, int i) noexcept nogil:
    cdef int j
    cdef double posterior
    suitors.count = 0
    for j in range(grid.produced):
        posterior = grid.posteriors[j * grid.width + i]
        if posterior > 0.01:
            suitors.cells[suitors.count] = j * grid.width + i
            suitors.odds[suitors.count] = posterior / max(1 - posterior, 1e-5)
            suitors.count += 1


cdef inline void sum_subsets(const Suitors* suitors, int left_out, double* sums) noexcept nogil:
    """For each size, the sum over the subsets of that size of the product of their odds."""
    cdef int at, size
    for size in range(FERTILITIES):
        sums[size] = size == 0
    for at in range(suitors.count):
        if at != left_out:
            for size in range(FERTILITIES - 1, 0, -1):
                sums[size] += sums[size - 1] * suitors.odds[at]


cdef inline double worth_of_one_more(const Suitors* suitors, int left_out, const float* weights) noexcept nogil:
    cdef double sums[FERTILITIES]
    cdef double with_it = 0, without = 0
    cdef int size
    sum_subsets(suitors, left_out, sums)
    for size in range(FERTILITIES - 1):
        with_it += sums[size] * weights[size + 1]
        without += sums[size] * weights[size]
    return with_it / without


cdef inline void count_fertilities(const Grid* grid, Counts* counts) noexcept nogil:
    cdef Suitors suitors
    cdef double sums[FERTILITIES]
    cdef double total
    cdef int i, size
    for i in range(grid.given):
        find_suitors(&suitors, grid, i)
        sum_subsets(&suitors, -1, sums)
        total = 0
        for size in range(FERTILITIES):
            total += sums[size]
        for size in range(min(suitors.count + 1, FERTILITIES)):
            add_shared(counts.fertility + grid.words[i].number[STEMS] * FERTILITIES + size, sums[size] / total)
