"""One file's content as UTF-8, whatever it was saved in."""

import codecs
import re
from collections.abc import Iterator
from functools import cached_property

from .._errors import InputError
from .names import is_known
from .sources import CHUNK, Stream

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_UNDECODED = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES, _SAMPLE_LINES = 1 << 17, 500
# Japanese, Chinese, Korean, Russian and Greek, then the Western letters of DOS and the Mac.
_CODE_PAGES = (
    "cp932", "euc_jp", "gb18030", "cp950", "cp949", "cp1251", "koi8_r", "cp866", "cp1253", "cp850",
    "mac_roman",
)  # fmt: skip


class Document:
    """Formats are detected from `head` or `lines`. Then one of them reads the rest, once."""

    def __init__(self, stream: Stream, encoding: str | None) -> None:
        self.stream, self.notes = stream, list[str]()
        self._encoding = "utf-8" if stream.is_text else encoding or _marked_encoding(stream.head)
        self._guess = None if self._encoding else _encoding_of_header(stream.head)

    @cached_property
    def head(self) -> str:
        return self._decoded(self.stream.head[:_SAMPLE_BYTES]).translate(_CP1252)

    @cached_property
    def lines(self) -> list[str]:
        """The first lines, blank ones among them."""
        text = self.head
        if max(text.count("\n"), text.count("\r")) < _SAMPLE_LINES:
            text = self._decoded(self.stream.head).translate(_CP1252)
        return re.split(r"\r\n|\r|\n", text, maxsplit=_SAMPLE_LINES)[:_SAMPLE_LINES]

    @property
    def header_limit(self) -> str:
        """For an error's message, if a header may lie beyond `lines`."""
        if len(self.lines) < _SAMPLE_LINES and len(self.stream.head) < CHUNK:
            return ""
        return f" A header must lie within the limit of {_SAMPLE_LINES} lines and {CHUNK >> 20} MB."

    def _decoded(self, data: bytes) -> str:
        encoding = self._encoding or self._guess
        text = data.decode(encoding or "utf-8", "replace" if encoding else "surrogateescape")
        return text.lstrip("\ufeff")

    @cached_property
    def records(self) -> list[str]:
        """The first lines that are neither blank nor comments."""
        return [line for line in self.lines if line.strip()[:1] not in ("", "#", "%", "`")]

    @property
    def is_binary(self) -> bool:
        sample = self.head[:4096]
        return len(re.findall(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", sample)) > 1 + len(sample) / 50

    def chunks(self) -> Iterator[bytes]:
        encoding = self._encoding or self._guess
        errors = "strict" if self._encoding else "replace" if encoding else "surrogateescape"
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")(errors)
        if self._guess:
            self.notes = [f"By its header, it was read as {encoding}; encoding= names another."]
        try:
            for chunk in self.stream.chunks():
                if encoding or decoder.getstate()[0] or not chunk.isascii():
                    chunk = self._encoded(decoder.decode(chunk))
                yield chunk
            yield self._encoded(decoder.decode(b"", final=True))
        except UnicodeError as error:
            raise InputError(
                f"It is truncated, or not in the encoding {self._encoding}: {error}."
            ) from None

    def text(self) -> bytes:
        """All of a file that consists of lines."""
        parts = []
        for chunk in self.chunks():
            if len(chunk) >= CHUNK // 2 and b"\n" not in chunk and b"\r" not in chunk:
                raise InputError(
                    f"It has a line that is longer than the limit of {CHUNK >> 11} kB."
                )
            parts.append(chunk)
        data = b"".join(parts)
        if len(data) >= 2**32:
            raise InputError("Its text is past the limit of 4 GB. Split it into several files.")
        return data

    def _encoded(self, text: str) -> bytes:
        if _UNDECODED.search(text):
            text = _UNDECODED.sub(lambda match: _CP1252[ord(match[0])], text)
            self.notes = ["It is not UTF-8, and was read as Windows-1252; encoding= names another."]
        # Files that were joined have a mark in the middle too.
        return text.replace("\ufeff", "").replace("\xa0", " ").encode()


def _encoding_of_header(head: bytes) -> str | None:
    """The code page in which the most names of columns are known, if UTF-8 and 1252 fall short."""
    if head.isascii():
        return None
    lines = re.split(rb"[\r\n]+", head, maxsplit=_SAMPLE_LINES)[:_SAMPLE_LINES]
    worded = [
        line[:2000] for line in lines if len(re.findall(rb"\d", line[:2000])) < len(line[:2000]) / 8
    ]
    text = b"\n".join([line for line in worded if not line.isascii()][-20:])
    default = text.decode("utf-8", "surrogateescape")
    if not _UNDECODED.search(default):
        return None
    if re.search("(?i)enlem", default):
        return "cp1254"

    def known(text: str) -> int:
        words = set(re.split(r"[,;|\t\n]", text)[:200] + text.split()[:200])
        return sum(is_known(word) for word in words if not word.isascii() and "\ufffd" not in word)

    scores = {name: known(text.decode(name, "replace")) for name in _CODE_PAGES}
    best = max(scores, key=lambda name: scores[name])
    return best if scores[best] > max(known(default.translate(_CP1252)), 1) else None


def _marked_encoding(head: bytes) -> str | None:
    if encoding := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return encoding
    even, odd = head[:400:2], head[1:400:2]
    for encoding, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return encoding
    declared = re.match(
        rb"""<\?xml[^>]*encoding=["'](iso-8859-\d+|windows-\d+|shift_jis|euc-jp)["']""",
        head[:200],
        re.I,
    )
    try:
        return codecs.lookup(declared[1].decode()).name if declared else None
    except LookupError:
        return None
