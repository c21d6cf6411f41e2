"""Run both directions of a model over pieces of text, to count expected events or to choose links.

An `Inference` may be used by several threads at once. Each call has a workspace of its own.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from treemt.align._fertility cimport count_fertilities, infer_fertility
from treemt.align._grid cimport FERTILITIES, JUMP_CLASSES, JUMPS, Counts, Direction, Grid, Totals, normalize
from treemt.align._hmm cimport BLOCK, WIDEST, Chain, count_jumps, infer_hmm, set_moves
from treemt.align._pairs cimport Pairs, Row, find_all, prefetch, row_of, view_pairs
from treemt.align._positions cimport count_diagonal, count_table, infer_diagonal, infer_model1, infer_table
from treemt.align._text cimport (
    LONGEST, STEMS, WORDS, Piece, Text, Word, add_shared, fixed, view_text, word_at
)
from treemt.text._arrays cimport address, copy_to_array

import numpy


cdef enum Stage:
    MODEL1
    MODEL2
    DIAGONAL
    HMM
    FERTILITY

cdef enum:  # The ways in which a link can be chosen, as bits.
    FORWARD = 1
    REVERSE = 2
    MEAN = 4
    PRODUCT = 8

STAGES = {"model1": MODEL1, "model2": MODEL2, "diagonal": DIAGONAL, "hmm": HMM, "fertility": FERTILITY}
CHOICES = {"forward": FORWARD, "reverse": REVERSE, "mean": MEAN, "product": PRODUCT}
JUMP_COUNT, JUMP_CLASS_COUNT, FERTILITY_COUNT = JUMPS, JUMP_CLASSES, FERTILITIES
TOTALS = numpy.dtype(
    [(name, "i8") for name in ("surprise", "distance", "distance_expected", "distance_variance")]
    + [(name, "i8", (JUMPS,)) for name in ("jumps", "jumps_expected")]
)

cdef float SAME_SPELLING = 0.1  # The probability of stems that are spelled alike but not in the table.

cdef struct Choice:
    int32_t piece
    int32_t position[2]
    int32_t ways

cdef struct Tally:
    Counts directions[2]
    int64_t* pairs[2]  # For STEMS and WORDS: [entry][direction]
    Totals* totals
    bint agree
    bint fertilities

cdef struct Match:  # Two words of a piece whose stems are in the table.
    int32_t cells[2]  # In the grid of each direction.
    int32_t entries[2]  # For STEMS and WORDS; the latter may be -1.

cdef struct Workspace:
    Word words[2][LONGEST]
    int32_t target_stems[LONGEST]
    Match matches[LONGEST * LONGEST]
    int match_count
    float emissions[2][LONGEST * WIDEST]
    float posteriors[2][LONGEST * WIDEST + BLOCK]
    Grid grids[2]
    Chain chain


@cython.final
cdef class Inference:
    cdef object owners
    cdef Text text
    cdef Pairs pairs[2]
    cdef int levels
    cdef Direction directions[2]
    cdef Stage stage
    cdef float floor

    def __init__(self, text, tables, directions, str stage, float floor):
        """`floor` is the least probability of a word: that of a pair that was pruned or never met."""
        self.floor = floor
        self.owners = text, tuple(tables), tuple(directions)
        self.text = view_text(text)
        self.stage = STAGES[stage]
        self.levels = len(tables)
        for level, table in enumerate(tables):
            self.pairs[level] = view_pairs(table)
        for side, direction in enumerate(directions):
            self.directions[side] = view_direction(direction)

    def count(self, int first, int last, pair_counts, direction_counts, bint agree, bint fertilities):
        """Add to the shared counts, and return the TOTALS of the two directions."""
        memory = numpy.zeros(sizeof(Workspace), "uint8")
        cdef Workspace* work = <Workspace*>address(memory, "uint8")
        cdef Tally tally
        cdef int piece, side
        totals = numpy.zeros(2, TOTALS)
        tally.totals, tally.agree, tally.fertilities = <Totals*>address(totals, TOTALS), agree, fertilities
        for side in range(2):
            tally.directions[side] = view_counts(direction_counts[side])
        for level in range(self.levels):
            tally.pairs[level] = <int64_t*>address(pair_counts[level], "int64")
        with nogil:
            for piece in range(first, last):
                self.load(work, piece)
                for side in range(2):
                    tally.totals[side].surprise += fixed(-self.infer(work, side))
                    self.count_positions(work, side, &tally)
                self.count_pairs(work, &tally)
        return totals

    def choose(self, int first, int last, float threshold):
        """Rows of piece, source position, target position and the CHOICES that take this link."""
        memory = numpy.zeros(sizeof(Workspace), "uint8")
        cdef Workspace* work = <Workspace*>address(memory, "uint8")
        cdef vector[Choice] chosen
        cdef int piece
        with nogil:
            for piece in range(first, last):
                self.load(work, piece)
                self.infer(work, 0)
                self.infer(work, 1)
                choose_links(work.grids, piece, threshold, chosen)
        return copy_to_array(chosen.data(), 4 * chosen.size(), "int32").reshape(-1, 4)

    def posteriors(self, int piece, int side):
        """A row for each produced word, with NULL last."""
        memory = numpy.zeros(sizeof(Workspace), "uint8")
        cdef Workspace* work = <Workspace*>address(memory, "uint8")
        self.load(work, piece)
        self.infer(work, side)
        cdef Grid* grid = &work.grids[side]
        return copy_to_array(grid.posteriors, grid.produced * grid.width, "float32").reshape(-1, grid.width)

    cdef void load(self, Workspace* work, int piece) noexcept nogil:
        """Set up the grids and their emissions."""
        cdef Piece extent = self.text.pieces[piece]
        cdef int side, at
        cdef float null
        cdef Grid* grid
        for side in range(2):
            for at in range(extent.length[side]):
                work.words[side][at] = word_at(&self.text, piece, side, at)
        for side in range(2):
            grid = &work.grids[side]
            grid.given, grid.produced = extent.length[side], extent.length[1 - side]
            grid.width = grid.given + 1
            grid.words = work.words[side]
            grid.emissions, grid.posteriors = work.emissions[side], work.posteriors[side]
            for at in range(grid.produced * grid.width):
                grid.emissions[at] = self.floor
            for at in range(grid.produced):
                null = max(self.directions[side].null[work.words[1 - side][at].number[STEMS]], self.floor)
                grid.emissions[at * grid.width + grid.given] = null if self.directions[side].null_share else 0
        for at in range(extent.length[1]):
            work.target_stems[at] = work.words[1][at].number[STEMS]
        work.match_count = 0
        for at in range(extent.length[0]):
            self.look_up(work, at)

    cdef void look_up(self, Workspace* work, int i) noexcept nogil:
        """Find the matches of source word i, and set their emissions."""
        cdef Word source = work.words[0][i]
        cdef Row row = row_of(&self.pairs[STEMS], source.number[STEMS])
        cdef int32_t stems[LONGEST]
        cdef int32_t words[LONGEST]
        cdef int32_t targets[LONGEST]
        cdef int32_t positions[LONGEST]
        cdef int j, at, found = 0, across = work.grids[0].width, down = work.grids[1].width
        cdef Match* match
        find_all(&row, work.target_stems, down - 1, stems)
        for j in range(down - 1):
            positions[found], targets[found], words[found] = j, work.words[1][j].number[WORDS], -1
            found += stems[j] >= 0
            if source.spelling == work.words[1][j].spelling:
                work.emissions[0][j * across + i] = work.emissions[1][i * down + j] = SAME_SPELLING
        if self.levels > WORDS:
            row = row_of(&self.pairs[WORDS], source.number[WORDS])
            find_all(&row, targets, found, words)
        for at in range(found):
            match, j = &work.matches[work.match_count + at], positions[at]
            match.cells[0], match.cells[1] = j * across + i, i * down + j
            match.entries[STEMS], match.entries[WORDS] = stems[j], words[at]
            work.emissions[0][match.cells[0]] = self.emission(match, 0, source)
            work.emissions[1][match.cells[1]] = self.emission(match, 1, work.words[1][j])
        work.match_count += found

    cdef inline float emission(self, const Match* match, int side, Word given) noexcept nogil:
        cdef float probability = self.pairs[STEMS].entries[match.entries[STEMS]].probability[side]
        if self.levels > WORDS:
            probability *= self.directions[side].backoff[given.number[WORDS]]
            if match.entries[WORDS] >= 0:
                probability += self.pairs[WORDS].entries[match.entries[WORDS]].probability[side]
        return max(probability, self.floor)

    cdef double infer(self, Workspace* work, int side) noexcept nogil:
        cdef Grid* grid = &work.grids[side]
        cdef const Direction* model = &self.directions[side]
        if self.stage == MODEL1:
            return infer_model1(grid)
        if self.stage == MODEL2:
            return infer_table(grid, model)
        if self.stage == DIAGONAL:
            return infer_diagonal(grid, model)
        work.chain.negligible = min(max(20 * self.floor, 1e-6), 1e-3)
        set_moves(&work.chain, grid, model)
        if self.stage == HMM:
            return infer_hmm(&work.chain, grid, model.null_share)
        return infer_fertility(&work.chain, grid, model)

    cdef void count_positions(self, Workspace* work, int side, Tally* tally) noexcept nogil:
        cdef Grid* grid = &work.grids[side]
        cdef const Direction* model = &self.directions[side]
        if self.stage == MODEL2:
            count_table(grid, model, &tally.directions[side])
        elif self.stage == DIAGONAL:
            count_diagonal(grid, model, &tally.totals[side])
        elif self.stage != MODEL1:
            count_jumps(&work.chain, grid, model, &tally.directions[side], &tally.totals[side])
            if tally.fertilities:
                count_fertilities(grid, &tally.directions[side])

    cdef void count_pairs(self, Workspace* work, Tally* tally) noexcept nogil:
        cdef int j, at, level, side, kept = 0
        cdef float forward, reverse
        cdef Match match
        cdef Grid* grid
        if tally.agree:
            agree(work.grids)
        for at in range(work.match_count):
            work.matches[kept] = match = work.matches[at]
            kept += work.posteriors[0][match.cells[0]] + work.posteriors[1][match.cells[1]] > 10 * self.floor
        for at in range(kept):  # An atomic addition would sit out each cache miss alone.
            for level in range(self.levels):
                prefetch(tally.pairs[level] + 2 * <int64_t>max(work.matches[at].entries[level], 0))
        for at in range(kept):
            match = work.matches[at]
            forward, reverse = work.posteriors[0][match.cells[0]], work.posteriors[1][match.cells[1]]
            for level in range(1 + (match.entries[WORDS] >= 0)):
                add_shared(tally.pairs[level] + 2 * <int64_t>match.entries[level], forward)
                add_shared(tally.pairs[level] + 2 * <int64_t>match.entries[level] + 1, reverse)
        for side in range(2):
            grid = &work.grids[side]
            for j in range(grid.produced):
                add_shared(
                    tally.directions[side].null + work.words[1 - side][j].number[STEMS],
                    grid.posteriors[j * grid.width + grid.given],
                )


cdef void agree(Grid* grids) noexcept nogil:
    """Multiply each link's two posteriors (Liang, Taskar and Klein 2006), and normalise each word's again."""
    cdef int i, j, side
    cdef float* forward
    cdef float* reverse
    cdef float* row
    for i in range(grids[0].given):
        for j in range(grids[1].given):
            forward = grids[0].posteriors + j * grids[0].width + i
            reverse = grids[1].posteriors + i * grids[1].width + j
            forward[0] = reverse[0] = forward[0] * reverse[0]
    for side in range(2):
        for j in range(grids[side].produced):
            row = grids[side].posteriors + j * grids[side].width
            row[grids[side].given] += 1e-9  # Where the directions share nothing, NULL takes the word.
            normalize(row, grids[side].width)


cdef int choose_links(const Grid* grids, int piece, float threshold, vector[Choice]& chosen) except -1 nogil:
    cdef int picks[2][LONGEST]
    cdef int i, j, side
    cdef float forward, reverse
    cdef Choice choice
    for side in range(2):
        for j in range(grids[side].produced):
            picks[side][j] = best_link(&grids[side], j, threshold)
    choice.piece = piece
    for i in range(grids[0].given):
        for j in range(grids[1].given):
            forward = grids[0].posteriors[j * grids[0].width + i]
            reverse = grids[1].posteriors[i * grids[1].width + j]
            choice.ways = (
                FORWARD * (picks[0][j] == i)
                + REVERSE * (picks[1][i] == j)
                + MEAN * (forward + reverse > 2 * threshold)
                + PRODUCT * (forward * reverse > threshold * threshold)
            )
            if choice.ways:
                choice.position[0], choice.position[1] = i, j
                chosen.push_back(choice)
    return 0


cdef int best_link(const Grid* grid, int j, float threshold) noexcept nogil:
    """The likeliest given word, if it is above the threshold and no less likely than NULL; else -1."""
    cdef const float* row = grid.posteriors + j * grid.width
    cdef int i, best = 0
    for i in range(1, grid.given):
        if row[i] > row[best]:
            best = i
    return best if row[best] > threshold and row[best] >= row[grid.given] else -1


cdef Direction view_direction(object direction) except *:
    return Direction(
        null_share=direction.null_share,
        tension=direction.tension,
        null=<float*>address(direction.null, "float32"),
        backoff=<float*>address(direction.backoff, "float32"),
        table_starts=<int64_t*>address(direction.table_starts, "int64"),
        table=<float*>address(direction.table, "float32"),
        jumps=<float*>address(direction.jumps, "float32"),
        word_jumps=<float*>address(direction.word_jumps, "float32"),
        fertility=<float*>address(direction.fertility, "float32"),
    )


cdef Counts view_counts(object counts) except *:
    return Counts(
        null=<int64_t*>address(counts.null, "int64"),
        table=<int64_t*>address(counts.table, "int64"),
        word_jumps=<int64_t*>address(counts.word_jumps, "int64"),
        word_jumps_expected=<int64_t*>address(counts.word_jumps_expected, "int64"),
        fertility=<int64_t*>address(counts.fertility, "int64"),
    )
