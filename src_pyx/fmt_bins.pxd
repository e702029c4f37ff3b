"""The populated bins of the magnitude–interevent time histogram, and their backward sums."""

from libc.math cimport INFINITY, floor
from libc.stdlib cimport calloc, free, malloc, qsort

cdef struct Sample:
    const double* magnitude
    const double* time
    Py_ssize_t length
    double lower_edge, magnitude_step

cdef struct Survey:
    Py_ssize_t count  # of rows that reach the lower edge
    double largest_magnitude, longest_time, total_time
    bint valid  # every value is finite, and no time is negative

# All doubles, so that an array of bins is also a table of four columns.
cdef struct Bin:
    double row, column, count, cumulative


cdef inline Survey survey(Sample sample) noexcept nogil:
    cdef Survey result
    cdef Py_ssize_t i, count = 0
    cdef double largest = -INFINITY, longest = 0, total = 0, magnitude, time
    cdef bint valid = True
    for i in range(sample.length):
        magnitude, time = sample.magnitude[i], sample.time[i]
        valid &= (magnitude - magnitude == 0) & (time >= 0) & (time < INFINITY)
        if magnitude >= sample.lower_edge:
            count += 1
            total += time
            largest, longest = max(largest, magnitude), max(longest, time)
    result.count, result.valid = count, valid
    result.largest_magnitude, result.longest_time, result.total_time = largest, longest, total
    return result


cdef inline double columns_per_time(double time_step) noexcept nogil:
    # The allowance puts 0.3 in the column that starts at 3 × 0.1, in any unit of time.
    return (1 + 1e-12) / time_step


cdef inline int by_column_and_row(const void* left, const void* right) noexcept nogil:
    cdef const Bin* a = <const Bin*>left
    cdef const Bin* b = <const Bin*>right
    if a.column != b.column:
        return 1 if a.column > b.column else -1
    return (a.row > b.row) - (a.row < b.row)


cdef inline Py_ssize_t count_in_table(Sample sample, double time_step, Py_ssize_t rows,
                                      Py_ssize_t columns, Bin** out) noexcept nogil:
    cdef Py_ssize_t* table = <Py_ssize_t*>calloc(rows * columns, sizeof(Py_ssize_t))
    cdef Bin* bins = <Bin*>malloc(min(rows * columns, sample.length) * sizeof(Bin))
    cdef Py_ssize_t i, row, column, found = 0
    cdef double per_time = columns_per_time(time_step), per_magnitude = 1 / sample.magnitude_step
    cdef double excess
    out[0] = bins
    if table == NULL or bins == NULL:
        free(table)
        return -1
    for i in range(sample.length):
        excess = sample.magnitude[i] - sample.lower_edge
        if excess >= 0:
            row = min(<Py_ssize_t>(excess * per_magnitude), rows - 1)
            column = min(<Py_ssize_t>(sample.time[i] * per_time), columns - 1)
            table[column * rows + row] += 1
    for column in range(columns):
        for row in range(rows):
            if table[column * rows + row]:
                bins[found].row, bins[found].column = row, column
                bins[found].count = table[column * rows + row]
                found += 1
    free(table)
    return found


cdef inline Py_ssize_t count_by_sorting(Sample sample, double time_step,
                                        Bin** out) noexcept nogil:
    """For columns too many to allocate. At a step of 0, a column is the time itself."""
    cdef Bin* bins = <Bin*>malloc(sample.length * sizeof(Bin))
    cdef Py_ssize_t i, kept = 0, found = 0
    cdef double excess, time
    cdef bint merged = False
    out[0] = bins
    if bins == NULL:
        return -1
    for i in range(sample.length):
        excess, time = sample.magnitude[i] - sample.lower_edge, sample.time[i]
        if excess >= 0:
            bins[kept].row, bins[kept].count = floor(excess * (1 / sample.magnitude_step)), 1
            bins[kept].column = floor(time * columns_per_time(time_step)) if time_step else time
            kept += 1
    qsort(bins, kept, sizeof(Bin), by_column_and_row)
    if time_step == 0:
        # Times that differ only by rounding are the same time.
        for i in range(1, kept):
            if 0 < bins[i].column - bins[i - 1].column <= 1e-12 * bins[i].column:
                bins[i].column, merged = bins[i - 1].column, True
        if merged:
            qsort(bins, kept, sizeof(Bin), by_column_and_row)
    for i in range(kept):
        if found and by_column_and_row(&bins[i], &bins[found - 1]) == 0:
            bins[found - 1].count += 1
        else:
            bins[found] = bins[i]
            found += 1
    return found


cdef inline bint sum_backward(Bin* bins, Py_ssize_t count, Py_ssize_t rows) noexcept nogil:
    """Walk from the last bin, with a Fenwick tree of the counts met so far in each row."""
    cdef double* tree = <double*>calloc(rows + 1, sizeof(double))
    cdef Py_ssize_t i, node, rank
    cdef double total
    if tree == NULL:
        return False
    for i in range(count - 1, -1, -1):
        rank = rows - <Py_ssize_t>bins[i].row
        node, total = rank, bins[i].count
        while node > 0:
            total += tree[node]
            node -= node & -node
        bins[i].cumulative, node = total, rank
        while node <= rows:
            tree[node] += bins[i].count
            node += node & -node
    free(tree)
    return True


cdef inline Py_ssize_t populated_bins(Sample sample, Survey seen, double time_step,
                                      Bin** out) noexcept nogil:
    """Bins by column, then row, for a valid sample that is not empty. The caller frees them.

    Returns their number, or −1 without memory.
    """
    cdef double rows = (seen.largest_magnitude - sample.lower_edge) * (1 / sample.magnitude_step)
    cdef double columns = seen.longest_time * columns_per_time(time_step) if time_step else INFINITY
    cdef Py_ssize_t found
    rows, columns = floor(rows) + 1, floor(columns) + 1
    if not rows < 1e8:
        return -1
    if rows * columns <= 16384 + 4.0 * seen.count:
        found = count_in_table(sample, time_step, <Py_ssize_t>rows, <Py_ssize_t>columns, out)
    else:
        found = count_by_sorting(sample, time_step, out)
    return found if found > 0 and sum_backward(out[0], found, <Py_ssize_t>rows) else -1
