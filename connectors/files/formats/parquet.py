"""One Parquet file. Only the columns and row groups that the selection needs are read."""

import operator
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import check_size

from ..filters.expression import filtering
from ..places.locations import DataFile
from ..selection import Part, Selection

_FORMAT = ds.ParquetFileFormat(
    default_fragment_scan_options=ds.ParquetFragmentScanOptions(page_checksum_verification=True)
)


def is_parquet(file: DataFile) -> bool:
    """The fifth byte tells it from a list of genes that starts with PAR1."""
    head = file.head(5)
    return (head[:4] == b"PAR1" and head[4:] < b" " and not head[4:].isspace()) or (
        file.path.endswith(".parquet") and not head.startswith(b"\x1f\x8b")
    )


def read_parquet(file: DataFile, selection: Selection) -> Part:
    fragment = _FORMAT.make_fragment(file.path, file.filesystem)
    try:
        stored = fragment.physical_schema
    except pa.ArrowInvalid as error:
        raise InputError(
            "It is cut short or damaged: it lacks a Parquet footer. Copy or export it again."
        ) from error
    plan = selection.plan(stored, file.partition)
    schema = plan.schema
    if plan.keep is None:
        check_size(fragment.metadata.num_rows)
    if known := [_has(name, file.partition[name]) for name in schema.names[len(stored) :]]:
        fragment = _FORMAT.make_fragment(file.path, file.filesystem, reduce(operator.and_, known))
    columns = [schema.names[place] for place in plan.ends]
    with filtering(plan.keep):
        edges = fragment.to_table(schema=schema, columns=columns, filter=plan.keep)
    for side, place in enumerate(plan.ends):
        if place >= len(stored) and not pa.types.is_string(kind := edges.column(1 - side).type):
            edges = edges.set_column(
                side, columns[side], edges.column(side).cast(kind)
            )  # folder names are text
    return Part(edges, plan.warnings)


def _has(name: str, value: str | None) -> pc.Expression:
    return pc.field(name).is_null() if value is None else pc.field(name) == value
