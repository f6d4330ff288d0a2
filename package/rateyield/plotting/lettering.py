"""Words and numbers in pictures. All is plain Unicode, so that no label is read as markup."""

import re
import textwrap
from functools import partial

from rateyield import number_text

SUBSCRIPTS = {"max": "ₘₐₓ", "st": "ₛₜ"}

_SYMBOL = re.compile(rf"\b([PEN])_({'|'.join(SUBSCRIPTS)})\b")
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SHORT_EQUATION = re.compile(r"(?<!\S)\S{1,6} [=<>≤≥] \S{1,7}(?!\S)")

number = partial(number_text.number, digits=6, in_full=range(-3, 6))


def printable(text: str) -> str:
    """With spaces for the characters that fonts lack and XML forbids."""
    return _UNPRINTABLE.sub(" ", text)


def shown(text: str, width: int) -> str:
    """The text in lines of at most `width` characters, with the paper's subscripts."""
    text = _SYMBOL.sub(lambda match: match[1] + SUBSCRIPTS[match[2]], printable(text))
    # "Γ = 1.5" stays on one line.
    text = _SHORT_EQUATION.sub(lambda match: match[0].replace(" ", "\0"), text)
    lines = [textwrap.fill(line, width, break_on_hyphens=False) for line in text.split("\n")]
    return "\n".join(lines).replace("\0", " ")


def longest_line(text: str) -> int:
    return max(len(line) for line in text.split("\n"))
