"""Matrix Market: a list of entries below a line of sizes that looks just like one, or every value in turn."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from graphline.algorithm.errors import InputError

from ...plan import Offer, Part, text_schema
from ...selection import Selection
from ...text.dialect import is_whole
from ...text.opened import Opened
from ...text.rows import SPACES, Dialect, plain_rows
from ...text.values import are_zero, as_floats
from ..numbering import broken_promise, numbered_nodes
from .dense import dense_part
from .entries import VALUES, check_square, skipped_zeros

_BANNER = re.compile(r"%++\s*+MatrixMarket\s++matrix\s++(\w+)", re.IGNORECASE)


def claims(opened: Opened) -> bool:
    return bool(opened.lines and _BANNER.match(opened.lines[0]))


def read(opened: Opened, selection: Selection) -> Part:
    if claims(opened) and "coordinate" not in opened.lines[0].lower():
        return _read_array(opened, selection)
    line, (height, width, promised), first, warnings = _sizes(opened)
    check_square(height, width, selection)
    names = ["source", "target", "weight", "imaginary"][: max(len(first), 2)]
    plan = selection.plan(Offer(text_schema(names), ends=(0, 1), weights=VALUES if names[2:] else {}))
    entries = zeros = 0
    bare: list[pa.Array] = []

    def batches() -> Iterator[pa.Table]:
        nonlocal entries, zeros
        for rows in plain_rows(opened.blocks(), Dialect(SPACES, "[%#]", line)):
            rows.require(len(names), "an entry")
            rows.integers(0, 1, height, "a row's index")
            rows.integers(1, 1, width, "a column's index")
            entries += len(rows.lines)
            if names[2:] and not selection.keeps_zeros:
                zero = np.all([np.asarray(are_zero(rows.column(i))) for i in range(2, len(names))], axis=0)
                if zero.any():
                    zeros += int(zero.sum())
                    bare.extend(rows.column(side).filter(zero) for side in (0, 1))
                    rows = rows.where(~zero)
            yield plan.columns(rows.column, len(rows.lines))

    edges = plan.gather(batches())
    if entries != promised:
        raise broken_promise(promised, entries, "entries")
    nodes = pc.unique(pa.chunked_array(bare)) if bare and not selection.where else None
    return plan.part(edges, [*warnings, *skipped_zeros(zeros)], textual=True, nodes=nodes)


def _read_array(opened: Opened, selection: Selection) -> Part:
    """The values run column by column. A symmetric matrix has only its lower triangle."""
    banner = opened.lines[0].lower()
    cells = pa.chunked_array(
        [rows.fields for rows in plain_rows(opened.blocks(), Dialect(SPACES, "%"))], pa.string()
    )
    sizes, values = cells[:2].fill_null("").to_pylist(), as_floats(cells[2:])
    if "complex" in banner or values is None or len(sizes) < 2 or not all(map(is_whole, sizes)):
        raise InputError(
            "A Matrix Market array needs a size line and then real numbers, and this has others."
        )
    height, width = map(int, sizes)
    check_square(height, width, selection)
    below = int("skew" in banner)
    is_triangle = "symmetric" in banner and height == width
    if len(values) != (promised := height * (height + 1 - 2 * below) // 2 if is_triangle else height * width):
        raise broken_promise(promised, len(values), "values")
    columns, rows = (
        np.triu_indices(height, below) if is_triangle else np.divmod(np.arange(promised), max(height, 1))
    )
    numbers = np.nan_to_num(values.to_numpy(), posinf=0, neginf=0)
    matrix = sparse.coo_array((numbers, (rows, columns)), (height, width))
    matrix.eliminate_zeros()
    return dense_part(matrix, selection, (numbered_nodes(height, promised), numbered_nodes(width, promised)))


def _sizes(opened: Opened) -> tuple[int, list[int], list[str], list[str]]:
    """The number of the size line, its three sizes, the first entry, and any warning."""
    lines = opened.lines
    filled = ((number, row) for number, line in enumerate(lines, 1) if (row := line.split()))
    rows = ((number, row) for number, row in filled if row[0][0] != "%")
    (number, sizes), (_, first) = next(rows, (len(lines) + 1, [])), next(rows, (0, []))
    above = next((line for line in reversed(lines[: number - 1]) if line.strip()), "").lstrip("% ").split()
    if _are_sizes(above) and above[0] == above[1]:
        below = sum(len(batch.lines) for batch in plain_rows(opened.blocks(), Dialect(SPACES, "[%#]")))
        is_sound = _are_sizes(sizes) and sizes[0] == sizes[1] and int(sizes[2]) == below - 1
        if not is_sound and int(above[2]) == below:
            return number - 1, list(map(int, above)), sizes, ["The size line was found in a comment."]
    if not _are_sizes(sizes):
        raise InputError(
            "It is a Matrix Market file without its size line. Put the numbers of rows, columns and entries "
            "on a line above the entries."
        )
    return number, list(map(int, sizes)), first, []


def _are_sizes(row: list[str]) -> bool:
    return len(row) == 3 and all(map(is_whole, row))
