import base64
import os
import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from rateyield import InputError
from validation.validating import MORAN, claims_file, results_in, validate

WATCHED = """
def evidence(lab):
    units = lab.replicates(normal, 40, centre={centre})
    return Evidence(comparisons=[near("mean", mean(units), 10)], checks=[watch("mean", units)])

CLAIM = claim("normal.mean", evidence)
"""


def test_the_moran_example_passes_with_any_number_of_workers(tmp_path):
    for workers in (1, 3):
        done = validate(
            MORAN, "--seed", 1, "--workers", workers, "--output", tmp_path / str(workers)
        )
        assert done.exit_code == 0
    one, three = (results_in(tmp_path / name) for name in "13")
    assert one["claims"][0]["verdict"] == "reproduced"
    assert one["gate"] == three["gate"]


def test_a_planted_bias_turns_the_gate_red_and_the_failure_explains_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    biased = MORAN.read_text().replace("< mutants / size", "< 0.95 * mutants / size")
    (tmp_path / "my moran.py").write_text(biased)
    done = validate("my moran.py", "--seed", 1)
    assert done.exit_code == 1
    assert re.search(
        r"FAILED moran.fixation/N = 10.*\n.*0\.33922 expected, 0\.\d+ found \(\+", done.stdout
    )
    output = tmp_path / "build" / "report"
    assert "The gate failed" in (output / "report.html").read_text("utf-8")
    assert "The gate failed" in (output / "summary.md").read_text("utf-8")
    assert ElementTree.parse(output / "junit.xml").findall(".//failure")

    replay = shlex.split(re.search("Replay: rateyield-validate (.*)", done.stdout)[1])
    assert validate(*replay, "--output", "again").exit_code == 1
    assert results_in(tmp_path / "again")["gate"] == results_in(output)["gate"]


def test_a_broken_claim_is_named_and_the_rest_still_run(tmp_path):
    path = claims_file(
        tmp_path,
        """
        def crashes(random):
            return 1 / 0

        OK = [identity("one", 1, 1)]
        CLAIMS = [
            claim("raises", lambda lab: {}["key"]),
            claim("raises.in-a-worker", lambda lab: lab.replicates(crashes, 5)),
            claim("returns-nothing", lambda lab: None),
            claim("no-comparison", lambda lab: Evidence()),
            claim("lambda", lambda lab: lab.replicates(lambda random: 1, 5)),
            claim("wrong", lambda lab: Evidence(comparisons=[near("x", exact(2), 1)], checks=OK)),
            claim("right", lambda lab: Evidence(comparisons=[near("x", exact(1), 1)])),
        ]
        """,
    )
    done = validate(path, "--output", tmp_path)
    verdicts = [claim["verdict"] for claim in results_in(tmp_path)["claims"]]
    assert (done.exit_code, verdicts) == (1, ["error"] * 5 + ["not-reproduced", "reproduced"])
    assert re.search(
        r"FAILED raises.in-a-worker/runs.*\n.*ZeroDivisionError.*claims.py, line", done.stdout
    )
    # A verdict against a claim is a result, not a regression.
    assert validate(path, "--claim", "wrong", "--output", tmp_path).exit_code == 0
    assert results_in(tmp_path)["claims"][-1]["verdict"] == "not-run"


def test_baselines_follow_the_distribution_and_not_the_stream(tmp_path):
    path = claims_file(tmp_path, WATCHED.format(centre=10))
    assert "No baseline is recorded" in validate(path, "--output", tmp_path).stdout
    assert (
        "new     normal.mean/mean"
        in validate(path, "--update-baselines", "--reason", "first", "--seed", 1).stdout
    )
    for seed in (1, 2):
        assert validate(path, "--seed", seed, "--output", tmp_path / str(seed)).exit_code == 0
    assert results_in(tmp_path / "1")["gate"]["tests"][0]["sample"] == [40, 360]
    same = validate("--compare", tmp_path / "1/results.json", tmp_path / "2/results.json")
    assert "0 moved" in same.stdout

    claims_file(tmp_path, WATCHED.format(centre=13))
    assert validate(path, "--seed", 3, "--output", tmp_path / "3").exit_code == 1
    changed = validate("--compare", tmp_path / "1/results.json", tmp_path / "3/results.json")
    assert "normal.mean: reproduced → not-reproduced" in changed.stdout
    assert "2 moved" in changed.stdout
    assert "MOVED" in validate(path, "--update-baselines", "--reason", "meant", "--seed", 4).stdout
    assert validate(path, "--seed", 3, "--output", tmp_path).exit_code == 0
    assert [r["reason"] for r in results_in(tmp_path)["gate"]["baselines"]] == ["meant"]

    claims_file(tmp_path, WATCHED.format(centre=13).replace('watch("mean", units)', ""))
    assert "has a baseline, but was not measured" in validate(path, "--output", tmp_path).stdout


COUNTED = """
from pathlib import Path

def counted(random, name):
    with open(Path(__file__).with_name("calls"), "a") as calls:
        calls.write(name)
    return random.random()

def evidence(name, chance):
    return lambda lab: Evidence(
        comparisons=[above("x", mean(lab.replicates(counted, 3, name=name)), -99)],
        checks=[binomial_law("law", 500, 1000, chance)],
    )

CLAIMS = [claim("a", evidence("a", 0.5)), claim("b", evidence("b", 0.1))]
SLOW = claim("c", evidence("c", 0.5), profile="review")
"""


def test_a_review_resumes_but_the_gate_simulates_afresh(tmp_path):
    path, seeds = claims_file(tmp_path, COUNTED), set()
    for _ in range(2):
        validate(path, "--profile", "review", "--output", tmp_path)
        seeds.add(results_in(tmp_path)["provenance"]["seed"])
    assert "".join(sorted((tmp_path / "calls").read_text())) == "aaaaaabbbbbbccc"
    assert len(seeds) == 1
    assert validate(path, "--check", tmp_path / "results.json").exit_code == 0
    claims_file(tmp_path, COUNTED + "CHANGED = True")
    assert validate(path, "--check", tmp_path / "results.json").exit_code == 1


def test_claims_run_under_xdist_and_simulate_once(tmp_path):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    environment["RATEYIELD_CLAIMS"] = str(claims_file(tmp_path, COUNTED))
    command = [sys.executable, "-m", "pytest", "--pyargs", "rateyield_validation.pytest_claims"]
    command += ["-n", "2", "-p", "no:cacheprovider", "--basetemp", "scratch"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 failed, 1 passed" in done.stdout
    assert "b/law: 0.1 expected, 0.5 found" in done.stdout
    assert "".join(sorted((tmp_path / "calls").read_text())) == "aaabbb"


def test_users_text_stays_text_in_every_output(tmp_path):
    path = claims_file(
        tmp_path,
        r"""
        TITLE = text = "<img src=x> | *a* \x01"
        rows = [near("=1+1", exact(1), 1), near(text, exact(1), 1)]
        found = Evidence(comparisons=rows, checks=[identity(text, 1, 1)], finding=text)
        CLAIM = claim(
            "marked", lambda lab: found, says=text, where=text,
            formula=r"\text{<img src=x>} \href{javascript:x}{y}",
        )
        """,
    )
    assert validate(path, "--output", tmp_path).exit_code == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<img" not in page
    assert 'href="javascript' not in page
    assert r"# \<img src=x\> \| \*a\*" in (tmp_path / "summary.md").read_text("utf-8")
    assert "<img src=x>" in ElementTree.parse(tmp_path / "junit.xml").find(".//system-out").text
    assert ",'=1+1," in base64.b64decode(re.search('text/csv;base64,([^"]*)', page)[1]).decode()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "declares no claim"),
        ("x = (", "SyntaxError"),
        ("\nx = 1 / 0", "line 11: ZeroDivisionError"),
        ("A = claim('a', print); B = claim('a', print)", "occur twice: a"),
        ("A = claim('a b', print)", "letters, digits"),
        ("A = claim('a', print, margin=0.1)", "margin is 0.1"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        validate(claims_file(tmp_path, text), "--output", tmp_path / "out")
    assert not (tmp_path / "out").exists()
