"""Words and numbers in pictures. All is plain Unicode, so that no label is read as markup."""

import math
import re
import textwrap

SUBSCRIPTS = {"max": "ₘₐₓ", "st": "ₛₜ"}

_SYMBOL = re.compile(rf"\b([PEN])_({'|'.join(SUBSCRIPTS)})\b")
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SHORT_EQUATION = re.compile(r"(?<!\S)\S{1,6} [=<>≤≥] \S{1,7}(?!\S)")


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


def number(value: float, digits: int = 6) -> str:
    """0.25, 1,000, 10⁻⁶ or 2.5×10⁷."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 6:
        return f"{float(f'{value:.{digits}g}'):,.12g}".replace("-", "−")
    factor = {1.0: "", -1.0: "−"}.get(float(mantissa), f"{float(mantissa):.12g}×")
    return f"{factor.replace('-', '−')}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
