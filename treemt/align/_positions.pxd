# Models 1 and 2, in which each word picks its link alone. The `infer` functions return the log likelihood.

from libc.math cimport expf, fabsf
from libc.stdint cimport int64_t

from treemt.align._grid cimport Direction, Grid, Likelihood, Totals, observe, logarithm_of
from treemt.align._lanes cimport multiply, scale, sum_of
from treemt.align._tally cimport Slots, row_for
from treemt.align._text cimport LONGEST, WIDEST, fixed


cdef inline double infer_model1(Grid* grid) noexcept nogil:
    cdef Likelihood likelihood = Likelihood(1, 0)
    cdef int j
    cdef float total
    for j in range(grid.produced):
        total = sum_of(grid.emissions + j * grid.stride, grid.stride)
        scale(grid.posteriors + j * grid.stride, grid.emissions + j * grid.stride, 1 / total, grid.stride)
        observe(&likelihood, total / (grid.given + 1))
    return logarithm_of(&likelihood)


cdef inline double infer_table(Grid* grid, const Direction* model) noexcept nogil:
    cdef int64_t start = table_start(grid, model)
    if start < 0:
        return infer_model1(grid)
    cdef Likelihood likelihood = Likelihood(1, 0)
    cdef float prior[WIDEST]
    cdef int i, j
    for j in range(grid.produced):
        for i in range(grid.stride):
            prior[i] = model.table[start + j * (grid.given + 1) + i] if i <= grid.given else 0
        observe(&likelihood, infer_row(grid, j, prior))
    return logarithm_of(&likelihood)


cdef inline void count_table(const Grid* grid, const Direction* model, Slots* counts) noexcept nogil:
    cdef int64_t start = table_start(grid, model)
    cdef int i, j
    for j in range(grid.produced):
        for i in range(grid.given + 1):
            row_for(counts, start)[0] += fixed(grid.posteriors[j * grid.stride + i])
            start += 1


cdef inline double infer_diagonal(Grid* grid, const Direction* model) noexcept nogil:
    """Dyer, Chahuneau and Smith (2013)."""
    cdef Likelihood likelihood = Likelihood(1, 0)
    cdef float prior[WIDEST]
    cdef int j
    for j in range(grid.produced):
        diagonal_prior(grid, model.tension, j, prior)
        scale(prior, prior, 1 - model.null_share, grid.stride)
        prior[grid.given] = model.null_share
        observe(&likelihood, infer_row(grid, j, prior))
    return logarithm_of(&likelihood)


cdef inline void count_diagonal(const Grid* grid, const Direction* model, Totals* totals) noexcept nogil:
    """What a Newton step on the tension needs."""
    cdef float prior[WIDEST]
    cdef double seen, mean, square, linked, away
    cdef int i, j
    for j in range(grid.produced):
        diagonal_prior(grid, model.tension, j, prior)
        seen = mean = square = linked = 0
        for i in range(grid.given):
            away = distance(grid, i, j)
            linked += grid.posteriors[j * grid.stride + i]
            seen += away * grid.posteriors[j * grid.stride + i]
            mean += away * prior[i]
            square += away * away * prior[i]
        totals.distance += fixed(seen)
        totals.distance_expected += fixed(linked * mean)
        totals.distance_variance += fixed(linked * (square - mean * mean))


cdef inline void diagonal_prior(const Grid* grid, float tension, int j, float* prior) noexcept nogil:
    cdef int i
    for i in range(grid.stride):
        prior[i] = expf(-tension * distance(grid, i, j)) if i < grid.given else 0
    scale(prior, prior, 1 / sum_of(prior, grid.stride), grid.stride)


cdef inline float distance(const Grid* grid, int i, int j) noexcept nogil:
    return fabsf((i + 0.5) / grid.given - (j + 0.5) / grid.produced)


cdef inline int64_t table_start(const Grid* grid, const Direction* model) noexcept nogil:
    return model.table_starts[grid.given * (LONGEST + 1) + grid.produced]


cdef inline float infer_row(Grid* grid, int j, const float* prior) noexcept nogil:
    """Returns the probability of produced word j."""
    cdef float* row = grid.posteriors + j * grid.stride
    cdef float total = multiply(row, grid.emissions + j * grid.stride, prior, grid.stride)
    scale(row, row, 1 / total, grid.stride)
    return total
