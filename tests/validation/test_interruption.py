import os
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from rateyield.execution import progress
from rateyield_validation.harness import run_progress
from validation.validating import claims_file, results_in

CLAIMS = """
import sys, time

def quick(lab):
    return Evidence(checks=[identity("one", 1, 1, 0)], finding="It is one.")

def endless(lab):
    lab.replicates(normal, 2, centre=0)  # leaves a worker process idle
    while True:
        try:
            sys.stderr.write("ready\\n")
            for _ in range(100):
                time.sleep(0.05)
        except {swallowed}:
            pass

CLAIMS = [claim("quick", quick), claim("endless", endless), claim("later", quick)]
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    ("number", "swallowed"), [(signal.SIGTERM, "()"), (signal.SIGINT, "BaseException")]
)
def test_an_interrupted_run_leaves_what_had_finished(number, swallowed, tmp_path):
    file = claims_file(tmp_path, CLAIMS.format(swallowed=swallowed))
    command = [sys.executable, "-m", "rateyield_validation", file, "--output", tmp_path]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        (deadline := threading.Timer(300, process.kill)).start()
        try:
            assert "ready\n" in process.stderr
            process.send_signal(number)
            assert "Interrupted.\n" in process.stderr
            process.send_signal(signal.SIGTERM)  # as CI does when Ctrl-C seems not to work
            assert process.wait(120) == 128 + number
        finally:
            deadline.cancel()
            process.kill()
    assert not list(tmp_path.glob("rateyield-*"))  # the idle worker's folder
    results = results_in(tmp_path)
    assert results["incomplete"] == {"unfinished": ["endless", "later"], "finished": 1}
    assert [test["passed"] for test in results["gate"]["tests"]] == [True]
    assert not results["gate"]["passed"]
    gate = ElementTree.parse(tmp_path / "junit.xml").find("testsuite").attrib
    assert gate == {"name": "gate", "tests": "2", "failures": "1", "errors": "0", "skipped": "0"}
    assert "Incomplete" in (tmp_path / "report.html").read_text(encoding="utf-8")


def watched(monkeypatch, costs, batches):
    """The time, share and time left at each second of a run whose items have these batches."""
    clock, seen = SimpleNamespace(now=0), []
    for module in (progress, run_progress):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    bar = run_progress.RunProgress(list(batches), costs, workers=2)
    bar._show = lambda *shown: seen.append(shown)
    for item in batches.values():
        bar.next_item()
        for seconds in item:
            for second in range(seconds):
                clock.now += 1
                bar.update(second + 1, seconds)
    return seen


@pytest.mark.parametrize("slower", [1, 3])
def test_the_estimate_covers_the_whole_run(monkeypatch, slower):
    batches = {"a": [100], "b": [10, 290], "c": [100] * 6}
    costs = {name: 2 * sum(seconds) / slower for name, seconds in batches.items()}
    for now, share, left in watched(monkeypatch, costs, batches):
        if slower == 1 or now > 400:
            assert share == pytest.approx(now / 1000, abs=0.05)
            assert left == pytest.approx(1000 - now, abs=70)


def test_what_the_store_answers_does_not_speed_up_the_estimate(monkeypatch):
    seen = watched(monkeypatch, {"a": 2000, "b": 200}, {"a": [], "b": [100]})
    assert seen[1] == pytest.approx((0, 2000 / 2200, 100))


def test_items_without_a_recorded_cost_count_as_the_median(monkeypatch):
    seen = watched(monkeypatch, {"a": 20, "gone": 1e6}, {"a": [10], "new": [10]})
    assert seen[0] == pytest.approx((0, 0, 20))


def test_a_claim_far_slower_than_expected_is_soon_timed_right(monkeypatch):
    assert watched(monkeypatch, {}, {"a": [500]})[10] == pytest.approx((10, 0.02, 490))


def test_waiting_for_the_first_result_is_no_progress(monkeypatch, capsys):
    clock = iter([0, 0, 0, 60])
    for module in (progress, run_progress):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    (bar := run_progress.RunProgress(["a"], {}, workers=1)).next_item()
    bar.update(0, 5)
    assert capsys.readouterr().err == "a (1 of 1): 0%, 5 s left\n"
