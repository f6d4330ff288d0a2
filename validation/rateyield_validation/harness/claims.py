"""The declarations that a suite is made of, and what each returns when it is run."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rateyield import inputs
from rateyield.inputs import InputError
from rateyield.plotting.panels import Panel
from rateyield_validation.harness.checks import Check, Watch
from rateyield_validation.harness.lab import Lab
from rateyield_validation.harness.margins import Margin
from rateyield_validation.harness.verdicts import Comparison, FalseCase

WEIGHTS = ("main", "remark", "algebra")


@dataclass(frozen=True, kw_only=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What was measured.

    Attributes:
        comparisons: the claim as printed; all must hold. Without any, the checks give the verdict.
        corrected: the same for the claim's `correction`.
        checks: tests that join the gate.
        finding: the result in a sentence or two. Blank lines part paragraphs.
        panels: plots, shown before those of the checks; without any, the comparisons are plotted.
        tables: shown with the plots.
        answer: what was found, in one clause. It opens the finding, after a yes or no.
        false_case: the same test where the claim is false, which shows that it can fail.
    """

    comparisons: Sequence[Comparison] = ()
    corrected: Sequence[Comparison] = ()
    checks: Sequence[Check | Watch] = ()
    finding: str = ""
    panels: Sequence[Panel] = ()
    tables: Sequence[Table] = ()
    answer: str = ""
    false_case: FalseCase | None = None


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What holds where a claim fails as printed. `Evidence.corrected` has its comparisons.

    Attributes:
        says: the corrected statement.
        margin: how close it must be.
        formula: in LaTeX.
    """

    says: str
    margin: Margin
    formula: str = ""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Shown if a claim fails as printed: the cause, and what it means for the conclusions."""

    why: str
    consequence: str


@dataclass(frozen=True, kw_only=True)
class Item:
    """Something to run. Those whose `profile` is "review" are left out of the gate's profile."""

    id: str
    says: str
    evidence: Callable[[Lab], Evidence]
    profile: str = "gate"

    def __post_init__(self) -> None:
        if not (isinstance(self.id, str) and re.fullmatch(r"\w[\w.-]*", self.id, re.ASCII)):
            raise InputError(
                f"The id is {self.id!r}, but it must be letters, digits, dots and hyphens, such "
                "as moran.fixation."
            )
        if not callable(self.evidence):
            raise InputError(f"{self.id}: evidence must be a function that takes a Lab.")
        inputs.choice(f"{self.id}: profile", self.profile, ("gate", "review"))

    @property
    def in_gate(self) -> bool:
        return self.profile == "gate"


@dataclass(frozen=True, kw_only=True)
class Claim(Item):
    """A statement that gets a verdict.

    Attributes:
        id: letters, digits, dots and hyphens. It names the claim in commands and baselines.
        says: the statement, in plain words.
        evidence: a function that takes a Lab and returns Evidence.
        profile: "gate", or "review" to leave it out of the gate's profile.
        margin: how close counts as agreeing, fixed before any data are seen.
        correction, explanation: what holds instead, and why, if it fails as printed.
        where: the place in the source that makes it.
        formula: in LaTeX.
        untestable: what the source leaves out, if that rules out a verdict.
        conditions: the assumptions under which the verdict holds.
        weight: "main" for a main result, "remark" for one on a figure, or "algebra".
        our_settings: what the source leaves open and the test had to choose.
        variants: by name, values of `Lab.variant` under which it is judged again, outside the gate.
        watched: a function from a Lab to checks, always run afresh. With it, a "review" claim runs
            in the gate too, where `Lab.small` tells its evidence to shrink.
    """

    where: str
    margin: Margin
    formula: str = ""
    correction: Correction | None = None
    explanation: Explanation | None = None
    untestable: str = ""
    conditions: str = ""
    weight: str = "main"
    our_settings: str = ""
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    watched: Callable[[Lab], Sequence[Check | Watch]] | None = None

    @property
    def in_gate(self) -> bool:
        return super().in_gate or self.watched is not None

    def __post_init__(self) -> None:
        super().__post_init__()
        inputs.choice(f"{self.id}: weight", self.weight, WEIGHTS)
        if not isinstance(self.margin, Margin):
            raise InputError(
                f"{self.id}: margin is {self.margin!r}, but it must be a margin with its reason, "
                'such as Relative(0.1, because="…").'
            )


@dataclass(frozen=True, kw_only=True)
class CodeCheck(Item):
    """Checks of the code that belong to no claim."""


@dataclass(frozen=True, kw_only=True)
class Figure(Item):
    """A figure or a table without a verdict. `section` is its place in the report."""

    title: str
    section: str
    profile: str = "review"


@dataclass(frozen=True, kw_only=True)
class Part:
    """Claims that the report lists together. `ours` marks those that the source does not make."""

    title: str
    claims: Sequence[Claim]
    intro: str = ""
    ours: bool = False


@dataclass(frozen=True, kw_only=True)
class Suite:
    """All that one report is about.

    Attributes:
        code: hashes of the code that simulates, by name.
        arguments: what a command line needs to select this suite again.
        about: JSON values that results.json passes on to the report.
        headlines: by ID, the claims that open the report, each as a plain question.
    """

    title: str
    parts: Sequence[Part]
    code_checks: Sequence[CodeCheck] = ()
    figures: Sequence[Figure] = ()
    baselines: Path
    code: Mapping[str, str]
    arguments: Sequence[str] = ()
    about: Mapping[str, Any] = field(default_factory=dict)
    headlines: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ids = [item.id for item in self.items]
        if twice := sorted({name for name in ids if ids.count(name) > 1}):
            raise InputError(f"Each id must be unique, but these occur twice: {', '.join(twice)}.")

    @property
    def claims(self) -> list[Claim]:
        return [claim for part in self.parts for claim in part.claims]

    @property
    def items(self) -> list[Item]:
        return [*self.code_checks, *self.claims, *self.figures]

    def select(self, profile: str, ids: Sequence[str] = ()) -> list[Item]:
        """The items with these ids, or else those of the profile."""
        for name in ids:
            inputs.choice("--claim", name, [item.id for item in self.items])
        if ids:
            return [item for item in self.items if item.id in ids]
        return [item for item in self.items if profile != "gate" or item.in_gate]
