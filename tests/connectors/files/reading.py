"""What the tests of the readers share."""

from graphline.algorithm.inputs.edge_table import warnings_of
from graphline.connectors import read_edges


def pairs(table):
    return list(zip(table["source"].to_pylist(), table["target"].to_pylist(), strict=True))


def read(path, *columns, **options):
    """The edges as pairs, and the warnings as one text."""
    table = read_edges(path, *columns, **options)
    assert table.column_names == ["source", "target"]
    return pairs(table), " ".join(warnings_of(table))
