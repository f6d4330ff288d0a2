import itertools

import numpy as np
import pytest

import rateyield
from cli.invoking import invoke
from rateyield import InputError, Model
from rateyield.plotting import points, sweeps
from rateyield.plotting.panels import Curves, HeatMap
from rateyield.predictions import paper

DELTAS = np.geomspace(0.01, 1, 7).tolist()
GAMMAS = [0.5, 1, 1.5, 2, 2.5]


def record(measure="fixation", extra=None, **parameters):
    """A made-up point whose value is ΓΔ, so that its place in a picture can be checked."""
    model = Model(**parameters)
    name, value = "relative" if measure == "fixation" else "mean_size", model.gamma * model.delta
    result = {name: value, f"{name}_low": value / 2, f"{name}_high": value * 2, "status": "ok"}
    return {"measure": measure, **model.to_dict(), **result, **(extra or {})}


def grid(measure="fixation", **axes):
    rows = itertools.product(*axes.values())
    return [record(measure, **dict(zip(axes, row, strict=True))) for row in rows]


def panels(records, **axes):
    return sweeps.panels(points.checked(records, "results"), **axes)


def test_one_parameter_gives_a_curve_with_intervals_and_the_papers_threshold():
    (panel,) = panels(grid(delta=DELTAS[::-1]))
    (series,) = panel.series
    assert (series.x, panel.x.scale, panel.level) == (DELTAS, "log", 1)
    assert series.high == pytest.approx([3 * delta for delta in DELTAS])
    ((place, _),) = panel.marks
    assert place == pytest.approx(paper.coexistence_delta(Model()))


def test_further_parameters_become_series_and_panels():
    result = panels(grid(epsilon=[5, 10], group_max=[5, 10, None], delta=DELTAS))
    assert [panel.title for panel in result] == ["ε = 5, Γ = 1.5", "ε = 10, Γ = 1.5"]
    assert [s.label for s in result[0].series] == ["P_max = 5", "P_max = 10", "well mixed"]


def test_series_rise_and_their_labels_differ_however_close_the_values():
    (panel,) = panels(grid(delta=DELTAS, gamma=[1.00002, 1.00001]))
    assert [series.label for series in panel.series] == ["Γ = 1.00001", "Γ = 1.00002"]


def test_two_long_axes_give_a_map_with_the_papers_curve():
    records = grid(delta=DELTAS, gamma=GAMMAS)
    records[0] |= {"status": "extinct", "relative": None}
    (panel,) = panels(records[:-1])
    assert (panel.xs, panel.ys, panel.x.scale, panel.y.scale) == (DELTAS, GAMMAS, "log", "linear")
    assert panel.values[3][2] == GAMMAS[3] * DELTAS[2]
    assert (panel.status[0][0], panel.values[-1][-1], panel.centre) == ("extinct", None, 1)
    (curve,) = panel.overlays
    assert len(curve.x) > 20
    expected = [paper.invasion_gamma(Model(delta=delta)) for delta in curve.x]
    assert curve.y == pytest.approx(expected, rel=1e-5)


def test_x_and_y_override_the_choice():
    records = grid(delta=DELTAS, gamma=GAMMAS)
    (curves,), (turned,) = panels(records, x="Γ"), panels(records, y="delta")
    assert isinstance(curves, Curves)
    assert (curves.series[0].x, len(curves.series)) == (GAMMAS, len(DELTAS))
    assert isinstance(turned, HeatMap)
    assert (turned.xs, turned.ys) == (GAMMAS, DELTAS)
    (sizes,) = panels([record(extra={"n_st": 70}), record(delta=1, extra={"n_st": 9})], y="n_st")
    assert sizes.series[0].y == [70, 9]


def test_stationary_sizes_come_with_the_prediction_for_their_strain():
    records = [point | {"strain": "efficient"} for point in grid("stationary", influx=[5, 10, 15])]
    lines = {series.label: series for series in panels(records)[0].series}
    assert lines["paper's map"].y[0] == paper.equilibrium_size(Model(influx=5), "efficient")
    assert lines["cohort map"].y[0] / lines["paper's map"].y[0] == pytest.approx(1.44, abs=0.02)


def test_curves_mark_what_is_not_an_ordinary_estimate():
    records = grid(migration=[0, 1e-4, 1e-3, 1e-2, 0.1])
    records[0] |= {"status": "extinct", "relative": float("nan")}
    records[1] |= {"status": "unfinished"}
    records[4] |= {"status": "bound-only", "relative": 0}
    (panel,) = panels(records)
    assert (panel.x.scale, panel.y.scale, panel.marks) == ("symlog", "log", [(0, "extinct")])
    assert panel.series[0].y == [None, None, 0.75, 0.75, 0]
    assert (panel.series[1].label, panel.series[1].x) == ("unfinished", [1e-4])


def test_well_mixed_is_the_last_group_size():
    assert panels(grid(group_max=[None, 10, 2]))[0].x.names == ["2", "10", "well mixed"]


def test_named_cases_are_drawn_by_name():
    cases = {"plain": {}, "=mixed": {"well_mixed": True}, "$low$": {"gamma": 1}}
    (panel,) = panels([record(extra={"label": name}, **case) for name, case in cases.items()])
    assert (panel.x.names, panel.series[0].y) == (list(cases), [0.75, 0.75, 0.5])


def test_parameters_that_move_together_share_an_axis_and_get_no_theory():
    (panel,) = panels([record(delta=delta, gamma=0.1 / delta) for delta in DELTAS])
    assert "Γ" in panel.x.label
    assert (len(panel.series), panel.marks) == (1, [])


def test_settings_count_only_where_they_tell_points_apart():
    records = [point | {"trials": n} for n, point in enumerate(grid(delta=DELTAS))]
    assert len(panels(records)[0].series) == 1
    (panel,) = panels([point | {"seed": seed} for seed in (1, 2) for point in records])
    assert [series.label for series in panel.series] == ["seed = 1", "seed = 2"]
    (panel,) = panels(grid(delta=DELTAS, conventions=["text", "figure"]))
    assert [series.label for series in panel.series] == ["conventions: text", "conventions: figure"]


@pytest.mark.parametrize(
    ("results", "axes", "cause"),
    [
        ([], {}, "no points"),
        (Model(), {}, "results is a Model"),
        (["gamma"], {}, "to_dict"),
        ([record(), record("stationary")], {}, "mixes"),
        ([{"measure": "fixation"}], {}, "influx is missing"),
        ([record(), record(extra={"relative": "many"})], {}, "point 2: relative is 'many'"),
        ([record()], {"x": "gama"}, "Did you mean gamma"),
        ([record()], {"x": "gamma", "y": "Γ"}, "both gamma"),
        (grid(gamma=range(1, 41), delta=[1, 2]), {"x": "delta"}, "40 panels"),
    ],
)
def test_what_cannot_be_drawn_is_refused(results, axes, cause):
    with pytest.raises(InputError, match=cause):
        rateyield.plot(results, **axes)


@pytest.mark.filterwarnings("ignore::rateyield.ResultWarning")
def test_a_real_sweep_gives_one_picture_from_records_csv_and_json(tmp_path):
    study = {"measure": "stationary", "seed": 1, "populations": 2, "steps": 200, "burn_in": 2000}
    study["grid"] = {"gamma": [0.01, 1, 2], "group_max": [5, "well-mixed"]}
    pictures = []
    for ending in ("csv", "json"):
        records = rateyield.sweep(study, store=False, workers=1, output=tmp_path / f"a.{ending}")
        assert invoke("plot", tmp_path / f"a.{ending}", "--output", tmp_path / "a.svg").status == 0
        pictures.append((tmp_path / "a.svg").read_text(encoding="utf-8"))
    rateyield.plot(records, output=tmp_path / "a.svg")
    assert pictures == [(tmp_path / "a.svg").read_text(encoding="utf-8")] * 2
    assert ">extinct<" in pictures[0]
