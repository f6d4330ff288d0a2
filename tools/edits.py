"""A fault, as edits to a copy of the package's source."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path("package", "rateyield")


class Edit(NamedTuple):
    file: str  # under PACKAGE
    old: str
    new: str


class StaleFaultError(Exception):
    """The source no longer has the text that a fault replaces."""


@dataclass(frozen=True)
class Fault:
    """One that a machine made has a `kind`, and the `line` that it changes."""

    name: str
    says: str
    edits: tuple[Edit, ...]
    kind: str = ""
    line: int = 0

    def edited(self, root: Path) -> dict[Path, str]:
        """The new text of each file in the checkout at `root`."""
        texts: dict[Path, str] = {}
        for name, old, new in self.edits:
            path = root / PACKAGE / name
            text = texts.get(path) or path.read_text("utf-8")
            if text.count(old) != 1:
                raise StaleFaultError(
                    f"The fault {self.name} no longer applies: {name} has {old!r} "
                    f"{text.count(old)} times, not once. Update tools/planted.py."
                )
            texts[path] = text.replace(old, new)
        return texts
