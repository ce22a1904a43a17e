import os
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

import fjsp
import fjsp.optimizers
from fjsp.optimizers import compile_ahead
from fjsp.optimizers.jit.cache import KERNEL_FOLDERS, is_cached, source_digest
from fjsp.optimizers.jit.compiler import Kernel

PROGRAM = """
from fjsp.optimizers.swarm import Goa
print(Goa(population=4).minimize(sum, [7], [7], evaluations=8).value)
"""


@pytest.fixture
def start(tmp_path):
    """Starts a program that needs one small kernel, on a copy of the package."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(fjsp.__file__).parent, tmp_path / "fjsp", ignore=ignored)
    return lambda program=PROGRAM: subprocess.Popen(
        [sys.executable, "-B", "-c", program],
        cwd=tmp_path,
        env=os.environ | {"FJSP_CACHE": str(tmp_path / "cache")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def compiles(process):
    output, notes = process.communicate()
    assert (process.returncode, output) == (0, "7.0\n"), notes
    return "Compiling" in notes


def test_an_edit_to_any_code_changes_the_cache_and_one_to_its_prose_does_not(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "callee.py").write_text("X = 1")
    before = source_digest(tmp_path)
    (tmp_path / "deep" / "callee.py").write_text("X = 2")
    assert source_digest(tmp_path) != before
    (tmp_path / "deep" / "callee.py").write_text('"""One\nmore."""X = 1  # Why.')
    assert source_digest(tmp_path) == before


def test_without_the_compiler_every_engine_gives_the_same_schedule(tmp_path):
    program = """
from fjsp import generate, solve
from fjsp.domain.generator import FIELDS
for name, more in [("tabu", ["needs", "max_wait"]), ("tabu", []), ("dolgoa", []), ("its", [])]:
    shop = generate(3, 2, 2, fields=[*FIELDS, *more])
    print(solve(shop, name, iterations=3, workers=1).schedule.operations)
"""
    disabled = {"NUMBA_DISABLE_JIT": "1", "FJSP_CACHE": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | disabled)
    with redirect_stdout(StringIO()) as expected:
        exec(program)
    assert printed.decode().split() == expected.getvalue().split()
    assert not list(tmp_path.rglob("*.nb[ci]"))


def test_compiled_code_is_announced_cached_outside_the_package_and_never_stale(start, tmp_path):
    assert [compiles(start()), compiles(start())] == [True, False]
    assert not list((tmp_path / "fjsp").rglob("__pycache__"))
    # A constant from another file is frozen into a kernel, and Numba alone would miss the edit.
    arrays = tmp_path / "fjsp" / "optimizers" / "core" / "arrays.py"
    arrays.write_text(arrays.read_text().replace("NEVER = 2**61", "NEVER = 2**60"))
    assert compiles(start())


def test_of_two_first_runs_one_compiles_and_a_damaged_file_is_compiled_again(start, tmp_path):
    assert sorted(map(compiles, [start(), start()])) == [False, True]
    for pattern in ("*.nbi", "*.nbc"):
        [file] = (tmp_path / "cache").rglob(pattern)
        file.write_bytes(file.read_bytes()[:100])
        assert compiles(start())
    assert not compiles(start())


def test_folders_of_other_versions_are_cleared_once_they_are_old_or_many(start, tmp_path):
    kernels = tmp_path / "cache" / "kernels"
    days_unused = {"a" * 16: 0.1, "b" * 16: 1, "c" * 16: 2, "d" * 16: 3, "e" * 16: 40, "mine": 40}
    for name, days in days_unused.items():
        (kernels / name).mkdir(parents=True)
        used = (kernels / name).stat().st_mtime - days * 86_400
        os.utime(kernels / name, (used, used))
    compiles(start())
    assert [name for name in days_unused if not (kernels / name).exists()] == ["d" * 16, "e" * 16]


def test_a_small_shop_does_not_wait_for_the_compiler(start):
    program = """
from fjsp import generate, solve
for fields in ([], ["due", "setups", "shifts"]):
    assert solve(generate(4, 3, 3, fields=fields)).status == "optimal"
print(7.0)
"""
    assert not compiles(start(program))


def test_a_cache_that_cannot_be_written_is_still_read(start):
    read_only = """
from fjsp.optimizers.jit import cache
cache.is_writable = lambda: False
"""
    assert [compiles(start()), compiles(start(read_only + PROGRAM))] == [True, False]


def test_a_second_process_compiles_into_the_same_cache(start):
    program = """
from fjsp.optimizers.jit.assistant import compiling_elsewhere
with compiling_elsewhere(["fjsp.optimizers.swarm.grasshopper.add_social_pull"]):
    pass
"""
    assert not compiles(start(program + PROGRAM))


def test_compiling_ahead_leaves_nothing_to_compile():
    assert compile_ahead().is_dir()
    assert len(Kernel.defined) > 5
    assert {kernel.name.split(".")[2] for kernel in Kernel.defined} <= {*KERNEL_FOLDERS}
    assert all(is_cached(kernel.name) for kernel in Kernel.defined)


def test_compiling_ahead_refuses_a_folder_that_cannot_be_written(start, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    process = start("import sys, fjsp.cli; sys.argv[1:] = ['compile']; fjsp.cli.main()")
    assert "set FJSP_CACHE to another folder" in process.communicate()[1]
    assert process.returncode == 2


def test_paths_in_the_cache_leave_room_for_a_long_home_on_windows():
    folder = compile_ahead()
    # Numba adds 21 characters to the name of a draft.
    sources = (Path(fjsp.optimizers.__file__).parent / name for name in KERNEL_FOLDERS)
    files = folder.glob(f"*/{source_digest(*sources)}/**/*.nbc")
    assert max(len(str(file.relative_to(folder))) for file in files) + 21 < 160
