"""Margins and wording that several families of claims share."""

from collections.abc import Iterable
from functools import partial

from rateyield.number_text import number
from rateyield.parameters import CONVENTIONS
from rateyield_validation.harness.claims import Claim
from rateyield_validation.harness.estimates import Estimate
from rateyield_validation.harness.margins import Relative, Side

TEXT = "Under the text conventions."
# Claims about simulations are judged again under the conventions that fit Figure 4.
BOTH = {"published": CONVENTIONS["published"]}
SIDE = Side(because="the claim gives a direction, not a size")
SHAPE = Side(because="a shape is tested by contrasts between its points")
FROM_A_CURVE = Relative(
    0.25, because="the paper gives a round number or a word, and we allow a quarter"
)

# A claim about simulations. With `watched`, it also runs in the gate, on a small sample.
simulated = partial(Claim, conditions=TEXT, variants=BOTH, profile="review")


def span(estimates: Iterable[Estimate | float], digits: int = 3) -> str:
    """From the least value to the greatest, in words."""
    values = [e.value if isinstance(e, Estimate) else e for e in estimates]
    least, most = number(min(values), digits), number(max(values), digits)
    return least if least == most else f"{least} to {most}"


def listed(words: Iterable[object]) -> str:
    *rest, last = [str(word) for word in words] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last


def brief(estimate: Estimate) -> str:
    """The value alone, or the bound where that is all there is."""
    return str(estimate) if estimate.value == 0 else number(estimate.value)
