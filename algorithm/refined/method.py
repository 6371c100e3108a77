"""The default method's stages, in order, and the four ways of asking."""

from functools import partial

import numpy as np

from ..graph.csr import Graph
from ..graph.tiny import TINY
from ..layout import Cuts, Placement, Reason
from ..proof.certify import certify
from ..proof.obstructions import Obstructions, collect, combine, lower_bound
from ..request import Answer, Request
from ..runtime.stages import Runner
from .arrange import lay_out
from .batches import Batch, join, parts_of, split
from .exact import solve_exactly
from .faults.shortcuts import find_shortcuts
from .faults.untangle import untangle
from .line_fit import POOR_FIT, line_fit
from .order.tighten import keep_all
from .refine import refine
from .tradeoff import Curve, choose_distortion, least_distortion

QUICK_TRIALS, ALL_TRIALS = 2, 10
CLIFF_EVICTIONS = (
    10_000  # evictions that put a point so high up the cliff that its exact height is not worth finding
)
ANY_TINY_GRAPH = 2 * TINY  # a tour of a spanning tree is shorter than this


def solve_refined(graph: Graph, request: Request, runner: Runner) -> Answer:
    if not graph.size:
        return Answer(
            join([], []), request.distortion or 1, collect([]), [], {"line_fit": None, "tradeoff": []}
        )
    solver = Solver(graph, runner, request.seed)
    budget = request.max_outliers
    tradeoff: list[dict[str, int]] = []
    if request.distortion is not None:
        target = request.distortion
        [placement] = solver.place([target], ALL_TRIALS)
    else:
        placement, tradeoff = _choose(solver, budget)
        target = placement.distortion
    obstructions = solver.prove(placement, target)
    if budget is not None and placement.outliers > budget and not lower_bound(obstructions):
        whole = solver.keep_all()
        placement = whole if whole.distortion <= target else placement

    fit, warnings = runner.run(line_fit, graph, placement).value, []
    if fit < POOR_FIT and (budget is None or lower_bound(obstructions) <= budget):
        warnings.append(
            f"This graph is not line-like at distortion {target:,}: its line fit is {fit:.2f}, where a line "
            f"scores 1 and under {POOR_FIT} is poor. The result is valid, but its order means little."
        )
    return Answer(placement, target, obstructions, warnings, {"line_fit": fit, "tradeoff": tradeoff})


def _choose(solver: "Solver", budget: int | None) -> tuple[Placement, list[dict[str, int]]]:
    """A placement for which no distortion was given, and the curve that it was chosen from."""
    graph = solver.graph
    guess = max(int(np.median(graph.degrees)), 1)  # a line's distortion is at least half its usual degree
    if budget is None:
        curve = Curve(partial(solver.place, trials=QUICK_TRIALS))
        chosen = choose_distortion(curve, guess, graph.size)
        curve.add(chosen, solver.polish(curve.best(chosen), chosen))
    else:
        curve = Curve(partial(solver.place, trials=ALL_TRIALS))
        chosen = least_distortion(curve, guess, budget, solver.keep_all)
    return curve.best(chosen), curve.points()


class Solver:
    """Runs the stages on each batch of one graph's components, and joins what they find."""

    def __init__(self, graph: Graph, runner: Runner, seed: int) -> None:
        self.graph, self.runner, self.seed = graph, runner, seed
        self.batches = split(graph)
        self.shortcuts = runner.map(self._find_shortcuts, self.batches)

    def _find_shortcuts(self, batch: Batch) -> Cuts:
        return Cuts(np.zeros(0, np.int8)) if batch.tiny else self.runner.run(find_shortcuts, batch.graph)

    def place(self, distortions: list[int], trials: int) -> list[Placement]:
        """A placement within each of these distortions."""

        def place_batch(job: tuple[int, Batch, Cuts]) -> Placement:
            c, (graph, _, tiny), shortcuts = job
            run = self.runner.run
            if tiny:
                return run(solve_exactly, graph, distortion=c)
            cuts = run(untangle, graph, shortcuts, distortion=c)
            placement = run(lay_out, graph, cuts, distortion=c, seed=self.seed)
            if (
                trials == QUICK_TRIALS
                and np.count_nonzero(placement.reason == Reason.STRETCH) > CLIFF_EVICTIONS
            ):
                return placement
            return run(refine, graph, placement, distortion=c, trials=trials, seed=self.seed)

        jobs = [(c, *work) for c in distortions for work in zip(self.batches, self.shortcuts, strict=True)]
        parts, count = self.runner.map(place_batch, jobs), len(self.batches)
        return [join(self.batches, parts[first : first + count]) for first in range(0, len(parts), count)]

    def polish(self, placement: Placement, distortion: int) -> Placement:
        """Give a placement from the curve all the trials that one asked for would get."""

        def polish_batch(job: tuple[Batch, Placement]) -> Placement:
            (graph, _, tiny), part = job
            if tiny:
                return self.runner.run(solve_exactly, graph, distortion=distortion)
            return self.runner.run(
                refine, graph, part, distortion=distortion, trials=ALL_TRIALS, seed=self.seed
            )

        return join(self.batches, self.runner.map(polish_batch, parts_of(self.batches, placement)))

    def keep_all(self) -> Placement:
        def keep_batch(batch: Batch) -> Placement:
            if batch.tiny:
                return self.runner.run(solve_exactly, batch.graph, distortion=ANY_TINY_GRAPH)
            return self.runner.run(keep_all, batch.graph, seed=self.seed)

        return join(self.batches, self.runner.map(keep_batch, self.batches))

    def prove(self, placement: Placement, distortion: int) -> Obstructions:
        def prove_batch(batch: Batch) -> Obstructions:
            found = self.runner.run(
                certify, batch.graph, Cuts(placement.reason[batch.nodes]), distortion=distortion
            )
            return found._replace(nodes=batch.nodes[found.nodes])

        return combine(self.runner.map(prove_batch, self.batches))
