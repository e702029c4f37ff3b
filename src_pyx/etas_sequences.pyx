"""The ETAS rate when each source learns from its aftershocks, in one sweep through time."""

from libc.math cimport INFINITY, M_PI, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t

from sequence_block cimport BLOCK, HELD, Target, direct_terms, real, total
from sequence_shapes cimport Bundle, Shapes, add_aftershock, add_shapes
from sequence_tree cimport (
    FAN, Node, Tree, Visit, credit, hand_down, lay_out, refresh, walk,
)

# The rows of the table of events. The sweep writes the last three, but skips an event whose
# background is negative.
cdef enum:
    TIME, X, Y, BACKGROUND, TEACHING, TRIGGERED, EXPECTED, FLUX, EVENT_ROWS
# The rows of what large sources have beside. The sweep writes the last two.
cdef enum:
    LARGE_TIME, INSIDE, TAUGHT, NEAR, LARGE_ROWS

BLOCK_SIZE, FAN_OUT, VISIT_BYTES = BLOCK, FAN, sizeof(Visit)
NODE_FIELDS = sizeof(Node) // (FAN * sizeof(float))


cdef struct Links:
    double least, best
    int64_t count, room, event
    const int64_t* large_position
    const int64_t* leaf_position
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
                     min(<Py_ssize_t>BLOCK, stop - first), level + first, space + first)
        first += BLOCK


cdef class Sweep:
    """All that lasts from one range of events to the next. nespcore/etas/triggering/sweep.py
    prepares it, and says what each table holds."""

    cdef double[:, ::1] events, large_rows
    cdef const int64_t[::1] n_earlier, n_large, place
    cdef Shapes shapes
    cdef Tree tree
    cdef Links links
    cdef Py_ssize_t old, batch, bundle_room
    cdef double p, q, nu, least_teaching, share, span
    cdef bint integrates, lists
    cdef list held  # the arrays that the pointers point into

    def __init__(self, double[:, ::1] events, const int64_t[::1] n_earlier, double p, double q,
                 bint integrates):
        if events.shape[0] != EVENT_ROWS or n_earlier.shape[0] != events.shape[1]:
            raise ValueError("The shapes do not match.")
        self.events, self.n_earlier, self.held = events, n_earlier, []
        self.p, self.q, self.integrates = p, q, integrates

    def set_shapes(self, double[:, ::1] rows, const int64_t[::1] n_large, int32_t[:, ::1] latest,
                   double cell, double s, double nu, double least):
        if rows.shape[0] != LARGE_ROWS or n_large.shape[0] != self.events.shape[1]:
            raise ValueError("The shapes do not match.")
        self.large_rows, self.n_large, self.nu, self.least_teaching = rows, n_large, nu, least
        self.shapes.latest, self.shapes.side = &latest[0, 0], latest.shape[0]
        self.shapes.inverse_cell, self.shapes.inverse_s = 1 / cell, 1 / s
        self.shapes.least = (1 + cell * cell / s) ** -3
        self.held.append(latest)

    def set_bundles(self, unsigned char[:, ::1] bundles):
        """Zeros, after those filled so far."""
        self.shapes.bundles, self.bundle_room = <Bundle*>&bundles[0, 0], bundles.shape[0]
        self.held.append(bundles)

    def set_tree(self, float[:, :, ::1] nodes, unsigned char[:, ::1] visits,
                 const double[::1] time, float[:, ::1] rows, const float[::1] gain,
                 const int64_t[::1] place, double scale, double share, double span,
                 Py_ssize_t batch):
        if rows.shape[1] % BLOCK or visits.shape[0] < nodes.shape[0]:
            raise ValueError("The shapes do not match.")
        self.tree.nodes, self.tree.visits = <Node*>&nodes[0, 0, 0], <Visit*>&visits[0, 0]
        self.tree.time, self.tree.rows, self.tree.gain = &time[0], &rows[0, 0], &gain[0]
        self.tree.stride, self.tree.scale = rows.shape[1], scale
        self.place, self.share, self.span, self.batch = place, share, span, batch
        self.held += [nodes, visits, time, rows, gain]
        lay_out(&self.tree)

    def set_links(self, double least, const int64_t[::1] large_position,
                  const int64_t[::1] leaf_position, int64_t[:, ::1] pairs,
                  double[::1] probability):
        self.lists, self.links.least, self.links.room = True, least, probability.shape[0]
        self.links.large_position, self.links.leaf_position = &large_position[0], &leaf_position[0]
        self.links.pairs, self.links.probability = &pairs[0, 0], &probability[0]
        self.held += [large_position, leaf_position, pairs, probability]

    @property
    def n_links(self):
        """It may be more than there was room for."""
        return self.links.count

    def run_double(self, double[:, ::1] sources, double[:, ::1] large, double[:, ::1] work,
                   Py_ssize_t first, Py_ssize_t stop):
        """Returns where it stopped, which is early if the bundles need more room."""
        with nogil:
            first = run(self, sources, large, work, first, stop)
        return first

    def run_single(self, float[:, ::1] sources, float[:, ::1] large, float[:, ::1] work,
                   Py_ssize_t first, Py_ssize_t stop):
        with nogil:
            first = run(self, sources, large, work, first, stop)
        return first


cdef Py_ssize_t run(Sweep sweep, real[:, ::1] sources, real[:, ::1] large, real[:, ::1] work,
                    Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
    cdef Py_ssize_t end = first, j
    cdef Py_ssize_t room = sweep.bundle_room - <Py_ssize_t>(1 / sweep.least_teaching) - 1
    cdef double* time = &sweep.events[TIME, 0]
    cdef double before
    cdef Target target
    for j in range(first, stop):
        if sweep.batch and j == end:
            before = time[max(j - 1, 0)]
            end = batch_end(sweep, j, stop)
            make_old(sweep, sources, work, j, old_for(sweep, j, end))
            refresh(&sweep.tree, (before + time[end - 1]) / 2, <float>sweep.p)
        # A batch's last event closes the integrals of the sources that then grow old.
        if sweep.events[BACKGROUND, j] >= 0 or j == end - 1 or j == stop - 1:
            step(sweep, sources, large, work, j)
        elif sweep.old:
            target = target_at(sweep, j)
            add_old_flux(&sweep.tree, &target, time[j - 1])
            sweep.events[EXPECTED, j] = target.expected
        if sweep.shapes.n_bundles >= room:
            stop = j + 1
            break
    if sweep.batch:
        make_old(sweep, sources, work, stop, 0)
    return stop


cdef Py_ssize_t old_for(Sweep sweep, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """How many events are long before a batch, beside its own length."""
    cdef const double* time = &sweep.events[TIME, 0]
    cdef double start = time[max(first - 1, 0)]
    cdef double limit = start - (time[end - 1] - start) / sweep.span
    cdef Py_ssize_t low = 0, high = max(first - 1, 0), middle
    while low < high:
        middle = (low + high) // 2
        if time[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


cdef Py_ssize_t batch_end(Sweep sweep, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
    """The batch that costs least an event, counting a refresh as two terms a source."""
    cdef Py_ssize_t size = 4 * sweep.batch, best = 1, end
    cdef double cost, least = INFINITY
    while size:
        end = min(first + size, stop)
        cost = 2.0 * sweep.tree.stride / (end - first) + (first + end) / 2.0
        cost -= old_for(sweep, first, end)
        if cost < least:
            least, best = cost, end
        size = 2 * size // 3
    return best


cdef void make_old(Sweep sweep, real[:, ::1] sources, real[:, ::1] work, Py_ssize_t j,
                   Py_ssize_t old) noexcept nogil:
    """Move sources into the tree, or back out of it, before event j."""
    cdef float* held = sweep.tree.rows + HELD * sweep.tree.stride
    cdef Py_ssize_t i
    cdef Target last = target_at(sweep, max(j - 1, 0))
    hand_down(&sweep.tree)
    for i in range(sweep.old, old):
        held[sweep.place[i]] = <float>sources[HELD, i]
    for i in range(old, sweep.old):
        sources[HELD, i], held[sweep.place[i]] = held[sweep.place[i]], 0
    if sweep.integrates:
        all_terms(&last, &sweep.events[TIME, 0], &sources[0, 0], sources.shape[1], old, sweep.old,
                  &work[0, 0], &work[1, 0])
    sweep.old = old


cdef inline Target target_at(Sweep sweep, Py_ssize_t j) noexcept nogil:
    cdef Target target
    target.time, target.x, target.y = sweep.events[TIME, j], sweep.events[X, j], sweep.events[Y, j]
    target.p, target.q, target.integrates = sweep.p, sweep.q, sweep.integrates
    target.expected = target.flux = 0
    return target


cdef void step(Sweep sweep, real[:, ::1] sources, real[:, ::1] large, real[:, ::1] work,
               Py_ssize_t j) noexcept nogil:
    """The rate at one event, and what the sources learn from it."""
    cdef Target target = target_at(sweep, j)
    cdef Py_ssize_t old = sweep.old, n = sweep.n_earlier[j], n_large = sweep.n_large[j], i
    cdef real* terms = &work[0, 0]
    cdef real* space = &work[1, 0]
    cdef real* large_terms = &work[2, 0]
    cdef double* near = &sweep.large_rows[NEAR, 0]
    cdef double* taught = &sweep.large_rows[TAUGHT, 0]
    cdef const double* inside = &sweep.large_rows[INSIDE, 0]
    cdef double nu = sweep.nu, background = max(sweep.events[BACKGROUND, j], 0.0), rate
    cdef double wanted = INFINITY
    cdef real* held
    cdef real inverse

    all_terms(&target, &sweep.events[TIME, 0], &sources[0, 0], sources.shape[1], old, n, terms,
              space)
    for i in range(old, n):
        terms[i] *= space[i]
    all_terms(&target, &sweep.large_rows[LARGE_TIME, 0], &large[0, 0], large.shape[1], 0, n_large,
              large_terms, space)
    if sweep.events[TEACHING, j]:
        add_shapes(&sweep.shapes, target.x, target.y, near)
        for i in range(n_large):
            space[i] = <real>((nu * space[i] + inside[i] * near[i]) / (nu + taught[i]))
            near[i] = 0
    for i in range(n_large):
        large_terms[i] *= space[i]
    rate = <double>total(n - old, terms + old) + total(n_large, large_terms)
    if old:
        if sweep.lists:
            wanted = sweep.links.least * (background + rate)
            for i in range(old if not sweep.links.least else n, n):
                wanted = max(wanted, <double>terms[i])
        rate += walk(&sweep.tree, &target, background + rate, sweep.share, wanted)
        add_old_flux(&sweep.tree, &target, sweep.events[TIME, j - 1])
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
    if old:
        credit(&sweep.tree, <float>inverse)
    held = &large[HELD, 0]
    for i in range(n_large):
        large_terms[i] *= inverse
        held[i] += large_terms[i]
    for i in range(n_large):
        rate = large_terms[i] - sweep.least_teaching
        if rate > 0:
            taught[i] += rate
            rate *= 2 / M_PI * sweep.shapes.inverse_s * sweep.events[TEACHING, j]
            add_aftershock(&sweep.shapes, target.x, target.y, rate, <int32_t>i)


cdef inline void add_old_flux(const Tree* tree, Target* target, double before) noexcept nogil:
    cdef double start = 1 + tree.flux_decay * (before - tree.middle)
    cdef double end = 1 + tree.flux_decay * (target.time - tree.middle)
    start, end = max(start, 0.3), max(end, 0.3)
    target.flux += tree.flux / end
    target.expected += tree.flux * (target.time - before) / sqrt(start * end)


cdef void list_parents(Sweep sweep, const real* terms, const real* large_terms, Py_ssize_t j,
                       double inverse) noexcept nogil:
    cdef Links* links = &sweep.links
    cdef const Visit* visit
    cdef Py_ssize_t i, k
    links.event, links.best = j, 0
    for k in range(sweep.tree.n_visits if sweep.old else 0):
        visit = sweep.tree.visits + k
        for i in range(FAN if visit.node < sweep.tree.first[1] else 0):
            note(links, links.leaf_position[FAN * visit.node + i],
                 inverse * visit.unit[i] * sweep.tree.nodes[visit.node].amplitude[i])
    for i in range(sweep.n_large[j]):
        note(links, links.large_position[i], inverse * large_terms[i])
    for i in range(sweep.old, sweep.n_earlier[j]):
        note(links, i, inverse * terms[i])


def hilbert_keys(const uint32_t[::1] column, const uint32_t[::1] row, int bits, int64_t[::1] out):
    """Each cell's position along Hilbert's curve, which keeps neighbours together."""
    cdef Py_ssize_t k
    cdef uint32_t x, y, right, up, flip, swap
    cdef int bit
    if not column.shape[0] == row.shape[0] == out.shape[0]:
        raise ValueError("The shapes do not match.")
    with nogil:
        for k in range(out.shape[0]):
            x, y, out[k] = column[k], row[k], 0
            for bit in range(bits - 1, -1, -1):
                right, up = (x >> bit) & 1, (y >> bit) & 1
                out[k] = 4 * out[k] + ((3 * right) ^ up)
                flip = -(right & (up ^ 1))
                x, y = x ^ flip, y ^ flip
                swap = (x ^ y) & (up - 1)
                x, y = x ^ swap, y ^ swap
