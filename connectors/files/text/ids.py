"""Whether the ids of a text file are integers. They are only if that merges no two of them."""

from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.inputs.edge_table import with_warnings

_INTEGER = r"^(0|-?[1-9][0-9]*)$"
_WHOLE_FLOAT = r"^(0|-?[1-9][0-9]{0,14})\.0$"  # as pandas writes a column with a gap in it
_SCIENTIFIC = r"^-?[0-9]\.[0-9]{18}e\+(0[0-9]|1[0-4])$"  # as numpy.savetxt writes
_ROUNDED = r"^[0-9]([.,][0-9]+)?[eE]\+[0-9]+$|^[0-9]{16,}\.0$"  # a long id that has been a float


def typed(edges: pa.Table) -> pa.Table:
    """Clean edges with integer ids if all are written as integers, or else as they are, with any doubts."""
    columns = [_as_integer_text(column) for column in edges.columns]
    if all(column is not None for column in columns):
        for kind in (pa.int64(), pa.uint64()):
            with suppress(pa.ArrowInvalid):
                numbers = [pc.cast(column, kind) for column in columns]
                return pa.table(numbers, edges.column_names, metadata=edges.schema.metadata)
    ids = pc.unique(pa.chunked_array([*edges["source"].chunks, *edges["target"].chunks], pa.string()))
    return with_warnings(edges, _doubts(ids))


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
    return all(pc.all(pc.match_substring_regex(part, pattern), min_count=0).as_py() for part in column.chunks)


def _doubts(ids: pa.Array) -> Iterator[str]:
    """Signs that one node was written in two ways, or that a line which is no edge was read as one."""

    def matching(pattern: str) -> pa.Array:
        return ids.filter(pc.match_substring_regex(ids, pattern))

    if len(rounded := matching(_ROUNDED)):
        yield f"Ids such as {rounded[0].as_py()!r} may have been rounded, which merges nodes."
    whole = pc.utf8_slice_codeunits(matching(_WHOLE_FLOAT), 0, -2)
    if len(twins := whole.filter(pc.is_in(whole, ids))):
        yield f"Ids are text here, so '{twins[0]}' and '{twins[0]}.0' are two nodes."
    accented = pc.value_counts(pc.utf8_normalize(matching(r"[^\x00-\x7f]"), "NFD"))
    if len(twins := accented.field("values").filter(pc.greater(accented.field("counts"), 1))):
        yield f"The id {twins[0].as_py()!r:.60} is written in two Unicode forms, which are two nodes."
    numbers = pc.match_substring_regex(ids, r"^-?[0-9]+(\.[0-9]+)?$")
    if 0 < 4 * len(words := ids.filter(pc.invert(numbers))) < len(ids):
        yield f"Most ids are numbers, but some, such as {words[0].as_py()!r:.60}, are not. All are text now."
