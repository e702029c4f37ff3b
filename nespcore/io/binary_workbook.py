"""Binary .xls workbooks, read by python-calamine in a process of its own.

On a damaged file calamine can abort, or fill the memory, and Python could catch neither.
"""

import json
import subprocess
import sys

from .._errors import InputError
from .._extras import require

_SECONDS, _SECONDS_PER_MB = 30, 10
_BYTES, _BYTES_PER_BYTE = 1 << 30, 200

_PROGRAM = """
import io, json, sys
memory, *sys.path = sys.argv[1:]
from python_calamine import CalamineWorkbook
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
except (ImportError, ValueError, OSError):
    pass

def plain(cell):
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
sheets = []
for name in book.sheet_names:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    sheets.append((name, [[plain(cell) for cell in row] for row in rows]))
print(json.dumps(sheets, default=str))
"""


def binary_sheets(content: bytes) -> list[tuple[str, list[list[object]]]]:
    """Each sheet's title and rows. Dates and times are text, and whole numbers are integers."""
    require("python_calamine", "formats", "Reading .xls")
    seconds = _SECONDS + _SECONDS_PER_MB * len(content) // 10**6
    memory = _BYTES + _BYTES_PER_BYTE * len(content)
    command = [sys.executable, "-I", "-S", "-c", _PROGRAM, str(memory), *map(str, sys.path)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        cause = f"reading it passed the limit of {seconds} s"
    else:
        if not done.returncode:
            return [(title, rows) for title, rows in json.loads(done.stdout)]
        lines = done.stderr.decode(errors="replace").splitlines()
        said = [line for line in lines if line.strip() and not line.startswith(("note:", " "))]
        cause = said[-1].split(": ", 1)[-1][:200] if said else "its reader crashed"
    raise InputError(
        f"It is a binary Office file that is truncated, damaged, locked or no workbook: {cause}."
    )
