"""Each form of import runs in a new interpreter, where nothing else has been imported first."""

import subprocess
import sys

import pytest

STILL_CALLABLE = """
import rateyield
assert rateyield.theory(rateyield.Model()).limit_gamma == 0.2
assert len(rateyield.sweep({"grid": {"delta": [0.2, 0.3]}}, dry_run=True)) == 2
assert callable(rateyield.plot)
"""


@pytest.mark.parametrize(
    "program",
    [
        "import rateyield.theory.branching as b; from rateyield import predict\n"
        "assert b.predict is predict",
        "from rateyield.theory.branching import *; assert critical_delta and Prediction",
        "from rateyield.theory import paper; import rateyield.theory.paper\n"
        "assert paper.jacobian is rateyield.theory.paper.jacobian",
        "from rateyield.sweep.output import read_points; import rateyield\n"
        "assert read_points is rateyield.read_points",
    ],
)
def test_a_released_path_works_and_hides_no_function(program):
    subprocess.run([sys.executable, "-c", program + STILL_CALLABLE], check=True)
