"""The entry point: from what the caller holds to a result."""

from typing import Any

from .inputs.graphs import as_graph
from .request import Request
from .result import Result
from .runtime.stages import Runner
from .solving import solve


def embed(
    edges: Any,
    distortion: float | None = None,
    max_outliers: int | None = None,
    method: str = "refined",
    start: Any = None,
    seed: int = 0,
    *,
    source: str | None = None,
    target: str | None = None,
    length: str | bool | None = None,
    strength: str | bool | None = None,
    previous: Result | None = None,
) -> Result:
    """Remove a few outliers from a graph and lay the other nodes on a line.

    Args:
        edges: An Arrow table, a networkx graph, a SciPy sparse matrix or an (m, 2) array.
        distortion: The longest that an edge may be on the line. Alone, it asks for the fewest outliers.
        max_outliers: The most nodes that may be removed. Alone, it asks for the least distortion.
            With neither limit, the distortion is chosen from the trade-off between the two.
        method: "refined", or "paper" for Chubarian and Sidiropoulos's algorithm with its guarantee.
        start: A node whose end of the line comes first.
        seed: The same graph, options and seed always give the same result.

    Raises:
        InputError: The graph or an option cannot be used. Limits that cannot be met are no error:
            see `Result.status`.
    """
    request = Request.checked(distortion, max_outliers, method, seed)
    labelled = as_graph(edges, source=source, target=target, length=length, strength=strength)
    return solve(labelled, request, start, Runner(), previous)
