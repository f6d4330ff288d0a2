import os
import stat

import pytest

from rateyield import InputError
from rateyield.files import check_writable, whole_file
from rateyield.plotting import drawing
from rateyield.plotting.panels import Axis, Curves
from rateyield_validation.harness.versioned_json import write_text

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


@pytest.mark.parametrize(
    "write",
    [
        lambda path: drawing.save([Curves("<svg", Axis(""), Axis(""), [])], path),
        lambda path: write_text(path, "<svg"),
    ],
    ids=["picture", "report"],
)
def test_a_link_and_a_mode_are_kept(write, tmp_path):
    (real := tmp_path / "real").touch(0o600)
    (link := tmp_path / "link.svg").symlink_to(real)
    write(link)
    assert link.is_symlink()
    assert "<svg" in real.read_text()
    assert stat.S_IMODE(real.stat().st_mode) == 0o600


def test_a_private_file_is_private_while_it_is_written(tmp_path):
    (path := tmp_path / "a").touch(0o600)
    with whole_file(path) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == 0o600


def test_two_writers_at_once_leave_one_whole_file(tmp_path):
    with whole_file(tmp_path / "a", "utf-8") as last, whole_file(tmp_path / "a", "utf-8") as first:
        last.write("last"), first.write("the first")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["last"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [(os.mkfifo, "not a file"), (os.mkdir, "a folder"), (lambda p: p.symlink_to(p), "not a file")],
)
def test_what_is_not_a_file_is_left_alone(make, cause, tmp_path):
    make(path := tmp_path / "a")
    for attempt in (check_writable, lambda path: write_text(path, "")):
        with pytest.raises(InputError, match=f"cannot be written: it is {cause}"):
            attempt(path)
    assert not path.is_file()


def test_a_link_is_checked_where_it_leads(tmp_path):
    (link := tmp_path / "a").symlink_to(tmp_path / "gone/a")
    with pytest.raises(InputError, match=r"no folder .*gone"):
        check_writable(link)
