"""Where a text file's table starts, and what its columns are called."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from graphline.algorithm.columns import usual_pairs
from graphline.algorithm.errors import InputError

from .dialect import is_number, usual_width
from .rows import SPACES, Dialect

_LONGEST_TITLE = 20  # rows
_SAMPLE = 500
_COLUMN_WORD = re.compile(
    r"(?:\b|_)(node|vertex|id|name|source|src|target|dst|from|to|left|right|first|second|user|gene|protein"
    r"|weight|score|type|col|column)(?:\b|_|[12ab]$)",
    re.IGNORECASE,
)

Row = list[str]
Recurs = Callable[[list[str], int], bool]  # whether any of these values is in a row after this line


@dataclass(frozen=True)
class Heading:
    """The edges start after line `line`. If the file does not name its columns, `names` is None."""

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
    if header is not False:
        for i, row in enumerate(rows[:_LONGEST_TITLE]):
            if _names_ends(row, given) and not _is_edge_after_all(row, rows[:i], rows[i + 1 :], given):
                above = [numbers[j] for j in range(i) if all(rows[j]) and len(rows[j]) == len(row)]
                return Heading(numbers[i], row, rows[i + 1 :], _skipped(lines, above))
    start = _title_length(rows)
    warnings = _skipped(lines, numbers[:start])
    first, body = (rows[start], rows[start + 1 :]) if rows else ([], [])
    line = numbers[start] if rows else len(lines) + 1
    if header is not False and (names := _commented_names(lines[: line - 1], dialect, first, given)):
        return Heading(line - 1, names, rows[start:], warnings)
    if header is None and rows:
        unnamed = bool(given) and all(re.fullmatch(r"column\d+", name) for name in given)
        header = _is_header(
            first, body, lambda: recurs(first[:2], line), line, default=False if unnamed else None
        )
    if header and rows:
        return Heading(line, first, body, warnings)
    return Heading(line - 1, None, rows[start:], warnings)


def _sample(lines: list[str], dialect: Dialect) -> tuple[list[int], list[Row]]:
    numbers: list[int] = []
    rows: list[Row] = []
    is_comment = re.compile(rf"\s*(?:{dialect.comment})").match
    for number, line in enumerate(lines[dialect.skip :], dialect.skip + 1):
        if len(rows) < _SAMPLE and not is_comment(line) and any(row := dialect.split(line)):
            numbers.append(number)
            rows.append(row)
    return numbers, rows


def _names_ends(row: Row, given: list[str]) -> bool:
    if given and {name.strip().casefold() for name in given} <= {cell.casefold() for cell in row}:
        return len(row) > 1
    return bool(usual_pairs(row))


def _is_edge_after_all(row: Row, above: list[Row], below: list[Row], given: list[str]) -> bool:
    """The nodes u and v, or the words "from" and "to", can be an edge. Then they have other edges too."""
    places = {place for pair in usual_pairs(row) for place in pair}
    ends = {row[place] for place in places}
    if given or any(map(is_number, ends)) or {"source", "target"} <= {end.lower() for end in ends}:
        return False
    others = [other for other in above + below if other != row and len(other) == len(row)]
    return any(other[place] in ends for other in others for place in places)


def _title_length(rows: list[Row]) -> int:
    """How many rows at the top are not shaped like the table below them."""
    width = usual_width(rows)
    ids = {cell for row in rows if len(row) == width and sum(map(bool, row)) > 1 for cell in row[:2] if cell}
    for i, row in enumerate(rows[:_LONGEST_TITLE]):
        fits = len(row) == width and sum(map(bool, row)) > 1
        if fits or ids.intersection(row[:2]) or (len(row) > 1 and all(map(is_number, filter(None, row)))):
            return i
    return 0


def _commented_names(above: list[str], dialect: Dialect, first: Row, given: list[str]) -> Row | None:
    """A header such as "# FromNodeId ToNodeId"."""
    for line in reversed(above[-_LONGEST_TITLE:]):
        for splitter in (dialect, Dialect(SPACES, ""), Dialect(",", "")):
            names = splitter.split(line.lstrip("#%/ \t"))
            if (not first or len(names) == len(first)) and _names_ends(names, given):
                return names
    return None


def _is_header(
    first: Row, body: list[Row], recurs: Callable[[], bool], line: int, default: bool | None
) -> bool:
    """Whether a first row with none of the usual names is a header. Raises if there is no telling."""
    if len(first) < 2:
        return False
    if not first[0] and all(first[1:]) and len(first) > 2 and all(row[0] for row in body):
        return True  # pandas leaves the column of row labels unnamed
    columns = [[row[place] for row in body if place < len(row) and row[place]] for place in range(len(first))]
    numeric = [bool(column) and all(map(is_number, column)) for column in columns]
    if any(is_number(cell) and is_numeric for cell, is_numeric in zip(first, numeric, strict=True)):
        return False
    if not all(first[:2]) or recurs():
        return False
    if any(cell and is_numeric for cell, is_numeric in zip(first, numeric, strict=True)):
        return True
    named = sum(bool(_COLUMN_WORD.search(cell)) for cell in first[:2]) == 2
    shapes = {_shape(cell) for column in columns[:2] for cell in column}
    alike = all(_shape(cell) in shapes for cell in first[:2])
    if named and not any(_COLUMN_WORD.search(cell) for column in columns[:2] for cell in column):
        return True
    if not body or (alike and all(re.search(r"\d", cell) or len(cell) == 1 for cell in first[:2])):
        return False
    if (
        not alike
        and all(re.search(r"\d\d", cell) for cell in columns[0])
        and not re.search(r"\d\d", first[0])
    ):
        return True  # words above codes such as ENSG00000139618
    if default is None:
        raise InputError(
            f"Line {line:,}, which starts {first[0]!r:.60}, {first[1]!r:.60}, could be a header or an edge. "
            "Say which with --header or --no-header."
        )
    return default


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[0-9a-fA-F-]{16,}", "0", cell)) if len(cell) > 1 else "a"


def _skipped(lines: list[str], numbers: list[int]) -> list[str]:
    return [f"Line {number}, {lines[number - 1]!r:.80}, was skipped as a title." for number in numbers]
