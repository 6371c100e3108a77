"""One text edge list. Ids stay text here: whether they are integers is decided over all the files."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.edge_table import check_size, counted
from graphline.algorithm.errors import InputError

from .decoding import text_blocks
from .dialect import DELIMITERS, TextOptions, is_number, sniff, usual_width
from .header import Heading, find_heading
from .locations import DataFile
from .matrix_market import matrix_heading
from .row_filter import filtering
from .rows import SPACES, Dialect, Rows, split_rows
from .selection import Part, Selection

_LOOK_AHEAD = 8  # blocks in which the table must start


def read_text(file: DataFile, selection: Selection, options: TextOptions) -> Part | None:
    """None if the file has nothing but comments and blank lines."""
    warnings: list[str] = []

    def blocks() -> Iterator[str]:
        return text_blocks(file, options.encoding, warnings)

    def recurs(values: list[str], line: int) -> bool:
        for rows in split_rows(blocks(), replace(dialect, skip=line)):
            found = [np.asarray(pc.is_in(rows.column(place), pa.array(values))) for place in (0, 1)]
            repeated = _same_as(values, rows.column(0), rows.column(1))
            if np.any((found[0] | found[1]) & ~repeated):
                return True
        return False

    lines = _first_lines(blocks())
    dialect = sniff(lines, options)
    given = [str(name) for name in (selection.source, selection.target) if name is not None]
    heading, promised = matrix_heading(lines) or (
        find_heading(lines, dialect, options.header, given, recurs),
        None,
    )
    if heading.names is None and not heading.sample:
        return None
    names = heading.names or [f"column{place + 1}" for place in range(usual_width(heading.sample))]
    if heading.names is None and not given:
        selection = _first_two(selection, names, heading, warnings)
    schema, plan = selection.plan(pa.schema((name, pa.string()) for name in names), file.partition)

    checker = _Checker(dialect, heading.names, len(names), plan.ends)
    pieces, kept = [], 0
    for rows in split_rows(
        _noting_comments(blocks(), dialect, heading, options, warnings), replace(dialect, skip=heading.line)
    ):
        columns = {place: rows.column(place) for place in plan.needed if place < len(names)}
        for place in plan.needed[len(columns) :]:
            columns[place] = pa.repeat(
                pa.scalar(file.partition[schema.names[place]], pa.string()), len(rows.lines)
            )
        table = pa.table(list(columns.values()), [schema.names[place] for place in columns])
        table = table.filter(checker.edges_among(rows, *(columns[end] for end in plan.ends)))
        with filtering(plan.keep):
            table = table if plan.keep is None else table.filter(plan.keep)
        pieces.append(table.select([plan.needed.index(end) for end in plan.ends]))
        check_size(kept := kept + table.num_rows)
    if promised not in (None, checker.counts["row"]):
        raise InputError(
            f"It promises {promised:,} entries, but has {checker.counts['row']:,}. Copy it again."
        )
    return Part(pa.concat_tables(pieces), [*warnings, *heading.warnings, *plan.warnings, *checker.warnings()])


def _first_lines(blocks: Iterator[str]) -> list[str]:
    """Enough of the file to see its table start, however long the comments above it."""
    lines: list[str] = []
    for block in blocks:
        lines += block[:-1].split("\n")
        if len(re.findall(r"(?m)^[ \t]*[^\s#%/]", block[-20_000:])) > 1 or len(lines) > 1_000_000:
            break
    return lines


def _first_two(selection: Selection, names: list[str], heading: Heading, warnings: list[str]) -> Selection:
    """Without a header, the ends come first and numbers may follow. Anything else is for the caller to say."""
    rows = [row for row in heading.sample if len(row) == len(names)]
    filled = {name: values for name, *values in zip(names, *rows, strict=True) if any(values)}
    if len(filled) < 2:
        raise InputError(
            f"An edge needs two fields, and its lines have one, like {rows[0][0]!r:.80}. Give --delimiter."
        )
    (source, first), (target, second), *others = filled.items()
    if others:
        numbered = _counts_rows(first) and not _counts_rows(second) and all(map(str.isdigit, others[0][1]))
        nodes = {*first, *second}
        mixed = any(
            not is_number(value) and value in nodes for _, values in others for value in values if value
        )
        if (
            numbered
            or mixed
            or not (all(is_number(value) for value in others[0][1] if value) or set(first) & set(second))
        ):
            raise InputError(
                f"It has no header and {len(names)} columns, {names[0]} to {names[-1]}. Name the two ends "
                "with --source-column and --target-column."
            )
        warnings.append(
            f"There is no header, so {source} and {target} were taken as the ends, and the rest was ignored. "
            "Weights are not used. To choose other columns, give --source-column and --target-column."
        )
    return replace(selection, source=source, target=target)


def _counts_rows(values: list[str]) -> bool:
    return any(values == [str(i + first) for i in range(len(values))] for first in (0, 1)) and len(values) > 2


def _noting_comments(
    blocks: Iterator[str], dialect: Dialect, heading: Heading, options: TextOptions, warnings: list[str]
) -> Iterator[str]:
    """Pass the blocks on, and warn of a comment that could as well be an edge whose first id starts with '#'."""
    suspect = re.compile(rf"(?m)^(?=(?:{dialect.comment}))[#%]\w.*")
    width, settled = len(heading.names or heading.sample[0]), options.comment is not None
    for block in blocks:
        if not settled and ("#" in block or "%" in block):
            for match in suspect.finditer(block):
                fields = dialect.split(match[0].lstrip("#%"))
                if settled := len(fields) == width and fields != heading.names:
                    warnings.append(
                        f"Lines such as {match[0]!r:.80} were skipped as comments. If they are edges, give --comment ''."
                    )
                    break
        yield block


@dataclass
class _Checker:
    """Refuses rows whose fields cannot be matched to the columns, and counts those that are merely odd."""

    dialect: Dialect
    header: list[str] | None
    width: int
    ends: tuple[int, int]
    counts: Counter[str] = field(default_factory=Counter)

    def edges_among(self, rows: Rows, sources: pa.Array, targets: pa.Array) -> pa.Array:
        filled, spaced = rows.filled_widths(), self.dialect.delimiter == SPACES
        short = (rows.widths < self.width) & (filled > 1)
        if len(wrong := np.flatnonzero((filled > self.width) | (short & spaced))):
            raise InputError(
                f"Line {rows.lines[wrong[0]]:,} has {filled[wrong[0]]} fields, and the table has {self.width} "
                "columns. Put quotes around a field that holds the delimiter, or give --delimiter."
            )
        others = "|".join(map(re.escape, (*DELIMITERS, r" ")))
        if np.any(lone := rows.widths == 1):
            self._refuse(
                rows.lines[lone],
                rows.column(0).filter(lone),
                rf"^\w+({others})\d+$|[,;\t]",
                "has another delimiter than the rest",
            )
        for end in (sources, targets):
            self._refuse(
                rows.lines, end, r"\n", "has a quotation mark that runs a node id on to the next line"
            )
        wanted = filled > 0
        if self.header is not None and max(self.ends) < self.width:
            repeated = _same_as([self.header[end] for end in self.ends], sources, targets)
            self.counts["header"] += int(repeated.sum())
            wanted &= ~repeated
        self.counts["short"] += int(np.sum(short & (rows.widths > max(self.ends))))
        self.counts["row"] += int(wanted.sum())
        return pa.array(wanted)

    def warnings(self) -> Iterator[str]:
        if self.counts["header"]:
            yield f"Skipped {counted(self.counts['header'], 'repeat')} of the header."
        if self.counts["short"]:
            yield f"Read {counted(self.counts['short'], 'row')} with too few fields. The file may be cut short."

    @staticmethod
    def _refuse(lines: "np.ndarray", values: pa.Array, pattern: str, fault: str) -> None:
        if (row := pc.index(pc.match_substring_regex(values, pattern), True).as_py()) >= 0:
            raise InputError(f"Line {lines[row]:,} {fault}. Mend that line.")


def _same_as(pair: list[str], sources: pa.Array, targets: pa.Array) -> "np.ndarray":
    return np.asarray(pc.and_(pc.equal(sources, pair[0]), pc.equal(targets, pair[-1])).fill_null(False))
