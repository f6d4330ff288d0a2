"""Writes docs/api.md from the docstrings, and the table of parameters in docs/model.md."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from rateyield.parameters import PARAMETERS

DOCS = Path(__file__).parent.parent / "docs"
MODULES = (
    "rateyield",
    "rateyield.predictions.branching",
    "rateyield.kinship",
    "rateyield_validation",
)

_TABLE = re.compile(r"^\| `Model` argument .*\n(\|.*\n)+", re.MULTILINE)
_SECTION = re.compile(r"^(?:Args|Attributes):\n((?:    .*\n?)+)", re.MULTILINE)


def public() -> Iterator[tuple[str, str, Any]]:
    """The module, the name and the object of each public function and class, once."""
    seen = set()
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__):
            if callable(item := getattr(module, name)) and item not in seen:
                seen.add(item)
                yield module.__name__, name, item


def methods(item: Any) -> dict[str, Any]:
    """Those without a docstring are for the package's own use."""
    members = vars(item).items() if inspect.isclass(item) else ()
    return {n: m for n, m in members if inspect.isfunction(m) and n[0] != "_" and m.__doc__}


def arguments(item: Any) -> list[inspect.Parameter]:
    if inspect.isclass(item) and issubclass(item, BaseException):
        return []
    return [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(item).parameters.items()
        if name != "self"
    ]


def undocumented(item: Any) -> list[str]:
    """The arguments that are neither listed in the docstring nor named there in backticks."""
    text = inspect.getdoc(item) or ""
    listed = ", ".join(re.findall(r"^    (\w[\w, ]*):", text, re.MULTILINE)).split(", ")
    return [p.name for p in arguments(item) if p.name not in listed and f"`{p.name}`" not in text]


def pages() -> dict[Path, str]:
    model = DOCS / "model.md"
    return {
        DOCS / "api.md": _reference(),
        model: _TABLE.sub(lambda _: _parameters(), model.read_text("utf-8")),
    }


def _parameters() -> str:
    rows = [
        f"| `{name}` | {parameter.symbol} | {parameter.default:g} | {parameter.meaning} |\n"
        for name, parameter in PARAMETERS.items()
        if not parameter.options
    ]
    return "| `Model` argument | Symbol | Default | Meaning |\n|---|---|---|---|\n" + "".join(rows)


def _reference() -> str:
    parts = ["# Python reference", "`python -m tools.api_reference` writes this from docstrings."]
    for module, name, item in public():
        if (heading := f"## {module}") not in parts:
            parts.append(heading)
        parts += [f"### {name}", _entry(name, item)]
        parts += [_entry(f"{name}.{n}", method) for n, method in methods(item).items()]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, item: Any) -> str:
    def listed(section: re.Match[str]) -> str:
        entries = re.sub(r"\n {8}", " ", section[1])
        return re.sub(r"^    ([^:\n]+):", r"- `\1`:", entries, flags=re.MULTILINE)

    shown = [
        p.replace(default=()) if type(p.default).__module__ == dataclasses.__name__ else p
        for p in arguments(item)
    ]
    text = _SECTION.sub(listed, inspect.getdoc(item) or "")
    return f"`{name}{inspect.Signature(shown)}`\n\n{text}" if shown or "." in name else text


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
