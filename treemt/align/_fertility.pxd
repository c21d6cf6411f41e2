# The HMM times, for each given word, a weight for the number of words that pick it. As in Model 4, that makes
# exact inference intractable. In place of hill climbing, beliefs pass between the chain and the fertilities:
# each fertility scales its word's emissions, and forward-backward runs again.

from libc.math cimport sqrtf
from libc.string cimport memset

from treemt.align._grid cimport FERTILITIES, Direction, Grid, StemCounts
from treemt.align._hmm cimport Chain, infer_hmm
from treemt.align._lanes cimport multiply
from treemt.align._text cimport LONGEST, STEMS, WIDEST, fixed


cdef struct Suitor:  # A produced word that may well pick a given word.
    int cell
    float odds

cdef struct Suitors:
    int counts[LONGEST]
    Suitor of_word[LONGEST][LONGEST + 1]  # Not a power of two, or all rows would share their cache sets.


cdef inline double infer_fertility(
    Chain* chain, Suitors* suitors, Grid* grid, const Direction* model
) noexcept nogil:
    """Returns the log likelihood of the HMM alone."""
    cdef double likelihood = infer_hmm(chain, grid, model.null_share)
    cdef float factors[WIDEST]
    cdef const float* weights
    cdef int i, j
    find_suitors(suitors, chain, grid)
    for i in range(grid.given):
        weights = model.fertility + <size_t>grid.words[i].number[STEMS] * FERTILITIES
        factors[i] = scale_emissions(grid, suitors.of_word[i], suitors.counts[i], weights)
    for i in range(grid.given, grid.stride):
        factors[i] = 1
    for j in range(grid.produced):
        multiply(grid.emissions + j * grid.stride, grid.emissions + j * grid.stride, factors, grid.stride)
    infer_hmm(chain, grid, model.null_share)
    return likelihood


cdef inline float scale_emissions(
    Grid* grid, const Suitor* suitors, int count, const float* weights
) noexcept nogil:
    """By the root of each message. At full strength, rivals for a word would all give it up at once.

    Returns the factor for all produced words, and scales the suitors by what theirs differs from it.
    """
    cdef float for_all = sqrtf(worth_of_more(suitors, count, -1, weights))
    cdef int at
    for at in range(count):
        grid.emissions[suitors[at].cell] *= sqrtf(worth_of_more(suitors, count, at, weights)) / for_all
    return for_all


cdef inline void find_suitors(Suitors* suitors, const Chain* chain, const Grid* grid) noexcept nogil:
    cdef int j, cell
    cdef const int* i
    cdef float posterior
    memset(suitors.counts, 0, grid.given * sizeof(int))
    for j in range(grid.produced):
        i = chain.likely[j]
        while i[0] >= 0:
            cell = j * grid.stride + i[0]
            posterior = grid.posteriors[cell]
            suitors.of_word[i[0]][suitors.counts[i[0]]] = Suitor(cell, posterior / max(1 - posterior, 1e-5))
            suitors.counts[i[0]] += posterior > 0.01
            i += 1


cdef inline void sum_subsets(const Suitor* suitors, int count, int left_out, double* sums) noexcept nogil:
    """For each size, the sum over the subsets of that size of the product of their odds."""
    cdef int at, size
    cdef double odds
    for size in range(FERTILITIES):
        sums[size] = size == 0
    for at in range(count):
        odds = suitors[at].odds * (at != left_out)
        for size in range(FERTILITIES - 1, 0, -1):
            sums[size] += sums[size - 1] * odds


cdef inline double worth_of_more(
    const Suitor* suitors, int count, int left_out, const float* weights
) noexcept nogil:
    cdef double sums[FERTILITIES]
    cdef double with_it = 0, without = 0
    cdef int size
    sum_subsets(suitors, count, left_out, sums)
    for size in range(FERTILITIES - 1):
        with_it += sums[size] * weights[size + 1]
        without += sums[size] * weights[size]
    return with_it / without


cdef inline void count_fertilities(const Suitors* suitors, int i, StemCounts* counts) noexcept nogil:
    cdef double sums[FERTILITIES]
    cdef double total = 0
    cdef int size
    sum_subsets(suitors.of_word[i], suitors.counts[i], -1, sums)
    for size in range(FERTILITIES):
        total += sums[size]
    total = 1 / total
    for size in range(FERTILITIES):
        counts.fertility[size] += fixed(sums[size] * total)
