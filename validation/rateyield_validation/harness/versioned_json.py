"""Reading and writing the harness's versioned JSON files."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rateyield.files import whole_file
from rateyield.inputs import InputError
from rateyield.json_values import as_json


def write_text(path: Path, text: str) -> None:
    """All or nothing, so that a crash leaves the old file whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
    with whole_file(path, "utf-8") as file:
        file.write(text)


def write_json(path: Path, value: Any) -> None:
    write_text(path, _laid_out(as_json(value), 0) + "\n")


def _laid_out(value: Any, depth: int) -> str:
    """Indented, but with each list of numbers on one line, which keeps diffs short."""
    items = list(value.values()) if isinstance(value, dict) else value
    if not (isinstance(items, list) and any(isinstance(item, dict | list) for item in items)):
        return json.dumps(value, ensure_ascii=False)
    lines = [_laid_out(item, depth + 1) for item in items]
    if isinstance(value, dict):
        keys = [json.dumps(key, ensure_ascii=False) for key in value]
        lines = [f"{key}: {line}" for key, line in zip(keys, lines, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    body = ",\n".join(" " * (depth + 1) + line for line in lines)
    return f"{opening}\n{body}\n{' ' * depth}{closing}"


def read_json(path: Path, kind: str, version: int, keys: Iterable[str]) -> dict[str, Any]:
    """A file of this kind, which has these keys and at most this format version."""
    try:
        value = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a {kind} file: it is not JSON ({error}).") from error
    if not isinstance(value, dict) or not isinstance(value.get("format_version"), int):
        raise InputError(f"{path} is not a {kind} file: it has no format_version.")
    if value["format_version"] > version:
        raise InputError(
            f"{path} has format version {value['format_version']}, but this rateyield reads up "
            f"to {version}. Upgrade rateyield."
        )
    if lacking := [key for key in keys if key not in value]:
        raise InputError(f"{path} is not a {kind} file: it has no {lacking[0]}.")
    return value
