"""The populated bins of the F-M-T or F-M-T-D histogram, and their backward sums.

Magnitude gives a bin's row, time its column and distance its layer. Without distances there is
one layer.
"""

from libc.math cimport INFINITY, floor
from libc.stdlib cimport calloc, free, malloc, qsort
from libc.string cimport memcpy, memset

cdef struct Sample:
    const double* magnitude
    const double* time
    const double* distance  # or NULL
    Py_ssize_t length
    double lower_edge, magnitude_step, distance_step

cdef struct Survey:
    Py_ssize_t count  # of rows that reach the lower edge
    double largest_magnitude, longest_time, total_time, longest_distance, total_distance
    bint valid  # every value is finite, and no time or distance is negative

# All doubles, so that an array of bins is also a table of five columns.
cdef struct Bin:
    double row, column, layer, count, cumulative

# What is sorted. qsort is much slower on items as large as a Bin.
cdef struct Key:
    double row, column, layer


cdef inline Survey survey(Sample sample) noexcept nogil:
    cdef Survey result
    cdef Py_ssize_t i, count = 0
    cdef double largest = -INFINITY, longest = 0, total = 0, magnitude, time, distance
    cdef bint valid = True
    for i in range(sample.length):
        magnitude, time = sample.magnitude[i], sample.time[i]
        valid &= (magnitude - magnitude == 0) & (time >= 0) & (time < INFINITY)
        if magnitude >= sample.lower_edge:
            count += 1
            total += time
            largest, longest = max(largest, magnitude), max(longest, time)
    result.largest_magnitude, result.longest_time, result.total_time = largest, longest, total
    longest, total = 0, 0
    for i in range(sample.length if sample.distance else 0):
        distance = sample.distance[i]
        valid &= (distance >= 0) & (distance < INFINITY)
        if sample.magnitude[i] >= sample.lower_edge:
            longest, total = max(longest, distance), total + distance
    result.longest_distance, result.total_distance = longest, total
    result.count, result.valid = count, valid
    return result


cdef inline double bins_per_unit(double step) noexcept nogil:
    # The allowance puts 0.3 in the column that starts at 3 × 0.1, in any unit.
    return (1 + 1e-12) / step


cdef inline int by_column(const void* left, const void* right) noexcept nogil:
    """And then by row."""
    cdef const Key* a = <const Key*>left
    cdef const Key* b = <const Key*>right
    if a.column != b.column:
        return 1 if a.column > b.column else -1
    return (a.row > b.row) - (a.row < b.row)


cdef inline int by_layer(const void* left, const void* right) noexcept nogil:
    """And then by column and row."""
    cdef const Key* a = <const Key*>left
    cdef const Key* b = <const Key*>right
    if a.layer != b.layer:
        return 1 if a.layer > b.layer else -1
    return by_column(a, b)


cdef inline Py_ssize_t count_in_table(Sample sample, double time_step, Py_ssize_t rows,
                                      Py_ssize_t columns, Py_ssize_t layers,
                                      Bin** out) noexcept nogil:
    cdef Py_ssize_t size = rows * columns * layers, i, row, column, layer, cell, found = 0
    cdef Py_ssize_t* table = <Py_ssize_t*>calloc(size, sizeof(Py_ssize_t))
    cdef Bin* bins = <Bin*>malloc(min(size, sample.length) * sizeof(Bin))
    cdef double per_time = bins_per_unit(time_step), per_magnitude = 1 / sample.magnitude_step
    cdef double excess, per_distance = bins_per_unit(sample.distance_step) if layers > 1 else 0
    out[0] = bins
    if table == NULL or bins == NULL:
        free(table)
        return -1
    for i in range(sample.length):
        excess = sample.magnitude[i] - sample.lower_edge
        if excess >= 0:
            row = min(<Py_ssize_t>(excess * per_magnitude), rows - 1)
            column = min(<Py_ssize_t>(sample.time[i] * per_time), columns - 1)
            cell = column * rows + row
            if layers > 1:
                layer = min(<Py_ssize_t>(sample.distance[i] * per_distance), layers - 1)
                cell += layer * rows * columns
            table[cell] += 1
    cell = 0
    for layer in range(layers):
        for column in range(columns):
            for row in range(rows):
                if table[cell + row]:
                    bins[found].row, bins[found].column, bins[found].layer = row, column, layer
                    bins[found].count = table[cell + row]
                    found += 1
            cell += rows
    free(table)
    return found


cdef inline Py_ssize_t count_by_sorting(Sample sample, double time_step,
                                        Bin** out) noexcept nogil:
    """For columns too many to allocate. At a step of 0, a column is the time itself."""
    cdef Key* keys = <Key*>malloc(sample.length * sizeof(Key))
    cdef Bin* bins = <Bin*>malloc(sample.length * sizeof(Bin))
    cdef Py_ssize_t i, kept = 0, found = 0
    cdef double excess, time
    cdef bint merged = False
    out[0] = bins
    if keys == NULL or bins == NULL:
        free(keys)
        return -1
    for i in range(sample.length):
        excess, time = sample.magnitude[i] - sample.lower_edge, sample.time[i]
        if excess >= 0:
            keys[kept].row = floor(excess * (1 / sample.magnitude_step))
            keys[kept].column = floor(time * bins_per_unit(time_step)) if time_step else time
            keys[kept].layer = (floor(sample.distance[i] * bins_per_unit(sample.distance_step))
                                if sample.distance else 0)
            kept += 1
    if time_step == 0:
        qsort(keys, kept, sizeof(Key), by_column)
        # Times that differ only by rounding are the same time.
        for i in range(1, kept):
            if 0 < keys[i].column - keys[i - 1].column <= 1e-12 * keys[i].column:
                keys[i].column, merged = keys[i - 1].column, True
    if time_step or merged or sample.distance:
        qsort(keys, kept, sizeof(Key), by_layer)
    for i in range(kept):
        if i == 0 or by_layer(&keys[i], &keys[i - 1]):
            bins[found].row, bins[found].column = keys[i].row, keys[i].column
            bins[found].layer, bins[found].count = keys[i].layer, 0
            found += 1
        bins[found - 1].count += 1
    free(keys)
    return found


cdef inline void tree_add(double* tree, Py_ssize_t rows, const Bin* cell) noexcept nogil:
    """The tree is Fenwick's, of the counts met so far in each row."""
    cdef Py_ssize_t node = rows - <Py_ssize_t>cell.row
    cdef double count = cell.count
    while node <= rows:
        tree[node] += count
        node += node & -node


cdef inline double tree_sum(const double* tree, Py_ssize_t rows, const Bin* cell) noexcept nogil:
    """Of the cell's row and those above."""
    cdef Py_ssize_t node = rows - <Py_ssize_t>cell.row
    cdef double total = 0
    while node > 0:
        total += tree[node]
        node -= node & -node
    return total


cdef inline bint precedes(const Bin* a, const Bin* b) noexcept nogil:
    return a.column < b.column or (a.column == b.column and a.row < b.row)


cdef inline void sum_layers(Bin* bins, Py_ssize_t count, Py_ssize_t rows, double* tree,
                            Bin* spare) noexcept nogil:
    """Sum each half of the layers by itself, then add the far half's bins to the near half's.

    The bins come by layer, column and row, and leave by column, row and layer.
    """
    cdef Py_ssize_t i, near, far = count - 1, split = 1
    cdef double middle = 0.5 * (bins[0].layer + bins[far].layer)
    if bins[0].layer == bins[far].layer:
        memset(tree, 0, (rows + 1) * sizeof(double))
        for i in range(count - 1, -1, -1):
            bins[i].cumulative = bins[i].count + tree_sum(tree, rows, &bins[i])
            tree_add(tree, rows, &bins[i])
        return
    while bins[split].layer < middle or bins[split].layer == bins[0].layer:
        split += 1
    sum_layers(bins, split, rows, tree, spare)
    sum_layers(bins + split, count - split, rows, tree, spare)
    memset(tree, 0, (rows + 1) * sizeof(double))
    near = split - 1
    for i in range(count - 1, -1, -1):
        if near < 0 or (far >= split and not precedes(&bins[far], &bins[near])):
            tree_add(tree, rows, &bins[far])
            spare[i], far = bins[far], far - 1
        else:
            bins[near].cumulative += tree_sum(tree, rows, &bins[near])
            spare[i], near = bins[near], near - 1
    memcpy(bins, spare, count * sizeof(Bin))


cdef inline bint sum_backward(Bin* bins, Py_ssize_t count, Py_ssize_t rows) noexcept nogil:
    cdef bint is_flat = bins[0].layer == bins[count - 1].layer
    cdef double* tree = <double*>malloc((rows + 1) * sizeof(double))
    cdef Bin* spare = NULL if is_flat else <Bin*>malloc(count * sizeof(Bin))
    cdef bint enough_memory = tree != NULL and (is_flat or spare != NULL)
    if enough_memory:
        sum_layers(bins, count, rows, tree, spare)
    free(tree)
    free(spare)
    return enough_memory


cdef inline Py_ssize_t populated_bins(Sample sample, Survey seen, double time_step,
                                      Bin** out) noexcept nogil:
    """Bins by column, row and layer, for a valid sample that is not empty. The caller frees them.

    Returns their number, or −1 without memory.
    """
    cdef double rows = (seen.largest_magnitude - sample.lower_edge) * (1 / sample.magnitude_step)
    cdef double columns = seen.longest_time * bins_per_unit(time_step) if time_step else INFINITY
    cdef double layers = 1, largest_table = 16384 + 4.0 * seen.count
    cdef Py_ssize_t found
    rows, columns = floor(rows) + 1, floor(columns) + 1
    if sample.distance:
        layers += floor(seen.longest_distance * bins_per_unit(sample.distance_step))
        largest_table *= 4
    if not rows < 1e8:
        return -1
    if rows * columns * layers <= largest_table:
        found = count_in_table(sample, time_step, <Py_ssize_t>rows, <Py_ssize_t>columns,
                               <Py_ssize_t>layers, out)
    else:
        found = count_by_sorting(sample, time_step, out)
    return found if found > 0 and sum_backward(out[0], found, <Py_ssize_t>rows) else -1
