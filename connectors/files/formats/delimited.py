"""One text edge list. Ids stay text here: whether they are integers is decided over all the files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import check_size

from ..filters.expression import filtering
from ..places.locations import DataFile
from ..selection import Part, Plan, Selection
from ..text.decoding import text_blocks
from ..text.dialect import TextOptions, sniff, usual_width
from ..text.header import find_heading
from ..text.headerless import assumed_ends
from ..text.row_checks import RowChecker, same_as
from ..text.rows import Dialect, Rows, split_rows
from .matrix_market import matrix_heading

_MOST_LINES_ABOVE = 1_000_000


def read_text(file: DataFile, selection: Selection, options: TextOptions) -> Part | None:
    """None if the file has nothing but comments and blank lines."""
    warnings: list[str] = []
    blocks = partial(text_blocks, file, options.encoding, warnings)
    lines = _first_lines(blocks())
    dialect = sniff(lines, options)
    given = [str(name) for name in (selection.source, selection.target) if name is not None]
    heading = matrix_heading(lines) or find_heading(
        lines,
        dialect,
        options.header,
        given,
        lambda ids, line: _recurs(ids, blocks(), replace(dialect, skip=line)),
    )
    if heading.names is None and not heading.sample:
        return None
    names = heading.names or [f"column{place + 1}" for place in range(usual_width(heading.sample))]
    if heading.names is None and not given:
        source, target = assumed_ends(names, heading.sample, warnings)
        selection = replace(selection, source=source, target=target)
    plan = selection.plan(pa.schema((name, pa.string()) for name in names), file.partition)

    checker = RowChecker(dialect, heading, len(names), plan.ends)
    text = checker.watch_comments(blocks()) if options.comment is None else blocks()
    pieces, kept = [], 0
    for rows in split_rows(text, replace(dialect, skip=heading.line)):
        table = _needed_columns(rows, plan, len(names), file)
        ends = [plan.needed.index(end) for end in plan.ends]
        table = table.filter(checker.edges_among(rows, *table.select(ends).columns))
        with filtering(plan.keep):
            pieces.append((table if plan.keep is None else table.filter(plan.keep)).select(ends))
        check_size(kept := kept + pieces[-1].num_rows)
    warnings += [*heading.warnings, *plan.warnings, *checker.finish()]
    return Part(pa.concat_tables(pieces), warnings)


def _first_lines(blocks: Iterator[str]) -> list[str]:
    """Enough of the file to see its table start, however long the comments above it."""
    lines: list[str] = []
    for block in blocks:
        lines += block[:-1].split("\n")
        if re.search(r"(?m)^[ \t]*[^\s#%/].*\n.", block):
            break
        if len(lines) > _MOST_LINES_ABOVE:
            if not any(line[1:2].isalnum() for line in lines[-10:]):
                raise InputError(f"Its first {_MOST_LINES_ABOVE:,} lines are blank or comments. Remove them.")
            break
    return lines


def _recurs(ids: list[str], blocks: Iterator[str], dialect: Dialect) -> bool:
    """Whether one of these two ids starts some other row."""
    for rows in split_rows(blocks, dialect):
        ends = rows.column(0), rows.column(1)
        found = pc.or_(*(pc.is_in(end, pa.array(ids)) for end in ends))
        if np.any(np.asarray(found) & ~same_as(ids, *ends)):
            return True
    return False


def _needed_columns(rows: Rows, plan: Plan, stored: int, file: DataFile) -> pa.Table:
    names = [plan.schema.names[place] for place in plan.needed]
    columns = [
        rows.column(place)
        if place < stored
        else pa.repeat(pa.scalar(file.partition[name], pa.string()), len(rows.lines))
        for place, name in zip(plan.needed, names, strict=True)
    ]
    return pa.table(columns, names)
