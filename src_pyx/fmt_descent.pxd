"""The descent to a minimum of the absolute residuals.

|r| is replaced by √(r² + ε²), and ε is tightened in steps. Each step is solved by a primal–dual
Gauss–Newton method (Chan, Golub & Mulet 1999, doi:10.1137/S1064827596299767), which keeps
converging where the plain Newton step of so sharp a function would overshoot.

With θ_D below 0 the law of Δd ends, and that must be beyond the longest distance D. So the search
is over p = ln(1 + θ_D·D/(2·Δd0)) in place of θ_D, where the condition is the plain bound p > −ln 2.
"""

from libc.math cimport exp, expm1, fabs, log, sqrt
from libc.string cimport memcpy

from fmt_surface cimport FMT_SIZE, FMTD_SIZE, surface
from vector_math cimport add_dots, vector_sum

cdef enum:
    MAX_ITERATIONS = 200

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


cdef inline double smooth(Problem* problem, Trial* trial, double epsilon) noexcept nogil:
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


cdef inline double theta_d(Problem* problem, const double* parameters) noexcept nogil:
    return 2 * expm1(parameters[5]) * exp(parameters[6]) / problem.longest_distance


cdef inline double theta_d_by_p(Problem* problem, const double* parameters) noexcept nogil:
    return 2 * exp(parameters[5] + parameters[6]) / problem.longest_distance


cdef inline void evaluate(Problem* problem, Trial* trial) noexcept nogil:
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


cdef inline double end_curvature(Problem* problem) noexcept nogil:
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
        total += problem.now.slope[i] * (log(10) * ratio * ratio - 2 * theta_by_p * by_p[i])
    return max(total / theta, 0.0)


cdef inline void normal_equations(Problem* problem, double* matrix,
                                  double* gradient) noexcept nogil:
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


cdef inline void bounded_step(Problem* problem, const double* matrix, const double* gradient,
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


cdef inline void update_dual(Problem* problem) noexcept nogil:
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


cdef inline bint descend(Problem* problem, double epsilon) noexcept nogil:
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
