"""A user's program for rateyield 0.1.0, which uses its whole public interface. It is never edited.

Run it in a copy of data/. The keys that it expects are those of the files there.
"""

import contextlib
import io
import json
import sys
import warnings
from pathlib import Path

from rateyield.sweep.output import read_points
from rateyield.theory.branching import Prediction, critical_delta, predict
from rateyield.theory.paper import jacobian, one_strain_map, resident_jacobian, two_strain_map

import rateyield
import rateyield.kinship
import rateyield_validation.cli
from rateyield import (
    Fixation,
    InputError,
    Model,
    ResultWarning,
    Stationary,
    Theory,
    Trajectory,
    cli,
    fixation,
    plot,
    simulate,
    stationary,
    sweep,
    theory,
)
from rateyield.kinship import group_contest, hamilton_rule, marker_relatedness, price_partition

MODEL = {
    "influx": 4, "death_rate": 0.01, "energy_max": 10, "group_max": 4, "migration": 0,
    "epsilon": 10, "atp_max": 2, "atp_slope": 0.5, "gamma": 1.5, "delta": 0.5,
    "conventions": "text", "split_at": "reach", "mutant_energy": "inherit", "mutant_place": "cell",
}  # fmt: skip
THEORY = {
    "equilibrium_size", "efficient_equilibrium_size", "eigenvalue", "extinction_eigenvalue",
    "invasion_gamma", "limit_gamma", "invasion_rate", "coexistence_delta", "conflict_ratio",
    "cell_equilibrium_size", "unsynchronised_size", "persistence_threshold", "predicted_relative",
    "prediction_note", "model", "seed", "version",
}  # fmt: skip
KINSHIP = {
    "contest": {"change", "end", "start"},
    "hamilton": {"relatedness", "cost", "benefit", "inclusive_fitness"},
    "relatedness": {"whole_group", "relatedness"},
    "price": {"within", "whole_group", "benefit", "cost", "between", "change"},
}
RUN = {"seed": 1, "workers": 1}
COURSE = {"steps": 100, "mutants": 2, "mutant": "fast", "burn_in": 10, "every": 50}
SIZES = {"populations": 2, "burn_in": 3000, "steps": 100, "strain": "efficient"}
TRIALS = {"populations": 2, "mutant": "efficient", "burn_in": 3000, "max_steps": 10**6}
DIRECT = TRIALS | {"trials": 50, "method": "direct"}
PRECISE = TRIALS | {"precision": 0.5, "method": "auto", "budget": 1}


def load(name):
    return json.loads(Path(name).read_bytes())


def command(main, *words, **flags):
    flagged = [word for n, v in flags.items() for word in (f"--{n.replace('_', '-')}", str(v))]
    sys.argv = ["program", *words, *flagged]
    printed = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with contextlib.redirect_stdout(printed):
        try:
            main()
        except SystemExit as end:
            status = end.code
        else:
            status = 0
    printed.seek(0)
    return status or 0, printed.read()


def succeeds(main, *words, **flags):
    status, printed = command(main, *words, **flags)
    assert status == 0, (words, flags, printed)
    return printed


def has_keys(new, old):
    """At every depth. An item of a list is compared with the one in its place."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), old.keys() - new.keys()
        for key in old.keys() - {"code", "versions"}:
            has_keys(new[key], old[key])
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        has_keys(new[0], old[0])


warnings.simplefilter("ignore", ResultWarning)
assert issubclass(InputError, ValueError)
assert issubclass(ResultWarning, UserWarning)
assert isinstance(rateyield.__version__, str)
model = Model(**MODEL, well_mixed=False)
assert all(getattr(model, name) == value for name, value in MODEL.items())
assert Model(**model.to_dict()) == model
assert model.replace(well_mixed=True).well_mixed
assert model.replace(conventions="figure").split_at == "exceed"

# Each function gives what its command prints, and each key is an attribute.
old = load("calls.json")
for function, kind, arguments, keys in [
    (simulate, Trajectory, COURSE, old["simulate, groups"]),
    (stationary, Stationary, SIZES, old["stationary, groups"]),
    (fixation, Fixation, DIRECT, old["direct, groups"]),
    (fixation, Fixation, DIRECT | {"method": "splitting"}, old["splitting, groups"]),
    (fixation, Fixation, PRECISE, old["direct, groups"]),
]:
    result = function(model, **arguments, **RUN, progress=False)
    assert isinstance(result, kind)
    has_keys(result.to_dict(), keys)
    assert all(hasattr(result, key) for key in keys if key != "version")
    printed = succeeds(cli.main, function.__name__, "--json", **MODEL, **arguments, **RUN)
    assert json.loads(printed) == result.to_dict()
predicted = theory(model, predict=True)
assert isinstance(predicted, Theory)
assert predicted.to_dict().keys() >= THEORY
assert all(hasattr(predicted, key) for key in THEORY - {"seed", "version"})
printed = succeeds(cli.main, "theory", "--json", "--predict", **MODEL)
assert json.loads(printed) == predicted.to_dict()
assert "184.4" in succeeds(cli.main, "theory", "--well-mixed")
assert rateyield.__version__ in succeeds(cli.main, "--version")
assert command(cli.main, "fixation", death_rate=1.5)[0] == 2

prediction = predict(model, mutant="efficient")
assert isinstance(prediction, Prediction)
assert prediction.relative == predicted.predicted_relative
assert min(prediction.establishment, prediction.size, prediction.groups) > 0
assert prediction.away_from_boundary or prediction.reason
assert critical_delta(model.replace(group_max=2)) > 0
size = predicted.equilibrium_size
assert abs(one_strain_map(model, size, strain="fast") - size) < 1e-9
assert two_strain_map(model, fast=size, efficient=0)[1] == 0
assert abs(jacobian(model, size, 0)[0][0] - resident_jacobian(model)[0][0]) < 1e-9

unit = {"seed": 1, "replicate": 0, "burn_in": 1000}
measured = {
    "contest": group_contest(model, **unit, frequency=0.5, steps=100, rounds=1),
    "hamilton": hamilton_rule(model, **unit, steps=100, rounds=1),
    "relatedness": marker_relatedness(model, **unit, times=(10, 20), rounds=1),
    "price": price_partition(model, **unit, frequency=0.5, steps=10),
}
for name, keys in KINSHIP.items():
    assert measured[name].keys() >= keys

study = {"grid": {"label": ["a", "b"]}}
options = {"dry_run": False, "scheduler": None, "client": None, "encoding": None, "progress": False}
for measure, arguments, like in [
    ("fixation", DIRECT, "direct"),
    ("fixation", PRECISE, "direct"),
    ("stationary", SIZES, "sizes"),
]:
    asked = {"measure": measure, **MODEL, **arguments, **RUN}
    points = sweep(study, store="new.sqlite", output="new.csv", **options, **asked)
    assert read_points("new.csv") == points
    Path("new.toml").write_text('[grid]\nlabel = ["a", "b"]')
    files = {"store": "new.sqlite", "output": "new.json", "encoding": "utf-8"}
    printed = json.loads(succeeds(cli.main, "sweep", "new.toml", "--json", **files, **asked))
    has_keys(printed, load(f"{like}.out.json"))
    assert printed["points"] == points == read_points("new.json")
planned = json.loads(succeeds(cli.main, "sweep", "half.toml", "--dry-run", "--no-store", "--json"))
assert planned["seconds"] > planned["points"][0]["seconds"] > 0
assert "--scheduler" in succeeds(cli.main, "sweep", "--help")

assert plot(read_points("half.out.csv"), output="a.svg", x="group_max", y="probability").axes
succeeds(cli.main, "plot", "sizes.out.json", output="b.svg", x="gamma", y="group_max")
succeeds(cli.main, "simulate", steps=10, plot="c.svg", **RUN)
assert all(Path(name).stat().st_size for name in ("a.svg", "b.svg", "c.svg"))

validate = rateyield_validation.cli.main
review = {"profile": "review", "store": "claims.sqlite", "output": "new", "workers": 1}
succeeds(validate, "claims.py", baselines="claims.baselines.json", **review, seed=2)
new, old = load("new/results.json"), load("results.json")
has_keys(new, old)
assert [claim["verdict"] for claim in new["claims"]] == [c["verdict"] for c in old["claims"]]
succeeds(validate, "claims.py", check="new/results.json")
succeeds(validate, "--compare", "results.json", "new/results.json")
succeeds(validate, render="results.json", output="old")
assert "three sides" in Path("old/report.html").read_text(encoding="utf-8")
assert Path("old/junit.xml").exists()
assert Path("old/summary.md").exists()
assert "coin.fair" in succeeds(validate, "claims.py", "--list")
succeeds(validate, "claims.py", "--dry-run")
succeeds(validate, "claims.py", "--update-baselines", reason="Again", claim="coin.fair", **RUN)
assert "--scheduler" in succeeds(validate, "--help")
print("All of it works.")
