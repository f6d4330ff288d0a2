"""A suite from users' Python files."""

import importlib.util
import sys
import traceback
from collections.abc import Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path

from rateyield.fingerprint import of_files
from rateyield.inputs import InputError
from rateyield_validation.harness.claims import Claim, Part, Suite


def suite_from(paths: Sequence[Path]) -> Suite:
    """Every Claim that the files name at their top level, alone or in a list."""
    loaded = [_names(path) for path in paths]
    parts = [
        Part(title=path.name, claims=_claims(path, names), intro=str(names["__doc__"] or ""))
        for path, names in zip(paths, loaded, strict=True)
    ]
    return Suite(
        title=str(loaded[0].get("TITLE", ", ".join(path.name for path in paths))),
        parts=parts,
        baselines=paths[0].with_suffix(".baselines.json"),
        code={"claims": of_files(paths)},
        arguments=[str(path) for path in paths],
    )


def _names(path: Path) -> dict[str, object]:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give a Python file that declares claims.")
    name = f"rateyield_claims_{of_files([path])}"
    loader = SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))  # for a simulator that lies beside the file
    try:
        # Not through the bytecode cache, which misses an edit made within the same second.
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        line = f", line {frames[-1].lineno}" if frames else ""
        raise InputError(f"{path}{line}: {type(error).__name__}: {error}") from error
    finally:
        # A cluster is sent the code of a function whose module cannot be imported.
        del sys.modules[name]
    return vars(module)


def _claims(path: Path, names: dict[str, object]) -> list[Claim]:
    found: dict[int, Claim] = {}
    for value in names.values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Claim):
                found[id(item)] = item
    if not found:
        raise InputError(f"{path} declares no claim. Assign a Claim(…) to a name at its top level.")
    return list(found.values())
