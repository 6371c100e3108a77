"""How near the two bounds come, and what they add to a run: `python -m tests.benchmarks.proofs [NODES]`."""

import sys

from graphline.algorithm import embed
from tests.graphs import SHAPES, planted


def row(edges, **limits):
    """Outliers and their bound, distortion and its bound, and the proofs' time over the other stages'."""
    summary = embed(edges, **limits).summary
    proofs = sum(stage["seconds"] for stage in summary["stages"] if stage["name"].startswith("certify"))
    others = sum(stage["seconds"] for stage in summary["stages"]) - proofs
    figures = (summary[key] for key in ("outliers", "lower_bound", "distortion", "distortion_bound"))
    return " | ".join([*(f"{figure:,}" for figure in figures), f"{proofs / others:.0%}"])


def main(nodes=20_000):
    print("| graph | limit | outliers | bound | distortion | bound | added time |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for shape in SHAPES:
        graph, small = planted(shape, nodes), planted(shape, 2_000)
        row(small.edges, distortion=small.distortion)  # loads the kernels
        edges = graph.shuffled()[0]
        print(f"| {shape} | distortion | {row(edges, distortion=graph.distortion)} |")
        print(f"| {shape} | none | {row(edges)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
