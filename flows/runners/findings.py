"""What a stage found, in a few words for the run's log."""

import numpy as np

from graphline.algorithm.layout import Placement, Reason
from graphline.algorithm.proof.obstructions import Obstructions


def finding(output: object) -> str:
    """A stage's result speaks for itself through a `finding` property. Blank if nothing can be said."""
    if text := getattr(output, "finding", ""):
        return str(text)
    if isinstance(output, Placement):
        counts = [counted(output.outliers, "outlier"), counted(output.segments, "segment")]
        return f"{', '.join(counts)}, distortion {output.distortion:,}"
    if isinstance(output, Obstructions):
        return counted(len(output.kind), "obstruction")
    if isinstance(reason := getattr(output, "reason", None), np.ndarray):
        removed = int(np.count_nonzero(reason != Reason.KEPT))
        return f"{removed:,} of {counted(len(reason), 'node')} removed"
    if isinstance(output, float | np.floating):
        return f"{output:.3g}"
    if isinstance(output, tuple):
        parts = zip(getattr(output, "_fields", ()), map(_part, output), strict=False)
        return "; ".join(f"{name.replace('_', ' ')}: {text}" for name, text in parts if text)
    return ""


def _part(value: object) -> str:
    return str(value) if isinstance(value, int | np.integer) else finding(value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
