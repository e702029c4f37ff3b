import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

import nespcore as nc
from nespcore._text import sources

from format_samples import CSV, FILES, assert_is_truth, read

DATA = CSV.encode()


def zipped(data, **others):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"folder/quakes": data, **others}.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        (member := tarfile.TarInfo("quakes")).size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped, tarred])
def test_archives_are_unpacked_and_cut_ones_refused(pack):
    for format in ("table", "quakeml", "excel"):
        assert_is_truth(read(pack(FILES[format])))
    with pytest.raises(nc.InputError, match="truncated"):
        read(pack(DATA)[:-40])


def test_several_files_a_folder_and_text_objects(tmp_path):
    header, *rows = CSV.split()
    (tmp_path / "a.xml").write_text(f"{header},note\n{rows[2]},late")
    (tmp_path / "b").write_text(f"{header}\n{rows[0]}\n{rows[1]}")
    for source in (tmp_path, tmp_path.iterdir(), [str(tmp_path / "a.xml"), tmp_path / "b"]):
        assert_is_truth(catalog := nc.read_catalog(source))
        assert catalog.note.isna().tolist() == [True, True, False]
    assert_is_truth(nc.read_catalog(io.StringIO(CSV)))
    with pytest.warns(nc.NespcoreWarning, match="README was passed over"):
        assert_is_truth(read(zipped(DATA, README="Made up.")))


def test_text_may_span_the_chunks_that_are_read():
    header, row, *_ = CSV.split()
    text = f"{header},place\n" + f"{row},{'é' * 101}\n" * 9000
    for encoding in ("utf-8", "utf-16"):
        assert read(text.encode(encoding)).place.tolist() == ["é" * 101] * 9000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n\n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"<!DOCTYPE html><html><title>503 Busy</title>", "web page.*503 Busy"),
        (b"Error 400: Bad Request\n\nToo many events", "server's error"),
        (DATA + b"x" * 3_000_000, "longer than the limit"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(DATA)))), "nested"),
    ],
    ids=range(7),
)
def test_what_is_no_catalogue(content, message):
    with pytest.raises(nc.InputError, match=message):
        read(content)


def test_a_file_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(sources, "FREE_BYTES", 1 << 20)
    with pytest.raises(nc.InputError, match="unpacks past the limit"):
        read(gzip.compress(DATA + b"\n" * 9_000_000))


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("absent.csv", {}, "absent.csv: No such file"),
        ("https://localhost/quakes", {}, "fetches nothing"),
        ([], {}, "empty list"),
        (3, {}, "must be a path"),
        ("a", {"format": "segy"}, "'quakeml'"),
        ("a", {"timezone": "Mars"}, "Europe/Athens"),
        ("a", {"columns": {"size": "m"}}, "The roles are"),
        ("a", {"encoding": "hex"}, "unknown"),
    ],
)
def test_bad_arguments(source, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.read_catalog(source, **options)
