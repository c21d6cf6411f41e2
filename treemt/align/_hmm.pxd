# The HMM of Vogel, Ney and Tillmann (1996). NULL remembers the last position (Och and Ney 2003), and the
# word at that position bends the jump (He 2007).
#
# Protocol: `set_moves`, then `infer_hmm` any number of times, then `count_jumps`.
# A move leaves an origin, which is 0 at the start and i + 1 after given word i. It reaches a given word, or
# the end, which is numbered after the last. Both therefore number `grid.width`.

from libc.math cimport log
from libc.stdint cimport int64_t
from libc.string cimport memset

from treemt.align._grid cimport JUMP_CLASSES, Counts, Direction, Grid, Totals, add_scaled, normalize, sum_of
from treemt.align._text cimport LONGEST, STEMS, add_shared, fixed


cdef enum:
    WIDEST = LONGEST + 1
    BLOCK = 16  # `spread` keeps this many sums in registers, so it reads and writes past the end of a row.

cdef struct Chain:
    float negligible  # Paths through a state that is less likely than this are not followed.
    float moves[WIDEST * WIDEST + BLOCK]  # [origin][destination]
    float arrivals[WIDEST * WIDEST + BLOCK]  # The same, transposed.
    float origins[WIDEST * WIDEST]  # [j][origin]: the forward probability before produced word j.
    float onwards[WIDEST * WIDEST]  # [j][i]: the posterior of a link, over the probability of moving to it.
    float taken[WIDEST * WIDEST]  # [destination][origin]: expected moves, once multiplied by `arrivals`.

cdef struct Weights:
    const float* values
    int rows[WIDEST + 1]  # Those of the values that matter, and then -1.
    int count


cdef inline int jump_class(int jump) noexcept nogil:
    """Far back, -2 to 3, far ahead."""
    return min(max(jump + 3, 0), JUMP_CLASSES - 1)


cdef inline void set_moves(Chain* chain, const Grid* grid, const Direction* model) noexcept nogil:
    cdef int origin, to, width = grid.width
    cdef float* row
    cdef const float* bend
    for origin in range(width):
        row = chain.moves + origin * width
        for to in range(width):
            row[to] = model.jumps[LONGEST + to + 1 - origin]
        if origin:
            bend = model.word_jumps + grid.words[origin - 1].number[STEMS] * JUMP_CLASSES
            for to in range(width):
                row[to] *= bend[jump_class(to + 1 - origin)]
        normalize(row, width)
        for to in range(width):
            chain.arrivals[to * width + origin] = row[to]


cdef inline double infer_hmm(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    """Forward-backward. It sets the posteriors and returns the log likelihood."""
    cdef double likelihood = forward(chain, grid, null_share)
    backward(chain, grid, null_share)
    return likelihood


cdef inline int find_above(const float* values, int count, float least, int* found) noexcept nogil:
    cdef int at, size = 0
    for at in range(count):
        found[size] = at
        size += values[at] > least
    found[size] = -1
    return size


cdef inline void spread(float* sums, const float* matrix, Weights* weights, int width) noexcept nogil:
    """A sparse vector times a matrix. Few states matter at a time, which makes the HMM nearly quadratic."""
    cdef float block[BLOCK]
    cdef int lane, start = 0
    cdef const int* row
    while start < width:
        for lane in range(BLOCK):
            block[lane] = 0
        row = weights.rows
        while row[0] >= 0:  # Given a count, GCC vectorises this loop, badly, and not the one within.
            add_scaled(block, matrix + row[0] * width + start, weights.values[row[0]], BLOCK)
            row += 1
        for lane in range(BLOCK):
            sums[start + lane] = block[lane]
        start += BLOCK


cdef inline double forward(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    """Leave in the posteriors the forward probability of each link."""
    cdef int i, j, width = grid.width
    cdef float* before = chain.origins
    cdef float* linked
    cdef const float* emissions
    cdef float null, link_share = 1 - null_share
    cdef double likelihood = 0, end = 0
    cdef Weights weights
    memset(before, 0, width * sizeof(float))
    before[0] = 1
    for j in range(grid.produced):
        linked, emissions = grid.posteriors + j * width, grid.emissions + j * width
        weights.values, weights.count = before, find_above(before, width, chain.negligible, weights.rows)
        spread(linked, chain.moves, &weights, width)
        null = null_share * emissions[grid.given]
        before[width] = before[0] * null + 1e-20  # Never denormal, which is slow.
        for i in range(grid.given):
            linked[i] *= emissions[i] * link_share
            before[width + i + 1] = before[i + 1] * null + linked[i]
        before += width
        likelihood += log(normalize(before, width))
    for i in range(width):
        end += before[i] * chain.arrivals[grid.given * width + i]
    return likelihood + log(end)


cdef inline void backward(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    cdef float after[WIDEST]  # The backward probability of each origin, up to a factor.
    cdef float moved[WIDEST + BLOCK]
    cdef int i, j, at, width = grid.width
    cdef float* linked
    cdef float* onwards
    cdef const float* emissions
    cdef const float* before
    cdef float null, scale, link_share = 1 - null_share
    cdef Weights weights
    for i in range(width):
        after[i] = chain.arrivals[grid.given * width + i]
    for j in range(grid.produced - 1, -1, -1):
        linked, emissions = grid.posteriors + j * width, grid.emissions + j * width
        before = chain.origins + j * width
        null = null_share * emissions[grid.given]
        for i in range(width):
            moved[i] = before[i] * after[i]
        linked[grid.given] = null * sum_of(moved, width)
        for i in range(grid.given):
            linked[i] *= after[i + 1]
        scale = 1 / normalize(linked, width)
        weights.values = onwards = chain.onwards + j * width
        weights.count = find_above(linked, grid.given, chain.negligible, weights.rows)
        for at in range(weights.count):
            i = weights.rows[at]
            onwards[i] = emissions[i] * after[i + 1] * link_share * scale
        spread(moved, chain.arrivals, &weights, width)
        for i in range(width):
            after[i] = moved[i] + after[i] * (null * scale)


cdef inline void sum_moves(Chain* chain, const Grid* grid) noexcept nogil:
    cdef int i, j, width = grid.width
    cdef const float* before
    cdef float end = 0
    memset(chain.taken, 0, width * width * sizeof(float))
    for j in range(grid.produced):
        before = chain.origins + j * width
        for i in range(grid.given):
            if grid.posteriors[j * width + i] > chain.negligible:
                add_scaled(chain.taken + i * width, before, chain.onwards[j * width + i], width)
    before = chain.origins + grid.produced * width
    for i in range(width):
        end += before[i] * chain.arrivals[grid.given * width + i]
    add_scaled(chain.taken + grid.given * width, before, 1 / end, width)


cdef inline void count_jumps(
    Chain* chain, const Grid* grid, const Direction* model, Counts* counts, Totals* totals
) noexcept nogil:
    """Count the jumps taken, and those that the plain jump weights predict from the same origins."""
    cdef float all_seen[2 * WIDEST]
    cdef float all_expected[2 * WIDEST]
    cdef float seen[WIDEST]
    cdef float expected[WIDEST]
    cdef int origin, to, at, width = grid.width
    cdef const float* weights
    cdef float scale
    sum_moves(chain, grid)
    memset(all_seen, 0, 2 * width * sizeof(float))
    memset(all_expected, 0, 2 * width * sizeof(float))
    for origin in range(width):
        weights = model.jumps + LONGEST + 1 - origin
        for to in range(width):
            seen[to] = chain.taken[to * width + origin] * chain.moves[origin * width + to]
        scale = sum_of(seen, width) / sum_of(weights, width)
        for to in range(width):
            expected[to] = weights[to] * scale
        add_scaled(all_seen + grid.given - origin, seen, 1, width)
        add_scaled(all_expected + grid.given - origin, expected, 1, width)
        if origin:
            at = grid.words[origin - 1].number[STEMS] * JUMP_CLASSES
            count_classes(counts.word_jumps + at, seen, origin, width)
            count_classes(counts.word_jumps_expected + at, expected, origin, width)
    for at in range(2 * width - 1):
        totals.jumps[LONGEST + 1 - grid.given + at] += fixed(all_seen[at])
        totals.jumps_expected[LONGEST + 1 - grid.given + at] += fixed(all_expected[at])


cdef inline void count_classes(int64_t* counts, const float* moves, int origin, int width) noexcept nogil:
    cdef int to, near = max(origin - 3, 0), far = min(origin + 3, width)
    add_shared(counts, sum_of(moves, near))
    for to in range(near, far):
        add_shared(counts + jump_class(to + 1 - origin), moves[to])
    add_shared(counts + JUMP_CLASSES - 1, sum_of(moves + far, width - far))
