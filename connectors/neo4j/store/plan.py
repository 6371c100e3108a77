"""What a write-back has to change, found by comparing the result with the database. Nothing here writes."""

import hashlib
from dataclasses import dataclass
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.edge_table import counted

from ..access import keys
from ..access.database import Database
from ..access.names import FIELDS, MARK, OPTIONAL_FIELDS
from ..settings import Destination
from . import runs
from .marks import marked_nodes
from .ownership import Owner
from .values import stored_values


@dataclass(frozen=True)
class Plan:
    """The difference between a result and the database.

    Attributes:
        run: The id of the run.
        writes: The nodes to write: their `element` id, `key` and `kind`, and their new values.
        leavers: The `element` id of each node that has this job's properties and is not in the result.
        found: How many of the result's nodes are in the database.
        changed: How many of them get other values. The rest of `writes` get only a new run id.
        taken: For each run of another job, how many of its nodes are the result's.
        spared: The optional fields that are not written, because the user has properties of their names.
    """

    run: str
    writes: pa.Table
    leavers: pa.Table
    found: int
    changed: int
    taken: dict[str, int]
    spared: list[str]


def run_id(destination: Destination, nodes: pa.Table) -> str:
    """A digest of the job and its result, so that a repeated or resumed run finds its work already done."""
    digest, optional = hashlib.sha256(destination.prefix.encode()), _optional_fields(nodes)
    for start in range(0, len(nodes), 100_000):
        rows = nodes.slice(start, 100_000)
        columns = [
            keys.spell_ids(rows["node"].combine_chunks())["key"],
            *rows.select([*FIELDS, *optional]).columns,
        ]
        lines = pc.binary_join_element_wise(
            *(column.cast(pa.string()) for column in columns), "\t", null_handling="replace"
        )
        digest.update("\n".join([*lines.to_pylist(), ""]).encode())
    tags = "".join(OPTIONAL_FIELDS[name] for name in optional)
    return destination.selection.run_stem + digest.hexdigest()[:16] + tags


def make_plan(database: Database, destination: Destination, owner: Owner, nodes: pa.Table) -> Plan:
    """Compare a result's `nodes` with the database.

    One scan finds every node's element id, and the batches seek by that, so no index is ever needed.
    """
    wanted = keys.spell_ids(nodes["node"].combine_chunks())["key"]
    stored = stored_values(database, destination, lambda part: pc.is_in(part["key"], wanted))
    _check_nodes(database, destination, stored, wanted)
    spared = [name for name in _optional_fields(nodes) if pc.any(stored[f"users_{name}"]).as_py()]
    nodes = nodes.drop_columns(spared)
    new = nodes.select([*FIELDS, *_optional_fields(nodes)]).take(pc.index_in(stored["key"], wanted))
    changed = _changed(stored, new)

    held = {row["values"]: row["counts"] for row in pc.value_counts(stored["run"].drop_null()).to_pylist()}
    ours = {name: count for name, count in held.items() if owner.owns(name)}
    recorded = runs.node_counts(database, destination.prefix)
    run = run_id(destination, nodes)
    if not pc.any(changed).as_py() and run not in held:
        # The id that the nodes have will do, unless another job's nodes elsewhere have it too.
        free = [name for name, count in held.items() if name in ours or recorded.get(name) == count]
        run = max((name for name in free if _tags(name) == _tags(run)), key=held.__getitem__, default=run)

    leavers = stored.select(["element"])[:0]
    if {name: count for name, count in recorded.items() if owner.owns(name)} != ours:
        # A node that left may have lost its label, so only a scan of the whole database finds it.
        marked = marked_nodes(database, owner).select(["element"])
        leavers = marked.filter(pc.invert(pc.is_in(marked["element"], stored["element"].combine_chunks())))
    places = stored.select(["element", "key", "kind"])
    writes = pa.table([*places.columns, *new.columns], [*places.column_names, *new.column_names])
    return Plan(
        run,
        writes.filter(pc.or_(changed, _differs(stored["run"], pa.scalar(run)))),
        leavers,
        found=len(stored),
        changed=pc.sum(changed).as_py(),
        taken={name: count for name, count in held.items() if name not in ours},
        spared=spared,
    )


def _optional_fields(nodes: pa.Table) -> list[str]:
    return [name for name in OPTIONAL_FIELDS if name in nodes.column_names]


def _tags(name: str) -> list[str]:
    return [tag for tag in OPTIONAL_FIELDS.values() if tag in name]


def _check_nodes(database: Database, destination: Destination, stored: pa.Table, wanted: pa.Array) -> None:
    key, needed = destination.selection.key_text, (*FIELDS, "run")
    if not len(stored):
        raise InputError(
            f"None of the result's {len(wanted):,} nodes is in the database: no selected node has "
            f"{wanted[0].as_py()!r}, for one, as its {f'key {key!r}' if key else 'element id'}. Check "
            "--label and --key, or create the nodes with `graphline load`."
        )
    keys.check_distinct(database, destination.selection, stored)
    occupied = reduce(pc.or_, [stored["misfit"], *(stored[name].is_valid() for name in needed)])
    marked = pc.starts_with(stored["run"], MARK).fill_null(False)
    if len(foreign := stored["key"].filter(pc.and_not(occupied, marked))):
        raise InputError(
            "The result would overwrite properties that graphline did not write, on "
            f"{counted(len(foreign), 'node')}, such as {foreign[0].as_py()!r}. It needs "
            f"{', '.join(f'{destination.prefix}_{name}' for name in needed)}. Use another --prefix."
        )


def _changed(stored: pa.Table, new: pa.Table) -> pa.ChunkedArray:
    """Which nodes gain, lose or change a value."""
    differences = [_differs(stored[name], new[name]) for name in new.column_names]
    losses = [stored[name].is_valid() for name in OPTIONAL_FIELDS if name not in new.column_names]
    return reduce(pc.or_, [stored["misfit"], *differences, *losses])


def _differs(left: pa.ChunkedArray, right: pa.ChunkedArray | pa.Scalar) -> pa.ChunkedArray:
    """Null is equal to null, and to nothing else."""
    return pc.coalesce(pc.not_equal(left, right), pc.xor(pc.is_null(left), pc.is_null(right)))
