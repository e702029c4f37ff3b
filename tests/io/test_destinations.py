"""What writing does to the file that it is given."""

import io
import os
import stat
import tempfile
from pathlib import Path

import pytest

import nespcore as nc
from nespcore import _files

from format_samples import TRUTH, assert_is_truth, read

posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and modes")


@posix
@pytest.mark.parametrize("name", ["a.csv", "a.xml.gz", "a.parquet"])
def test_a_named_pipe_stays_a_pipe(tmp_path, name):
    os.mkfifo(pipe := tmp_path / name)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as end:
        nc.write_catalog(TRUTH, pipe)
        assert_is_truth(read(end.read()))
    assert pipe.is_fifo()


@posix
def test_an_open_stream_keeps_what_it_holds(tmp_path):
    with (tmp_path / "log").open("ab", buffering=0) as log:
        log.write(b"# before\n")
        nc.write_catalog(TRUTH, f"/dev/fd/{log.fileno()}")
    assert (tmp_path / "log").read_bytes().startswith(b"# before\ntime,")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
@pytest.mark.parametrize(
    "save",
    [_files.write_file, lambda path, write: _files.write_folder(path.parent, {path.name: write})],
)
def test_a_file_keeps_its_mode_even_while_it_is_written(tmp_path, mode, save):
    path, plain, seen = tmp_path / "a.csv", tmp_path / "plain", []
    plain.touch()
    save(path, lambda file: file.write(b"old"))
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(mode)
    save(path, lambda file: seen.append(os.fstat(file.fileno()).st_mode))
    assert [stat.S_IMODE(each) for each in (*seen, path.stat().st_mode)] == [mode, mode]


@pytest.mark.parametrize("format", ["csv", "zmap", "quakeml"])
def test_a_windows_text_file(format):
    catalog = TRUTH.assign(place=["é", "two\r\nlines", "x"])
    file = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n", write_through=True)
    nc.write_catalog(catalog, file, format=format)
    content = file.buffer.getvalue()
    assert content.count(b"\r") == content.count(b"\r\n") == content.count(b"\n")
    assert_is_truth(read(content))
    assert format != "quakeml" or read(content, encoding="utf-8").place[0] == "é"


def test_a_wrapped_text_file_that_cannot_hold_a_letter(tmp_path):
    with tempfile.NamedTemporaryFile("w", encoding="cp1252", dir=tmp_path, delete=False) as file:
        with pytest.raises(nc.InputError, match="cannot hold '東'.*utf-8"):
            nc.write_catalog(TRUTH.assign(place="東"), file)
        nc.write_catalog(TRUTH, file)
    assert_is_truth(nc.read_catalog(Path(file.name)))
