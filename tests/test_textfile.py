"""Text files as editors, loggers and spreadsheets save them."""

import gzip
import os

import pytest

from linksim.errors import InputError
from linksim.textfile import read_text

TEXT = "time (µs),site\n1,Zürich – 5 €\n"


def read(tmp_path, content, limit=1000):
    path = tmp_path / "file.txt"
    path.write_bytes(content)
    return read_text(path, limit)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_with_or_without_a_mark(tmp_path, encoding, mark):
    assert read(tmp_path, (mark + TEXT).encode(encoding)) == TEXT


def test_windows_code_page(tmp_path):
    assert read(tmp_path, TEXT.encode("cp1252")) == TEXT


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r", b"\r\r\n"])
def test_line_ends(tmp_path, end):
    assert read(tmp_path, b"a" + end + b"b" + end + b"\x1a") == "a\nb\n"


def test_empty_file(tmp_path):
    assert read(tmp_path, b"") == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"a", mtime=0), "gzip archive"),
        (b"PK\x03\x04rest", "xlsx workbook"),
        (b"one line\r\nand another \x00", "line 2: binary content"),
        ("abc".encode("utf-16")[:-1], "damaged"),
        (b"a" * 1001, "limit of 1000 bytes"),
    ],
)
def test_refused_content(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"file\.txt.*{message}"):
        read(tmp_path, content)


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent", 10)
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, 10)
    with pytest.raises(InputError, match="not a possible file name"):
        read_text(tmp_path / "a\0b", 10)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe, socket or device"):
        read_text(tmp_path / "pipe", 10)
