"""Every writer goes through `atomic_path`, which behaves as a plain write would but for being atomic."""

import errno
import os
import re
import sys
from pathlib import Path

import pytest

import femladder as fl
from femladder._files import atomic_path
from femladder.cli import outputs, terminal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="links and modes are those of POSIX")


def write(path, text="new"):
    with atomic_path(path) as scratch:
        scratch.write_text(text)
        return scratch.suffix, scratch.stat().st_mode & 0o777


@pytest.mark.parametrize("exists", [True, False])
def test_a_chain_of_links_is_followed(tmp_path, exists):
    (tmp_path / "data").mkdir()
    real, middle, link = tmp_path / "data" / "real", tmp_path / "middle", tmp_path / "link.csv"
    if exists:
        real.write_text("old")
    middle.symlink_to("data/real")
    link.symlink_to(middle)
    assert write(link)[0] == ".csv"
    assert (link.is_symlink(), middle.is_symlink(), real.read_text()) == (True, True, "new")
    assert list(real.parent.iterdir()) == [real]


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_permissions_are_kept_and_the_date_is_not(tmp_path, mode):
    path = tmp_path / "file"
    path.touch()
    path.chmod(mode)
    os.utime(path, (0, 0))
    if os.getuid() == 0:
        os.chown(path, 1234, 5678)
    before = path.stat()
    assert write(path)[1] == 0o600
    after = path.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert after.st_mtime > 0


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "plain").touch()
    write(tmp_path / "ours")
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_what_must_not_be_replaced_is_refused(tmp_path, monkeypatch):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "locked").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "locked")  # root may write anything
    for name, message in (("pipe", "device"), ("loop", "symbolic links"), ("locked", "read-only")):
        with pytest.raises(fl.InputError, match=message):
            write(tmp_path / name)
    assert (len(list(tmp_path.iterdir())), (tmp_path / "locked").read_text()) == (3, "old")


def test_a_command_probes_where_a_link_leads(tmp_path):
    (tmp_path / "link.csv").symlink_to("missing/file.csv")
    with pytest.raises(fl.InputError, match=r"--csv: cannot write .*link\.csv"):
        outputs.check_file("--csv", tmp_path / "link.csv")


def test_no_writer_goes_round_it():
    writes = re.compile(r"\.(write_text|write_bytes|to_netcdf|savez)\(|TemporaryFile")
    for source in Path(fl.__file__).parent.rglob("*.py"):
        text = source.read_text(encoding="utf-8")
        assert not writes.search(text) or "atomic_path" in text or "TemporaryDirectory" in text, source


def test_a_closed_pipe_on_windows_is_no_error(tmp_path, monkeypatch):
    def closed(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "pipe").open("w") as stream:
        stream.write = closed
        with pytest.raises(fl.InputError, match="cannot write the output"):
            terminal.emit("text", stream)
        monkeypatch.setattr(sys, "platform", "win32")
        terminal.emit("text", stream)
