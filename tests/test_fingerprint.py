"""What makes stored work stale, and what does not."""

import shutil
from pathlib import Path

import pytest

from rateyield import fingerprint
from rateyield.fingerprint import of_files

CODE = '''
import math

def rate(x, *, scale=1.0, unit="s"):
    """The rate."""
    if x > 0:
        x = {**x, None: [0, ...]}
    return f"{math.exp(x):>{scale}.3f}{unit!r} Γ" "!"

class Empty:
    pass
'''


def digest(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return of_files(folder / name for name in files)


def test_every_python_gives_the_same_digest(tmp_path):
    assert digest(tmp_path, {"a.py": CODE}) == "df508bec3d8318af"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("The rate.", "Other words."),
        ('    """The rate."""\n', ""),
        ("import math", '"""A module."""\n# Why.\n\n\nimport math  # exp'),
        ("pass", '"""Nothing."""'),
        ('unit="s")', "\n    unit='s',\n)"),
        ("\n", "\r\n"),
    ],
)
def test_words_and_layout_do_not_count(tmp_path, old, new):
    edited = digest(tmp_path, {"a.py": CODE.replace(old, new)})
    assert edited == digest(tmp_path, {"a.py": CODE})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.0", "1"),
        ("1.0", "True"),
        ("x > 0", "x >= 0"),
        ("x > 0", "x > None"),
        ('"s"', '""'),
        ("import math", "import cmath as math"),
        ("    return", "        return"),
        ("**x", "None: x"),
        (".3f", ".4f"),
        ("def rate", "def (rate"),
    ],
)
def test_any_other_edit_counts(tmp_path, old, new):
    edited = digest(tmp_path, {"a.py": CODE.replace(old, new)})
    assert edited != digest(tmp_path, {"a.py": CODE})


def test_moving_a_file_does_not_count_but_importing_another_does(tmp_path):
    def package(folder, first, second, imported):
        files = {
            f"rateyield/{first}.py": "RATE = 1",
            f"rateyield/{second}.py": "RATE = 2",
            "rateyield/user.py": f"from rateyield.{imported} import RATE\nprint(RATE)",
            f"rateyield/{Path(first).parent}/__init__.py": '"""Words."""',
        }
        return digest(tmp_path / folder, files)

    before = package("before", "a", "b", "a")
    assert package("moved", "z/slow", "fast", "z.slow") == before
    assert package("other", "a", "b", "b") != before


def test_data_counts_by_its_bytes(tmp_path):
    assert digest(tmp_path, {"a.json": '"one"'}) != digest(tmp_path, {"a.json": '"two"'})


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("engine/new/deep.py", True),
        ("predictions/branching/solver.py", True),
        ("predictions/cohort_map.py", True),
        ("model.py", True),
        ("reference.py", True),
        ("version.py", False),
        ("plotting/drawing.py", False),
        ("studies/output.py", False),
    ],
)
def test_the_simulation_code_is_all_that_results_depend_on(tmp_path, monkeypatch, file, counts):
    before, copy = fingerprint.simulation_code(), tmp_path / "rateyield"
    shutil.copytree(fingerprint._PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(fingerprint, "_PACKAGE", copy)
    (copy / file).parent.mkdir(exist_ok=True)
    with (copy / file).open("a") as source:
        source.write("\nCHANGED = 1\n")
    assert (fingerprint.simulation_code.__wrapped__() != before) == counts
