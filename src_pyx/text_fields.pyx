"""Cutting UTF-8 text into fields, and turning fields into strings.

A field is a span (start, stop) of the bytes, so nothing is copied until its type is known.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

ctypedef unsigned char byte

cdef enum:
    QUOTE = 34
    REMEMBERED = 1024

cdef struct Cursor:
    const byte* text
    Py_ssize_t at, end, line


cdef inline bint ends_line(byte c) noexcept nogil:
    return c == 10 or c == 13


cdef inline bint is_blank(byte c, byte separator) noexcept nogil:
    return c == 32 or (c == 9 and separator != 9)


cdef inline void pass_line_end(Cursor* cursor) noexcept nogil:
    cdef Py_ssize_t at = cursor.at
    cursor.at += 2 if at + 1 < cursor.end and memcmp(cursor.text + at, b"\r\n", 2) == 0 else 1
    cursor.line += 1


cdef inline Py_ssize_t closing_quote(Cursor* cursor, byte separator,
                                     Py_ssize_t width) noexcept nogil:
    """Move past a quoted field and return its end, or return −1 if the quote is a stray one."""
    cdef const byte* text = cursor.text
    cdef Py_ssize_t i = cursor.at + 1, after, lines = 0, separators = 0
    while i < cursor.end:
        if text[i] == QUOTE:
            if i + 1 == cursor.end or text[i + 1] != QUOTE:
                break
            i += 1
        lines += text[i] == 10 or (text[i] == 13 and (i + 1 == cursor.end or text[i + 1] != 10))
        separators += text[i] == separator
        # Two stray quotes must not swallow the rows between them.
        if lines and separators >= width - 1:
            return -1
        i += 1
    after = i + 1
    while separator != 32 and after < cursor.end and is_blank(text[after], separator):
        after += 1
    if i >= cursor.end or not (after == cursor.end or text[after] == separator
                               or is_blank(text[after], separator) or ends_line(text[after])):
        return -1
    cursor.at, cursor.line = after, cursor.line + lines
    return i


def count_line_ends(const byte[::1] data):
    cdef Py_ssize_t first = 0, i, size = data.shape[0], total = 1
    cdef const byte* text = &data[0] if size else NULL
    cdef byte count
    with nogil:
        # Counting in bytes, a stretch at a time, lets the loop vectorise.
        while first < size - 1:
            count = 0
            for i in range(first, min(first + 240, size - 1)):
                count += (text[i] == 10) | ((text[i] == 13) & (text[i + 1] != 10))
            total, first = total + count, first + 240
    return total


cdef inline Py_ssize_t field_end(const byte* text, Py_ssize_t at, Py_ssize_t end,
                                 byte separator) noexcept nogil:
    cdef uint64_t ones = 0x0101010101010101ULL, word, same
    # Eight bytes at a time, while none is the separator or a control character.
    while at + 8 <= end:
        memcpy(&word, text + at, 8)
        same = word ^ (ones * separator)
        if ((same - ones) & ~same | (word - 14 * ones) & ~word) & (128 * ones):
            break
        at += 8
    while at < end and text[at] != separator and (
            text[at] > 13 or not (ends_line(text[at]) or (text[at] == 9 and separator == 32))):
        at += 1
    return at


def split(const byte[::1] data, Py_ssize_t begin, Py_ssize_t first_line, byte separator,
          uint32_t[:, :, ::1] spans, uint32_t[:, ::1] rows):
    """Fill `spans[column, row]` from the lines that are not blank, and return their number.

    A space as the separator stands for any run of blanks. `rows` gets each row's line number, its
    number of fields, that number without the empty ones at its end, and its own span.
    """
    cdef Cursor cursor
    cdef Py_ssize_t width = spans.shape[0], row = 0, count, filled, start, stop, k
    if rows.shape[0] != 5 or rows.shape[1] != spans.shape[1] or spans.shape[2] != 2 or begin < 0:
        raise ValueError("The shapes do not match.")
    if begin >= data.shape[0]:
        return 0
    cdef const byte* text = &data[0]
    cursor.text, cursor.at, cursor.end, cursor.line = text, begin, data.shape[0], first_line
    with nogil:
        while cursor.at < cursor.end and row < rows.shape[1]:
            rows[0, row], rows[3, row], count, filled = cursor.line, cursor.at, 0, 0
            while True:
                while cursor.at < cursor.end and is_blank(text[cursor.at], separator):
                    cursor.at += 1
                start, stop = cursor.at, -1
                if separator == 32 and (start == cursor.end or ends_line(text[start])):
                    break
                if start < cursor.end and text[start] == QUOTE:
                    stop = closing_quote(&cursor, separator, width)
                    start += stop >= 0
                if stop < 0:
                    cursor.at = stop = field_end(text, start, cursor.end, separator)
                    while stop > start and is_blank(text[stop - 1], separator):
                        stop -= 1
                if count < width:
                    spans[count, row, 0], spans[count, row, 1] = <uint32_t>start, <uint32_t>stop
                count += 1
                filled = count if stop > start else filled
                if cursor.at == cursor.end or ends_line(text[cursor.at]):
                    break
                cursor.at += 1
            if filled:
                for k in range(count, width):
                    spans[k, row, 0] = spans[k, row, 1] = <uint32_t>cursor.at
                rows[1, row], rows[2, row], rows[4, row] = count, filled, cursor.at
                row += 1
            pass_line_end(&cursor)
    return row


def find(const byte[::1] data, const uint32_t[:, ::1] spans, byte wanted, int64_t[::1] out):
    """The position of the byte within each span, or the span's length."""
    cdef Py_ssize_t k, size
    cdef const byte* found
    for k in range(spans.shape[0]):
        size = spans[k, 1] - spans[k, 0]
        found = <const byte*>memchr(&data[spans[k, 0]], wanted, size) if size else NULL
        out[k] = found - &data[spans[k, 0]] if found else size


def first_bytes(const byte[::1] data, const uint32_t[:, ::1] spans, byte[::1] out):
    cdef Py_ssize_t k
    for k in range(spans.shape[0]):
        out[k] = data[spans[k, 0]] if spans[k, 1] > spans[k, 0] else 0


def pack(const byte[::1] data, const uint32_t[:, ::1] spans, int64_t[::1] ends, byte[::1] out):
    """Copy the spans end to end, and note where each ends."""
    cdef Py_ssize_t k, size, at = 0
    for k in range(spans.shape[0]):
        size = spans[k, 1] - spans[k, 0]
        if size:
            memcpy(&out[at], &data[spans[k, 0]], size)
        at += size
        ends[k] = at


def strings(const byte[::1] data, const uint32_t[:, ::1] spans, object[::1] out):
    """Decode the spans that are not empty. Values that repeat mostly share one object."""
    cdef Py_ssize_t seen[REMEMBERED]
    cdef Py_ssize_t k, size, other, i
    cdef uint32_t slot
    cdef const byte* field
    for k in range(REMEMBERED):
        seen[k] = -1
    for k in range(spans.shape[0]):
        size = spans[k, 1] - spans[k, 0]
        if not size:
            continue
        field, slot = &data[spans[k, 0]], <uint32_t>size
        for i in range(max(size - 12, 0), size):
            slot = 31 * slot + field[i]
        slot %= REMEMBERED
        other = seen[slot]
        if (other >= 0 and spans[other, 1] - spans[other, 0] == size
                and memcmp(&data[spans[other, 0]], field, size) == 0):
            out[k] = out[other]
            continue
        value = PyUnicode_DecodeUTF8(<const char*>field, size, "replace")
        if not memchr(field, QUOTE, size):
            seen[slot] = k
        elif spans[k, 0] and data[spans[k, 0] - 1] == QUOTE:
            value = value.replace('""', '"')
        out[k] = value
