import re
import tracemalloc
from pathlib import Path

import pytest

from rateyield import InputError
from rateyield.studies import limits
from studies.support import STUDY, plan


def read(text, encoding="utf-8"):
    Path("s.toml").write_bytes(text.encode(encoding))
    return plan("s.toml")


def test_the_last_name_of_a_grid_varies_fastest():
    points = read("""
        [grid]
        P_max = [6.0, "Well mixed"]
        "Δ" = { from = 0.01, to = 1, points = 3, scale = "log" }
    """)
    assert [(point["group_max"], point["delta"]) for point in points] == [
        (size, delta) for size in (6, None) for delta in (0.01, 0.1, 1)
    ]


def test_a_range_gives_the_numbers_that_a_person_would_write():
    points = read("[grid]\ndelta = { from = 0.1, to = 0.9, points = 9 }")
    assert [point["delta"] for point in points] == [tenths / 10 for tenths in range(1, 10)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_windows_line_ends(encoding):
    assert read(("# Größe" + STUDY).replace("\n", "\r\n"), encoding) == read(STUDY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("[model]\ngamma = 1,5", "line 2"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("trails = 5", "Did you mean trials?"),
        ("[gird]\ndelta = [1]", "Did you mean grid?"),
        ('measure = "fixaton"', "Did you mean fixation?"),
        ("gamma = 2", "gamma belongs under [model]"),
        ("[model]\ntrials = 5", "belongs at the top"),
        ("model = 3", "must be a table"),
        ("label = 3", "must be text"),
        (r'label = "a\r=1"', "a CSV file cannot keep"),
        ("seed = -1", "seed is -1"),
        ("[model]\ngamma = [1, 2]", "only [grid]"),
        ('[model]\ngamma = 1\n"Γ" = 2', "given twice"),
        ("[model]\ngamma = 1\n[grid]\ngamma = [2]", "cannot also"),
        ("[model]\nwell_mixed = true\n[grid]\ngroup_max = [2]", "leaves no groups"),
        ("trials = 5\nprecision = 0.1", "only one"),
        ("[grid]\ngamma = 2", "must be a list"),
        ("[grid]\ngamma = []", "must be a list"),
        ("[grid]\ngamma = [1, nan]", "at gamma = nan: gamma is nan, but it must be a finite"),
        ("[grid]\ngroup_max = [5, 1]", "group_max is 1"),
        ("[grid]\ndeath_rate = [0]", "grow without end"),
        ("[grid]\ninflux = [25, 1e9]", "the limit in groups"),
        ("[grid]\ngamma = { from = 1, to = 2 }", "`points` is missing"),
        ("[grid]\ngamma = { from = 1, to = 2, points = 1 }", "at least 2"),
        ('[grid]\nm = { from = 0, to = 1, points = 3, scale = "log" }', "`from` is 0"),
        ("[grid]\ngroup_max = { from = 2, to = 5, points = 3 }", "3.5, but it must be a whole"),
    ],
    ids=lambda text: text[:40],
)
def test_mistakes_name_the_file_and_the_cause(text, message):
    with pytest.raises(InputError, match=rf"^s\.toml.*{re.escape(message)}"):
        read(text)


@pytest.mark.parametrize(
    "grid",
    [
        {"gamma": {"from": 1, "to": 2, "points": 10**12}},
        {"seed": range(10**12)},
        {"seed": range(10**30)},
        {name: {"from": 1, "to": 2, "points": 10**6} for name in ("gamma", "delta", "influx")},
    ],
)
def test_too_many_points_are_refused_before_any_is_made(grid):
    plan({"seed": 1})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 1,000,000"):
            plan({"grid": grid})
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_refused():
    with open("s.toml", "wb") as file:
        file.truncate(limits.MOST_TOML_BYTES + 1)
    with pytest.raises(InputError, match="limit of 10 MB"):
        plan("s.toml")


@pytest.mark.parametrize("name", ["seed", "label", "method"])
def test_a_number_too_long_to_print_is_refused(name):
    with pytest.raises(InputError, match="not valid TOML"):
        read(f"{name} = 0x{'f' * 5000}")


def test_a_no_break_space_is_named():
    with pytest.raises(InputError, match=r"line 1, column 7.*no-break space"):
        read("seed =\xa07")
