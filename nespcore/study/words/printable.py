"""Text that can be printed to a stream that is not UTF-8."""

import re
import sys
import unicodedata

_SIGNS = {
    "≥": ">=", "≤": "<=", "≠": "!=", "≈": "~", "−": "-", "→": "->", "←": "<-", "∞": "inf",
    "√": "sqrt", "∝": "~", "′": "'", "″": '"', "±": "+/-", "²": "^2", "³": "^3", "×": "x",
    "·": "*", "°": " deg", "–": "-", "—": "-", "─": "-", "“": '"', "”": '"', "’": "'", "…": "...",
}  # fmt: skip
_GREEK = "[Α-ώ]"
# A Greek letter on its own is a symbol; several are a name.
_SYMBOL = re.compile(rf"[{''.join(_SIGNS)}₀-₉]|(?<!{_GREEK}){_GREEK}(?!{_GREEK})")


def printable(text: str) -> str:
    """Spell out the symbols that Windows-1252 lacks, and all that standard output lacks.

    `str` is not told where its text will go, and on Windows a file or a pipe is Windows-1252
    even when the console is not.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def cell(match: re.Match[str]) -> str:
        words, gap = match.groups()
        spelled = _SYMBOL.sub(lambda symbol: _within(symbol[0], "cp1252"), words)
        spelled = "".join(_within(character, encoding) for character in spelled)
        # The gap after a cell gives way, so that a table's columns stay in line.
        return spelled + " " * max(len(match[0]) - len(spelled), min(len(gap), 1))

    return re.sub(r"(\S+(?: \S+)*)( *)", cell, text)


def _within(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        return _spelled(character)
    return character


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(character, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name.title() if greek[1] == "CAPITAL" else name
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
