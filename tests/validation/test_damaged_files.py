"""Faults that fuzzing found: a damaged file gives a result or an InputError."""

import json

import pytest

from rateyield import InputError
from rateyield_validation import commands
from rateyield_validation.harness.baselines import read_baselines
from validation.validating import ROOT

FORMATS = ROOT / "tests" / "validation" / "formats"


def damaged(folder, name, place, value):
    part = whole = json.loads((FORMATS / name).read_bytes())
    for key in place[:-1]:
        part = part[list(part)[key] if isinstance(part, dict) and key == 0 else key]
    part[place[-1]] = value
    (path := folder / name).write_text(json.dumps(whole))
    return path


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("provenance", "seconds"), 10**400),
        (("claims", 0, "command"), ""),
        (("claims", 0, "comparisons", 0, "accepted"), []),
        (("claims", 0, "comparisons", 0, "count"), "many"),
    ],
    ids=["seconds", "command", "accepted", "count"],
)
def test_a_wrong_value_in_results_is_bad_input(place, value, tmp_path):
    with pytest.raises(InputError, match="damaged results file"):
        commands.render(damaged(tmp_path, "results-1.json", place, value), tmp_path)


def test_a_huge_number_is_bad_input_to_a_comparison_and_a_baseline(tmp_path):
    path = damaged(tmp_path, "results-1.json", ("claims", 0, "comparisons", 0, "high"), 10**400)
    with pytest.raises(InputError, match="damaged results file"):
        commands.compare(path, path)
    with pytest.raises(InputError, match="damaged baselines file"):
        read_baselines(damaged(tmp_path, "baselines-1.json", ("quantities", 0, "units"), [10**400]))


@pytest.mark.parametrize("place", [("says",), ("panels", 0, "y", "label")])
def test_half_a_character_does_not_cost_the_report(place, tmp_path):
    path = damaged(tmp_path, "results-1.json", ("claims", 0, *place), "naïve caf\udce9")
    commands.render(path, tmp_path)
    assert "naïve caf" in (tmp_path / "report.html").read_text(encoding="utf-8")
