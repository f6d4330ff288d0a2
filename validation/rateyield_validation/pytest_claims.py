"""The claims as pytest tests: `pytest --pyargs rateyield_validation.pytest_claims -n auto`.

The gate runs once, in whichever worker comes first, so its tests are judged as one family.
RATEYIELD_CLAIMS names files of users' claims, separated as in PATH. RATEYIELD_RESULTS names a
results.json to read in place of simulating.
"""

import os
from pathlib import Path

import pytest
from filelock import FileLock

from rateyield.inputs import InputError
from rateyield_validation import commands
from rateyield_validation.harness.results import Results, read_results
from rateyield_validation.report import wording

_FILES = [Path(name) for name in os.environ.get("RATEYIELD_CLAIMS", "").split(os.pathsep) if name]
_SUITE = commands.load_suite(_FILES)
if not _SUITE.select("gate"):  # pytest would skip, and end with status 0
    raise InputError("No claim is in the gate's profile, so nothing would be tested.")


@pytest.fixture(scope="session")
def results(tmp_path_factory: pytest.TempPathFactory) -> Results:
    if given := os.environ.get("RATEYIELD_RESULTS"):
        return read_results(Path(given))
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "rateyield"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "results.json").exists():
            commands.validate(_SUITE, output=folder)
    return read_results(folder / "results.json")


@pytest.mark.parametrize("name", [item.id for item in _SUITE.select("gate")])
def test_gate(name: str, results: Results) -> None:
    """Fails when the gate does. A verdict against a claim is a result, not a failure."""
    if not any(item["id"] == name and item["run"] for item in wording.items(results)):
        pytest.fail(f"{name} is not among the results.", pytrace=False)
    if failed := [test for test in wording.failures(results) if test["owner"] == name]:
        lines = [f"{test['id']}: {test['account']}" for test in failed]
        pytest.fail("\n".join([*lines, f"Replay: {failed[0]['command']}"]), pytrace=False)
