from xml.etree import ElementTree

import pytest
from latex2mathml.converter import convert_to_element

from rateyield_validation.report.markup import formula


def parsed(latex):
    return ElementTree.fromstring(str(formula(latex)))


@pytest.mark.parametrize("name", ["aligned", "align*", "split", "gathered", "eqnarray"])
def test_aligned_lines_become_rows(name):
    root = parsed(rf"\begin{{{name}}} a &= b \\ c &= d \end{{{name}}}")
    rows = [["".join(cell.itertext()) for cell in row] for row in root.iter("mtr")]
    assert rows == [["a", "=b"], ["c", "=d"]]


@pytest.mark.parametrize(
    "latex",
    [
        r"\Bigg( \tfrac12 \dfrac12 \binom{n}{k} \Bigg) \boxed{x} \lim_{x} \Large y",
        r"\begin{cases} 1 & x \\ 2 & y \end{cases}",
        r"\begin{array}{l|r} 1 & 2 \\ \hline 3 & 4 \end{array} \smash{x} \pmod 2",
    ],
)
def test_no_attribute_of_the_layout_is_lost(latex):
    theirs = convert_to_element(latex, display="block").iter()
    for made, kept in zip(theirs, parsed(latex).iter(), strict=True):
        assert made.attrib.keys() - kept.attrib.keys() <= {"xmlns"}


def test_a_formula_cannot_link_or_style():
    markup = formula(r"\href{javascript:x}{a} \style{position:fixed}{b} \text{<script>}")
    assert markup.startswith("<math")
    assert not any(word in markup for word in ("javascript", "fixed", "<script"))
