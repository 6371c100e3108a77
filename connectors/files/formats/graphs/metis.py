"""METIS's graph format: a line of counts, and then line i lists the neighbours of node i."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphline.algorithm.errors import InputError

from ...plan import Offer, Part
from ...selection import Selection
from ...text.dialect import is_whole
from ...text.opened import SAMPLE, Opened
from ...text.rows import SPACES, Dialect, Rows, plain_rows
from ..matrices.entries import VALUES
from ..numbering import broken_promise, numbered_nodes

_EXTENSIONS = (".graph", ".metis", ".mgraph", ".chaco")


class _Header(NamedTuple):
    """Each node's line starts with `leading` sizes and weights, and has `stride` fields for a neighbour."""

    line: int
    nodes: int
    edges: int
    leading: int
    stride: int


def claims(opened: Opened) -> bool:
    """It has no mark, but each of its edges is listed from both ends, which an edge list is not."""
    if not opened.alone or opened.options.header is not None or (header := _header(opened)) is None:
        return False
    lines = (line for line in opened.lines[header.line :] if not line.startswith("%"))
    lists = [line.split()[header.leading :: header.stride] for line in islice(lines, SAMPLE)]
    if any(lists[header.nodes :]) or not all(is_whole(cell) for row in lists for cell in row):
        return False
    arcs = {(node, int(cell)) for node, row in enumerate(lists, 1) for cell in row}
    inside = [(u, v) for u, v in arcs if v <= len(lists)]
    if not arcs or not all(0 < v <= header.nodes and u != v for u, v in arcs):
        return False
    if not all((v, u) in arcs for u, v in inside):
        return False
    ragged = len({len(row) for row in lists[: header.nodes]}) > 1
    named = opened.file.extension in _EXTENSIONS
    return len(arcs) == 2 * header.edges or len(inside) >= 8 or (ragged and named)


def read(opened: Opened, selection: Selection) -> Part:
    if (header := _header(opened)) is None:
        raise InputError("A METIS graph starts with its numbers of nodes and edges, and this file does not.")
    names = ["source", "target", "weight"][: 1 + header.stride]
    schema = pa.schema((name, pa.int64()) for name in names)
    plan = selection.plan(Offer(schema, ends=(0, 1), weights=VALUES if header.stride > 1 else {}))
    arcs = nodes = 0

    def batches() -> Iterator[pa.Table]:
        nonlocal arcs, nodes
        comments = 0
        # An empty line is a node with no edge, so only comments shift the nodes' numbers.
        for rows in plain_rows(opened.blocks(), Dialect(SPACES, "\n", header.line)):
            is_comment = np.array(
                [cell.startswith("%") for cell in rows.column(0).fill_null("").to_pylist()], bool
            )
            own = (rows.lines - header.line - comments - np.cumsum(is_comment))[~is_comment]
            comments += int(is_comment.sum())
            table = pa.table(_arcs(rows.where(~is_comment), own, header), names)
            arcs, nodes = arcs + len(table), int(own.max(initial=nodes))
            once = table.filter(table["source"].to_numpy() <= table["target"].to_numpy())
            yield plan.columns(once.column, len(once))

    edges = plan.gather(batches())
    if nodes > header.nodes:
        raise broken_promise(header.nodes, nodes, "nodes")
    if arcs != 2 * header.edges:
        raise broken_promise(2 * header.edges, arcs, "neighbours, two for each edge")
    if not selection.where and len(edges) != header.edges:
        raise InputError("Some of its edges are listed from one end only, and METIS lists each from both.")
    return plan.part(edges, nodes=numbered_nodes(header.nodes, arcs))


def _header(opened: Opened) -> _Header | None:
    lines = ((number, line) for number, line in enumerate(opened.lines, 1) if line.strip()[:1] not in "%")
    number, line = next(lines, (0, ""))
    cells = line.split()
    if not 2 <= len(cells) <= 4 or not all(map(is_whole, cells)):
        return None
    code = (cells[2] if len(cells) > 2 else "").zfill(3)
    if len(code) > 3 or set(code) - {"0", "1"}:
        return None
    sizes, node_weights, edge_weights = map(int, code)
    leading = sizes + node_weights * (max(1, int(cells[3])) if len(cells) > 3 else 1)
    return _Header(number, int(cells[0]), int(cells[1]), leading, 1 + edge_weights)


def _arcs(rows: Rows, nodes: np.ndarray, header: _Header) -> list[np.ndarray]:
    spare = rows.widths - header.leading
    if len(odd := np.flatnonzero((spare < 0) | (spare % header.stride != 0))):
        raise InputError(f"Line {rows.lines[odd[0]]:,} lacks a weight that the first line promises.")
    cells = rows.cells()
    places = rows.places() - header.leading
    is_neighbour = (places >= 0) & (places % header.stride == 0)
    columns = [
        np.repeat(nodes, spare // header.stride),
        cells.where(is_neighbour).integers(0, 1, header.nodes, "a neighbour"),
    ]
    if header.stride > 1:
        columns.append(cells.where((places >= 0) & ~is_neighbour).integers(0, 0, 10**18, "a weight"))
    return columns
