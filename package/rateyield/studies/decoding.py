"""From a file's bytes to text, whichever program saved it."""

import codecs
from collections.abc import Iterable, Iterator
from pathlib import Path

from rateyield.inputs import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western, then those that have the paper's Greek symbols, then one that takes any byte.
_CODE_PAGES = ("cp1252", "cp1253", "cp932", "cp936", "cp949", "cp950", "latin-1")


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe has no size beforehand.
            data = b"" if size > most else file.read() if size else file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if max(size, len(data)) > most:
        raise InputError(f"{path} is larger than the limit of {most // 10**6:,} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive, not text. Save the sheet as CSV.")
    return data


def possible_texts(
    path: Path, data: bytes, encoding: str | None = None
) -> Iterator[tuple[str, str]]:
    """Each text that the bytes could be, the likeliest first, with the code page if it is a guess.

    Line ends become \\n.
    """
    if known := encoding or _evident(data):
        try:
            text = data.decode(known)
        except LookupError:
            raise InputError(
                f"encoding is {known!r}, but it must be a name such as utf-8 or cp1250."
            ) from None
        except UnicodeError as error:
            raise InputError(f"{path} is not valid {known}: {error}.") from error
        yield _tidy(path, text), ""
        return
    for page in _CODE_PAGES:
        try:
            text = data.decode(page)
        except UnicodeError:
            continue
        yield _tidy(path, text), page


def guess_warning(source: object, guess: str, texts: Iterable[str]) -> tuple[str, ...]:
    """A wrong guess at the code page can change only text that is not ASCII."""
    changed = (text for text in texts if not text.replace("\xa0", " ").isascii())
    if not guess or (example := next(changed, None)) is None:
        return ()
    return (
        f"{source} is not UTF-8, and was read as {guess}, which gives {example!r}. If that is "
        "wrong, save it as UTF-8, or name its code page with --encoding (encoding= in Python).",
    )


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if 4 * abs(even - odd) > len(data[:4000]):  # mostly ASCII, in UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeError:
        return None
    return "utf-8"


def _tidy(path: Path, text: str) -> str:
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")
