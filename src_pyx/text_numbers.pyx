"""Decimal numbers from spans of text, correctly rounded."""

from libc.math cimport NAN, fma
from libc.stdint cimport int64_t, uint32_t, uint64_t

ctypedef unsigned char byte

# What a field holds. A code is a whole number that would lose digits or leading zeros as a number.
cdef enum:
    INTEGER, DECIMAL, CODE, MISSING, TEXT, HARD

cdef double[23] POWERS = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22]


cdef inline bint scaled(uint64_t digits, int exponent, bint cut, double* out) noexcept nogil:
    """digits·10^exponent, unless its rounding is in doubt. `cut` says that more digits followed."""
    cdef double high = <double><int64_t>digits, power, quotient, rest
    if not -22 <= exponent <= 22:
        return False
    power = POWERS[exponent if exponent > 0 else -exponent]
    if digits < (<uint64_t>1) << 53:
        out[0] = high * power if exponent > 0 else high / power
        return True
    if exponent > 0:
        return False
    quotient = high / power
    rest = fma(-quotient, power, high) + <double>(<int64_t>digits - <int64_t>high)
    out[0] = quotient + (rest - 1e-6) / power
    return out[0] == quotient + (rest + cut + 1e-6) / power


cdef inline int parse(const byte* at, const byte* end, bint comma, double* out) noexcept nogil:
    cdef uint64_t digits = 0
    cdef int exponent = 0, written = 0, kind = INTEGER, count = 0
    cdef bint negative, cut = False, down
    out[0] = NAN
    while at < end and at[0] <= 32:
        at += 1
    while at < end and (end - 1)[0] <= 32:
        end -= 1
    if at == end or (end - at == 3 and at[0] | 32 == at[2] | 32 == c"n" and at[1] | 32 == c"a"):
        return MISSING
    negative = at[0] == c"-"
    at += negative or at[0] == c"+"
    cdef bint padded = end - at > 1 and at[0] == c"0"
    while at < end:
        if c"0" <= at[0] <= c"9":
            count += 1
            if digits < 400000000000000000ULL:
                digits, exponent = 10 * digits + (at[0] - 48), exponent - (kind == DECIMAL)
            else:
                cut, exponent = True, exponent + (kind == INTEGER)
        elif kind == INTEGER and (at[0] == c"." or (comma and at[0] == c",")):
            kind = DECIMAL
        else:
            break
        at += 1
    if count and end - at > 1 and at[0] | 32 == c"e":
        down, kind = at[1] == c"-", DECIMAL
        at += 2 if end - at > 2 and (down or at[1] == c"+") else 1
        while at < end and c"0" <= at[0] <= c"9" and written < 100:
            written, at = 10 * written + (at[0] - 48), at + 1
        exponent += -written if down else written
    if at < end or not count:
        return TEXT
    kind = CODE if kind == INTEGER and (padded or count > 15) else kind
    if not scaled(digits, exponent, cut, out):
        return HARD + kind
    out[0] = -out[0] if negative else out[0]
    return kind


def numbers(const byte[::1] data, const uint32_t[:, ::1] spans, bint comma, bint stop_at_text,
            double[::1] out, byte[::1] kinds):
    """Fill in each span's value and kind. Returns False if it stopped at text."""
    cdef Py_ssize_t k
    cdef int kind
    cdef const byte* text = &data[0] if data.shape[0] else NULL
    for k in range(spans.shape[0]):
        kind = parse(text + spans[k, 0], text + spans[k, 1], comma, &out[k])
        if kind >= HARD:
            field = bytes(data[spans[k, 0]:spans[k, 1]])
            out[k], kind = float(field.replace(b",", b".").strip(bytes(range(33)))), kind - HARD
        kinds[k] = kind
        if kind == TEXT and stop_at_text:
            return False
    return True
