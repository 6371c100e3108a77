"""Whether the ids of a text file are integers. They are only if that merges no two of them."""

from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.edge_table import with_warnings

_INTEGER = r"^(0|-?[1-9][0-9]*)$"
_WHOLE_FLOAT = r"^(0|-?[1-9][0-9]{0,14})\.0$"  # as pandas writes a column with a gap in it
_SCIENTIFIC = r"^-?[0-9]\.[0-9]{18}e\+(0[0-9]|1[0-4])$"  # as numpy.savetxt writes
_ROUNDED = r"^[0-9][.,][0-9]+E\+[0-9]+$"  # as a spreadsheet writes a long number


def typed(edges: pa.Table) -> pa.Table:
    """The table with integer ids if all are written as integers, else as it is, with any doubts as warnings."""
    columns = [_as_integer_text(column) for column in edges.columns]
    if all(column is not None for column in columns):
        for kind in (pa.int64(), pa.uint64()):
            with suppress(pa.ArrowInvalid):
                return pa.table(columns, edges.column_names).cast(
                    pa.schema((name, kind) for name in edges.column_names)
                )
        return edges
    return with_warnings(
        edges,
        _doubts(pc.unique(pa.chunked_array([*edges[0].chunks, *edges[1].chunks], pa.string())).drop_null()),
    )


def _as_integer_text(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    if _all_match(column, _INTEGER):
        return column
    if _all_match(column, _WHOLE_FLOAT):
        return pc.utf8_slice_codeunits(column, 0, -2)
    if _all_match(column, _SCIENTIFIC):
        with suppress(pa.ArrowInvalid):
            return column.cast(pa.float64()).cast(pa.int64()).cast(pa.string())
    return None


def _all_match(column: pa.ChunkedArray, pattern: str) -> bool:
    return all(
        pc.all(pc.match_substring_regex(chunk, pattern), min_count=0).as_py() for chunk in column.chunks
    )


def _doubts(ids: pa.Array) -> list[str]:
    """Signs that one node was written in two ways, or that a line which is no edge was read as one."""

    def matching(pattern: str) -> pa.Array:
        return ids.filter(pc.match_substring_regex(ids, pattern))

    doubts = []
    if len(rounded := matching(_ROUNDED)):
        doubts.append(
            f"Ids such as {rounded[0].as_py()!r} look rounded by a spreadsheet, which merges nodes."
        )
    floats = pc.utf8_slice_codeunits(matching(_WHOLE_FLOAT), 0, -2)
    if len(twins := floats.filter(pc.is_in(floats, ids))):
        doubts.append(f"Ids are text here, so {twins[0].as_py()!r} and '{twins[0].as_py()}.0' are two nodes.")
    words = matching(r"[^0-9.-]")
    if 0 < 4 * len(words) < len(ids):
        doubts.append(
            f"Most ids are numbers, but some, such as {words[0].as_py()!r:.60}, are not. All were read as text."
        )
    return doubts
