"""Choosing the distortion, from the curve of outliers against distortion."""

import math
from collections.abc import Callable, Iterable

from ..layout import Placement

LEVEL = 1.2  # the curve is level at c if it stands no more than this many times as high as at 2c
USUAL_SHARE = 0.1  # of the nodes, the most that are given up unasked...
DEAD_LEVEL, LARGEST_SHARE = 1.05, 0.25  # ...unless a larger distortion would save next to none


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

    def points(self) -> list[dict[str, int]]:
        return [{"distortion": c, "outliers": self.outliers(c)} for c in sorted(self._found)]


def foot_of_cliff(curve: Curve, guess: int, nodes: int) -> int:
    """The least distortion at which the curve has levelled off: doubling it would save few outliers."""
    distortion = guess
    while True:
        curve.visit([distortion, 2 * distortion])
        here, beyond = curve.outliers(distortion), curve.outliers(2 * distortion)
        if beyond > USUAL_SHARE * nodes:
            allowed = min(DEAD_LEVEL * beyond, LARGEST_SHARE * nodes)
        else:
            allowed = min(LEVEL * beyond, USUAL_SHARE * nodes)
        if here <= allowed:
            return _least(curve, allowed, distortion // 2 if distortion > guess else 0, distortion, 0.1)
        distortion *= 2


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
    """Bisect on a logarithmic scale. With no lower end yet, step down gently: low points cost the most."""
    while True:
        enough = curve.best(enough).distortion
        if enough - too_low <= max(1, tolerance * enough):
            return enough
        middle = round(math.sqrt(too_low * enough)) if too_low else enough * 3 // 4
        if curve.outliers(middle) <= allowed:
            enough = middle
        else:
            too_low = middle
