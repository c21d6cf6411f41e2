# Models 1 and 2, in which each word picks its link alone. The `infer` functions return the log likelihood.

from libc.math cimport expf, fabsf, log
from libc.stdint cimport int64_t

from treemt.align._grid cimport Counts, Direction, Grid, Totals, normalize, sum_of
from treemt.align._text cimport LONGEST, add_shared, fixed


cdef inline double infer_model1(Grid* grid) noexcept nogil:
    cdef int at
    cdef float uniform = 1.0 / grid.width
    for at in range(grid.produced * grid.width):
        grid.posteriors[at] = grid.emissions[at] * uniform
    return normalize_rows(grid)


cdef inline double infer_table(Grid* grid, const Direction* model) noexcept nogil:
    cdef int64_t start = table_start(grid, model), at
    if start < 0:
        return infer_model1(grid)
    for at in range(grid.produced * grid.width):
        grid.posteriors[at] = grid.emissions[at] * model.table[start + at]
    return normalize_rows(grid)


cdef inline void count_table(const Grid* grid, const Direction* model, Counts* counts) noexcept nogil:
    cdef int64_t start = table_start(grid, model), at
    for at in range(grid.produced * grid.width):
        add_shared(counts.table + start + at, grid.posteriors[at])


cdef inline double infer_diagonal(Grid* grid, const Direction* model) noexcept nogil:
    """Dyer, Chahuneau and Smith (2013)."""
    cdef float prior[LONGEST]
    cdef int i, j, row
    for j in range(grid.produced):
        diagonal_prior(grid, model.tension, j, prior)
        row = j * grid.width
        for i in range(grid.given):
            grid.posteriors[row + i] = grid.emissions[row + i] * prior[i] * (1 - model.null_share)
        grid.posteriors[row + grid.given] = grid.emissions[row + grid.given] * model.null_share
    return normalize_rows(grid)


cdef inline void count_diagonal(const Grid* grid, const Direction* model, Totals* totals) noexcept nogil:
    """What a Newton step on the tension needs."""
    cdef float prior[LONGEST]
    cdef double seen, mean, square, linked, away
    cdef int i, j
    for j in range(grid.produced):
        diagonal_prior(grid, model.tension, j, prior)
        seen = mean = square = 0
        for i in range(grid.given):
            away = distance(grid, i, j)
            seen += away * grid.posteriors[j * grid.width + i]
            mean += away * prior[i]
            square += away * away * prior[i]
        linked = sum_of(grid.posteriors + j * grid.width, grid.given)
        totals.distance += fixed(seen)
        totals.distance_expected += fixed(linked * mean)
        totals.distance_variance += fixed(linked * (square - mean * mean))


cdef inline void diagonal_prior(const Grid* grid, float tension, int j, float* prior) noexcept nogil:
    cdef int i
    for i in range(grid.given):
        prior[i] = expf(-tension * distance(grid, i, j))
    normalize(prior, grid.given)


cdef inline float distance(const Grid* grid, int i, int j) noexcept nogil:
    return fabsf((i + 0.5) / grid.given - (j + 0.5) / grid.produced)


cdef inline int64_t table_start(const Grid* grid, const Direction* model) noexcept nogil:
    return model.table_starts[grid.given * (LONGEST + 1) + grid.produced]


cdef inline double normalize_rows(Grid* grid) noexcept nogil:
    cdef double likelihood = 0
    cdef int j
    for j in range(grid.produced):
        likelihood += log(normalize(grid.posteriors + j * grid.width, grid.width))
    return likelihood
