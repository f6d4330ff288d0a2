"""Whole runs of the gate, side by side and resumably, and the publishing of what they show."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from rateyield.fingerprint import of_files
from rateyield.plotting.panels import Panel, to_json
from rateyield.provenance import provenance
from rateyield_validation.amado2016.suite import DATA, code
from rateyield_validation.harness.claims import Table
from rateyield_validation.harness.results import Results, read_results
from rateyield_validation.harness.versioned_json import write_json, write_text

ROOT = Path(__file__).parent.parent
CORES = os.cpu_count() or 1
_PAGE = ROOT / "docs" / "gate-measured.md"
_LONGEST_SECONDS = 3600


def folder_for(study: str) -> Path:
    """Named after all that decides a gate, so that no other code's runs are resumed."""
    harness = ROOT / "validation" / "rateyield_validation"
    patterns = ("harness/*.py", "amado2016/**/*.py", "*.py", "amado2016/data/baselines.json")
    files = [path for pattern in patterns for path in sorted(harness.glob(pattern))]
    folder = ROOT / "build" / study / "-".join([*code().values(), of_files(files)])
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def study_seed(folder: Path, draw: int) -> int:
    """`draw` the first time, and the same number when the study is resumed."""
    if not (folder / "seed").exists():
        write_text(folder / "seed", str(draw))
    return int((folder / "seed").read_text())


def run_gate(output: Path, seed: int, environment: Mapping[str, str]) -> Results:
    """One gate on one core, unless `output` already holds it."""
    path = output / "results.json"
    if not path.exists():
        flags = ["--output", str(output), "--seed", str(seed), "--workers", "1"]
        done = subprocess.run(
            [sys.executable, "-m", "rateyield_validation", *flags],
            env={**os.environ, **environment},
            capture_output=True,
            text=True,
            timeout=_LONGEST_SECONDS,
        )
        if not path.exists():
            raise RuntimeError(
                f"The gate for {output.name} gave no results:\n{done.stderr[-2000:]}"
            )
    return read_results(path)


def publish(
    name: str,
    title: str,
    finding: str,
    tables: Sequence[Table],
    panels: Sequence[Panel],
    seed: int,
    command: str,
    docs_only: Sequence[Table] = (),
) -> None:
    """Into the data that reports carry, and between this study's markers in the docs."""
    made = provenance(seed, code())
    study = {"format_version": 1, "name": name, "title": title, "finding": finding}
    study |= {"command": command, "provenance": made}
    study |= {"tables": list(map(asdict, tables)), "panels": list(map(to_json, panels))}
    write_json(DATA / f"{name}.json", study)
    lines = [f"## {title}", "", finding, ""]
    lines += [
        f"Measured by `{command}` with seed {seed} and engine `{made['code']['engine']}`.",
        "",
    ]
    for table in (*tables, *docs_only):
        rows = [table.header, ["---"] * len(table.header), *table.rows]
        lines += [f"### {table.title}", "", *(f"| {' | '.join(row)} |" for row in rows), ""]
    start, end = f"<!-- {name} -->\n", f"<!-- /{name} -->"
    before, _, rest = _PAGE.read_text("utf-8").partition(start)
    write_text(_PAGE, before + start + "\n".join(lines) + rest[rest.index(end) :])
    print(finding)
