"""Installed fonts for the letters that matplotlib's own font lacks, such as Chinese ones."""

import contextlib
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL = "DejaVu Sans"


def choose(text: str) -> tuple[list[str], str]:
    """The font families that the text needs, and its characters that none has."""
    families = [USUAL]
    missing = _lacked_by(USUAL, "".join(c for c in dict.fromkeys(text) if c.isprintable()))
    if missing:
        # Those that lack least come first, so that a label is set in one font.
        for family in sorted(_installed(), key=lambda name: len(_lacked_by(name, missing))):
            if (rest := _lacked_by(family, missing)) != missing:
                families.append(family)
                missing = rest
    return families, missing


def _lacked_by(family: str, characters: str) -> str:
    wanted = font_manager.FontProperties(family=[family], style="normal", weight="normal")
    with contextlib.suppress(OSError, RuntimeError, ValueError):
        font = FT2Font(font_manager.findfont(wanted, fallback_to_default=False))
        return "".join(c for c in characters if not font.get_char_index(ord(c)))
    return characters


@cache
def _installed() -> list[str]:
    """matplotlib lists the fonts once and for all, so it misses any that were installed since."""
    manager = font_manager.fontManager
    for file in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with contextlib.suppress(Exception):  # as matplotlib does for a font that it cannot read
            manager.addfont(file)
    # A font of last resort has a box for every character.
    names = {
        font.name
        for font in manager.ttflist
        if (font.style, font.weight) == ("normal", 400)
        and "lastresort" not in font.name.lower().replace(" ", "")
    }
    return sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name))
