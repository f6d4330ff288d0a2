"""Import this before matplotlib, which will not load if MPLBACKEND names a backend that it lacks.

A notebook hands its own to every program that it starts, and pictures here need none.
"""

import contextlib
import os
import sys

if "matplotlib" not in sys.modules and (_asked := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _asked
    with contextlib.suppress(ValueError):  # for the user's own plots
        matplotlib.rcParams["backend"] = _asked
