"""Results whose every figure is known, whatever the methods would make of the graph."""

from unittest.mock import patch

import numpy as np
import pyarrow as pa

from graphline.algorithm import embedding
from graphline.algorithm.inputs.graphs import as_graph
from graphline.algorithm.layout import Layout, Reason, measure
from graphline.algorithm.proof.obstructions import DENSE, collect
from graphline.algorithm.request import Answer, Request
from graphline.algorithm.runtime.stages import Runner

HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "a|b **bold** `code` [link](http://example.com) ![image](x)",
    r"$\frac{$ www.example.com &amp;",
]


def tied_path(length, ties, *, names=None, bound=0, budget=None, refused=False, warnings=(), **details):
    """The graph and result for a path of `length` nodes, and an outlier on each list of nodes in `ties`."""
    size = length + len(ties)
    edges = np.column_stack([np.arange(length - 1), np.arange(1, length)]).tolist()
    edges += [(length + i, v) for i, places in enumerate(ties) for v in places]
    ids = pa.array(np.arange(size) if names is None else names)
    labelled = as_graph(pa.table([ids.take(ends) for ends in np.transpose(edges)], ["source", "target"]))
    number_of = {name: i for i, name in enumerate(labelled.ids.to_pylist())}
    number = np.array([number_of[name] for name in ids.to_pylist()], np.int32)
    reason = np.zeros(size, np.int8)
    reason[number[length:]] = [Reason.SHORTCUT if len(places) > 1 else Reason.BRANCH for places in ties]
    placement = None if refused else measure(labelled.graph, Layout(reason, number[:length]))
    proof = collect((DENSE, [number[i : i + 1]]) for i in range(bound))
    answer = Answer(placement, 1, proof, list(warnings), details)
    with patch.dict(embedding.METHODS, refined=lambda *_: answer):
        return labelled.graph, embedding.solve(labelled, Request.checked(1, budget), None, Runner())
