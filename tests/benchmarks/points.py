"""From points to an order, against the neighbour search alone.

    python -m tests.benchmarks.points [--points N] [--dimensions D] [--noise SD]

The points lie along a winding curve. A quarter of them are run first, to show how time and memory grow.
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import kendalltau

from graphline import embed, knn_graph
from tests.benchmarks.timed import peak_memory

NEIGHBOURS, SAMPLE = 15, 200


def curve(size, dimensions, noise):
    chance = np.random.default_rng(0)
    speeds, phases = chance.uniform(1, 12, dimensions), chance.uniform(0, 2 * np.pi, dimensions)
    places = chance.random(size)
    points = np.sin(places[:, None] * speeds + phases) + chance.normal(0, noise, (size, dimensions))
    return points.astype(np.float32), places


def recall(points, edges):
    """The share of the first points' true neighbours that were found."""
    found = edges["target"].to_numpy().reshape(-1, NEIGHBOURS)
    true = (np.argsort(cdist(point[None], points)[0])[1 : NEIGHBOURS + 1] for point in points[:SAMPLE])
    return np.mean([np.isin(mine, theirs) for mine, theirs in zip(found, true, strict=False)])


def measure(size, dimensions, noise):
    embed(knn_graph(curve(500, dimensions, noise)[0]), length="length")  # loads the compiled kernels
    points, places = curve(size, dimensions, noise)
    resting, began = peak_memory(), time.perf_counter()
    edges = knn_graph(points, NEIGHBOURS)
    search = time.perf_counter() - began
    result = embed(edges, length="length")
    whole, memory = time.perf_counter() - began, peak_memory() - resting
    tau = abs(kendalltau(np.arange(len(result.order)), places[result.order]).statistic)
    return (
        f"{size:,} points: search {search:.1f} s, in all {whole:.1f} s ({whole / search:.2f} x), "
        f"{memory / 1e6:,.0f} MB more, recall {recall(points, edges):.3f}, tau {tau:.3f}, "
        f"{len(result.outliers):,} outliers"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--dimensions", type=int, default=50)
    parser.add_argument("--noise", type=float, default=0.02)
    options = parser.parse_args()
    for size in (options.points // 4, options.points):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(measure, size, options.dimensions, options.noise).result(), flush=True)


if __name__ == "__main__":
    main()
