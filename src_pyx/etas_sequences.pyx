"""The ETAS rate when each source learns from its aftershocks, in one sweep through time."""

from libc.math cimport INFINITY, M_PI, cbrt, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t

from sequence_block cimport BLOCK, HELD, SOURCE_ROWS, Target, direct_terms, real, total
from sequence_shapes cimport Bundle, Shapes, add_aftershock, add_shapes
from sequence_tree cimport (
    FAN, GAIN, Node, Tree, Visit, add_flux, credit, make_old, plant, refresh, walk,
)
from vector_math cimport LANES, padded

# The rows of the table of events. The sweep writes the last three, but skips an event whose
# background is negative.
cdef enum:
    TIME, X, Y, BACKGROUND, TEACHING, TRIGGERED, EXPECTED, FLUX, EVENT_ROWS
# The rows that large sources have beyond the others'. UNTAUGHT is 1/(ν + Σv).
cdef enum:
    INSIDE = SOURCE_ROWS
    UNTAUGHT, NEAR, LARGE_ROWS
cdef enum:
    MOST_TREES = 2

N_LANES, TREE_ROWS, NODE_BYTES, VISIT_BYTES = LANES, GAIN + 1, sizeof(Node), sizeof(Visit)


cdef struct Links:
    double least, best
    int64_t count, room, event
    const int64_t* large_position
    int64_t* pairs
    double* probability


cdef inline void note(Links* links, int64_t parent, double probability) noexcept nogil:
    """Without a least probability, keep only each event's likeliest parent."""
    if probability < links.least or probability <= links.best:
        return
    links.count += links.best == 0
    if not links.least:
        links.best = probability
    if links.count <= links.room:
        links.pairs[2 * links.count - 2], links.pairs[2 * links.count - 1] = links.event, parent
        links.probability[links.count - 1] = probability


cdef inline void all_terms(Target* target, const double* time, real* rows, Py_ssize_t stride,
                           Py_ssize_t first, Py_ssize_t stop, real* level,
                           real* space) noexcept nogil:
    while first < stop:
        direct_terms(target, time + first, rows + first, stride,
                     min(<Py_ssize_t>BLOCK, padded(stop - first)), level + first, space + first)
        first += BLOCK


cdef class Sweep:
    """All that lasts from one range of events to the next. nespcore/etas/triggering/sweep.py
    prepares it, and says what each table holds."""

    cdef double[:, ::1] events, large_rows
    cdef const int64_t[::1] n_earlier, n_large, order
    cdef Shapes shapes
    cdef Tree trees[MOST_TREES]  # the oldest sources' first
    cdef Links links
    cdef Py_ssize_t n_trees, old
    cdef double p, q, nu, least_teaching, share, span
    cdef bint integrates, lists
    cdef list held  # the arrays that the pointers point into

    def __init__(self, double[:, ::1] events, const int64_t[::1] n_earlier, double p, double q,
                 bint integrates):
        if events.shape[0] != EVENT_ROWS or n_earlier.shape[0] + LANES != events.shape[1]:
            raise ValueError("The shapes do not match.")
        self.events, self.n_earlier, self.held = events, n_earlier, []
        self.p, self.q, self.integrates = p, q, integrates

    def set_shapes(self, double[:, ::1] rows, const int64_t[::1] n_large, int32_t[:, ::1] latest,
                   double cell, double square, double reach, double s, double nu, double least):
        """`rows` has each large source's time and Σv. A `square` of 0 merges nothing."""
        if (rows.shape[0] != 2 or n_large.shape[0] != self.n_earlier.shape[0]
                or 2 * reach / cell + 2 > latest.shape[0]):
            raise ValueError("The shapes do not match.")
        self.large_rows, self.n_large, self.nu, self.least_teaching = rows, n_large, nu, least
        self.shapes.latest, self.shapes.side = &latest[0, 0], latest.shape[0]
        self.shapes.cell, self.shapes.inverse_square = cell, 1 / square if square else 0
        self.shapes.reach, self.shapes.inverse_s = reach, 1 / s
        self.shapes.least = (1 + reach * reach / s) ** -3
        self.held.append(latest)

    def add_tree(self, unsigned char[:, ::1] nodes, unsigned char[:, ::1] visits,
                 double[::1] time, float[:, ::1] rows, int32_t[:, ::1] numbers,
                 const int64_t[::1] order, double scale, double share, double span):
        """The first five are room for a tree of all the events."""
        cdef Tree* tree = self.trees + self.n_trees
        cdef Py_ssize_t width = self.events.shape[1]
        if (self.n_trees == MOST_TREES or order.shape[0] != self.n_earlier.shape[0]
                or not width == time.shape[0] == rows.shape[1] == numbers.shape[1]
                or min(nodes.shape[0], visits.shape[0]) < width // (FAN - 1) + FAN):
            raise ValueError("The shapes do not match.")
        tree.nodes, tree.visits = <Node*>&nodes[0, 0], <Visit*>&visits[0, 0]
        tree.time, tree.rows, tree.scale = &time[0], &rows[0, 0], scale
        tree.member, tree.place = &numbers[0, 0], &numbers[1, 0]
        self.order, self.share, self.span, self.n_trees = order, share, span, self.n_trees + 1
        self.held += [nodes, visits, time, rows, numbers]

    def set_links(self, double least, const int64_t[::1] large_position, int64_t[:, ::1] pairs,
                  double[::1] probability):
        self.lists, self.links.least, self.links.room = True, least, probability.shape[0]
        self.links.large_position = &large_position[0]
        self.links.pairs, self.links.probability = &pairs[0, 0], &probability[0]
        self.held += [large_position, pairs, probability]

    @property
    def n_links(self):
        """It may be more than there was room for."""
        return self.links.count

    def run_double(self, double[:, ::1] sources, double[:, ::1] large, double[:, ::1] work,
                   double[:, :, ::1] places, int32_t[:, ::1] squares, int32_t[:, ::1] bundles,
                   Py_ssize_t first, Py_ssize_t stop):
        """Returns where it stopped, which is early if the bundles need more room. Those that are
        not yet filled hold zeros."""
        self.shapes.squares, self.shapes.bundles = &squares[0, 0], <Bundle*>&bundles[0, 0]
        with nogil:
            first = run(self, sources, large, work, places, first, stop)
        return first

    def run_single(self, float[:, ::1] sources, float[:, ::1] large, float[:, ::1] work,
                   float[:, :, ::1] places, int32_t[:, ::1] squares, int32_t[:, ::1] bundles,
                   Py_ssize_t first, Py_ssize_t stop):
        self.shapes.squares, self.shapes.bundles = &squares[0, 0], <Bundle*>&bundles[0, 0]
        with nogil:
            first = run(self, sources, large, work, places, first, stop)
        return first


cdef Py_ssize_t run(Sweep sweep, real[:, ::1] sources, real[:, ::1] large, real[:, ::1] work,
                    real[:, :, ::1] places, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
    cdef Py_ssize_t room = places.shape[0] - <Py_ssize_t>(1 / sweep.least_teaching) - 1, j, k
    cdef const Tree* newest = sweep.trees + max(sweep.n_trees - 1, 0)
    cdef Target target
    for j in range(first, stop):
        if sweep.shapes.n_bundles >= room:
            return j
        if real is float:
            if sweep.n_trees and j == newest.end:
                begin_batch(sweep, sources, work, j)
        # A batch's last event closes the integrals of the sources that then grow old.
        if sweep.events[BACKGROUND, j] >= 0 or (sweep.integrates and j == newest.end - 1):
            step(sweep, sources, large, work, &places[0, 0, 0], j)
        elif sweep.integrates:
            target = target_at(sweep, j)
            add_old_flux(sweep, &target, j)
            sweep.events[EXPECTED, j] = target.expected
    if real is float:
        for k in range(sweep.n_trees if stop == sweep.n_earlier.shape[0] else 0):
            make_old(sweep.trees + k, &sources[HELD, 0], sweep.trees[k].low)
    return stop


cdef void begin_batch(Sweep sweep, float[:, ::1] sources, float[:, ::1] work,
                      Py_ssize_t j) noexcept nogil:
    """For each tree whose batch ends before event j. A tree's batches lie within those of the tree
    before it, and its members are the sources that are too young for that."""
    cdef const double* time = &sweep.events[TIME, 0]
    cdef float* held = &sources[HELD, 0]
    cdef Py_ssize_t n = sweep.n_earlier.shape[0], top = 0, low, stop, old = 0, k
    cdef Target last = target_at(sweep, max(j - 1, 0))
    cdef Tree* tree
    while sweep.trees[top].end != j:
        top += 1
    for k in range(top + 1, sweep.n_trees):
        make_old(sweep.trees + k, held, sweep.trees[k].low)
    for k in range(top, sweep.n_trees):
        tree = sweep.trees + k
        low = sweep.trees[k - 1].old if k else 0
        stop = sweep.trees[k - 1].end if k else n
        tree.end = batch_end(sweep, low, j, stop, k < sweep.n_trees - 1)
        old = old_for(sweep, low, j, tree.end)
        if k > top or old > tree.high:
            make_old(tree, held, tree.low)
            tree.low, tree.high = low, stop if k else min(old + old // 4 + BLOCK, n)
            plant(tree, time, &sources[0, 0], sources.shape[1], &sweep.order[0], n, <float>sweep.q)
        make_old(tree, held, old)
        if old > low:
            refresh(tree, last.time, time[tree.end - 1], <float>sweep.p)
    if sweep.integrates:
        all_terms(&last, time, &sources[0, 0], sources.shape[1], old, sweep.old, &work[0, 0],
                  &work[1, 0])
    sweep.old = old


cdef Py_ssize_t old_for(Sweep sweep, Py_ssize_t low, Py_ssize_t first,
                        Py_ssize_t end) noexcept nogil:
    """How many events are long before a batch, beside its own length. At least `low` are."""
    cdef const double* time = &sweep.events[TIME, 0]
    cdef double start = time[max(first - 1, 0)]
    cdef double limit = start - (time[end - 1] - start) / sweep.span
    cdef Py_ssize_t high = max(first - 1, 0), middle
    while low < high:
        middle = (low + high) // 2
        if time[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


cdef Py_ssize_t batch_end(Sweep sweep, Py_ssize_t low, Py_ssize_t first, Py_ssize_t stop,
                          bint is_followed) noexcept nogil:
    """The batch that costs least an event, in terms. A refresh takes two for each member, and
    planting the tree that follows takes six."""
    cdef double members = first - low + BLOCK, cost, young, least = INFINITY
    cdef Py_ssize_t size, best = 1, end
    size = <Py_ssize_t>(4 * (cbrt(members * members) if is_followed else sqrt(members)))
    while size:
        end = min(first + size, stop)
        young = end - old_for(sweep, low, first, end)
        cost = 2 * members / (end - first)
        if is_followed:
            cost += (6 * young + sweep.order.shape[0] / 4) / (end - first) + 3 * sqrt(young)
        else:
            cost += young - (end - first) / 2.0
        if cost < least:
            least, best = cost, end
        size = 2 * size // 3 if 2 * members < least * size else 0
    return best


cdef inline Target target_at(Sweep sweep, Py_ssize_t j) noexcept nogil:
    cdef Target target
    target.time, target.x, target.y = sweep.events[TIME, j], sweep.events[X, j], sweep.events[Y, j]
    target.p, target.q, target.integrates = sweep.p, sweep.q, sweep.integrates
    target.expected = target.flux = 0
    return target


cdef void step(Sweep sweep, real[:, ::1] sources, real[:, ::1] large, real[:, ::1] work,
               real* places, Py_ssize_t j) noexcept nogil:
    """The rate at one event, and what the sources learn from it."""
    cdef Target target = target_at(sweep, j)
    cdef Py_ssize_t old = sweep.old, n = old + padded(sweep.n_earlier[j] - old), i, k
    cdef Py_ssize_t n_large = padded(sweep.n_large[j])
    cdef real* terms = &work[0, 0]
    cdef real* space = &work[1, 0]
    cdef real* large_terms = &work[2, 0]
    cdef real* near = &large[NEAR, 0]
    cdef const real* inside = &large[INSIDE, 0]
    cdef const real* untaught = &large[UNTAUGHT, 0]
    cdef double background = max(sweep.events[BACKGROUND, j], 0.0), rate, wanted = INFINITY
    cdef real* held
    cdef real nu = <real>sweep.nu, inverse

    all_terms(&target, &sweep.events[TIME, 0], &sources[0, 0], sources.shape[1], old, n, terms,
              space)
    for i in range(old, n):
        terms[i] *= space[i]
    all_terms(&target, &sweep.large_rows[0, 0], &large[0, 0], large.shape[1], 0, n_large,
              large_terms, space)
    if sweep.events[TEACHING, j] and sweep.shapes.n_bundles:
        add_shapes(&sweep.shapes, places, target.x, target.y, near)
        for i in range(n_large):
            space[i], near[i] = (nu * space[i] + inside[i] * near[i]) * untaught[i], 0
    for i in range(n_large):
        large_terms[i] *= space[i]
    rate = <double>total(n - old, terms + old) + total(n_large, large_terms)
    if sweep.lists and old:
        wanted = sweep.links.least * (background + rate)
        for i in range(old if not sweep.links.least else n, n):
            wanted = max(wanted, <double>terms[i])
    for k in range(sweep.n_trees - 1, -1, -1):
        sweep.trees[k].n_visits = 0
        if sweep.trees[k].old > sweep.trees[k].low:
            rate += walk(sweep.trees + k, &target, background + rate, sweep.share, wanted)
    if sweep.integrates:
        add_old_flux(sweep, &target, j)
    sweep.events[TRIGGERED, j] = rate
    sweep.events[EXPECTED, j], sweep.events[FLUX, j] = target.expected, target.flux

    if real is float:
        inverse = <real>(1 / (background + rate + 1e-35))
    else:
        inverse = 1 / (background + rate + 1e-300)
    if sweep.lists:
        list_parents(sweep, terms, large_terms, j, inverse)
    if not sweep.events[TEACHING, j]:
        return
    held = &sources[HELD, 0]
    for i in range(old, n):
        held[i] += terms[i] * inverse
    for k in range(sweep.n_trees):
        credit(sweep.trees + k, <float>inverse)
    held = &large[HELD, 0]
    for i in range(n_large):
        held[i] += large_terms[i] * inverse
        large_terms[i] = max(large_terms[i] * inverse - <real>sweep.least_teaching, <real>0)
    for k in range(n_large // LANES):
        if not total(LANES, large_terms + LANES * k):
            continue
        for i in range(LANES * k, LANES * (k + 1)):
            if large_terms[i] > 0:
                sweep.large_rows[1, i] += large_terms[i]
                large[UNTAUGHT, i] = <real>(1 / (sweep.nu + sweep.large_rows[1, i]))
                rate = 2 / M_PI * sweep.shapes.inverse_s * sweep.events[TEACHING, j]
                add_aftershock(&sweep.shapes, places, target.x, target.y, rate * large_terms[i],
                               <int32_t>i)


cdef inline void add_old_flux(Sweep sweep, Target* target, Py_ssize_t j) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(sweep.n_trees):
        if sweep.trees[k].old > sweep.trees[k].low:
            add_flux(sweep.trees + k, target, sweep.events[TIME, j - 1])


cdef void list_parents(Sweep sweep, const real* terms, const real* large_terms, Py_ssize_t j,
                       double inverse) noexcept nogil:
    cdef Links* links = &sweep.links
    cdef const Tree* tree
    cdef const Visit* visit
    cdef Py_ssize_t i, k, number
    links.event, links.best = j, 0
    for number in range(sweep.n_trees):
        tree = sweep.trees + number
        for k in range(tree.n_visits):
            visit = tree.visits + k
            for i in range(0 if visit.level else FAN):
                note(links, tree.member[FAN * visit.node + i],
                     inverse * visit.unit[i] * tree.nodes[visit.node].amplitude[i])
    for i in range(sweep.n_large[j]):
        note(links, links.large_position[i], inverse * large_terms[i])
    for i in range(sweep.old, sweep.n_earlier[j]):
        note(links, i, inverse * terms[i])


def hilbert_keys(const uint32_t[::1] column, const uint32_t[::1] row, int bits, int64_t[::1] out):
    """Each cell's position along Hilbert's curve, which keeps neighbours together."""
    cdef uint32_t x[BLOCK]
    cdef uint32_t y[BLOCK]
    cdef uint32_t right, up, flip, swap
    cdef Py_ssize_t first = 0, size, k
    cdef int bit
    if not column.shape[0] == row.shape[0] == out.shape[0]:
        raise ValueError("The shapes do not match.")
    with nogil:
        while first < out.shape[0]:
            size = min(<Py_ssize_t>BLOCK, out.shape[0] - first)
            for k in range(size):
                x[k], y[k], out[first + k] = column[first + k], row[first + k], 0
            for bit in range(bits - 1, -1, -1):
                for k in range(size):
                    right, up = (x[k] >> bit) & 1, (y[k] >> bit) & 1
                    out[first + k] = 4 * out[first + k] + ((3 * right) ^ up)
                    flip, swap = -(right & (up ^ 1)), (x[k] ^ y[k]) & (up - 1)
                    x[k], y[k] = x[k] ^ flip ^ swap, y[k] ^ flip ^ swap
            first += size
