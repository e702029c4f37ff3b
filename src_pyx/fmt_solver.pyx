"""Many F-M-T or F-M-T-D fits by least absolute residuals, from the rows to the optimum.

|r| is replaced by √(r² + ε²), and ε is tightened in steps. Each step is solved by a primal–dual
Gauss–Newton method (Chan, Golub & Mulet 1999, doi:10.1137/S1064827596299767), which keeps
converging where the plain Newton step of so sharp a function would overshoot.

With θ_D below 0 the law of Δd ends, and that must be beyond the longest distance D. So the search
is over p = ln(1 + θ_D·D/(2·Δd0)) in place of θ_D, where the condition is the plain bound p > −ln 2.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, log10, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from fmt_bins cimport Bin, Sample, Survey, populated_bins, survey
from fmt_likelihood cimport Factor, fit_magnitudes, fit_times
from fmt_surface cimport FMT_SIZE, FMTD_SIZE, surface
from order_statistics cimport select
from vector_math cimport add_dots, vector_sum

# The columns of the output, after the parameters.
cdef enum:
    OBJECTIVE, CONVERGED, R2, R2_ROBUST, N_EVENTS, N_BINS, MEAN_TIME, N_ROWS, N_COLUMNS
    MEAN_DISTANCE, N_LAYERS, OUTPUTS

cdef enum:
    MAX_STARTS = 16
    MAX_ITERATIONS = 200

cdef double LN10 = 2.302585092994046

cdef struct Trial:
    double parameters[FMTD_SIZE]
    double* residual
    double* jacobian
    double* slope  # of the smoothed |r|
    double* inverse_size  # 1/√(r² + ε²)

cdef struct Problem:
    Py_ssize_t n
    int size  # the number of parameters
    double longest_distance
    double* energy
    double* time
    double* distance  # or NULL
    double* log_count
    double* dual
    double* weight
    const double* lower
    const double* upper
    Trial now, trial


cdef double smooth(Problem* problem, Trial* trial, double epsilon) noexcept nogil:
    cdef Py_ssize_t i
    cdef double* residual = trial.residual
    cdef double* size = trial.slope
    cdef double* inverse_size = trial.inverse_size
    for i in range(problem.n):
        size[i] = sqrt(residual[i] * residual[i] + epsilon * epsilon)
    cdef double total = vector_sum(problem.n, size)
    for i in range(problem.n):
        inverse_size[i] = 1 / size[i]
        size[i] = residual[i] * inverse_size[i]
    return total


cdef double theta_d(Problem* problem, const double* parameters) noexcept nogil:
    return 2 * expm1(parameters[5]) * exp(parameters[6]) / problem.longest_distance


cdef double theta_d_by_p(Problem* problem, const double* parameters) noexcept nogil:
    return 2 * exp(parameters[5] + parameters[6]) / problem.longest_distance


cdef void evaluate(Problem* problem, Trial* trial) noexcept nogil:
    cdef Py_ssize_t n = problem.n, i
    cdef double plain[FMTD_SIZE]
    memcpy(plain, trial.parameters, sizeof(plain))
    if problem.distance:
        plain[5] = theta_d(problem, plain)
    surface(plain, n, problem.energy, problem.time, problem.distance, problem.log_count,
            trial.residual, trial.jacobian)
    if not problem.distance:
        return
    cdef double* by_p = trial.jacobian + 5 * n
    cdef double* by_log_scale = trial.jacobian + 6 * n
    cdef double theta = plain[5], theta_by_p = theta_d_by_p(problem, trial.parameters)
    for i in range(n):
        by_log_scale[i] += theta * by_p[i]
        by_p[i] *= theta_by_p


cdef double end_curvature(Problem* problem) noexcept nogil:
    """The part of the objective's second derivative by p that Gauss–Newton leaves out.

    It is large where real distances stray from the law near its end. Without it the steps zigzag.
    """
    cdef Py_ssize_t n = problem.n, i
    cdef double theta = theta_d(problem, problem.now.parameters)
    cdef double theta_by_p = theta_d_by_p(problem, problem.now.parameters), ratio, total = 0
    cdef const double* by_p = problem.now.jacobian + 5 * n
    cdef const double* by_log_scale = problem.now.jacobian + 6 * n
    if theta > -0.01:
        return 0
    for i in range(n):
        ratio = by_log_scale[i] * theta_by_p - theta * by_p[i]
        total += problem.now.slope[i] * (LN10 * ratio * ratio - 2 * theta_by_p * by_p[i])
    return max(total / theta, 0.0)


cdef void normal_equations(Problem* problem, double* matrix, double* gradient) noexcept nogil:
    cdef Py_ssize_t n = problem.n, i
    cdef double* weight = problem.weight
    cdef const double* dual = problem.dual
    cdef const double* slope = problem.now.slope
    cdef const double* inverse_size = problem.now.inverse_size
    cdef const double* rows = problem.now.jacobian
    for i in range(n):
        weight[i] = (1 - dual[i] * slope[i]) * inverse_size[i]
    for i in range(problem.size * problem.size):
        matrix[i] = 0
    for i in range(problem.size):
        gradient[i] = 0
    # The counts are spelled out, so that each loop is compiled for its own.
    cdef int diagonal = problem.size + 1
    if problem.distance:
        add_dots(6, n, slope, NULL, rows + n, n, gradient + 1)
        add_dots(6, n, weight, NULL, rows + n, n, matrix + 1)
        gradient[0], matrix[0] = vector_sum(n, slope), vector_sum(n, weight)
        add_dots(6, n, weight, rows + n, rows + n, n, matrix + diagonal)
        rows, matrix = rows + 2 * n, matrix + 2 * diagonal
        add_dots(5, n, weight, rows, rows, n, matrix)
    else:
        add_dots(5, n, slope, NULL, rows, n, gradient)
        add_dots(5, n, weight, NULL, rows, n, matrix)
    add_dots(4, n, weight, rows + n, rows + n, n, matrix + diagonal)
    add_dots(3, n, weight, rows + 2 * n, rows + 2 * n, n, matrix + 2 * diagonal)
    add_dots(2, n, weight, rows + 3 * n, rows + 3 * n, n, matrix + 3 * diagonal)
    add_dots(1, n, weight, rows + 4 * n, rows + 4 * n, n, matrix + 4 * diagonal)
    if problem.distance:
        matrix[3 * diagonal] += end_curvature(problem)


cdef inline void solve_free(int size, const double* matrix, const double* gradient,
                            const bint* fixed, double damping, double* step) noexcept nogil:
    """Solve for the free parameters' steps, given the fixed ones'. Reads the upper triangle."""
    cdef double a[FMTD_SIZE][FMTD_SIZE + 1]
    cdef double factor
    cdef int i, j, k
    for i in range(size):
        a[i][size] = step[i] if fixed[i] else -gradient[i]
        for j in range(size):
            a[i][j] = 0 if fixed[i] else matrix[size * min(i, j) + max(i, j)]
        a[i][i] = 1 if fixed[i] else a[i][i] * (1 + damping) + 1e-100
    for k in range(size):
        a[k][k] = 1 / a[k][k]
        for i in range(k + 1, size):
            factor = a[i][k] * a[k][k]
            for j in range(k + 1, size + 1):
                a[i][j] -= factor * a[k][j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            a[i][size] -= a[i][j] * step[j]
        step[i] = a[i][size] * a[i][i]


cdef void bounded_step(Problem* problem, const double* matrix, const double* gradient,
                       double damping, double* step) noexcept nogil:
    """Hold each parameter at the first bound that the step crosses, and solve again."""
    cdef const double* x = problem.now.parameters
    cdef bint fixed[FMTD_SIZE]
    cdef int i, blocking
    cdef double room, share, least_share, blocked_step = 0
    for i in range(problem.size):
        step[i] = 0
        fixed[i] = ((x[i] <= problem.lower[i] and gradient[i] > 0)
                    or (x[i] >= problem.upper[i] and gradient[i] < 0))
    while True:
        # A constant size lets the compiler unroll the elimination.
        if problem.distance:
            solve_free(FMTD_SIZE, matrix, gradient, fixed, damping, step)
        else:
            solve_free(FMT_SIZE, matrix, gradient, fixed, damping, step)
        blocking, least_share = -1, 1
        for i in range(problem.size):
            room = (problem.lower[i] if step[i] < 0 else problem.upper[i]) - x[i]
            if not fixed[i] and fabs(step[i]) > fabs(room):
                share = room / step[i]
                if share < least_share:
                    blocking, least_share, blocked_step = i, share, room
        if blocking < 0:
            return
        fixed[blocking], step[blocking] = True, blocked_step


cdef void update_dual(Problem* problem) noexcept nogil:
    cdef Py_ssize_t i
    cdef double* dual = problem.dual
    cdef const double* slope = problem.now.slope
    cdef const double* weight = problem.weight
    cdef const double* old = problem.now.residual
    cdef const double* new = problem.trial.residual
    cdef double value
    for i in range(problem.n):
        value = slope[i] + weight[i] * (new[i] - old[i])
        value = 0.999 if value > 0.999 else value
        dual[i] = -0.999 if value < -0.999 else value


cdef bint descend(Problem* problem, double epsilon) noexcept nogil:
    """Minimise at one ε. Returns whether it got there."""
    cdef double matrix[FMTD_SIZE * FMTD_SIZE]
    cdef double gradient[FMTD_SIZE]
    cdef double step[FMTD_SIZE]
    cdef double value = smooth(problem, &problem.now, epsilon), new_value = value
    cdef double damping = 1e-10, promised, length, moved
    cdef int i, _iteration, _halving
    for _iteration in range(MAX_ITERATIONS):
        normal_equations(problem, matrix, gradient)
        bounded_step(problem, matrix, gradient, damping, step)
        promised, length = 0, 1
        for i in range(problem.size):
            promised -= gradient[i] * step[i]
        if fabs(promised) < 0.01 * epsilon and damping < 1e-6:
            return True
        for _halving in range(5):
            for i in range(problem.size):
                moved = problem.now.parameters[i] + length * step[i]
                problem.trial.parameters[i] = min(max(moved, problem.lower[i]), problem.upper[i])
            evaluate(problem, &problem.trial)
            new_value = smooth(problem, &problem.trial, epsilon)
            if new_value < value:
                break
            length *= 0.4
        if new_value < value:
            update_dual(problem)
            problem.now, problem.trial = problem.trial, problem.now
            if value - new_value < 1e-4 * epsilon:
                return True
            value = new_value
            damping = max(0.1 * damping, 1e-10) if length == 1 else damping
        elif damping > 1e3:
            return True
        else:
            damping = max(100 * damping, 1e-6)
    return False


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
