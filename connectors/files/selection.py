"""What a file offers, what the caller wants of it, and what it gives."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import pyarrow as pa
import pyarrow.compute as pc

from graphline.algorithm.errors import InputError
from graphline.algorithm.inputs.columns import (
    end_columns,
    find_column,
    listed,
    usual_pairs,
    weight_columns,
    without_row_labels,
)
from graphline.algorithm.inputs.edge_table import check_size
from graphline.algorithm.inputs.weights import Weighting

from .filters.expression import RowFilter, filtering
from .filters.syntax import Condition
from .rivals import END_FLAGS, Sampler, check_rivals

_END_OPTIONS = f"{END_FLAGS} (in Python, read_edges's source and target)"
_ID_SPACE = re.compile(r":(?:START|END)_ID\(([^()]+)\)$|^(\w+)\.id$", re.IGNORECASE)
_ID_NAMES = [
    re.compile(r"(?i)^(node|vertex|(node|vertex)?[ _]?id)$|:ID(\(.*\))?$"),
    re.compile(r"(?i:^(name|key|index|idx|barcode|sample|cell)$|[ _.]id$)|[a-z]I[dD]$"),
]


@dataclass(frozen=True)
class Offer:
    """A file's columns. Some formats fix the `ends`, and which column is a length or strength: `weights`."""

    schema: pa.Schema
    partition: Mapping[str, str | None] = field(default_factory=dict)
    ends: tuple[int, int] | None = None
    weights: Mapping[str, str] = field(default_factory=dict)
    sample: Sampler | None = None


@dataclass(frozen=True)
class Part:
    """One file's selected rows, under the names that the file has for them.

    Of edges, the columns are the two ends, any weight, and then any that are kept. In a `textual` part
    numbers are still text. `nodes` are those that the file lists, with an edge or not. `kinds` name the ends
    if the file numbers each on its own. `value` is the column that would hold a melted matrix's values.
    `is_table` is whether the format leaves open which columns are the ends.
    """

    rows: pa.Table
    warnings: list[str]
    textual: bool = False
    nodes: pa.Array | None = None
    kinds: tuple[str, str] | None = None
    value: str | None = None
    is_table: bool = False


class Plan(NamedTuple):
    """How to read one file.

    `schema` has the file's own columns and then its partition's, each under a name of its own. `chosen` and
    `needed` are places in it: of the columns to give, and of all that must be read.
    """

    offer: Offer
    schema: pa.Schema
    chosen: list[int]
    needed: list[int]
    keep: pc.Expression | None
    warnings: list[str]
    kinds: tuple[str, str] | None = None
    value: str | None = None
    has_ends: bool = True

    def columns(self, column: Callable[[int], Any], count: int) -> pa.Table:
        """The needed columns of a batch of `count` rows, whose stored columns `column` gives by place."""
        names = [self.schema.field(place).name for place in self.needed]
        arrays = [
            column(place)
            if place < len(self.offer.schema)
            else pa.repeat(pa.scalar(self.offer.partition[name], pa.string()), count)
            for place, name in zip(self.needed, names, strict=True)
        ]
        return pa.table(arrays, names)

    def select(self, batch: pa.Table) -> pa.Table:
        with filtering(self.keep):
            kept = batch if self.keep is None else batch.filter(self.keep)
        return kept.select([self.schema.field(place).name for place in self.chosen])

    def gather(self, batches: Iterable[pa.Table]) -> pa.Table:
        """The selected rows of batches that have the needed columns."""
        pieces, count = [self.select(self.schema.empty_table())], 0
        for batch in batches:
            pieces.append(self.select(batch))
            check_rows(count := count + pieces[-1].num_rows)
        return pa.concat_tables(pieces)

    def part(self, rows: pa.Table, warnings: Iterable[str] = (), **facts: Any) -> Part:
        if self.offer.ends is None:
            facts = {"kinds": self.kinds, "value": self.value, "is_table": True} | facts
        return Part(rows, [*warnings, *self.warnings], **facts)


class Planner(Protocol):
    def plan(self, offer: Offer) -> Plan: ...


@dataclass(frozen=True)
class Selection:
    """The edges that the caller wants. `kinds` name the two ends, if each is numbered on its own."""

    source: str | None = None
    target: str | None = None
    where: Condition | None = None
    weighting: Weighting | None = None
    kinds: tuple[str, str] | None = None
    keep_columns: bool = False

    @property
    def given(self) -> list[str]:
        return [str(name) for name in (self.source, self.target) if name is not None]

    @property
    def keeps_zeros(self) -> bool:
        """In a matrix a stored zero is no edge, unless it is a length."""
        return self.weighting is not None and self.weighting.kind == "length"

    def plan(self, offer: Offer) -> Plan:
        schema = full_schema(offer)
        names, warnings = schema.names, []
        weight = find_property(names, self.weighting.name) if self.weighting and self.weighting.name else None
        ends = self._ends(offer, names, weight)
        if not (self.given or offer.ends) and offer.sample:
            warnings += check_rivals(offer.schema.names, ends, offer.sample)
        others = [place for place in without_row_labels(offer.schema.names) if place not in ends]
        other_names = [names[place] for place in others]
        likely = list(dict.fromkeys(offer.weights.values())) or weight_columns(other_names)
        value = likely[0] if len(likely) == 1 else other_names[0] if len(others) == 1 else None
        chosen = list(ends)
        if self.weighting:
            chosen.append(self._usual_weight(offer, names, value) if weight is None else weight)
            if chosen[2] in ends:
                raise InputError(f"The column {names[chosen[2]]!r} is an end. Name another as the weight.")
        elif not self.keep_columns:
            warnings += [_unused(name, offer.weights) for name in likely]
        if self.keep_columns:
            chosen += others + [place for place in range(len(offer.schema), len(names)) if place not in ends]
        keep, needed = bound_filter(self.where, schema, chosen)
        kinds = _id_spaces([names[end] for end in ends])
        return Plan(offer, schema, chosen, needed, keep, warnings, kinds, value)

    def take(self, table: pa.Table, weights: Mapping[str, str], *warnings: str, **facts: Any) -> Part:
        """The part of a table that is in memory, and has its ends first."""
        plan = self.plan(Offer(table.schema, ends=(0, 1), weights=weights))
        return plan.part(plan.gather([plan.columns(table.column, len(table))]), warnings, **facts)

    def _ends(self, offer: Offer, names: list[str], weight: int | None) -> tuple[int, int]:
        if self.given:
            return end_columns(names, self.source, self.target, _END_OPTIONS)
        if offer.ends:
            return offer.ends
        stored = offer.schema.names
        # A table may be partitioned by one of its ends, but a folder's name never outranks a column's.
        if len(names) > len(stored) and not usual_pairs(stored) and usual_pairs(names):
            stored = names
        places = [place for place in range(len(stored)) if place != weight]
        try:
            source, target = end_columns([stored[place] for place in places], options=_END_OPTIONS)
        except InputError as error:
            if usual_pairs(stored):
                raise
            raise InputError(
                f"{error} If its rows are points, give --points, and if it is a matrix, --format matrix."
            ) from None
        return places[source], places[target]

    def _usual_weight(self, offer: Offer, names: list[str], value: str | None) -> int:
        assert self.weighting
        kind = self.weighting.kind
        name = offer.weights.get(kind, kind if kind in names else None if offer.weights else value)
        if name is None:
            raise InputError(
                f"Name the column of the {kind}s with --{kind}. The columns are {listed(names)}."
            )
        return names.index(name)


@dataclass(frozen=True)
class NodeSelection:
    """What the caller wants of a table with a row for each node: `columns` and an id, or else all columns.

    The filter's columns are read but it is not applied, since a row's number may be its node's id.
    """

    columns: tuple[str, ...]
    id_column: str | None
    where: Condition | None

    @property
    def given(self) -> list[str]:
        return [name for name in (*self.columns, self.id_column) if name is not None]

    def plan(self, offer: Offer) -> Plan:
        schema = full_schema(offer)
        names = schema.names
        named = [find_property(names, name) for name in self.given]
        rest = [
            place
            for place, stored in enumerate(offer.schema)
            if not (self.columns and (pa.types.is_nested(stored.type) or pa.types.is_floating(stored.type)))
        ]
        _, needed = bound_filter(self.where, schema, [*named, *rest, *id_like(offer.schema.names)])
        return Plan(offer, schema, needed, needed, None, [], has_ends=False)

    def take(self, table: pa.Table) -> Part:
        plan = self.plan(Offer(table.schema))
        return plan.part(plan.gather([plan.columns(table.column, len(table))]))


def id_like(names: Sequence[str]) -> list[int]:
    """The places of the columns whose names speak for their holding the nodes' ids, the likeliest first."""
    labels = set(range(len(names))) - set(without_row_labels(names))
    ranks = {
        place: next((rank for rank, pattern in enumerate(_ID_NAMES) if pattern.search(name[-100:])), None)
        for place, name in enumerate(names)
    }
    return [
        *sorted((place for place in ranks if ranks[place] is not None), key=lambda place: ranks[place] or 0),
        *sorted(labels),
    ]


def full_schema(offer: Offer) -> pa.Schema:
    """The stored columns and the partition's. A second column of one name gets ".1", as in pandas."""
    taken, repeats, fields = set(offer.schema.names), Counter[str](), []
    for stored in offer.schema:
        name = stored.name
        while repeats[stored.name] and name in taken:
            name = f"{stored.name}.{repeats[stored.name]}"
            repeats[stored.name] += name in taken
        repeats[stored.name] += 1
        taken.add(name)
        fields.append(stored.with_name(name))
    return pa.schema([*fields, *((name, pa.string()) for name in offer.partition if name not in taken)])


def bound_filter(where: Condition | None, schema: pa.Schema, chosen: list[int]) -> tuple[Any, list[int]]:
    """The filter over these columns, and the places of all columns that are chosen or that it reads."""
    row_filter = RowFilter(schema)
    keep = None if where is None else row_filter.expression(where)
    return keep, sorted({*chosen, *row_filter.columns})


def find_property(names: Sequence[str], wanted: str) -> int:
    """As `find_column`. A header may give a type after the name, as in "weight:float"."""
    bare = [name.partition(":")[0] for name in names]
    return find_column(bare if wanted not in names and wanted in bare else names, wanted)


def check_rows(count: int) -> None:
    try:
        check_size(count)
    except InputError as error:
        raise InputError(f"{str(error).rstrip('.')} with --where.") from None


def text_schema(names: Iterable[str]) -> pa.Schema:
    return pa.schema((name, pa.string()) for name in names)


def _unused(name: str, weights: Mapping[str, str]) -> str:
    uses = {"length": "distances", "strength": "similarities"}
    advice = ", or ".join(
        f"--{kind} {name} for {use}" for kind, use in uses.items() if weights.get(kind) == name or not weights
    )
    return (
        f"Weights are not used: the column {name!r} was ignored, and every edge counts as one hop. "
        f"Give {advice} (in Python, an argument of read_edges and of embed)."
    )


def _id_spaces(ends: list[str]) -> tuple[str, str] | None:
    """The kinds of node that a header names, as ":START_ID(Read)" or "Person.id" does."""
    source, target = (_ID_SPACE.search(name[-200:].removesuffix(".1")) for name in ends)
    return (source[1] or source[2], target[1] or target[2]) if source and target else None
