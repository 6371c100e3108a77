"""The answer, in the caller's own node ids."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa


@dataclass(frozen=True)
class Result:
    """The three parts of a result folder. `_objects` is `LabelledGraph.objects`, row for row."""

    _nodes: pa.Table
    summary: dict[str, Any]
    certificate: dict[str, Any]
    _objects: Sequence[Hashable] | None = None

    def to_arrow(self) -> pa.Table:
        """A row for each node: node, outlier, reason, coordinate, rank, segment."""
        return self._nodes
