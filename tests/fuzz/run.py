"""Fuzz one of `targets` from the project's own samples. `tools/fuzz` starts this."""

import gzip
import hashlib
import sys
import traceback
from pathlib import Path

import atheris

import nespcore as nc

from format_samples import FILES, TEXTS
from fuzz import targets

FIELDS = [
    "2003-01-02T03:04:05.1234567+03:00", "Thu, 2nd Jan 2003 3:04 p.m. JST", "02.01.03 03.04.05,5",
    "20030102030405Z", "-1.2345678901234567890e-5", "9007199254740993", "NaN", '"a ""b""\r\nc",1',
]  # fmt: skip
SEEDS = {
    "parsers": [text.encode() for text in (*FIELDS, *TEXTS.values())],
    "readers": [b"\1" + content for content in (*FILES.values(), gzip.compress(FILES["table"]))],
}
LONGEST = {"parsers": 128, "readers": 8192}
seen = set()


def trial(content):
    """Save the first input to raise at each line, and go on. A crash ends the run."""
    try:
        getattr(targets, name)(content)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if frame.filename.startswith(str(Path.cwd()))][-1]
        if (place := f"{Path(last.filename).stem}-{last.lineno}") not in seen:
            seen.add(place)
            Path("finds", f"{name}-{place}").write_bytes(content)
            traceback.print_exc()


def instrument():
    """Only the readers' own code: atheris would take minutes over pandas."""
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith(("nespcore.io.", "nespcore._text.")):
            owned = [
                v for v in vars(module).values() if getattr(v, "__module__", None) == module_name
            ]
            methods = [v for each in owned if isinstance(each, type) for v in vars(each).values()]
            for function in owned + methods:
                if (
                    getattr(getattr(function, "__code__", None), "co_filename", "")
                    == module.__file__
                ):
                    atheris.instrument_func(function)


if __name__ == "__main__":
    name, *flags = sys.argv[1:]
    assert Path(nc.__file__).is_relative_to(Path.cwd()), "this is not the sanitized copy"
    corpus = Path("corpus", name)
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in SEEDS[name]:
        (corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    if name == "readers":
        # The last resort is ObsPy's code, and would take most of the time.
        sys.modules["obspy"] = None
        instrument()
    limits = [f"-max_len={LONGEST[name]}", "-timeout=300", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], *limits, *flags, str(corpus)], trial)
    atheris.Fuzz()
