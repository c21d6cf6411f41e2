# The HMM of Vogel, Ney and Tillmann (1996). NULL remembers the last position (Och and Ney 2003), and the
# word at that position bends the jump (He 2007).
#
# Protocol: `set_moves`, then `infer_hmm` any number of times, then the counting of `_jumps.pxd`.
# A move leads from an origin to a destination. Both are numbered like the given words; the number after the
# last word is the start as an origin, and the end as a destination.

from libc.string cimport memcpy, memset

from treemt.align._grid cimport JUMP_CLASSES, Direction, Grid, Likelihood, observe, logarithm_of
from treemt.align._lanes cimport Lanes, all_of, dot, load, multiply, scale, store, total_of
from treemt.align._text cimport LONGEST, STEMS, WIDEST


cdef enum:
    PARTS = 4
    BLOCK = 4 * PARTS  # `spread` keeps this many sums in registers, so it reads and writes past a row.
    MARGIN = 3  # The first and last class of jump are repeated, so that any four neighbours can be loaded.

cdef struct Chain:
    float negligible  # Paths through a state that is less likely than this are not followed.
    float bends[WIDEST][JUMP_CLASSES + 2 * MARGIN]
    float moves[WIDEST * WIDEST + BLOCK]  # [origin][word]: the probability of not picking NULL, and of that.
    float arrivals[WIDEST * WIDEST + BLOCK]  # The same transposed, with a last row for the end.
    float origins[WIDEST * WIDEST]  # [j][origin]: the forward probability before produced word j.
    float onwards[WIDEST * WIDEST]  # [j][i]: the posterior of a link, over the probability of moving to it.
    int likely[WIDEST][WIDEST]  # [j]: the given words whose posterior is not negligible, and then -1.


cdef inline void set_moves(Chain* chain, const Grid* grid, const Direction* model) noexcept nogil:
    cdef int origin, to, given = grid.given, stride = grid.stride
    cdef float inside[WIDEST]
    cdef float total
    cdef float* row
    set_bends(chain, grid, model)
    for to in range(stride):
        inside[to] = to <= given
    for to in range(given + 1):
        store(chain.arrivals + (to + 1) * stride - 4, all_of(0))
    for origin in range(given + 1):
        row = chain.moves + origin * stride
        total = weigh(row, model, origin if origin < given else -1, chain.bends[origin], inside, stride)
        chain.arrivals[given * stride + origin] = row[given] / total
        scale(row, row, (1 - model.null_share) / total, stride)
        row[given] = 0
    for to in range(given):
        for origin in range(given + 1):
            chain.arrivals[to * stride + origin] = chain.moves[origin * stride + to]


cdef inline void set_bends(Chain* chain, const Grid* grid, const Direction* model) noexcept nogil:
    cdef int at
    cdef const float* classes
    for at in range(grid.given):
        classes = model.word_jumps + <size_t>grid.words[at].number[STEMS] * JUMP_CLASSES
        store(chain.bends[at], all_of(classes[0]))
        store(chain.bends[at] + MARGIN + JUMP_CLASSES - 1, all_of(classes[JUMP_CLASSES - 1]))
        memcpy(chain.bends[at] + MARGIN, classes, JUMP_CLASSES * sizeof(float))
    for at in range(JUMP_CLASSES + 2 * MARGIN):
        chain.bends[grid.given][at] = 1


cdef inline float weigh(
    float* row, const Direction* model, int position, const float* bends, const float* inside, int stride
) noexcept nogil:
    """Weigh the moves from one position, and return their sum. The classes: far back, -2 to 3, far ahead."""
    cdef Lanes weights, sums = all_of(0)
    cdef int to, kind
    for to in range(0, stride, 4):
        kind = min(max(to - position + 3 + MARGIN, 0), MARGIN + JUMP_CLASSES - 1)
        weights = load(model.jumps + LONGEST + to - position) * load(bends + kind) * load(inside + to)
        store(row + to, weights)
        sums = sums + weights
    return total_of(sums)


cdef inline double infer_hmm(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    """Forward-backward. It sets the posteriors and returns the log likelihood."""
    cdef double likelihood = forward(chain, grid, null_share)
    backward(chain, grid, null_share)
    return likelihood


cdef inline void find_above(const float* values, int stride, float least, int* found) noexcept nogil:
    cdef int start, lane
    for start in range(0, stride, 4):
        for lane in range(4):
            found[0] = start + lane
            found += values[start + lane] > least
    found[0] = -1


cdef inline void spread(
    float* sums, const float* matrix, const float* weights, const int* rows, int stride
) noexcept nogil:
    """A sparse vector times a matrix. Few states matter at a time, which makes the HMM nearly quadratic."""
    cdef Lanes block[PARTS]
    cdef int part, start = 0
    cdef const int* row
    while start < stride:
        for part in range(PARTS):
            block[part] = all_of(0)
        row = rows
        while row[0] >= 0:
            for part in range(PARTS):
                block[part] = (
                    block[part] + load(matrix + row[0] * stride + start + 4 * part) * all_of(weights[row[0]])
                )
            row += 1
        for part in range(PARTS):
            store(sums + start + 4 * part, block[part])
        start += BLOCK


cdef inline double forward(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    """Leave in the posteriors the forward probability of each link."""
    cdef int i, j, stride = grid.stride
    cdef int likely[WIDEST + 1]
    cdef float* before = chain.origins
    cdef float* linked
    cdef const float* emissions
    cdef float null, total
    cdef Lanes factor, tiny = all_of(1e-20)  # So that nothing becomes denormal, which is slow.
    cdef Likelihood likelihood = Likelihood(1, 0)
    memset(before, 0, stride * sizeof(float))
    before[grid.given], likely[0], likely[1] = 1, grid.given, -1
    for j in range(grid.produced):
        linked, emissions = grid.posteriors + j * stride, grid.emissions + j * stride
        spread(linked, chain.moves, before, likely, stride)
        null = null_share * emissions[grid.given]
        total = null + multiply(linked, linked, emissions, stride)
        factor = all_of(1 / total)
        for i in range(0, stride, 4):
            store(before + stride + i, (load(before + i) * all_of(null) + load(linked + i)) * factor + tiny)
        before += stride
        find_above(before, stride, chain.negligible, likely)
        observe(&likelihood, total)
    observe(&likelihood, dot(before, chain.arrivals + grid.given * stride, stride))
    return logarithm_of(&likelihood)


cdef inline void backward(Chain* chain, Grid* grid, float null_share) noexcept nogil:
    cdef float after[WIDEST]  # The backward probability of each origin, up to a factor.
    cdef float moved[WIDEST + BLOCK]
    cdef int i, j, stride = grid.stride
    cdef float* linked
    cdef float* onwards
    cdef const float* emissions
    cdef float null, unlinked, total, factor
    memcpy(after, chain.arrivals + grid.given * stride, stride * sizeof(float))
    for j in range(grid.produced - 1, -1, -1):
        linked, emissions = grid.posteriors + j * stride, grid.emissions + j * stride
        onwards, null = chain.onwards + j * stride, null_share * emissions[grid.given]
        unlinked = null * dot(chain.origins + j * stride, after, stride)
        total = unlinked + multiply(linked, linked, after, stride)
        factor = 1 / total
        find_above(linked, stride, chain.negligible * total, chain.likely[j])
        for i in range(0, stride, 4):
            store(linked + i, load(linked + i) * all_of(factor))
            store(onwards + i, load(emissions + i) * load(after + i) * all_of(factor))
        linked[grid.given] = unlinked * factor
        spread(moved, chain.arrivals, onwards, chain.likely[j], stride)
        for i in range(0, stride, 4):
            store(after + i, load(moved + i) + load(after + i) * all_of(null * factor))
