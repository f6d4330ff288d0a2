"""Symbols in ASCII, for a terminal whose encoding lacks them."""

import codecs
import re
import unicodedata

ERRORS = "rateyield.spell"  # for a stream's `errors`

_SIGNS = {
    **{"−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "÷": "/", "±": "+/-", "√": "sqrt"},
    **{"≤": "<=", "≥": ">=", "≈": "~", "∞": "infinity", "→": "->", "\u0302": "-hat"},
    **{"’": "'", "‘": "'", "“": '"', "”": '"', "∆": "Delta"},
}
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    if power := re.match(f"[{_RAISED}]+", text[start : start + 9]):
        return "^" + unicodedata.normalize("NFKC", power[0]).replace("−", "-"), start + power.end()
    return _spelt(text[start]), start + 1


def _spelt(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if (plain := unicodedata.normalize("NFKC", character)).isascii():
        return plain
    if greek := _GREEK.fullmatch(unicodedata.name(plain[0], "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    return character.encode("ascii", "backslashreplace").decode()


codecs.register_error(ERRORS, _spell)
