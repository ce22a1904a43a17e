import os
import shutil
import subprocess
import sys

import pytest

from fjsp import read, write
from tests.shops import two_jobs

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs owners and /dev/stdout")
as_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="it gives files away")


@as_root
@pytest.mark.parametrize("may_give_away", [True, False])
def test_a_replaced_file_keeps_its_owner_group_and_mode(file, monkeypatch, may_give_away):
    def refuse(*_):
        raise PermissionError

    path = file("old", "shop.json")
    os.chown(path, 1234, 5678)
    path.chmod(0o664)
    os.utime(path, (0, 0))
    if not may_give_away:
        monkeypatch.setattr(shutil, "chown", refuse)
    write(two_jobs(), path)
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, 0o664)
    assert status.st_mtime > 0
    assert (read(path), list(path.parent.iterdir())) == (two_jobs(), [path])


def test_a_replaced_file_keeps_its_other_names(file, tmp_path):
    path = file("old", "shop.json")
    (tmp_path / "other.json").hardlink_to(path)
    write(two_jobs(), path)
    assert read(tmp_path / "other.json") == two_jobs()


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link.json"])
def test_standard_output_is_added_to(file, tmp_path, name):
    log = file("earlier\n", "log")
    (tmp_path / "link.json").symlink_to("/dev/stdout")
    program = (
        "import fjsp; print('before');"
        f"fjsp.write(fjsp.generate(1), {str(tmp_path / name)!r}, 'json'); print('after')"
    )
    with log.open("ab") as output:
        subprocess.run([sys.executable, "-c", program], stdout=output, check=True)
    text = log.read_text()
    assert text.startswith("earlier\nbefore\n{")
    assert text.endswith("}\nafter\n")


def test_the_draft_of_a_private_file_is_private(file, monkeypatch):
    path, modes = file("old", "shop.json"), []
    path.chmod(0o600)
    monkeypatch.setattr(os, "fsync", lambda descriptor: modes.append(os.fstat(descriptor).st_mode))
    write(two_jobs(), path)
    assert [mode & 0o777 for mode in modes] == [0o600]


def test_a_new_file_has_the_usual_rights(file, tmp_path):
    write(two_jobs(), tmp_path / "shop.json")
    assert (tmp_path / "shop.json").stat().st_mode == file("").stat().st_mode
