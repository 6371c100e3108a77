"""An adjacency list: each line has a node and then its neighbours, perhaps after a colon."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.columns import usual_pairs

from ...plan import Offer, Part, text_schema
from ...selection import Selection
from ...text.opened import Opened
from ...text.rows import SPACES, Dialect, split_rows

_COLON = r"^([^\s:]+) ?:(\s|$)"
_BETWEEN = r"[\s,;\[\]]+"


def claims(opened: Opened) -> bool:
    lines = opened.content
    if opened.file.extension == ".adjlist" or (
        len(opened.lines) > 2 and opened.lines[1].startswith("# GMT ")
    ):
        return True  # the second is how networkx starts one
    if not opened.alone or len(lines) < 3:
        return False
    if _has_colons(opened) or _list_column_start(opened) is not None:
        return True
    rows = [[cell for cell in row if cell] for row in opened.sample[1]]
    widths, nodes = {len(row) for row in rows}, {row[0] for row in rows}
    if len(nodes) < len(rows) or len(widths - {1}) < 2 or usual_pairs(rows[0]):
        return False
    if opened.file.extension == ".adj":
        return True
    # Weights or labels that only some edges have are no nodes, and neighbours are.
    further = {cell for row in rows for cell in row[2:]}
    has_lines = 2 * len(further & nodes) > len(further) > len(rows) // 4
    distinct = all(len(set(row)) == len(row) for row in rows)
    return has_lines and distinct and len(widths) > 2 and (further <= nodes or not opened.is_sampled_whole)


def read(opened: Opened, selection: Selection) -> Part:
    if any(line.endswith("}") for line in opened.content):
        raise InputError(
            "It is networkx's multiline adjacency list, which is not read. Read it with "
            "read_multiline_adjlist, and save it with write_graphml."
        )
    plan = selection.plan(Offer(text_schema(["source", "target"]), ends=(0, 1)))
    blocks = opened.blocks()
    if _has_colons(opened):
        blocks, dialect = map(_spaced, blocks), Dialect(SPACES, "[#%]")
    else:
        dialect = opened.dialect
        if not any(dialect.delimiter in line for line in opened.content) or _is_lone(opened):
            dialect = replace(
                dialect, delimiter=next((d for d in "\t,;" if d in "".join(opened.content)), SPACES)
            )
    start = None if _has_colons(opened) else _list_column_start(opened)
    if (opened.options.header or start) and opened.sample[0]:
        dialect = replace(dialect, skip=opened.sample[0][0])
    nodes: list[pa.Array] = []

    def batches() -> Iterator[pa.Table]:
        for rows in split_rows(blocks, dialect):
            nodes.append(rows.column(0))
            owners = nodes[-1].take(np.repeat(np.arange(len(rows.lines)), rows.widths))
            listed = (rows.places() > 0) & np.asarray(rows.fields.is_valid())
            sources, targets = owners.filter(listed), rows.fields.filter(listed)
            if start is not None:
                lists = pc.split_pattern_regex(pc.utf8_trim(targets, "[] "), _BETWEEN)
                sources, targets = sources.take(pc.list_parent_indices(lists)), lists.flatten()
            table = pa.table({"source": sources, "target": targets}).filter(pc.not_equal(targets, ""))
            yield plan.columns(table.column, len(table))

    edges = plan.gather(batches())
    return plan.part(edges, textual=True, nodes=pa.chunked_array(nodes, pa.string()).combine_chunks())


def _has_colons(opened: Opened) -> bool:
    return bool(opened.content) and all(re.match(_COLON, line) for line in opened.content)


def _list_column_start(opened: Opened) -> int | None:
    """If a second column lists each node's neighbours, the number of header rows above it."""
    rows = opened.sample[1]
    nodes = {row[0] for row in rows}
    if len(nodes) < max(3, len(rows)) or any(len(row) > 2 for row in rows):
        return None
    lists = [set(re.split(_BETWEEN, row[1])) - {""} if row[1:] else set() for row in rows]
    listed = set().union(*(cells for cells in lists if len(cells) > 1))
    if 2 * sum(len(cells) > 1 for cells in lists) < len(rows) or 2 * len(listed & nodes) <= len(listed):
        return None
    return int(rows[0][0] not in listed and not lists[0] & (nodes | listed) and len(lists[0]) == 1)


def _is_lone(opened: Opened) -> bool:
    """Whether most nodes have no neighbours on their line, which hides the delimiter."""
    return opened.options.delimiter is None and all(len(row) == 1 for row in opened.sample[1])


def _spaced(block: str) -> str:
    lines = pc.replace_substring_regex(pa.array(block.split("\n")), _COLON, r"\1 ")
    return "\n".join(pc.replace_substring_regex(lines, _BETWEEN, " ").to_pylist())
