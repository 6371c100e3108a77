"""A Delta table with checkpoints, deletion vectors or column mapping, through the deltalake package."""

import pyarrow as pa

from graphline.algorithm.errors import InputError

from ...plan import Offer, Part, Planner
from ...text.opened import SAMPLE, Opened


def claims(opened: Opened) -> bool:
    return opened.file.delta is not None


def read(opened: Opened, selection: Planner) -> Part:
    try:
        import deltalake
    except ImportError:
        raise InputError(
            "It is a Delta table with checkpoints, deletion vectors or column mapping, which needs the "
            "deltalake package. Install graphline with its extra 'delta'."
        ) from None
    assert opened.file.delta
    uri, options = opened.file.delta
    try:
        table = deltalake.DeltaTable(uri, storage_options=options or None)

        def scan(names: list[str] | None) -> pa.RecordBatchReader:
            stream = pa.RecordBatchReader.from_stream(table.scan(names))
            views = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}  # Arrow cannot filter them
            return stream.cast(
                pa.schema((field.name, views.get(field.type, field.type)) for field in stream.schema)
            )

        def sample(places: list[int]) -> list[list[str]]:
            first = next(iter(scan([schema.field(place).name for place in places])), None)
            columns = [[] for _ in places] if first is None else first[:SAMPLE].to_pydict().values()
            return [["" if value is None else str(value) for value in column] for column in columns]

        schema = scan(None).schema
        plan = selection.plan(Offer(schema, sample=sample))
        batches = scan([schema.field(place).name for place in plan.needed])
        return plan.part(plan.gather(pa.table(batch) for batch in batches))
    except deltalake.exceptions.DeltaError as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise InputError(
            f"It is a Delta table that the deltalake package cannot read: {cause:.300}. "
            "Export its current version to plain Parquet, and give that."
        ) from error
