"""Choosing the distortion, from the curve of outliers against distortion."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ..layout import Placement, Reason

LEVEL = 1.2  # the curve is level at c if it stands no more than this many times as high as at 2c
USUAL_SHARE = 0.1  # of the nodes, the most that are given up unasked...
DEAD_LEVEL, LARGEST_SHARE = 1.05, 0.25  # ...unless a larger distortion would save next to none
LEDGE, WALL = 3, 8  # a ledge this many times the level is the foot, if a wall this many times itself is next
LEDGE_SLOPE = 1.35  # a ledge stands no more than this many times as high as the next step
LONGEST_SLOPE = 4  # doublings within the usual share, after which no level stretch is expected
EXCHANGE_RATE = 10  # on a slope, 1% of the nodes are worth 10% of the distortion
FOLD = 1.5  # the last few nodes are not worth this many times the distortion
STRUCTURAL = (Reason.SHORTCUT, Reason.CYCLE, Reason.BRANCH)


class Curve:
    """The placements found so far. `solve` finds one for each of several distortions, side by side."""

    def __init__(self, solve: Callable[[list[int]], list[Placement]]) -> None:
        self._solve = solve
        self._found: dict[int, Placement] = {}

    def add(self, distortion: int, placement: Placement) -> None:
        self._found[distortion] = placement

    def visit(self, distortions: Iterable[int]) -> None:
        fresh = sorted(set(distortions) - set(self._found))
        self._found.update(zip(fresh, self._solve(fresh), strict=True))

    def best(self, distortion: int) -> Placement:
        """Of the placements within this distortion, the one with the fewest outliers."""
        within = (p for _, p in sorted(self._found.items()) if p.distortion <= distortion)
        return min(within, key=lambda p: (p.outliers, p.segments, p.distortion))

    def outliers(self, distortion: int) -> int:
        self.visit([distortion])
        return self.best(distortion).outliers

    @property
    def distortions(self) -> list[int]:
        return sorted(self._found)

    def points(self) -> list[dict[str, int]]:
        return [{"distortion": c, "outliers": self.outliers(c)} for c in self.distortions]


def choose_distortion(curve: Curve, guess: int, nodes: int) -> int:
    """The foot of the cliff: the least distortion at which doubling it would save few outliers.

    A curve may instead slope all the way down, as ever larger loops and branches get folded in, which
    ruins the order. Then the choice is its knee, unless that only thins places that are a little thick.
    """
    distortion, doublings = guess, 0
    while True:
        curve.visit([distortion, 2 * distortion])
        here, beyond = curve.outliers(distortion), curve.outliers(2 * distortion)
        level, share = (LEVEL, USUAL_SHARE) if beyond <= USUAL_SHARE * nodes else (DEAD_LEVEL, LARGEST_SHARE)
        allowed = min(level * beyond, share * nodes)
        if here <= allowed:
            foot = _least(curve, allowed, distortion // 2 if distortion > guess else 0, distortion, 0.1)
            if beyond:
                return _wall(curve, foot, min(LEDGE * beyond, USUAL_SHARE * nodes)) or foot
            knee = _knee(curve, nodes)
            folds = foot > FOLD * knee or np.isin(curve.best(knee).reason, STRUCTURAL).any()
            return knee if folds else foot
        doublings += here <= USUAL_SHARE * nodes
        if doublings == LONGEST_SLOPE:
            return _knee(curve, nodes)
        distortion *= 2


def _wall(curve: Curve, foot: int, allowed: float) -> int | None:
    """A lower foot, on a ledge: there the line itself just fits, and only the faults cost more.

    Chains and clusters make such a ledge, as a larger distortion lets half of each hang from the line.
    """
    lower = foot * 2 // 3
    if not lower or curve.outliers(lower) > allowed:
        return None
    ledge = _least(curve, allowed, 0, lower, 0.1)
    step, height = math.ceil(ledge / 10), curve.outliers(ledge)
    flat = height <= LEDGE_SLOPE * curve.outliers(ledge + step)
    return ledge if flat and (ledge == step or curve.outliers(ledge - step) >= WALL * height) else None


def _knee(curve: Curve, nodes: int) -> int:
    """The point within the usual share that is cheapest at the exchange rate."""

    def price(distortion: int) -> float:
        share = curve.outliers(distortion) / nodes
        return math.log(distortion) + EXCHANGE_RATE * share if share <= USUAL_SHARE else math.inf

    knee = min(curve.distortions, key=price)
    for ratio in (1.4, 1.2):
        around = [knee, max(round(knee / ratio), 1), round(knee * ratio)]
        curve.visit(around)
        knee = min(around, key=price)
    return knee


def least_distortion(curve: Curve, guess: int, max_outliers: int, keep_all: Callable[[], Placement]) -> int:
    """The least distortion found with at most `max_outliers`. Keeping every node always qualifies."""
    too_low = 0
    for distortion in (guess, 2 * guess, 4 * guess) if max_outliers else ():
        if curve.outliers(distortion) <= max_outliers:
            return _least(curve, max_outliers, too_low, distortion, 0.02)
        too_low = distortion
    whole = keep_all()
    curve.add(whole.distortion, whole)
    if not max_outliers:
        return whole.distortion
    return _least(curve, max_outliers, too_low if too_low < whole.distortion else 0, whole.distortion, 0.02)


def _least(curve: Curve, allowed: float, too_low: int, enough: int, tolerance: float) -> int:
    """Bisect on a logarithmic scale. With no lower end yet, look at two points below at once."""
    while True:
        enough = curve.best(enough).distortion
        if enough - too_low <= max(1, tolerance * enough):
            return enough
        middle = round(math.sqrt(too_low * enough)) if too_low else enough * 3 // 4
        curve.visit([middle, too_low or max(enough // 2, 1)])
        if curve.outliers(middle) <= allowed:
            enough = middle
        else:
            too_low = middle
