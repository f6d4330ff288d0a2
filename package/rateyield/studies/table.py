"""Finds the header and the rows in a table, however a spreadsheet, R or pandas laid it out."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rateyield.inputs import InputError
from rateyield.studies import limits
from rateyield.studies.decoding import possible_texts
from rateyield.studies.names import Vocabulary, squeezed

Row = tuple[int, list[str]]

# A single column has no separator. The semicolon comes first to leave its decimal commas whole.
_SEPARATORS = ";,\t| "
_TITLE_ROWS = 50
_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_COUNTER = re.compile(r"|unnamed:\d+|x?1?|v1|index|row|rownames|#|no|nr")


@dataclass(frozen=True)
class Table:
    """Rows are numbered as in a spreadsheet, and each has one cell for each header."""

    header_row: int
    headers: list[str]
    rows: list[Row]
    separator: str
    guessed_encoding: str


@dataclass(frozen=True)
class _Layout:
    known: int
    row: int
    cells: list[str]
    separator: str


def read_table(
    path: Path, data: bytes, vocabulary: Vocabulary, encoding: str | None = None
) -> Table:
    best: tuple[_Layout, str, str] | None = None
    for text, guess in possible_texts(path, data, encoding):
        layout = max(_layouts(text, vocabulary), key=_merit, default=None)
        if layout and (best is None or layout.known > best[0].known):
            best = layout, text, guess
    if best is None:
        raise InputError(f"{path} has no header. Its first row must name the columns: gamma,delta")
    layout, text, guess = best
    try:
        headers, rows = _named_columns(layout, _body(text, layout, vocabulary), text)
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    return Table(layout.row, headers, rows, layout.separator, guess)


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not empty, without their empty last cells."""
    # A strict reader would also refuse a space after a closing quote, so the end is marked
    # instead: a quote that is never closed swallows the mark.
    lines = io.StringIO(text + "\n\0")
    number, cells = 0, []
    try:
        for number, raw in enumerate(
            csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
        ):
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[-1].endswith("\0"):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}. Is a quote left open?") from None
    if cells != ["\0"]:
        raise InputError(f"row {number}: a quote is opened and never closed.")


def _layouts(text: str, vocabulary: Vocabulary) -> Iterator[_Layout]:
    """Each row near the top that could be the header, under each separator."""
    for separator in _SEPARATORS:
        try:
            for number, cells in islice(_rows(text[:200_000], separator), _TITLE_ROWS):
                known = len({vocabulary.find(cell) for cell in cells[:1000]} - {None})
                # Otherwise spaces would split "death rate" or a title into names.
                plausible = separator != " " or known == len(cells)
                if plausible and not any(map(_NUMBER.fullmatch, cells)):
                    yield _Layout(known, number, cells, separator)
        except InputError:
            continue


def _merit(layout: _Layout) -> tuple[int, int, int]:
    return layout.known, len(layout.cells), -layout.row


def _body(text: str, layout: _Layout, vocabulary: Vocabulary) -> list[Row]:
    def wanted() -> Iterator[Row]:
        for number, cells in _rows(text, layout.separator):
            if number < layout.row:
                if len(cells) > 1 and vocabulary.find(cells[0]) and _NUMBER.fullmatch(cells[1]):
                    raise InputError(
                        f"row {number}: {cells[0]} is set above the header, where only a title "
                        "may stand. Give it a column or a flag."
                    )
            elif cells != layout.cells and not (len(cells) == 1 and cells[0].startswith("# ")):
                yield number, cells

    most = limits.MOST_POINTS
    # A long file's rows are counted before any is kept.
    if text.count("\n") > most and (beyond := next(islice(wanted(), most, None), None)):
        raise InputError(f"row {beyond[0]}: the limit is {most:,} points. Split the study.")
    if rows := list(wanted()):
        return rows
    raise InputError(f"row {layout.row}: there are no rows below this header.")


def _named_columns(layout: _Layout, rows: list[Row], text: str) -> tuple[list[str], list[Row]]:
    headers = layout.cells
    # R's write.table numbers the rows in quotes, and gives that column no header at all.
    if all(len(cells) == len(headers) + 1 for _, cells in rows) and re.search(
        rf'^"\d+"{re.escape(layout.separator)}', text, re.MULTILINE
    ):
        headers = ["", *headers]
    for number, cells in rows:
        if len(cells) > len(headers):
            hint = " Quote a cell that holds a comma, or write decimals with a point."
            raise InputError(
                f"row {number}: it has {len(cells)} cells, but the header has {len(headers)}."
                + (hint if layout.separator == "," else "")
            )
        cells += [""] * (len(headers) - len(cells))
    kept: list[int] = []
    for column, header in enumerate(headers):
        if not kept and _COUNTER.fullmatch(squeezed(header)) and _counts_rows(rows, column):
            continue
        if header:
            kept.append(column)
        elif stray := next((row for row in rows if row[1][column]), None):
            raise InputError(
                f"row {stray[0]}: column {column + 1} holds {stray[1][column]!r}, but has no name."
            )
    if len(kept) < len(headers):
        rows = [(number, [cells[column] for column in kept]) for number, cells in rows]
    return [headers[column] for column in kept], rows


def _counts_rows(rows: list[Row], column: int) -> bool:
    return all(cells[column].isdecimal() for _, cells in rows)
