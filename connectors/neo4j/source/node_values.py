"""One property of each selected node, as a vector or as a plain value."""

from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import counted

from ..access import keys
from ..access.database import Database
from ..access.names import check_name, nearest, quoted
from ..access.scan import scan
from ..settings import Selection

_VECTOR = pa.large_list(pa.float64())


def vectors(database: Database, selection: Selection, name: str) -> pa.Table:
    """The columns `node` and `vector`."""

    def to_table(ids: list[int], key_values: list[Any], values: list[Any]) -> pa.Table:
        lists = [value if _is_vector(value) else None for value in values]
        vector = pa.array(lists, _VECTOR, safe=False)
        return pa.table({"id": pa.array(ids, pa.int64()), **keys.spell(key_values), "vector": vector})

    _check_property(database, selection, name)
    expressions = ["id(n)", selection.key_expression, f"n.{quoted(name)}"]
    rows = scan(database, selection.condition(), expressions, to_table)
    keys.check_usable(database, selection, rows)
    keys.check_distinct(database, selection, rows)
    nodes = keys.as_ids(rows)
    if len(lacking := nodes.filter(pc.is_null(rows["vector"]).combine_chunks())):
        raise InputError(
            f"The property {name!r} is missing, or is not a list of numbers, on "
            f"{counted(len(lacking), 'selected node')} of {len(nodes):,}, such as {lacking[0].as_py()!r}. "
            "Mend those nodes, or narrow the nodes down with --label."
        )
    return pa.table({"node": nodes, "vector": rows["vector"]})


def plain_values(database: Database, selection: Selection, name: str, nodes: pa.Array | None) -> pa.Table:
    """The columns `node` and `value`, for the nodes that have a key."""
    values: list[Any] = []

    def to_table(key_values: list[Any], page: list[Any]) -> pa.Table:
        # No page knows the type of the whole column, so the values wait outside the table.
        values.extend(page)
        places = pa.array(range(len(values) - len(page), len(values)), pa.int64())
        return pa.table({**keys.spell(key_values), "place": places})

    _check_property(database, selection, name)
    rows = scan(database, selection.condition(), [selection.key_expression, f"n.{quoted(name)}"], to_table)
    rows = rows.drop_null()
    rows, ids = (rows, keys.as_ids(rows)) if nodes is None else keys.among(rows, nodes)
    return pa.table({"node": ids, "value": _column([values[place] for place in rows["place"].to_pylist()])})


def _check_property(database: Database, selection: Selection, name: str) -> None:
    check_name("property", name)
    selected = f"MATCH (n) WHERE {selection.condition()}"
    if not database.fetch(f"{selected} AND n.{quoted(name)} IS NOT NULL RETURN 1 LIMIT 1"):
        sample = database.fetch(f"{selected} WITH n LIMIT 1000 UNWIND keys(n) AS name RETURN DISTINCT name")
        known = [record[0] for record in sample]
        raise InputError(f"No selected node has the property {name!r}. They have {nearest(name, known)}.")


def _is_vector(value: Any) -> bool:
    """A stored list has values of one type, so its first speaks for all."""
    return isinstance(value, list) and bool(value) and type(value[0]) in (int, float)


def _column(values: list[Any]) -> pa.Array:
    """In the type that the values share, or else as text."""
    native = [value.to_native() if hasattr(value, "to_native") else value for value in values]
    kinds = {type(value) for value in native if value is not None}
    if len(kinds) == 1 or kinds == {int, float}:
        with suppress(pa.ArrowException):
            if not pa.types.is_nested((column := pa.array(native)).type):
                return column
    return pa.array([None if value is None else str(value) for value in values], pa.large_string())
