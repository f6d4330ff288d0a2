"""Made the files in data/ from the studies and claims there, with rateyield 0.1.0 (15da51c).

They stand for files that users have, so they are never made again with later code.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import calls

import rateyield

STUDIES = {
    "direct.csv": {"seed": 3, "populations": 4},
    "rare.csv": {"seed": 4},
    "sizes.toml": {},
    "half.toml": {},
}


def sweep(study, **arguments):
    return rateyield.sweep(study, influx=4, workers=1, progress=False, **arguments)


def interrupted(study, after):
    """Stop as Ctrl-C would, once so many pieces are saved."""
    store = sys.modules["rateyield.sweep.store"].SqliteStore
    save, saved = store.save, []

    def counted(self, finished):
        save(self, finished[: after - len(saved)])
        saved.extend(finished)
        if len(saved) >= after:
            raise KeyboardInterrupt

    with patch.object(store, "save", counted), contextlib.suppress(KeyboardInterrupt):
        sweep(study)


def validate(*arguments):
    command = [sys.executable, "-m", "rateyield_validation", "claims.py", "--workers", "1"]
    subprocess.run([*command, *arguments], check=True)


if __name__ == "__main__":
    assert rateyield.__version__ == "0.1.0"
    os.chdir(Path(__file__).parent / "data")
    for study, flags in STUDIES.items():
        for ending in ("csv", "json"):
            output = f"{Path(study).stem}.out.{ending}"
            sweep(study, output=output, store=study != "half.toml", **flags)
    interrupted("half.toml", after=2 * 6 + 4)
    grown = [
        sweep({"grid": {"group_max": [3, 4]}}, store="grown.sqlite", seed=6, **flags)
        for flags in (
            {"populations": 4, "trials": 100},
            {"populations": 4, "trials": 150},
            {"measure": "stationary", "populations": 2, "steps": 500},
            {"measure": "stationary", "populations": 3, "steps": 500},
        )
    ]
    Path("grown.out.json").write_text(json.dumps({"points": [p for run in grown for p in run]}))
    lines = (f"{json.dumps(name)}: {json.dumps(calls.result(name))}" for name in calls.CALLS)
    Path("calls.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    validate("--update-baselines", "--reason", "The first", "--seed", "1")
    with tempfile.TemporaryDirectory() as folder:
        validate("--profile", "review", "--seed", "2", "--output", folder)
        shutil.copy(Path(folder, "results.json"), "results.json")
        shutil.copy(Path(folder, "store.sqlite"), "claims.sqlite")
