"""Matching node ids with the values of a key property.

Both are compared by their spelling. Cypher holds 7 and 7.0 equal, and whether an id is 7 or "7" depends
only on whether it last passed through a CSV file, so all three are one key. "007" is another.
"""

from collections.abc import Callable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import counted

TEXT, INTEGER, BYTES, MISSING, UNUSABLE = range(5)
_READERS: dict[int, Callable[[str], Any]] = {TEXT: str, INTEGER: int, BYTES: bytes.fromhex}
_SPELLING = pa.large_string()


def spell(values: list[Any]) -> dict[str, pa.Array]:
    """The columns `key` and `kind` for a list of property values. The key is null if there is none to use."""
    types = set(map(type, values))
    if types == {int}:
        return _columns(pa.array(values, pa.int64()).cast(_SPELLING), INTEGER)
    if types == {str}:
        return _columns(pa.array(values, _SPELLING), TEXT)
    spelt = [_spell_one(value) for value in values]
    return {
        "key": pa.array([key for key, _ in spelt], _SPELLING),
        "kind": pa.array([kind for _, kind in spelt], pa.int8()),
    }


def spell_ids(ids: pa.Array) -> dict[str, pa.Array]:
    """`spell` for node ids. Those that Neo4j has no type for, such as UUIDs and huge integers, are text."""
    if pa.types.is_integer(ids.type) or pa.types.is_decimal(ids.type):
        fits = all(-(2**63) <= (end.as_py() or 0) < 2**63 for end in pc.min_max(ids).values())
        return _columns(ids.cast(_SPELLING), INTEGER if fits else TEXT)
    if ids.type in (pa.string(), pa.large_string()):
        return _columns(ids.cast(_SPELLING), TEXT)
    return spell([value if isinstance(value, bytes) else str(value) for value in ids.to_pylist()])


def as_values(keys: pa.Table) -> list[Any]:
    """The property values that these keys stand for."""
    kinds = keys["kind"].to_pylist()
    return [_READERS[kind](key) for key, kind in zip(keys["key"].to_pylist(), kinds, strict=True)]


def as_ids(keys: pa.Table) -> pa.Array:
    """These keys as node ids: of the type that they share, or else as text."""
    kinds = pc.unique(keys["kind"]).to_pylist()
    if kinds == [BYTES]:
        return pa.array(as_values(keys), pa.large_binary())
    spellings = keys["key"].combine_chunks()
    return spellings.cast(pa.int64()) if kinds == [INTEGER] else spellings


def check_usable(keys: pa.Table, name: str | None) -> None:
    for kind, fault in (
        (MISSING, "is missing"),
        (UNUSABLE, "is not text, bytes or a whole number"),
    ):
        if count := pc.sum(pc.equal(keys["kind"], kind)).as_py():
            raise InputError(
                f"The key {name!r} {fault} on {counted(count, 'selected node')} of {len(keys):,}. "
                "Mend those nodes, or name another property with --key."
            )


def check_distinct(keys: pa.Table, name: str | None) -> None:
    counts = pc.value_counts(keys["key"])
    repeated = counts.filter(pc.greater(counts.field("counts"), 1))
    if len(repeated):
        example = repeated[0].as_py()
        raise InputError(
            f"The key {name!r} repeats: {example['counts']:,} nodes have the value {example['values']!r} "
            f"({counted(len(repeated), 'repeated value')} in all). Mend those nodes, name another property "
            "with --key, or narrow the nodes down with --label."
        )


def _spell_one(value: Any) -> tuple[str | None, int]:
    if isinstance(value, str):
        return value, TEXT
    if isinstance(value, bytes | bytearray):
        return value.hex(), BYTES
    if type(value) is int or (type(value) is float and value.is_integer() and abs(value) < 2**53):
        return str(int(value)), INTEGER
    return None, MISSING if value is None else UNUSABLE


def _columns(spellings: pa.Array, kind: int) -> dict[str, pa.Array]:
    return {"key": spellings, "kind": pa.repeat(pa.scalar(kind, pa.int8()), len(spellings))}
