import os

import pytest

import symrel as sr
from symrel import extras
from symrel.saving import save


def test_a_file_is_replaced_whole_and_keeps_its_mode_and_its_links(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    save(link, b"new")
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert sorted(os.listdir(tmp_path)) == ["link", "real"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(sr.InputError, match="No space left"):
        save(path, b"new")
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["table.csv"]


@pytest.mark.parametrize(("name", "cause"), [(".", "is a directory"), ("a/b", "no folder")])
def test_a_path_that_cannot_hold_a_file(tmp_path, name, cause):
    with pytest.raises(sr.InputError, match=cause):
        save(tmp_path / name, b"")


def test_a_missing_extra_gives_the_install_command():
    with pytest.raises(sr.SymrelError, match=r'pip install "\.\[sim\]"'):
        extras.load("no_such_package", "sim", "Simulation")
