# The HMM times, for each given word, a weight for the number of words that pick it. As in Model 4, that makes
# exact inference intractable. In place of hill climbing, beliefs pass between the chain and the fertilities:
# each fertility scales its word's emissions, and forward-backward runs again.

from libc.math cimport sqrtf
from libc.stdint cimport int64_t

from treemt.align._grid cimport FERTILITIES, Counts, Direction, Grid
from treemt.align._hmm cimport Chain, infer_hmm
from treemt.align._text cimport LONGEST, STEMS, add_shared


cdef struct Suitors:  # The produced words that may well pick one given word.
    int count
    int cells[LONGEST]
    double odds[LONGEST]


cdef inline double infer_fertility(Chain* chain, Grid* grid, const Direction* model) noexcept nogil:
    """Returns the log likelihood of the HMM alone."""
    cdef double likelihood = infer_hmm(chain, grid, model.null_share)
    cdef int i
    for i in range(grid.given):
        scale_emissions(grid, i, model.fertility + grid.words[i].number[STEMS] * FERTILITIES)
    infer_hmm(chain, grid, model.null_share)
    return likelihood


cdef inline void scale_emissions(Grid* grid, int i, const float* weights) noexcept nogil:
    """By the root of each message. At full strength, rivals for a word would all give it up at once."""
    cdef Suitors suitors
    cdef int at
    find_suitors(&suitors, grid, i)
    cdef float for_others = sqrtf(worth_of_more(&suitors, -1, weights))
    for at in range(grid.produced):
        grid.emissions[at * grid.width + i] *= for_others
    for at in range(suitors.count):
        grid.emissions[suitors.cells[at]] *= sqrtf(worth_of_more(&suitors, at, weights)) / for_others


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


cdef inline double worth_of_more(const Suitors* suitors, int left_out, const float* weights) noexcept nogil:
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
    cdef int64_t* row
    cdef int i, size
    for i in range(grid.given):
        find_suitors(&suitors, grid, i)
        sum_subsets(&suitors, -1, sums)
        total, row = 0, counts.fertility + grid.words[i].number[STEMS] * FERTILITIES
        for size in range(FERTILITIES):
            total += sums[size]
        for size in range(min(suitors.count + 1, FERTILITIES)):
            add_shared(row + size, sums[size] / total)
