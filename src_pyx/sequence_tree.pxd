"""Old sources, whose rates change slowly, as a tree in space that lasts for a batch of targets.

A node of sixteen entries is summed in one go. An entry is a source or stands for a node, with the
rate amplitude/(1 + decay·Δt)·(σ + r²)^(−q). Lengths count in the root of the largest σ.
"""

from libc.math cimport M_PI, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from sequence_block cimport (
    BLOCK, COUNT, HELD, INVERSE_C, INVERSE_SIGMA, RATE, WEIGHT, X, Y, Target, time_terms,
)
from vector_math cimport padded, rough_log2, single_exp2, single_log2, single_sum, sum_of_16

cdef enum:
    FAN = 16
    MOST_LEVELS = 8
    GAIN = HELD + 1  # the row that takes a source's rate over all space to its amplitude

cdef struct Node:
    float amplitude[FAN]
    float x[FAN]
    float y[FAN]
    float sigma[FAN]
    float decay[FAN]
    float scatter[FAN]  # the mean squared distance of its sources from (x, y)
    float exposure[FAN]  # the aftershocks that each unit of amplitude has had in this batch
    float west[FAN]
    float east[FAN]
    float south[FAN]
    float north[FAN]
    float least_sigma[FAN]

# A node that the last target summed, and the rate of each entry at an amplitude of 1.
cdef struct Visit:
    int32_t node, level
    float unit[FAN]

cdef struct Tree:
    Node* nodes  # the leaves, and then each level above
    Py_ssize_t first[MOST_LEVELS + 1]  # node of each level
    Py_ssize_t n_levels, n_visits
    Visit* visits
    # The members, in the leaves' order, with spare columns up to `stride`.
    double* time
    float* rows
    int32_t* member
    int32_t* place  # of each event among them
    Py_ssize_t stride
    # The members are the events from `low` until `high`. Those from `old` on hold 0 for now.
    Py_ssize_t low, old, high
    Py_ssize_t end  # of the batch
    double middle, flux, flux_decay, scale


cdef inline void plant(Tree* tree, const double* time, const float* rows, Py_ssize_t stride,
                       const int64_t* order, Py_ssize_t n, float q) noexcept nogil:
    """Take the members from a table of n sources, in this order, with none of them old."""
    cdef Py_ssize_t count = 0, size, i, k
    cdef float scale = <float>tree.scale, peak = <float>((q - 1) / M_PI) * scale * scale
    cdef float sigma[FAN]
    cdef float gain[FAN]
    cdef float* own = tree.rows
    cdef const int32_t* member = tree.member
    cdef Node* node
    for i in range(n):
        tree.member[count] = <int32_t>order[i]
        count += <size_t>(order[i] - tree.low) < <size_t>(tree.high - tree.low)
    tree.stride = size = padded(count)
    for i in range(count):
        tree.place[tree.member[i]] = <int32_t>i
    for i in range(count, size):
        tree.member[i] = tree.member[count - 1]
    for i in range(size):
        tree.time[i], own[HELD * size + i] = time[tree.member[i]], 0
    for k in range(HELD):
        for i in range(size):
            own[k * size + i] = rows[k * stride + member[i]]
    for k in range(size // FAN):
        node, own = tree.nodes + k, tree.rows + FAN * k
        for i in range(FAN):
            sigma[i] = scale * scale / own[INVERSE_SIGMA * size + i]
            gain[i] = peak * single_exp2((q - <float>1) * single_log2(sigma[i]))
        memcpy(own + GAIN * size, gain, sizeof(gain))
        for i in range(FAN):
            node.x[i] = node.west[i] = node.east[i] = scale * own[X * size + i]
            node.y[i] = node.south[i] = node.north[i] = scale * own[Y * size + i]
            node.sigma[i] = node.least_sigma[i] = sigma[i]
            node.scatter[i] = 0
    tree.old = tree.low
    lay_out(tree)


cdef inline void lay_out(Tree* tree) noexcept nogil:
    """The levels, and the boxes of all entries above the leaves."""
    cdef Py_ssize_t count = tree.stride // FAN, k, i, slot
    cdef Node* below
    cdef Node* above
    tree.first[0], tree.first[1], tree.n_levels = 0, count, 1
    while count > 1:
        for k in range(count):
            below = tree.nodes + tree.first[tree.n_levels - 1] + k
            above, slot = tree.nodes + tree.first[tree.n_levels] + k // FAN, k % FAN
            if not slot:
                memset(above, 0, sizeof(Node))
                for i in range(FAN):
                    above.sigma[i] = above.least_sigma[i] = 1
            above.west[slot], above.east[slot] = below.west[0], below.east[0]
            above.south[slot], above.north[slot] = below.south[0], below.north[0]
            above.least_sigma[slot] = below.least_sigma[0]
            for i in range(1, FAN if tree.n_levels == 1 else entries_of(tree, k)):
                above.west[slot] = min(above.west[slot], below.west[i])
                above.east[slot] = max(above.east[slot], below.east[i])
                above.south[slot] = min(above.south[slot], below.south[i])
                above.north[slot] = max(above.north[slot], below.north[i])
                above.least_sigma[slot] = min(above.least_sigma[slot], below.least_sigma[i])
        count = (count + FAN - 1) // FAN
        tree.n_levels += 1
        tree.first[tree.n_levels] = tree.first[tree.n_levels - 1] + count


cdef inline void make_old(Tree* tree, float* held, Py_ssize_t old) noexcept nogil:
    """Move what the members have learnt into the tree, or back out of it."""
    cdef float* own = tree.rows + HELD * tree.stride
    cdef Py_ssize_t i
    hand_down(tree)
    for i in range(tree.old, old):
        own[tree.place[i]] = held[i]
    for i in range(old, tree.old):
        held[i], own[tree.place[i]] = own[tree.place[i]], 0
    tree.old = old


cdef inline Py_ssize_t entries_of(const Tree* tree, Py_ssize_t k) noexcept nogil:
    """Of a node of the highest level so far."""
    cdef Py_ssize_t level = tree.n_levels - 1
    return min(<Py_ssize_t>FAN, tree.first[level] - tree.first[level - 1] - FAN * k)


cdef inline void summarise(const Node* below, Node* above, Py_ssize_t slot) noexcept nogil:
    cdef float terms[4][FAN]
    cdef float amplitude = sum_of_16(below.amplitude), inverse, x, y, dx, dy, share
    cdef Py_ssize_t i
    above.amplitude[slot] = amplitude
    if amplitude < <float>1e-30:
        above.amplitude[slot] = 0
        return
    inverse = <float>1 / amplitude
    for i in range(FAN):
        share = below.amplitude[i] * inverse
        terms[0][i], terms[1][i] = share * below.x[i], share * below.y[i]
        terms[2][i], terms[3][i] = share * below.sigma[i], share * below.decay[i]
    x, y = sum_of_16(terms[0]), sum_of_16(terms[1])
    above.x[slot], above.y[slot] = x, y
    above.sigma[slot], above.decay[slot] = sum_of_16(terms[2]), sum_of_16(terms[3])
    for i in range(FAN):
        dx, dy = below.x[i] - x, below.y[i] - y
        terms[0][i] = below.amplitude[i] * inverse * (dx * dx + dy * dy + below.scatter[i])
    above.scatter[slot] = sum_of_16(terms[0])


cdef inline void refresh(Tree* tree, double start, double end, float p) noexcept nogil:
    """Every amplitude, and how fast it falls, at the middle of a batch.

    The flux is not told of the batch's aftershocks, so it counts on those that are expected.
    """
    cdef double middle = (start + end) / 2
    cdef float z[BLOCK]
    cdef float flux[BLOCK]
    cdef float unit[BLOCK]
    cdef float decay[BLOCK]
    cdef float amplitude[BLOCK]
    cdef float half = <float>(middle - start), one = 1, fading, pace
    cdef Py_ssize_t n = tree.stride, first = 0, size, i, k, level
    cdef const float* rows
    cdef double falling = 0
    tree.middle, tree.flux = middle, 0
    while first < n:
        rows, size = tree.rows + first, min(<Py_ssize_t>BLOCK, n - first)
        time_terms(middle, p, tree.time + first, rows, n, size, z, flux, unit)
        for i in range(size):
            pace = rows[COUNT * n + i] * rows[INVERSE_C * n + i] * unit[i]
            amplitude[i] = rows[HELD * n + i] * unit[i] * rows[RATE * n + i] * rows[GAIN * n + i]
            fading = p * rows[INVERSE_C * n + i] / z[i]
            decay[i] = fading + pace
            flux[i] = rows[WEIGHT * n + i] * rows[HELD * n + i] * pace * (one + pace * half)
            unit[i] = flux[i] * fading
        tree.flux += single_sum(size, flux)
        falling += single_sum(size, unit)
        for k in range(size // FAN):
            memcpy(tree.nodes[first // FAN + k].amplitude, amplitude + FAN * k, FAN * sizeof(float))
            memcpy(tree.nodes[first // FAN + k].decay, decay + FAN * k, FAN * sizeof(float))
        first += BLOCK
    tree.flux_decay = falling / tree.flux if tree.flux > 0 else 0
    for level in range(1, tree.n_levels):
        for k in range(tree.first[level] - tree.first[level - 1]):
            summarise(tree.nodes + tree.first[level - 1] + k,
                      tree.nodes + tree.first[level] + k // FAN, k % FAN)


cdef inline void hand_down(Tree* tree) noexcept nogil:
    """Share the aftershocks of each entry among its sources."""
    cdef Py_ssize_t level, k, i
    cdef float exposure
    cdef float* slot
    cdef Node* node
    for level in range(tree.n_levels - 1, 0, -1):
        for k in range(tree.first[level] - tree.first[level - 1]):
            slot = &tree.nodes[tree.first[level] + k // FAN].exposure[k % FAN]
            exposure, node = slot[0], tree.nodes + tree.first[level - 1] + k
            slot[0] = 0
            if level > 1:
                for i in range(FAN):
                    node.exposure[i] += exposure
            elif exposure > 0:
                slot = tree.rows + HELD * tree.stride + FAN * k
                for i in range(FAN):
                    slot[i] += exposure * node.amplitude[i]


cdef inline double walk(Tree* tree, const Target* target, double known, double share,
                        double wanted) noexcept nogil:
    """The old sources' rate. An entry is opened if its error passes this share of the rate so far,
    or if it may hold a source whose rate is `wanted`."""
    cdef int32_t opened[FAN]
    cdef float unit[FAN]
    cdef float terms[FAN]
    cdef float excess[FAN]
    cdef float x = <float>(target.x * tree.scale), y = <float>(target.y * tree.scale)
    cdef float q = <float>target.q, lag = <float>(target.time - tree.middle), one = 1, zero = 0
    cdef float dx, dy, squared, inverse, bend, log_allowed, bound, size, slower, third = 0.3
    cdef float log_wanted = rough_log2(<float>min(wanted, 1e30)) - one
    cdef Py_ssize_t count = 1, done = 0, level, index, n_opened, i
    cdef const Node* node
    cdef double rate = 0
    cdef Visit* visits = tree.visits
    # Level by level, since the processor can then work on several nodes at once.
    visits[0].node = <int32_t>tree.first[tree.n_levels - 1]
    visits[0].level = <int32_t>tree.n_levels - 1
    while done < count:
        index, level = visits[done].node, visits[done].level
        node = tree.nodes + index
        for i in range(FAN):
            dx, dy = x - node.x[i], y - node.y[i]
            squared = dx * dx + dy * dy + node.sigma[i]
            slower = max(one + node.decay[i] * lag, third)
            inverse = one / (squared * slower)
            # The mean over directions of the second order in the sources' scatter.
            bend = q * node.scatter[i] * inverse * slower
            bend *= q - (q + one) * node.sigma[i] * inverse * slower
            unit[i] = (single_exp2((one - q) * single_log2(squared)) * inverse
                       * max(one + min(bend, one), third))
        if level:
            log_allowed = rough_log2(<float>(share * (known + rate) + 1e-30))
            for i in range(FAN):
                dx = max(max(node.west[i] - x, x - node.east[i]), zero)
                dy = max(max(node.south[i] - y, y - node.north[i]), zero)
                squared = dx * dx + dy * dy + node.least_sigma[i]
                bound = rough_log2(node.amplitude[i]) - q * rough_log2(squared)
                size = node.scatter[i] + node.sigma[i] - node.least_sigma[i]
                size = rough_log2(max(size, zero)) - rough_log2(squared) + one
                excess[i] = max(bound + min(size, zero) - log_allowed, bound - log_wanted)
                excess[i] = excess[i] if node.amplitude[i] > zero else -one
                unit[i] = zero if excess[i] > zero else unit[i]
            n_opened = 0
            for i in range(FAN):
                opened[n_opened] = <int32_t>i
                n_opened += excess[i] > zero
            index = tree.first[level - 1] + FAN * (index - tree.first[level])
            for i in range(n_opened):
                visits[count + i].node = <int32_t>index + opened[i]
                visits[count + i].level = <int32_t>level - 1
            count += n_opened
        for i in range(FAN):
            terms[i] = unit[i] * node.amplitude[i]
        rate += sum_of_16(terms)
        memcpy(visits[done].unit, unit, FAN * sizeof(float))
        done += 1
    tree.n_visits = count
    return rate


cdef inline void add_flux(const Tree* tree, Target* target, double before) noexcept nogil:
    cdef double start = max(1 + tree.flux_decay * (before - tree.middle), 0.3)
    cdef double end = max(1 + tree.flux_decay * (target.time - tree.middle), 0.3)
    target.flux += tree.flux / end
    target.expected += tree.flux * (target.time - before) / sqrt(start * end)


cdef inline void credit(Tree* tree, float inverse_rate) noexcept nogil:
    """Count the last target as an aftershock of what it summed. A leaf learns at once."""
    cdef float held[FAN]
    cdef float part[FAN]
    cdef float tiny = 1e-20
    cdef Py_ssize_t k, i
    cdef const Visit* visit
    cdef Node* node
    cdef float* row
    for k in range(tree.n_visits):
        visit = tree.visits + k
        node = tree.nodes + visit.node
        for i in range(FAN):
            part[i] = visit.unit[i] * inverse_rate
        if visit.level:
            for i in range(FAN):
                node.exposure[i] += part[i]
            continue
        row = tree.rows + HELD * tree.stride + FAN * visit.node
        memcpy(held, row, FAN * sizeof(float))
        for i in range(FAN):
            part[i] *= node.amplitude[i]
            node.amplitude[i] += node.amplitude[i] * part[i] / (held[i] + tiny)
            held[i] += part[i]
        memcpy(row, held, FAN * sizeof(float))
