"""GFA 1 and 2. Segments are the nodes, whichever way round a link takes them."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError

from ...plan import Offer, Part, text_schema
from ...selection import Selection
from ...text.opened import Opened
from ...text.rows import Dialect, Rows, plain_rows

_SURE_LINE = re.compile(
    r"H\tVN:Z:[12]|S\t[^\t]++\t(\d++\t)?(\*|[ACGTNacgtn]{4,}+)(\t|$)|L\t[^\t]++\t[+-]\t[^\t]++\t[+-](\t|$)"
)
_RECORD = re.compile(r"[A-Za-z](\t|$)")
# Each record that joins two segments: the places of their names and of their overlap, and its fewest fields.
_JOINS = {"L": (1, 3, 5, 5), "C": (1, 3, 6, 6), "J": (1, 3, None, 6), "E": (2, 3, 8, 9), "G": (2, 3, None, 5)}
_ORIENTED = ("E", "G")  # a sign follows the name
_MATCHING = re.compile(r"(?<!\d)(\d{1,18})[M=X]")
_OVERLAP = re.compile(r"L(\t[^\t]++){4}\t[1-9]")
_COLUMNS = ["source", "target", "type", "overlap"]


def claims(opened: Opened) -> bool:
    lines = opened.content
    sure = opened.file.extension in (".gfa", ".gfa1", ".gfa2", ".rgfa") or any(map(_SURE_LINE.match, lines))
    return sure and bool(lines) and all(map(_RECORD.match, lines))


def read(opened: Opened, selection: Selection) -> Part:
    # Most graphs' links have no overlap, and then there is no weight to speak of.
    overlapping = selection.weighting or any(map(_OVERLAP.match, opened.lines))
    weights = {"strength": "overlap"} if overlapping else {}
    plan = selection.plan(Offer(text_schema(_COLUMNS), ends=(0, 1), weights=weights))
    segments: list[pa.Array] = []

    def batches() -> Iterator[pa.Table]:
        # A segment's sequence and a path may be of any length, and neither is needed.
        for rows in plain_rows(opened.blocks(clip=True), Dialect("\t", "#")):
            records = rows.column(0).fill_null("")
            if len(odd := np.flatnonzero(np.asarray(pc.binary_length(records)) != 1)):
                raise InputError(f"Line {rows.lines[odd[0]]:,} is no GFA record: a letter, and then a tab.")
            named = _of_type(rows, records, "S")
            named.require(3, "a segment")
            segments.append(named.column(1))
            for record in _JOINS:
                joins = _of_type(rows, records, record)
                table = _edges(joins, record, _COLUMNS.index("overlap") in plan.needed)
                yield plan.columns(table.column, len(table))

    edges = plan.gather(batches())
    return plan.part(edges, textual=True, nodes=pa.chunked_array(segments, pa.string()).combine_chunks())


def _of_type(rows: Rows, records: pa.Array, record: str) -> Rows:
    return rows.where(np.asarray(pc.equal(records, record)))


def _edges(rows: Rows, record: str, with_overlaps: bool) -> pa.Table:
    source, target, overlap, fewest = _JOINS[record]
    rows.require(fewest, f"a record of type {record}")
    ends = [rows.column(place) for place in (source, target)]
    if record in _ORIENTED:
        ends = [pc.utf8_slice_codeunits(end, 0, -1) for end in ends]
    count = len(rows.lines)
    cigars = rows.column(overlap).to_pylist() if overlap and with_overlaps else None
    overlaps = (
        pa.nulls(count, pa.string()) if cigars is None else pa.array(map(_aligned, cigars), pa.string())
    )
    return pa.table([*ends, pa.repeat(record, count), overlaps], _COLUMNS)


def _aligned(cigar: str | None) -> str | None:
    """How many bases a CIGAR string aligns, or None if the file leaves that open."""
    runs = _MATCHING.findall(cigar or "")
    return str(sum(map(int, runs))) if runs else None
