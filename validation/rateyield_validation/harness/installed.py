"""Tells installed packages, which are known by their versions, from a user's own modules."""

import re
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from rateyield.fingerprint import simulation_code
from rateyield.version import __version__

_STANDARD = Path(sysconfig.get_path("stdlib")).resolve()


def is_users(name: str, file: str | None) -> bool:
    """Whether a module is Python that no installer put there: a script, a notebook, a checkout."""
    top = name.partition(".")[0]
    if top in ("rateyield", "rateyield_validation"):
        return False
    if file is None:
        return name == "__main__" or not (top in sys.stdlib_module_names or _distribution(top))
    if top in sys.stdlib_module_names and Path(file).resolve().is_relative_to(_STANDARD):
        return False
    compiled = Path(file).suffix in (".so", ".pyd")
    return not compiled and (name == "__main__" or _distribution(top, _root(name, file)) is None)


def versions(name: str, file: str | None) -> dict[str, str]:
    """Of the package that a module is from, and of all that it requires."""
    top = name.partition(".")[0]
    if top == "rateyield":
        return {top: f"{__version__} {simulation_code()}"}
    if top == "rateyield_validation" or top in sys.stdlib_module_names:
        return {}
    found = _distribution(top, _root(name, file)) if file else _distribution(top)
    return dict(_with_requirements(found)) if found else {}


def _root(name: str, file: str) -> Path:
    """The entry of sys.path under which a module was found."""
    parents = Path(file).absolute().parents
    return parents[min(len(parents) - 1, name.count(".") + (Path(file).stem == "__init__"))]


def _distribution(top: str, root: Path | None = None) -> metadata.Distribution | None:
    for folder in [root] if root else map(Path, sys.path):
        with suppress(OSError):
            if found := _installed_in(folder, folder.stat().st_mtime_ns).get(top):
                return found
    return None


@cache
def _installed_in(folder: Path, changed: int) -> dict[str, metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    for each in metadata.distributions(path=[str(folder)]):
        # A checkout may have a top_level.txt too, and some systems' installers leave no RECORD.
        listing = each.read_text("RECORD")
        if listing is None and folder.name.endswith("-packages"):
            listing = each.read_text("top_level.txt") or each.name.replace("-", "_")
        found |= dict.fromkeys(re.findall(r"^\w+", listing or "", re.MULTILINE), each)
    return found


@cache
def _with_requirements(first: metadata.Distribution) -> dict[str, str]:
    found: dict[str, str] = {}
    waiting = [first]
    while waiting:
        about = waiting.pop().metadata
        if about["Name"] not in found:
            found[about["Name"]] = about["Version"]
            for needed in about.get_all("Requires-Dist") or ():
                if not re.search(r"extra *==", needed):
                    with suppress(metadata.PackageNotFoundError):
                        waiting.append(metadata.distribution(re.split(r"[^\w.-]", needed)[0]))
    return found
