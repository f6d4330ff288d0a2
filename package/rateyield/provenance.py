"""What made a result."""

import contextlib
import os
import platform
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from rateyield.version import __version__

_LIBRARIES = ("numpy", "numba", "scipy", "statsmodels", "matplotlib", "jinja2")


def provenance(seed: int, code: Mapping[str, str]) -> dict[str, Any]:
    return {
        "seed": seed,
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "commit": _commit(),
        "code": dict(code),
        "versions": versions(*_LIBRARIES),
        "hardware": hardware(),
    }


def versions(*libraries: str) -> dict[str, str]:
    """Of rateyield, Python and these libraries."""
    ours = {"rateyield": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in libraries}


def hardware() -> str:
    return f"{_processor()}, {os.cpu_count()} cores, {platform.system()}"


def _commit() -> str | None:
    """None unless this very file is tracked: a wheel may sit inside someone else's repository."""

    def git(*arguments: str) -> str:
        command, folder = ["git", *arguments], Path(__file__).parent
        return subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.DEVNULL)

    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        git("ls-files", "--error-unmatch", Path(__file__).name)
        changed = git("status", "--porcelain", "--", ":/package", ":/validation")
        return git("rev-parse", "HEAD").strip() + (" with uncommitted changes" if changed else "")
    return None


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
