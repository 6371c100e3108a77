"""The answer, in the caller's own node ids."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from .errors import InputError
from .inputs.edge_table import counted

_ATTRIBUTES = ("outlier", "reason", "coordinate", "rank", "segment")


@dataclass(frozen=True, repr=False)
class Result:
    """Which nodes were removed, where the others lie, and the proof of how good that is.

    Get one from `embed` or `read_result`. An infeasible or rejected result has no nodes.

    Attributes:
        summary: The figures, as in summary.json.
        certificate: The obstructions behind `lower_bound`, as in certificate.json.
    """

    _nodes: pa.Table
    summary: dict[str, Any]
    certificate: dict[str, Any]
    _objects: Sequence[Hashable] | None = None  # row for row, where the node column is only their text

    @property
    def status(self) -> str:
        """One of "met", "relaxed", "infeasible" and "rejected"."""
        return str(self.summary["status"])

    @property
    def distortion(self) -> int | None:
        """The longest edge on the line, or None if there is no embedding."""
        distortion: int | None = self.summary["distortion"]
        return distortion

    @property
    def lower_bound(self) -> int:
        """No embedding at the target distortion has fewer outliers."""
        return int(self.summary["lower_bound"])

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @cached_property
    def outliers(self) -> frozenset[Any]:
        """The nodes that were removed."""
        return frozenset(self._ids(pc.indices_nonzero(self._nodes["outlier"].combine_chunks())))

    @cached_property
    def order(self) -> list[Any]:
        """The nodes that were kept, from one end of the line to the other."""
        return self._ids(self._rows_in_order())

    @cached_property
    def coordinates(self) -> dict[Any, int]:
        """The place on the line of each node that was kept, in ascending order."""
        places = self._nodes["coordinate"].take(self._rows_in_order())
        return dict(zip(self.order, places.to_pylist(), strict=True))

    def to_arrow(self) -> pa.Table:
        """A row for each node: node, outlier, reason, coordinate, rank, segment."""
        return self._nodes

    def set_node_attributes(self, graph: Any, prefix: str = "line") -> None:
        """Mark the nodes of a networkx graph as a run marks them in Neo4j.

        Each gets `line_outlier`, and either `line_coordinate`, `line_rank` and `line_segment`, or
        `line_reason`. What an earlier result left on it under the other names is removed.
        """
        nodes = (
            self._nodes["node"].to_pylist() if self._objects is None else self._objects[: len(self._nodes)]
        )
        if strangers := [node for node in nodes if node not in graph]:
            raise InputError(
                f"The graph lacks {counted(len(strangers), 'node')} of this result, such as "
                f"{strangers[0]!r}. Pass the graph that was embedded."
            )
        for name in _ATTRIBUTES:
            key = f"{prefix}_{name}"
            for node, value in zip(nodes, self._nodes[name].to_pylist(), strict=True):
                if value is None:
                    graph.nodes[node].pop(key, None)
                else:
                    graph.nodes[node][key] = value

    def __repr__(self) -> str:
        figures = ("status", "nodes", "outliers", "distortion", "lower_bound")
        return f"Result({', '.join(f'{name}={self.summary[name]!r}' for name in figures)})"

    def __str__(self) -> str:
        summary = self.summary
        size = f"{counted(summary['nodes'], 'node')} and {counted(summary['edges'], 'edge')}"
        lines = [f"{self.status}: {size}, by the {summary['method']} method", *self._findings()]
        return "\n  ".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def _findings(self) -> list[str]:
        summary = self.summary
        target, budget = summary["target_distortion"], summary["max_outliers"]
        needed = f"distortion {target:,} needs at least {counted(self.lower_bound, 'outlier')}"
        if self.status == "infeasible":
            return [f"{needed}, and the limit is {budget:,}"]
        if self.status == "rejected":
            return [f"refused at distortion {target:,} with {counted(budget, 'outlier')}, without a proof"]
        reasons = pc.value_counts(self._nodes["reason"].drop_null()).to_pylist()
        reasons.sort(key=lambda reason: (-reason["counts"], reason["values"]))
        why = ", ".join(f"{reason['counts']:,} {reason['values']}" for reason in reasons)
        return [
            counted(summary["outliers"], "outlier") + (f" ({why})" if why else ""),
            f"distortion {self.distortion:,} in {counted(summary['segments'], 'segment')}",
            f"optimal: no embedding at distortion {target:,} has fewer outliers"
            if summary.get("optimal")
            else f"lower bound: {needed}",
        ]

    def _rows_in_order(self) -> pa.Array:
        ranks = self._nodes["rank"]
        return pc.sort_indices(ranks)[: len(ranks) - ranks.null_count]

    def _ids(self, rows: pa.Array) -> list[Any]:
        if self._objects is None:
            return list(self._nodes["node"].take(rows).to_pylist())
        return [self._objects[row] for row in rows.to_pylist()]
