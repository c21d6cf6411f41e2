# Count the jumps that the HMM took, and those that the plain jump weights predict from the same origins.

from libc.string cimport memset

from treemt.align._grid cimport JUMP_CLASSES, Direction, Grid, StemCounts, Totals
from treemt.align._hmm cimport Chain
from treemt.align._lanes cimport add_scaled, dot, multiply
from treemt.align._text cimport LONGEST, WIDEST, fixed


cdef struct Moves:  # Expected numbers.
    float taken[WIDEST * WIDEST]  # [destination][origin]
    float leaving[WIDEST + 4]  # [origin]
    float far_back[WIDEST + 4]  # [origin]
    double rates[WIDEST]  # [position + 1]: moves from there, over the sum of their plain weights.


cdef inline void count_jumps(
    Moves* moves, const Chain* chain, const Grid* grid, const Direction* model, Totals* totals
) noexcept nogil:
    """By distance. After this, `count_classes` may be called for each given word."""
    cdef int position
    sum_moves(moves, chain, grid)
    count_seen(moves, grid, totals)
    for position in range(-1, grid.given):
        moves.rates[position + 1] = (
            moves.leaving[position if position >= 0 else grid.given]
            / weight_of(model, -position, grid.given - position)
        )
    count_expected(moves, grid.given, model, totals)


cdef inline double weight_of(const Direction* model, int first, int last) noexcept nogil:
    """Of the jumps from `first` to `last`, which may be none."""
    return model.jumps_below[LONGEST + max(last + 1, first)] - model.jumps_below[LONGEST + first]


cdef inline void sum_moves(Moves* moves, const Chain* chain, const Grid* grid) noexcept nogil:
    cdef int j, stride = grid.stride, end = grid.given * grid.stride
    cdef const float* before = &chain.origins[0]
    cdef const int* i
    memset(moves.taken, 0, (end + stride) * sizeof(float))
    for j in range(grid.produced):
        i = chain.likely[j]
        while i[0] >= 0:
            add_scaled(moves.taken + i[0] * stride, before, chain.onwards[j * stride + i[0]], stride)
            i += 1
        before += stride
    add_scaled(moves.taken + end, before, 1 / dot(before, chain.arrivals + end, stride), stride)
    multiply(moves.taken, moves.taken, chain.arrivals, end + stride)


cdef inline void count_seen(Moves* moves, const Grid* grid, Totals* totals) noexcept nogil:
    cdef float backwards[2 * WIDEST]  # [given - jump]
    cdef int to, at, given = grid.given, stride = grid.stride
    cdef const float* row
    memset(backwards, 0, 2 * stride * sizeof(float))
    memset(moves.leaving, 0, stride * sizeof(float))
    moves.far_back[0] = moves.far_back[1] = moves.far_back[2] = 0
    for to in range(given + 1):
        add_scaled(moves.leaving, moves.taken + to * stride, 1, stride)
        moves.far_back[to + 3] = moves.leaving[to + 3]
        totals.jumps[LONGEST + to + 1] += fixed(moves.taken[to * stride + given])
        moves.taken[to * stride + given] = 0
    for at in range(4):  # Rows four apart overlap by whole Lanes, so a load need not wait for two stores.
        for to in range(at, given + 1, 4):
            row = moves.taken + to * stride
            add_scaled(backwards + given - to, row, 1, stride)
    for at in range(2 * given):
        totals.jumps[LONGEST + given - at] += fixed(backwards[at])


cdef inline void count_expected(
    const Moves* moves, int given, const Direction* model, Totals* totals
) noexcept nogil:
    cdef double below[WIDEST + 1]
    cdef double rate
    cdef int at, jump
    below[0] = 0
    for at in range(given + 1):
        below[at + 1] = below[at] + moves.rates[at]
    for jump in range(1 - given, given + 2):
        rate = below[min(given, given + 1 - jump) + 1] - below[max(0, 1 - jump)]
        totals.jumps_expected[LONGEST + jump] += fixed(rate * model.jumps[LONGEST + jump])


cdef inline void count_classes(
    const Moves* moves, const Grid* grid, const Direction* model, int i, StemCounts* counts
) noexcept nogil:
    cdef double rate = moves.rates[i + 1], seen, far_ahead = moves.leaving[i] - moves.far_back[i]
    cdef int jump
    for jump in range(max(-2, -i), min(3, grid.given - i) + 1):
        seen = moves.taken[(i + jump) * grid.stride + i]
        far_ahead -= seen
        counts.jumps[jump + 3] += fixed(seen)
        counts.jumps_expected[jump + 3] += fixed(rate * model.jumps[LONGEST + jump])
    counts.jumps[0] += fixed(moves.far_back[i])
    counts.jumps[JUMP_CLASSES - 1] += fixed(max(far_ahead, 0))
    counts.jumps_expected[0] += fixed(rate * weight_of(model, -i, -3))
    counts.jumps_expected[JUMP_CLASSES - 1] += fixed(rate * weight_of(model, 4, grid.given - i))
