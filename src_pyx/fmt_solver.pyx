"""Many F-M-T or F-M-T-D fits by least absolute residuals, from the rows to the optimum."""

from libc.math cimport INFINITY, exp, fabs, log10
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from fmt_bins cimport Bin, Sample, Survey, populated_bins, survey
from fmt_descent cimport Problem, Trial, descend, evaluate, theta_d
from fmt_likelihood cimport Factor, fit_magnitudes, fit_times
from fmt_surface cimport FMT_SIZE, FMTD_SIZE
from order_statistics cimport select
from vector_math cimport vector_sum

# The columns of the output, after the parameters.
cdef enum:
    OBJECTIVE, CONVERGED, R2, R2_ROBUST, N_EVENTS, N_BINS, MEAN_TIME, N_ROWS, N_COLUMNS
    MEAN_DISTANCE, N_LAYERS, OUTPUTS

cdef enum:
    MAX_STARTS = 16

cdef double LN10 = 2.302585092994046


cdef double absolute_sum(Problem* problem) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(problem.n):
        problem.weight[i] = fabs(problem.now.residual[i])
    return vector_sum(problem.n, problem.weight)


cdef bint same_place(int size, const double* a, const double* b, double distance) noexcept nogil:
    cdef int i
    for i in range(size):
        if fabs(a[i] - b[i]) > distance:
            return False
    return True


cdef void search(Problem* problem, double log_n0, const double[:, ::1] starts,
                 const double[::1] smoothing, double* best, double* out) noexcept nogil:
    """Follow each start down the steps of ε, until it meets the path of an earlier one."""
    cdef double paths[MAX_STARTS][MAX_STARTS][FMTD_SIZE]
    cdef int visits[MAX_STARTS]
    cdef Py_ssize_t start, level, other, i
    cdef bint converged = False, met
    cdef double objective
    out[OBJECTIVE] = INFINITY
    for level in range(smoothing.shape[0]):
        visits[level] = 0
    for start in range(starts.shape[0]):
        memcpy(problem.now.parameters, &starts[start, 0], problem.size * sizeof(double))
        problem.now.parameters[0] += log_n0
        evaluate(problem, &problem.now)
        for i in range(problem.n):
            problem.dual[i] = 0
        met = False
        for level in range(<Py_ssize_t>starts[start, problem.size], smoothing.shape[0]):
            # The last step only polishes digits, and may crawl along a flat edge.
            converged = (descend(problem, smoothing[level])
                         or (converged and level == smoothing.shape[0] - 1))
            for other in range(visits[level]):
                met |= same_place(problem.size, paths[level][other], problem.now.parameters, 0.01)
            if met:
                break
            memcpy(paths[level][visits[level]], problem.now.parameters, sizeof(paths[0][0]))
            visits[level] += 1
        objective = absolute_sum(problem)
        if not met and objective < out[OBJECTIVE]:
            memcpy(best, problem.now.parameters, problem.size * sizeof(double))
            out[OBJECTIVE], out[CONVERGED] = objective, converged


cdef bint by_likelihood(Sample sample, Survey seen, double* best, double* out) noexcept nogil:
    """Returns False without memory."""
    cdef Py_ssize_t rows = 1 + <Py_ssize_t>(
        (seen.largest_magnitude - sample.lower_edge) * (1 / sample.magnitude_step)), i, row
    cdef Py_ssize_t size = max(rows, sample.length)
    cdef double* values = <double*>calloc(3 * size, sizeof(double))
    cdef double mean_time = seen.total_time / seen.count, shortest = INFINITY, excess
    cdef bint has_zero = False
    cdef Factor factor
    if values == NULL:
        return False
    cdef double* count = values + size
    factor.value, factor.count, factor.work, factor.n = values, count, values + 2 * size, 0
    for i in range(sample.length):
        excess = sample.magnitude[i] - sample.lower_edge
        if excess >= 0:
            count[min(<Py_ssize_t>(excess * (1 / sample.magnitude_step)), rows - 1)] += 1
            values[factor.n], factor.n = sample.time[i] / mean_time, factor.n + 1
            shortest = min(shortest, sample.time[i]) if sample.time[i] else shortest
            has_zero |= sample.time[i] == 0
    # Zeros make the likelihood grow without limit once Δt0 is below every other time.
    factor.extent = seen.longest_time / mean_time
    fit_times(&factor, min(10 * mean_time / shortest, 1e100) if has_zero else 2e11, best + 3)
    factor.n, factor.extent = 0, exp(LN10 * sample.magnitude_step) - 1
    for row in range(rows):
        if count[row]:
            values[factor.n] = exp(LN10 * sample.magnitude_step * row) - 1
            count[factor.n], factor.n = count[row], factor.n + 1
    fit_magnitudes(&factor, best + 1)
    best[0], out[OBJECTIVE], out[CONVERGED] = log10(seen.count), 0, True
    free(values)
    return True


cdef void add_goodness(Problem* problem, const double* best, double* out) noexcept nogil:
    cdef Py_ssize_t n = problem.n, i
    cdef double mean = vector_sum(n, problem.log_count) / n, spread = 0, squares = 0, median
    memcpy(problem.now.parameters, best, problem.size * sizeof(double))
    evaluate(problem, &problem.now)
    for i in range(n):
        spread += (problem.log_count[i] - mean) * (problem.log_count[i] - mean)
        squares += problem.now.residual[i] * problem.now.residual[i]
    out[OBJECTIVE] = absolute_sum(problem)
    median = 0.5 * (select(problem.weight, n, (n - 1) // 2) + select(problem.weight, n, n // 2))
    out[R2] = 1 - squares / spread
    out[R2_ROBUST] = 1 - (1.4826 * median) * (1.4826 * median) * n / spread


cdef double* lay_out(Trial* trial, double* memory, Py_ssize_t n, int size) noexcept nogil:
    trial.residual, trial.slope, trial.inverse_size = memory, memory + n, memory + 2 * n
    trial.jacobian = memory + 3 * n
    return memory + (3 + size) * n


cdef bint fit_sample(Sample sample, double time_step, const double[:, ::1] starts,
                     const double[:, ::1] bounds, const double[::1] smoothing,
                     double* best) noexcept nogil:
    """The outputs follow the best parameters. Returns False without memory."""
    cdef int size = FMTD_SIZE if sample.distance else FMT_SIZE
    cdef double* out = best + size
    cdef Survey seen = survey(sample)
    cdef Bin* bins = NULL
    cdef Problem problem
    cdef Py_ssize_t n, i
    cdef bint enough_memory = True
    out[N_EVENTS] = seen.count
    if not (seen.valid and seen.total_time > 0):
        return True
    cdef double mean_time = seen.total_time / seen.count
    time_step = mean_time if time_step < 0 else time_step
    cdef double mean_distance = seen.total_distance / seen.count
    if sample.distance:
        out[MEAN_DISTANCE] = mean_distance
        if not mean_distance:
            return True
        if sample.distance_step < 0:
            sample.distance_step *= -mean_distance
    n = populated_bins(sample, seen, time_step, &bins)
    cdef double* memory = <double*>malloc((12 + 2 * size) * n * sizeof(double)) if n > 0 else NULL
    if memory == NULL:
        free(bins)
        return False

    problem.n, problem.lower, problem.upper = n, &bounds[0, 0], &bounds[1, 0]
    problem.energy, problem.time, problem.log_count = memory, memory + n, memory + 2 * n
    problem.dual, problem.weight = memory + 3 * n, memory + 4 * n
    problem.size, problem.distance = size, memory + 5 * n if sample.distance else NULL
    lay_out(&problem.trial, lay_out(&problem.now, memory + 6 * n, n, size), n, size)
    out[N_BINS], out[MEAN_TIME] = n, mean_time
    for i in range(n):
        problem.energy[i] = exp(LN10 * sample.magnitude_step * bins[i].row) - 1
        problem.time[i] = bins[i].column * ((time_step if time_step else 1) / mean_time)
        problem.log_count[i] = log10(bins[i].cumulative)
    out[N_ROWS], out[N_COLUMNS] = levels(&bins.row, n), levels(&bins.column, n)
    if sample.distance:
        problem.longest_distance = seen.longest_distance / mean_distance
        for i in range(n):
            problem.distance[i] = bins[i].layer * (sample.distance_step / mean_distance)
        out[N_LAYERS] = levels(&bins.layer, n)
    if n > size and starts.shape[0]:
        search(&problem, log10(seen.count), starts, smoothing, best, out)
    elif n > size:
        enough_memory = by_likelihood(sample, seen, best, out)
    if out[OBJECTIVE] < INFINITY:
        add_goodness(&problem, best, out)
        if sample.distance:
            best[5] = theta_d(&problem, best)
    free(bins)
    free(memory)
    return enough_memory


cdef int levels(const double* field, Py_ssize_t n) noexcept nogil:
    """The distinct values, as far as three, of one field of an array of bins."""
    cdef Py_ssize_t i
    cdef double second = field[0], value
    for i in range(1, n):
        value = field[i * (sizeof(Bin) // sizeof(double))]
        if value != field[0] and value != second:
            if second != field[0]:
                return 3
            second = value
    return 1 + (second != field[0])


def fit_samples(const double[::1] magnitude, const double[::1] time, const double[::1] distance,
                const int64_t[:, ::1] ranges, const double[::1] lower_edge, double magnitude_step,
                double time_step, double distance_step, const double[:, ::1] starts,
                const double[:, ::1] bounds, const double[::1] smoothing, double[:, ::1] out):
    """Fit the rows [first, stop) of each range, with times and distances in units of their means.

    `distance` may be None. A negative `time_step` means the mean time, and a negative
    `distance_step` that share of the mean distance.

    A start is the parameters, log_n0 counted from log10 of the number of rows, and then the
    step of `smoothing` to begin at. Starts and bounds have p where `out` has θ_D. Without starts
    the fit is by likelihood. `out` comes filled with NaN, which stays where a sample cannot give
    an output.
    """
    cdef Py_ssize_t k, size = FMT_SIZE if distance is None else FMTD_SIZE
    cdef Sample sample
    cdef bint enough_memory = True
    if not (out.shape[1] == size + OUTPUTS and starts.shape[1] - 1 == bounds.shape[1] == size
            and max(starts.shape[0], smoothing.shape[0]) <= MAX_STARTS
            and (distance is None or (starts.shape[0] and distance.shape[0] == time.shape[0]))):
        raise ValueError("The shapes do not match.")
    sample.magnitude_step, sample.distance_step = magnitude_step, distance_step
    sample.distance = NULL
    with nogil:
        for k in range(ranges.shape[0]):
            sample.length, sample.lower_edge = ranges[k, 1] - ranges[k, 0], lower_edge[k]
            if sample.length > 0:
                sample.magnitude, sample.time = &magnitude[ranges[k, 0]], &time[ranges[k, 0]]
                if size == FMTD_SIZE:
                    sample.distance = &distance[ranges[k, 0]]
                enough_memory &= fit_sample(sample, time_step, starts, bounds, smoothing,
                                            &out[k, 0])
    if not enough_memory:
        raise MemoryError
