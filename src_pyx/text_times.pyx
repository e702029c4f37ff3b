"""Dates and times of day from spans of text, in microseconds from 1970."""

from libc.stdint cimport int64_t, uint32_t

ctypedef unsigned char byte

# Flags for what a field held. With none of the first two, it could not be read.
cdef enum:
    DATE = 1
    CLOCK = 2
    ZONE = 4
    EITHER_ORDER = 8
    SHORT_YEAR = 16
    DOTTED = 32

cdef struct Scan:
    const byte* at
    const byte* end
    int flags

# English, then Spanish, Italian and German.
cdef const char* MONTHS = (
    b"janfebmaraprmayjunjulaugsepoctnovdec" b"enefebmarabrmayjunjulagosepoctnovdic"
    b"genfebmaraprmaggiulugagosetottnovdic" b"janfebmrzaprmaijunjulaugsepoktnovdez")
cdef const char* WEEKDAYS = b"montuewedthufrisatsun"
cdef int[12] LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


cdef inline byte peek(Scan* scan) noexcept nogil:
    return scan.at[0] if scan.at < scan.end else 0


cdef inline bint is_digit(byte c) noexcept nogil:
    return c"0" <= c <= c"9"


cdef inline bint is_letter(byte c) noexcept nogil:
    return c"a" <= (c | 32) <= c"z"


cdef inline void skip_blanks(Scan* scan) noexcept nogil:
    while peek(scan) == 32 or peek(scan) == 9 or peek(scan) >= 128:
        scan.at += 1


cdef inline int digits_ahead(Scan* scan) noexcept nogil:
    cdef int count = 0
    while count < 20 and scan.at + count < scan.end and is_digit(scan.at[count]):
        count += 1
    return count


cdef inline int take(Scan* scan, int count) noexcept nogil:
    cdef int value = 0, _k
    for _k in range(count):
        value = 10 * value + (scan.at[0] - 48)
        scan.at += 1
    return value


cdef inline bint accept(Scan* scan, const char* word, int size) noexcept nogil:
    cdef int k
    for k in range(size):
        if scan.at + k >= scan.end or (scan.at[k] | 32) != word[k]:
            return False
    scan.at += size
    return True


cdef int name_in(Scan* scan, const char* names, int count) noexcept nogil:
    """Take a word, if its first three letters are among the names. Returns which, or −1."""
    cdef int k
    for k in range(count):
        if accept(scan, names + 3 * k, 3):
            while is_letter(peek(scan)):
                scan.at += 1
            return k
    return -1


cdef inline void skip_punctuation(Scan* scan) noexcept nogil:
    skip_blanks(scan)
    if peek(scan) in b"-/.,":
        scan.at += 1
        skip_blanks(scan)


cdef inline bint read_date(Scan* scan, bint day_first, int* date) noexcept nogil:
    cdef int value[3]
    cdef int size[3]
    cdef int k, named = -1, year, month
    if digits_ahead(scan) in (8, 12, 14):
        date[0] = take(scan, 4)
        date[1] = take(scan, 2)
        date[2] = take(scan, 2)
        return True
    if is_letter(peek(scan)) and name_in(scan, WEEKDAYS, 7) >= 0:
        skip_punctuation(scan)
    for k in range(3):
        if k:
            scan.flags |= DOTTED if peek(scan) == c"." else 0
            skip_punctuation(scan)
        size[k] = digits_ahead(scan)
        if 0 < size[k] <= 4:
            value[k] = take(scan, size[k])
            if is_letter(peek(scan)) and not accept(scan, b"th", 2) and not accept(scan, b"st", 2):
                accept(scan, b"nd", 2) or accept(scan, b"rd", 2)
        elif named < 0 and k < 2 and not size[k]:
            named, value[k] = k, name_in(scan, MONTHS, 48) % 12 + 1
        else:
            return False
    year = 0 if size[0] > 2 else 2
    month = named if named >= 0 else 1 if year == 0 or day_first else 0
    scan.flags |= EITHER_ORDER if year == 2 and named < 0 else 0
    date[0], date[1], date[2] = value[year], value[month], value[3 - year - month]
    if size[year] <= 2:
        scan.flags |= SHORT_YEAR
        date[0] += 2000 if date[0] < 50 else 1900
    return size[year] != 3 and size[month] <= 2


cdef inline bint days_from_1970(const int* date, int64_t* days) noexcept nogil:
    cdef int year = date[0], month = date[1], day = date[2]
    cdef bint leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    if not (year > 0 and 1 <= month <= 12
            and 1 <= day <= LENGTHS[month - 1] + (leap and month == 2)):
        return False
    # Years that start in March put the leap day last.
    year, month = year - (month < 3), (month + 9) % 12
    days[0] = (365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day
               - 719469)
    return True


cdef inline bint read_clock(Scan* scan, int64_t* ticks) noexcept nogil:
    cdef int size = digits_ahead(scan), hour, minute, second = -1, _k
    cdef int64_t fraction = 0
    cdef byte separator
    if size == 4 or size == 6:
        hour = take(scan, 2)
        minute = take(scan, 2)
        second = take(scan, 2) if size == 6 else -1
    elif size == 1 or size == 2:
        hour = take(scan, size)
        separator = peek(scan)
        if separator not in b": .-":
            return False
        scan.at += 1
        skip_blanks(scan)
        if not 0 < digits_ahead(scan) <= 2:
            return False
        minute = take(scan, digits_ahead(scan))
        if peek(scan) == separator:
            scan.at += 1
            skip_blanks(scan)
            if 0 < digits_ahead(scan) <= 2:
                second = take(scan, digits_ahead(scan))
            elif separator != 32:
                return False
        elif separator == c".":
            return False  # it may be decimal hours
    else:
        return False
    if second >= 0 and peek(scan) in b".,":
        scan.at += 1
        for _k in range(7):
            fraction = 10 * fraction + (take(scan, 1) if is_digit(peek(scan)) else 0)
        while is_digit(peek(scan)):
            scan.at += 1
    skip_blanks(scan)
    if 1 <= hour <= 12 and (accept(scan, b"am", 2) or accept(scan, b"a.m.", 4)):
        hour %= 12
    elif 1 <= hour <= 12 and (accept(scan, b"pm", 2) or accept(scan, b"p.m.", 4)):
        hour = hour % 12 + 12
    ticks[0] += (3600 * hour + 60 * minute + max(second, 0)) * <int64_t>1000000
    ticks[0] += (fraction + 5) // 10
    return minute <= 60 and second <= 60 and 60 * hour + minute <= 1440


cdef inline bint read_zone(Scan* scan, int64_t* ticks) noexcept nogil:
    cdef int minutes = 0, sign, size
    cdef const byte* start
    skip_blanks(scan)
    start = scan.at
    if accept(scan, b"jst", 3):
        minutes = 540
    elif not (accept(scan, b"z", 1) or accept(scan, b"utc", 3) or accept(scan, b"gmt", 3)):
        accept(scan, b"ut", 2)
    if peek(scan) in b"+-":
        sign = 1 if peek(scan) == c"+" else -1
        scan.at += 1
        size = digits_ahead(scan)
        if size not in (1, 2, 4):
            return False
        minutes = 60 * take(scan, min(size, 2))
        scan.at += peek(scan) == c":"
        minutes = sign * (minutes + (take(scan, 2) if digits_ahead(scan) == 2 else 0))
    scan.flags |= ZONE if scan.at > start else 0
    ticks[0] -= minutes * <int64_t>60000000
    skip_blanks(scan)
    return scan.at == scan.end and -900 <= minutes <= 900


cdef inline bint read_iso_start(Scan* scan, int* date) noexcept nogil:
    """YYYY-MM-DD, which nearly all dates are, without the search of `read_date`."""
    cdef const byte* at = scan.at
    if not (scan.end - at > 10 and at[4] == at[7] == c"-" and not is_digit(at[10])
            and is_digit(at[0]) & is_digit(at[1]) & is_digit(at[2]) & is_digit(at[3])
            & is_digit(at[5]) & is_digit(at[6]) & is_digit(at[8]) & is_digit(at[9])):
        return False
    date[0] = take(scan, 4)
    scan.at += 1
    date[1] = take(scan, 2)
    scan.at += 1
    date[2] = take(scan, 2)
    return True


cdef inline int parse(Scan* scan, bint with_date, bint day_first, int64_t* ticks) noexcept nogil:
    cdef int date[3]
    ticks[0], scan.flags = 0, 0
    skip_blanks(scan)
    if with_date:
        if not (read_iso_start(scan, date) or read_date(scan, day_first, date)):
            return 0
        if not days_from_1970(date, ticks):
            return scan.flags
        ticks[0] *= <int64_t>86400 * 1000000
        skip_blanks(scan)
        scan.at += peek(scan) in b"Tt_,-:"
        skip_blanks(scan)
    if is_digit(peek(scan)):
        if not read_clock(scan, ticks):
            return 0
        scan.flags |= CLOCK
    return scan.flags | (DATE if with_date else 0) if read_zone(scan, ticks) else 0


def times(const byte[::1] data, const uint32_t[:, ::1] spans, bint with_date, bint day_first,
          int64_t[::1] out, byte[::1] flags):
    """Read dates with or without a time of day, or else times of day alone."""
    cdef Py_ssize_t k
    cdef Scan scan
    cdef const byte* text = &data[0] if data.shape[0] else NULL
    with nogil:
        for k in range(spans.shape[0]):
            scan.at, scan.end = text + spans[k, 0], text + spans[k, 1]
            flags[k] = parse(&scan, with_date, day_first, &out[k])
