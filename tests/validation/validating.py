"""Running `rateyield-validate` in this process."""

import json
from pathlib import Path
from textwrap import dedent

from typer.testing import CliRunner

from rateyield_validation.cli import app

ROOT = Path(__file__).parents[2]
MORAN = ROOT / "examples" / "moran.py"
PRELUDE = """
from rateyield_validation import *

def normal(random, centre):
    return random.normal(centre)

def claim(id, evidence, **more):
    plain = dict(where="here", says="It holds.", margin=Relative(0.1, because="we say so"))
    return Claim(id=id, evidence=evidence, **(plain | more))
"""


def validate(*arguments):
    return CliRunner().invoke(
        app, [str(argument) for argument in arguments], catch_exceptions=False
    )


def claims_file(folder, text):
    path = folder / "claims.py"
    path.write_text(PRELUDE + dedent(text), encoding="utf-8")
    return path


def results_in(folder):
    return json.loads((folder / "results.json").read_bytes())
