import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import platformdirs
import pytest

from rateyield import InputError, Model, ResultWarning, fixation, stationary
from rateyield.studies.output import read_points
from studies.support import command, plan, run

pytestmark = pytest.mark.filterwarnings("ignore::rateyield.ResultWarning")
EXAMPLES = Path(__file__).parents[2] / "examples"


def small(**grid):
    return {"seed": 3, "populations": 4, "trials": 200, "model": {"influx": 5}, "grid": grid}


def test_a_point_is_what_fixation_gives_for_it_alone():
    point = run(small(delta=[0.5, 0.25]))[1]
    model = Model(influx=5, delta=0.25)
    alone = fixation(model, seed=3, populations=4, trials=200, workers=1, progress=False)
    assert alone.fixed > 0
    assert point.items() >= model.to_dict().items()
    assert (point["relative"], point["relative_se"]) == (alone.relative, alone.relative_se)
    assert (point["relative_low"], point["relative_high"]) == alone.relative_interval
    assert (point["measure"], point["status"], point["seed"]) == ("fixation", "ok", 3)
    assert all(isinstance(value, str | int | float) for value in point.values())


def test_a_point_is_what_stationary_gives_for_it_alone():
    asked = {"seed": 1, "populations": 3, "steps": 1000, "strain": "efficient"}
    [point] = run({"grid": {"gamma": np.array([2.0])}}, measure="stationary", **asked)
    alone = stationary(Model(gamma=2), workers=1, progress=False, **asked)
    assert (point["mean_size_low"], point["mean_size_high"]) == alone.mean_size_interval


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ({"gamma": 0.001}, "extinct"),
        ({"max_steps": 20}, "unfinished"),
        ({"well_mixed": True, "delta": 1}, "bound-only"),
    ],
)
def test_points_without_a_plain_estimate_are_marked(arguments, status):
    with pytest.warns(ResultWarning, match="1 of 1 points"):
        [point] = run(small(), **arguments)
    assert point["status"] == status
    assert point["warnings"]


def test_workers_do_not_change_the_table(study):
    assert run(study, seed=1, store=False, workers=3) == run(study, seed=1, store=False)
    assert os.listdir() == ["study.toml"]


def test_more_points_simulate_only_the_new_ones(simulated):
    coarse = run(small(delta={"from": 0.1, "to": 0.7, "points": 3}))
    simulated.clear()
    fine = run(small(delta={"from": 0.1, "to": 0.7, "points": 5}))
    assert fine[::2] == coarse
    assert {task.scenario.model.delta for task, _ in simulated} == {0.25, 0.55}


def test_more_trials_carry_on_from_the_stored_ones(simulated):
    run(small())
    simulated.clear()
    more = run(small(), trials=300)
    assert sum(task.size - earlier.size for task, earlier in simulated) == 100
    assert more == run(small(), trials=300, store=False)


def test_a_run_to_a_precision_is_stored_whole(simulated):
    first = run(small(), precision=0.3, method="splitting")
    simulated.clear()
    assert run(small(), precision=0.3, method="splitting") == first
    assert not simulated


def test_a_varied_setting_gets_a_column():
    points = run({"grid": {"precision": [0.5, 0.6], "conventions": ["figure"]}}, influx=3, seed=1)
    assert [(p["precision"], p["conventions"], p["split_at"]) for p in points] == [
        (0.5, "figure", "exceed"),
        (0.6, "figure", "exceed"),
    ]


def test_a_study_in_a_read_only_folder_keeps_its_store_in_the_cache(study, tmp_path, monkeypatch):
    # Permissions would not hold for root.
    def refuse(folder):
        if folder == tmp_path:
            raise PermissionError

    monkeypatch.setattr("rateyield.studies.location.try_writing_in", refuse)
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda: str(tmp_path / "cache"))
    run(study, populations=1)
    [store] = tmp_path.rglob("*.sqlite")
    assert store.parent == tmp_path / "cache" / "rateyield" / "stores"


def test_a_dry_run_simulates_and_writes_nothing(study, simulated):
    cheap, dear = (run(study, dry_run=True, output="out.csv", populations=n) for n in (1, 10))
    assert [10 * p["seconds"] for p in cheap] == pytest.approx([p["seconds"] for p in dear])
    assert (len(cheap), simulated, os.listdir()) == (40, [], ["study.toml"])
    assert min(point["seconds"] for point in cheap) > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"output": "out.xlsx"}, "must end in .csv or .json"),
        ({"output": "no/out.csv"}, "there is no folder"),
        ({"output": "./points.csv"}, "overwrite the study"),
        ({"output": "a.json", "store": "a.json"}, "overwrite the store"),
        ({"store": "points.csv"}, "not a rateyield store"),
        ({"store": None}, "name of a file"),
        ({"workers": 0}, "workers is 0"),
        ({"gama": 2}, "Did you mean gamma"),
        ({"delta": 2}, "delta varies"),
        ({"steps": 5}, "belongs to the measure stationary"),
        ({"scheduler": "a", "client": "b"}, "both given"),
        ({"client": 3}, "distributed.Client"),
        ({"encoding": "klingon"}, "encoding is 'klingon'"),
    ],
)
def test_bad_arguments_are_refused_before_any_file_is_made(arguments, message):
    Path("points.csv").write_text("delta\n0.5\n")
    with pytest.raises(InputError, match=message):
        run("points.csv", **arguments)
    assert os.listdir() == ["points.csv"]
    assert Path("points.csv").read_text() == "delta\n0.5\n"


def test_the_group_size_example():
    *grouped, mixed = run(EXAMPLES / "group_size.toml", store=False)
    assert grouped[0]["relative_low"] > grouped[-1]["relative_high"] > 1 > mixed["relative_high"]


def test_the_population_map_example():
    points = run(EXAMPLES / "population_map.toml", store=False)
    assert len(points) == 90
    assert (points[0]["status"], points[0]["mean_size"]) == ("extinct", None)
    assert points[-1]["mean_size"] == pytest.approx(3564, rel=0.01)


def test_the_scenarios_example_through_the_command():
    flags = ["--trials", 320, "--influx", 5, "--store", "s.db", "--workers", 1]
    status, out, _ = command(EXAMPLES / "scenarios.csv", *flags, "--json", "--output", "out.csv")
    document = json.loads(out)
    assert (status, document["format_version"]) == (0, 1)
    assert document["points"] == read_points("out.csv")
    assert {(p["seed"], p["influx"]) for p in document["points"]} == {(document["seed"], 5)}
    status, out, _ = command(EXAMPLES / "scenarios.csv", *flags)
    assert status == 0
    assert out.splitlines()[4].split()[:6] == ["no", "groups", "1.5", "0.5", "10", "well-mixed"]
    assert f"--seed {document['seed']}" in out


def test_the_dry_run_command_lists_points_and_cost():
    status, out, _ = command(EXAMPLES / "group_size.toml", "--dry-run", "--store", "s.db")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()[5:7]] == ["10", "well-mixed"]
    assert "of processor time" in out


def test_the_command_refuses_bad_input_without_a_traceback():
    Path("sweep.csv").write_text("ν\n0.01\n\n1.5\n", encoding="utf-8")
    status, out, err = command("sweep.csv")
    assert (status, out) == (2, "")
    assert err == (
        "Error: sweep.csv, row 4: death_rate is 1.5, but it is a probability from 0 to 1. "
        "For 1.5%, write 0.015.\n"
    )


def test_flags_override_the_file():
    study = {"trials": 10**6, "model": {"gamma": 2, "delta": 0.1, "well_mixed": True}}
    [point] = plan(study, gamma=3, group_max=4, precision=0.5)
    assert (point["gamma"], point["delta"], point["group_max"]) == (3, 0.1, 4)


def test_importing_sweeps_loads_no_heavy_library():
    code = (
        "import sys, rateyield.cli.sweep_command, rateyield.studies.run_study; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "rateyield.execution.cluster" in loaded
    assert not {"numba", "scipy", "pandas", "dask", "distributed"} & set(loaded)
