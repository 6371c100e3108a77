"""The DIMACS challenges' graphs: a problem line such as "p edge 12 21", and then a line for each edge."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError

from ...plan import Offer, Part
from ...selection import Selection
from ...text.opened import Opened
from ...text.rows import SPACES, Dialect, plain_rows
from ..matrices.entries import VALUES
from ..numbering import broken_promise, numbered_nodes

_PROBLEM = re.compile(r"\s*+p\s++([a-zA-Z]++)\s++(\d{1,18})\s++(\d{1,18})\s*+$")
_COMMENT = r"c(?:\s|$)"
_NOT_EDGES = rf"{_COMMENT}|[ndvxt]\s"  # nodes' own values, and parameters
_FLOW_COLUMNS = {"max": ["capacity"], "min": ["low", "capacity", "cost"]}


def claims(opened: Opened) -> bool:
    return _problem(opened) is not None


def read(opened: Opened, selection: Selection) -> Part:
    if (found := _problem(opened)) is None:
        raise InputError("A DIMACS graph starts with a line such as 'p edge 12 21', and this file does not.")
    line, problem, nodes, promised = found
    if problem in ("cnf", "sat"):
        raise InputError(
            "It is a DIMACS formula, not a graph. Write the pairs of variables that share a clause."
        )
    is_ignored = re.compile(rf"\s*+(?:$|{_NOT_EDGES})").match
    first = next((text.split() for text in opened.lines[line:] if not is_ignored(text)), ["e"])
    start = int(first[0] in ("e", "a"))  # the PACE challenges leave the letter out
    values = _FLOW_COLUMNS.get(problem, ["weight"])[: max(0, len(first) - start - 2)]
    schema = pa.schema(
        [("source", pa.int64()), ("target", pa.int64()), *((name, pa.string()) for name in values)]
    )
    plan = selection.plan(Offer(schema, ends=(0, 1), weights=VALUES if values == ["weight"] else {}))
    count = 0

    def batches() -> Iterator[pa.Table]:
        nonlocal count
        for rows in plain_rows(opened.blocks(), Dialect(SPACES, _NOT_EDGES, line)):
            rows.require(start + len(schema), "an edge")
            if start and len(
                odd := np.flatnonzero(~np.asarray(pc.is_in(rows.column(0), pa.array(["e", "a"]))))
            ):
                raise InputError(f"Line {rows.lines[odd[0]]:,} is neither an edge nor a comment.")
            ends = [rows.integers(start + side, 1, nodes, "a node") for side in (0, 1)]
            table = pa.table(
                [*ends, *(rows.column(start + 2 + i) for i in range(len(values)))], schema=schema
            )
            count += len(table)
            yield plan.columns(table.column, len(table))

    edges = plan.gather(batches())
    if promised not in (count, 2 * count, count / 2):  # writers differ on whether an edge counts both ways
        raise broken_promise(promised, count, "edges")
    return plan.part(edges, textual=True, nodes=numbered_nodes(nodes, count))


def _problem(opened: Opened) -> tuple[int, str, int, int] | None:
    """The problem line's number, its kind of problem, and its counts of nodes and edges."""
    for number, line in enumerate(opened.lines, 1):
        if match := _PROBLEM.match(line):
            return number, match[1].lower(), int(match[2]), int(match[3])
        if line.strip()[:1] not in "c":
            return None
    return None
