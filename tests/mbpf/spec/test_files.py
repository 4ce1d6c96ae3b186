import os

import pytest

from mbpf.errors import SpecError
from mbpf.spec.files import read_text

TEXT = "copper: 35 µm\norder: 3\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a", 1000) == TEXT


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(64), b"\xff\xfea", b"PK\x03\x04"])
def test_binary_is_refused(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(SpecError, match="binary"):
        read_text(tmp_path / "a", 1000)


@pytest.mark.parametrize(
    "word", ["фильтр".encode("cp1251"), "滤波器".encode("gbk"), "、".encode("cp932"), "µm".encode() + b"\xe9"]
)
def test_another_code_page_is_refused_unless_only_comments_use_it(tmp_path, word):
    (tmp_path / "a").write_bytes(b"order: 3\nlabel: " + word)
    with pytest.raises(SpecError, match="line 2: neither UTF-8 nor Windows-1252"):
        read_text(tmp_path / "a", 1000)
    (tmp_path / "a").write_bytes(b"order: 3  # " + word)
    assert read_text(tmp_path / "a", 1000).startswith("order: 3  # ")


def test_the_limit_is_exact(tmp_path):
    (tmp_path / "a").write_text("x" * 1024)
    assert len(read_text(tmp_path / "a", 1024)) == 1024
    with pytest.raises(SpecError, match="larger than the limit"):
        read_text(tmp_path / "a", 1023)


@pytest.mark.parametrize(("name", "cause"), [("gone", "no such"), ("a\0\x1b", "no such"), (".", "a folder")])
def test_a_path_to_no_file(tmp_path, name, cause):
    with pytest.raises(SpecError, match=cause) as caught:
        read_text(tmp_path / name, 1000)
    assert str(caught.value).isprintable()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_not_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(SpecError, match="a pipe"):
        read_text(tmp_path / "pipe", 1000)
