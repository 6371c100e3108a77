"""Where a text file's table starts, and what its columns are called."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.columns import usual_pairs

from .dialect import is_number, usual_width
from .first_row import Row, is_edge_after_all, is_header
from .rows import SPACES, Dialect

_LONGEST_TITLE = 20  # rows
_SAMPLE = 500

Recurs = Callable[[list[str], int], bool]  # whether one of these two ids is in a row after this line


@dataclass(frozen=True)
class Heading:
    """The edges start after line `line`, with `sample`. `names` is None if the file has no header."""

    line: int
    names: Row | None
    sample: list[Row]
    warnings: list[str] = field(default_factory=list)
    promised: int | None = None  # how many rows the file says it has


def find_heading(
    lines: list[str], dialect: Dialect, header: bool | None, given: list[str], recurs: Recurs
) -> Heading:
    """The heading of a file that starts with `lines`. `given` are the columns that the caller named."""
    numbers, rows = _sample(lines, dialect)
    for i, row in enumerate([] if header is False else rows[:_LONGEST_TITLE]):
        above, below = rows[:i], rows[i + 1 :]
        if _has_given(row, given) or (
            usual_pairs(row) and (header or not is_edge_after_all(row, above, below))
        ):
            edgelike = [numbers[j] for j, title in enumerate(above) if all(title) and len(title) == len(row)]
            return Heading(numbers[i], row, below, _skipped(lines, edgelike))
    if not rows:
        return Heading(len(lines), _commented_names(lines, dialect, None, given), [])
    start = _title_length(rows)
    line, first, body = numbers[start], rows[start], rows[start + 1 :]
    names = None if header is False else _commented_names(lines[: line - 1], dialect, len(first), given)
    if header is None and names is None:
        header = is_header(first, body, lambda: recurs(first[:2], line))
        if header is None and not given:
            raise InputError(
                f"Line {line:,}, which starts {first[0]!r:.60}, {first[1]!r:.60}, could be a header or an "
                "edge. Say which with --header or --no-header."
            )
    warnings = _skipped(lines, numbers[:start])
    if header and names is None:
        return Heading(line, first, body, warnings)
    return Heading(line - 1, names, rows[start:], warnings)


def _sample(lines: list[str], dialect: Dialect) -> tuple[list[int], list[Row]]:
    """The first rows, and their line numbers."""
    numbers: list[int] = []
    rows: list[Row] = []
    is_comment = re.compile(rf"\s*(?:{dialect.comment})").match
    for number, line in enumerate(lines[dialect.skip :], dialect.skip + 1):
        if len(rows) < _SAMPLE and not is_comment(line) and any(row := dialect.split(line)):
            numbers.append(number)
            rows.append(row)
    return numbers, rows


def _has_given(row: Row, given: list[str]) -> bool:
    wanted = {name.strip().casefold() for name in given}
    return bool(wanted) and len(row) > 1 and wanted <= {cell.casefold() for cell in row}


def _title_length(rows: list[Row]) -> int:
    """How many rows at the top are not shaped like the table below them, and share no id with it."""
    width = usual_width(rows)
    fits = [len(row) == width and sum(map(bool, row)) > 1 for row in rows]
    ids = {cell for row, fit in zip(rows, fits, strict=True) if fit for cell in row[:2] if cell}
    for i, row in enumerate(rows[:_LONGEST_TITLE]):
        if fits[i] or ids.intersection(row[:2]) or (len(row) > 1 and all(map(is_number, filter(None, row)))):
            return i
    return 0


def _commented_names(above: list[str], dialect: Dialect, width: int | None, given: list[str]) -> Row | None:
    """A header such as "# FromNodeId ToNodeId"."""
    for line in reversed(above[-_LONGEST_TITLE:]):
        for splitter in (dialect, Dialect(SPACES, ""), Dialect(",", "")):
            names = splitter.split(line.lstrip("#%/ \t"))
            if width in (None, len(names)) and (_has_given(names, given) or usual_pairs(names)):
                return names
    return None


def _skipped(lines: list[str], numbers: list[int]) -> list[str]:
    return [f"Line {number}, {lines[number - 1]!r:.80}, was skipped as a title." for number in numbers]
