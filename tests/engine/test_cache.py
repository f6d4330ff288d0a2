"""The disk cache of compiled kernels is never stale and never fatal."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import platformdirs
import pytest
from numba.core.codegen import CPUCodegen

import rateyield
from rateyield.engine import jit

KERNEL = """
from rateyield.engine.jit import entry

@entry
def double(x):
    return 2 * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """A function that imports a tiny kernel anew, with all caches under tmp_path."""
    source = tmp_path / "tiny_kernel.py"
    source.write_text(KERNEL)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda: str(tmp_path / "usual"))

    def load():
        jit._cache_folder.cache_clear()
        spec = importlib.util.spec_from_file_location("tiny_kernel", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny_kernel", module)
        spec.loader.exec_module(module)
        return module.double

    yield load
    jit._cache_folder.cache_clear()


def comes_from_disk(kernel):
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


def test_a_kernel_is_compiled_once(load, tmp_path):
    assert [comes_from_disk(load()) for _ in range(2)] == [False, True]
    assert list(tmp_path.glob("chosen/rateyield/**/*.nbc"))


def test_the_users_own_kernels_keep_their_folder(load):
    before = numba.config.CACHE_DIR
    load()
    assert before == numba.config.CACHE_DIR


@pytest.mark.parametrize("damage", ["emptied", "cut short", "overwritten", "holed"])
def test_a_damaged_file_costs_one_compilation(load, tmp_path, damage):
    comes_from_disk(load())
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    left = {"emptied": b"", "cut short": whole[: len(whole) // 2], "overwritten": b"?" * len(whole)}
    left["holed"] = whole[:100] + bytes(512) + whole[612:]
    file.write_bytes(left[damage])
    assert [comes_from_disk(load()) for _ in range(2)] == [False, True]


def test_a_new_comment_costs_no_compilation(load, tmp_path):
    comes_from_disk(load())
    (tmp_path / "tiny_kernel.py").write_text(f'"""Doubles."""\n# A comment.\n{KERNEL}')
    assert comes_from_disk(load())


@pytest.mark.parametrize("other", ["processor", "numba"])
def test_code_for_another_machine_is_never_served(load, tmp_path, monkeypatch, other):
    with monkeypatch.context() as elsewhere:
        if other == "processor":
            elsewhere.setattr(CPUCodegen, "magic_tuple", lambda _: ("x86_64", "other", "+avx512f"))
        else:
            elsewhere.setattr(numba, "__version__", "0.1")
        comes_from_disk(load())
    (theirs,) = tmp_path.rglob("*.nbc")
    assert not comes_from_disk(load())
    (ours,) = set(tmp_path.rglob("*.nbc")) - {theirs}
    ours.write_bytes(theirs.read_bytes())
    assert [comes_from_disk(load()) for _ in range(2)] == [False, True]


# A file in a folder's place makes it unwritable even for the superuser.
def test_an_unwritable_folder_gives_way_to_the_usual_one(load, tmp_path):
    (tmp_path / "chosen").touch()
    assert [comes_from_disk(load()) for _ in range(2)] == [False, True]
    assert list(tmp_path.glob("usual/rateyield/**/*.nbc"))


def test_with_nowhere_to_write_kernels_still_run(load, tmp_path):
    (tmp_path / "chosen").touch()
    (tmp_path / "usual").touch()
    assert [comes_from_disk(load()) for _ in range(2)] == [False, False]


def test_a_folder_that_is_lost_before_saving_is_no_error(load, tmp_path):
    kernel = load()
    shutil.rmtree(tmp_path / "chosen")
    (tmp_path / "chosen").touch()
    assert not comes_from_disk(kernel)


def test_a_change_in_a_called_file_is_seen(tmp_path):
    package = tmp_path / "rateyield"
    shutil.copytree(
        Path(rateyield.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "engine/outer.py").write_text(
        "from rateyield.predictions.inner import inner\n"
        "from rateyield.engine.jit import entry\n"
        "@entry\ndef outer():\n    return inner()\n"
    )
    for answer in (1, 2):
        (package / "predictions/inner.py").write_text(
            f"from rateyield.engine.jit import called\n@called\ndef inner():\n    return {answer}\n"
        )
        printed = subprocess.check_output(
            [sys.executable, "-B", "-c", "from rateyield.engine.outer import *; print(outer())"],
            env=os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path)},
            cwd=tmp_path,
            text=True,
        )
        assert int(printed) == answer
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


def test_disabled_compilation_is_refused_in_one_line():
    done = subprocess.run(
        [sys.executable, "-c", "from rateyield.cli import main; main()", "simulate", "--steps=1"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, line[:31]) == (2, "Error: NUMBA_DISABLE_JIT is set")
