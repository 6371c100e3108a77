"""What a write-back has to change, found by comparing the result with the database. Nothing here writes."""

import hashlib
from dataclasses import dataclass
from functools import reduce
from types import NoneType
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import counted

from ..access import keys
from ..access.database import Database
from ..access.names import FIELDS, MARK, result_property
from ..access.scan import scan
from ..settings import Destination
from . import runs
from .marks import marked_nodes

_TYPES = {"outlier": bool, "reason": str, "coordinate": int, "rank": int, "segment": int, "run": str}
_ARROW = {bool: pa.bool_(), str: pa.large_string(), int: pa.int64()}


@dataclass(frozen=True)
class Plan:
    """The difference between a result and the database.

    Attributes:
        run: The id of the run.
        writes: The nodes to write: their `element` id, `key` and `kind`, and their new values.
        leavers: The `element` id of each node that has this job's properties and is not in the result.
        found: How many of the result's nodes are in the database.
        changed: How many of them get other values. The rest of `writes` get only a new run id.
        taken: For each run of another job, how many of its nodes are among `writes`.
    """

    run: str
    writes: pa.Table
    leavers: pa.Table
    found: int
    changed: int
    taken: dict[str, int]


def run_id(destination: Destination, nodes: pa.Table) -> str:
    """A digest of the job and its result, so that a repeated or resumed run finds its work already done."""
    digest = hashlib.sha256(destination.prefix.encode())
    for start in range(0, len(nodes), 100_000):
        rows = nodes.slice(start, 100_000)
        columns = [keys.spell_ids(rows["node"].combine_chunks())["key"], *(rows[name] for name in FIELDS)]
        lines = pc.binary_join_element_wise(
            *(column.cast(pa.string()) for column in columns), "\t", null_handling="replace"
        )
        digest.update("\n".join([*lines.to_pylist(), ""]).encode())
    return destination.selection.run_stem + digest.hexdigest()[:16]


def make_plan(database: Database, destination: Destination, nodes: pa.Table) -> Plan:
    """Compare a result's `nodes` with the database.

    One scan finds every node's element id, and the batches seek by that, so no index is ever needed.
    """
    selection, run = destination.selection, run_id(destination, nodes)
    wanted = keys.spell_ids(nodes["node"].combine_chunks())["key"]
    stored = scan(
        database,
        selection.condition(),
        ["elementId(n)", selection.key_expression, *(result_property(destination.prefix, f) for f in _TYPES)],
        _stored_values,
        keep=lambda part: part.filter(pc.is_in(part["key"], wanted)),
    )
    _check_nodes(stored, wanted, destination)
    new = nodes.select(FIELDS).take(pc.index_in(stored["key"], wanted))
    changed = reduce(pc.or_, [stored["misfit"], *(_differs(stored[name], new[name]) for name in FIELDS)])
    writes = pa.table(
        {
            **{name: stored[name] for name in ("element", "key", "kind")},
            **{name: new[name] for name in FIELDS},
        }
    )
    held = {row["values"]: row["counts"] for row in pc.value_counts(stored["run"].drop_null()).to_pylist()}
    ours = {name: count for name, count in held.items() if name.startswith(selection.run_stem)}
    if runs.accounts_for(database, destination, ours):
        leavers = stored.select(["element"])[:0]
    else:  # a node that left may have lost its label, so only a scan of the whole database finds it
        marked = marked_nodes(database, destination.prefix, selection.run_stem)
        leavers = marked.filter(pc.invert(pc.is_in(marked["element"], stored["element"].combine_chunks())))
    return Plan(
        run,
        writes.filter(pc.or_(changed, _differs(stored["run"], pa.scalar(run)))),
        leavers,
        found=len(stored),
        changed=pc.sum(changed).as_py(),
        taken={name: count for name, count in held.items() if name not in ours},
    )


def _stored_values(elements: list[str], key_values: list[Any], *columns: list[Any]) -> pa.Table:
    """A value of a type that graphline never writes becomes null, and marks its node as a `misfit`."""
    table = {"element": pa.array(elements, pa.large_string()), **keys.spell(key_values)}
    misfit = np.zeros(len(elements), np.bool_)
    for (name, kind), values in zip(_TYPES.items(), columns, strict=True):
        if not set(map(type, values)) <= {kind, NoneType}:
            misfit |= [type(value) not in (kind, NoneType) for value in values]
            values = [value if type(value) is kind else None for value in values]
        table[name] = pa.array(values, _ARROW[kind])
    return pa.table({**table, "misfit": misfit})


def _check_nodes(stored: pa.Table, wanted: pa.Array, destination: Destination) -> None:
    key, prefix = destination.selection.key, destination.prefix
    if not len(stored):
        raise InputError(
            f"None of the result's {len(wanted):,} nodes is in the database: no selected node has "
            f"{key or 'the element id'} = {wanted[0].as_py()!r}, for one. Check --label and --key, or "
            "create the nodes with `graphline load`."
        )
    keys.check_distinct(stored, key)
    occupied = reduce(pc.or_, [stored["misfit"], *(stored[name].is_valid() for name in _TYPES)])
    marked = pc.starts_with(stored["run"], MARK).fill_null(False)
    if len(foreign := stored["key"].filter(pc.and_not(occupied, marked))):
        raise InputError(
            "The result would overwrite properties that graphline did not write, on "
            f"{counted(len(foreign), 'node')}, such as {foreign[0].as_py()!r}. It needs "
            f"{', '.join(f'{prefix}_{name}' for name in _TYPES)}. Use another --prefix."
        )


def _differs(left: pa.ChunkedArray, right: pa.ChunkedArray | pa.Scalar) -> pa.ChunkedArray:
    """Null is equal to null, and to nothing else."""
    return pc.coalesce(pc.not_equal(left, right), pc.xor(pc.is_null(left), pc.is_null(right)))
