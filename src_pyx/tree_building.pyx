"""Building the tree of each block of ETAS sources."""

from libc.math cimport INFINITY, cbrt, fabs, log, log2, sqrt
from libc.stdint cimport int32_t

from source_tree cimport BOTTOM, DEEPEST, LEAF, POINTS, Node

NODE_BYTES, BOTTOM_BLOCK, N_POINTS = sizeof(Node), BOTTOM, POINTS

cdef enum:
    M, T, X, Y

cdef struct Event:
    double value[4]
    double weight, sigma, position

cdef struct Builder:
    Event* events
    Node* nodes
    double* points
    Py_ssize_t count, offset
    double gamma, slope, block_duration

cdef struct Shape:
    double weight, sigma, least_sigma
    double mean[4]
    double low[4]
    double high[4]
    double root[4][4]  # of the covariance
    double cube[3]  # of the magnitude, the time and the distance


cdef void measure(const Event* events, Py_ssize_t n, Shape* out) noexcept nogil:
    cdef Shape shape
    cdef Py_ssize_t k, i, j
    cdef double step[4]
    cdef double w, squared
    shape.weight, shape.sigma, shape.least_sigma = 0, 0, INFINITY
    for i in range(4):
        shape.mean[i], shape.low[i], shape.high[i], shape.cube[i % 3] = 0, INFINITY, -INFINITY, 0
        for j in range(4):
            shape.root[i][j] = 0
    for k in range(n):
        w = events[k].weight
        shape.weight += w
        shape.sigma += w * events[k].sigma
        shape.least_sigma = min(shape.least_sigma, events[k].sigma)
        for i in range(4):
            shape.mean[i] += w * events[k].value[i]
            shape.low[i] = min(shape.low[i], events[k].value[i])
            shape.high[i] = max(shape.high[i], events[k].value[i])
    shape.sigma /= shape.weight
    for i in range(4):
        shape.mean[i] = min(max(shape.mean[i] / shape.weight, shape.low[i]), shape.high[i])
    for k in range(n):
        w = events[k].weight / shape.weight
        for i in range(4):
            step[i] = events[k].value[i] - shape.mean[i]
        for i in range(4):
            for j in range(4):
                shape.root[i][j] += w * step[i] * step[j]
        squared = step[X] * step[X] + step[Y] * step[Y]
        shape.cube[0] += w * step[M] * step[M] * fabs(step[M])
        shape.cube[1] += w * step[T] * step[T] * fabs(step[T])
        shape.cube[2] += w * squared * sqrt(squared)
    out[0] = shape


cdef void factorise(Shape* shape) noexcept nogil:
    """Cholesky's lower factor, in place. A direction without spread gets zeros."""
    cdef int i, j, k
    cdef double rest
    for i in range(4):
        for j in range(i + 1):
            rest = shape.root[i][j]
            for k in range(j):
                rest -= shape.root[i][k] * shape.root[j][k]
            if j < i:
                shape.root[i][j] = rest / shape.root[j][j] if shape.root[j][j] > 0 else 0
            else:
                shape.root[i][i] = sqrt(rest) if rest > 1e-10 * shape.root[i][i] else 0


cdef void describe(Builder* builder, Shape* shape, Node* node, double* points) noexcept nogil:
    """Half the corners of a four-dimensional cube have its mean, covariance and symmetry."""
    cdef int k, i, j
    cdef double sign[4]
    cdef double value, sigma_spread = builder.gamma * cbrt(shape.cube[0])
    factorise(shape)
    for k in range(POINTS):
        sign[0], sign[1], sign[2] = 1 - 2 * (k & 1), 1 - (k & 2), 1 - (k & 4) // 2
        sign[3] = sign[0] * sign[1] * sign[2]
        for i in range(4):
            value = shape.mean[i]
            for j in range(i + 1):
                value += shape.root[i][j] * sign[j]
            shape.low[i], shape.high[i] = min(shape.low[i], value), max(shape.high[i], value)
            points[(i + 3) % 4 * POINTS + k] = value
        points[6 * POINTS + k] = log(shape.weight / POINTS) - builder.slope * points[3 * POINTS + k]
    node.earliest, node.latest = shape.low[T], shape.high[T]
    node.west, node.east = shape.low[X], shape.high[X]
    node.south, node.north = shape.low[Y], shape.high[Y]
    node.log_weight, node.least_sigma = log2(shape.weight), shape.least_sigma
    node.duration, node.reach = cbrt(shape.cube[1]), cbrt(shape.cube[2])
    node.sigma_error = shape.sigma * min(0.2 * sigma_spread * sigma_spread * sigma_spread, 1.0)


cdef int widest(Builder* builder, const Shape* shape) noexcept nogil:
    """The direction in which the kernel of a nearby target would change most over the node."""
    cdef double size[4]
    cdef int i, best = 0
    size[M] = 0.7 * builder.gamma * sqrt(shape.root[M][M])
    size[T] = sqrt(shape.root[T][T]) / builder.block_duration
    size[X] = 2 * sqrt(shape.root[X][X] / shape.sigma)
    size[Y] = 2 * sqrt(shape.root[Y][Y] / shape.sigma)
    for i in range(1, 4):
        best = i if size[i] > size[best] else best
    return best


cdef void grow(Builder* builder, Py_ssize_t first, Py_ssize_t stop, int depth) noexcept nogil:
    cdef Py_ssize_t index = builder.count, middle = first, last = stop - 1
    cdef Node* node = builder.nodes + index
    cdef Event* events = builder.events
    cdef Shape shape
    builder.count += 1
    measure(events + first, stop - first, &shape)
    if depth == 0:
        builder.block_duration = shape.high[T] - shape.low[T] + 1e-300
    cdef int axis = widest(builder, &shape)
    cdef double cut = 0.5 * shape.mean[axis] + 0.25 * (shape.low[axis] + shape.high[axis])
    while middle <= last:
        if events[middle].value[axis] < cut:
            middle += 1
        else:
            events[middle], events[last] = events[last], events[middle]
            last -= 1
    if middle == first or middle == stop or depth > DEEPEST:
        middle = (first + stop) // 2
    describe(builder, &shape, node, builder.points + 7 * POINTS * index)
    node.first, node.middle = <int32_t>(builder.offset + first), <int32_t>(builder.offset + middle)
    node.stop = <int32_t>(builder.offset + stop)
    if middle - first > LEAF:
        grow(builder, first, middle, depth + 1)
    node.second = <int32_t>(builder.count - index)
    if stop - middle > LEAF:
        grow(builder, middle, stop, depth + 1)


def build(double[:, ::1] events, Py_ssize_t block, Py_ssize_t offset, double gamma, double slope,
          unsigned char[:, ::1] nodes, double[:, :, ::1] points, int32_t[::1] roots):
    """Build a tree on each block of events, and return the number of nodes.

    An event is (magnitude, time, x, y, weight, σ, position), with the weight e^(slope·magnitude).
    They are put in the trees' order, in which the nodes count them from `offset`. `points` gets the
    time, x, y and magnitude of each node's stand-ins, and in its last row their log multiplicity.
    """
    cdef Builder builder
    cdef Py_ssize_t k, n = events.shape[0]
    if not (events.shape[1] == points.shape[1] == 7 and points.shape[2] == POINTS
            and nodes.shape[1] == sizeof(Node) and nodes.shape[0] == points.shape[0] == n
            and 0 < n == block * roots.shape[0] and block >= BOTTOM):
        raise ValueError("The shapes do not match.")
    builder.events, builder.nodes = <Event*>&events[0, 0], <Node*>&nodes[0, 0]
    builder.points, builder.count, builder.offset = &points[0, 0, 0], 0, offset
    builder.gamma, builder.slope = gamma, slope
    with nogil:
        for k in range(roots.shape[0]):
            roots[k] = <int32_t>builder.count
            grow(&builder, k * block, (k + 1) * block, 0)
    return builder.count
