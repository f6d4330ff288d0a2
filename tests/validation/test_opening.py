"""The opening words, in the report and the README, follow the results."""

import shlex

import pytest
from tools.readme_findings import readme

from rateyield_validation.amado2016.opening import opening
from rateyield_validation.report import findings, wording
from rateyield_validation.report.page import page
from validation.sample_results import committed, failed, stopped, with_verdicts
from validation.validating import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")
HOLDING = {"structure.wider-region": "reproduced", "group-size.monotone": "reproduced"}


def test_the_readme_has_the_committed_results():
    assert readme(README, committed()) == README, "Run python -m tools.readme_findings."


def test_a_changed_verdict_or_number_would_change_the_readme():
    assert readme(README, with_verdicts({"neutral.migration": "error"})) != README
    results = committed()
    size = next(claim for claim in results["claims"] if claim["id"] == "equilibrium.size")
    size["answer"] = size["finding"] = "Not as printed: they are 9.87 times as large."
    assert "9.87" in readme(README, results)


@pytest.mark.parametrize(
    ("verdict", "words"),
    [
        ("reproduced", "The main result holds."),
        ("partly-reproduced", "The main result holds in part."),
        ("corrected", "The main result does not hold as stated."),
        ("not-reproduced", "The main result does not hold as stated."),
        ("inconclusive", "The main result is not settled."),
        ("error", "The main result is not settled."),
    ],
)
def test_the_headline_is_no_kinder_than_the_verdicts(verdict, words):
    results = with_verdicts(HOLDING | {"structure.wider-region": verdict})
    assert opening(results).headline[0] == words


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ({"holds": 22, "fails": 0, "open": 1}, "holds, with one setting too close to call."),
        ({"holds": 21, "fails": 0, "open": 2}, "is not settled."),
        ({"holds": 0, "fails": 0, "open": 1}, "is not settled."),
        ({"holds": 23, "fails": 0, "open": 0}, "is not settled."),
    ],
)
def test_the_headline_says_when_a_single_setting_is_open(places, words):
    results = with_verdicts(HOLDING | {"group-size.monotone": "inconclusive"})
    (claim,) = (claim for claim in results["claims"] if claim["id"] == "group-size.monotone")
    claim["places"] = places
    assert opening(results).headline[0] == f"The main result {words}"


@pytest.mark.parametrize("run", [failed, stopped])
def test_a_run_that_did_not_pass_claims_nothing(run):
    assert opening(run()).headline == ["This run cannot say whether the main result holds."]
    assert "passed" not in wording.gate_text(run())


def test_no_difference_is_explained_where_there_is_none():
    words = opening(with_verdicts({claim["id"]: "reproduced" for claim in committed()["claims"]}))
    assert words.headline == ["The main result holds."]
    assert not words.differing
    assert not words.why


@pytest.mark.parametrize(
    ("error", "outcome", "words"),
    [(0.031, "holds", "from 54% to 3.1%"), (0.4, "fails", "We do not know")],
)
def test_the_difference_is_explained_only_if_the_changes_close_it(error, outcome, words):
    def row(value, outcome):
        return [{"label": "root mean square error", "value": value, "outcome": outcome}]

    results = committed()
    results["claims"].append(
        results["claims"][0]
        | {
            "id": "group-size.published-map",
            "verdict": "not-reproduced",
            "comparisons": row(0.54, "fails"),
            "variants": {"published": {"comparisons": row(error, outcome)}},
            "differs": [],
        }
    )
    why = opening(results).why
    assert words in why
    assert ("Probably" in why) == (outcome == "holds")


def test_the_gate_can_overrule_an_answer():
    claim = committed()["claims"][0] | {"answer": "Yes: it is 1.", "verdict": "not-reproduced"}
    assert findings.finding(claim)["reply"] == "No."


def test_the_command_repeats_what_was_run():
    results = committed(pictures=False)
    seed = str(results["provenance"]["seed"])
    whole = ["rateyield-validate", "--profile", "review", "--seed", seed]
    assert shlex.split(wording.command(results)) == shlex.split(wording.command(stopped())) == whole
    for item in wording.items(results):
        item["run"] = item["id"] == "figure.3"
    assert wording.command(results).endswith(f"review --claim figure.3 --seed {seed}")


def test_every_claim_is_in_the_overview_once_however_long_its_table():
    results = committed(pictures=False)
    rows = results["claims"][0]["comparisons"]
    rows[:] = [rows[0] | {"outcome": "holds"}] * 500
    rows.append(rows[0] | {"outcome": "fails", "label": "the one that fails"})
    text = page(results)
    assert all(text.count(f'data-id="{claim["id"]}"') == 1 for claim in results["claims"])
    assert "the one that fails" in text
    assert "These are 30 of the 501" in text


def test_results_of_the_paper_render_without_the_keys_that_came_later():
    results = committed(pictures=False)
    later = "weight our_settings answer places false_case small_sample variants differs"
    results["claims"] = [
        {key: value for key, value in claim.items() if key not in later.split()}
        for claim in results["claims"]
        if claim["id"] != "group-size.published-map"
    ]
    results["provenance"].pop("processor_seconds", None)
    text = page(results)
    assert "Do groups help the efficient strain?" in text
    assert "not counting work that it reused" in text
