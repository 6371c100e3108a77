"""A result in plain words, as plain text. The page, the summary and the picture all say it this way."""

from typing import Any, NamedTuple

import pyarrow.compute as pc

from graphline.algorithm import Result

Summary = dict[str, Any]

REASONS = {
    "shortcut": "It ties together places that are otherwise far apart.",
    "dense": "More nodes crowd round it than the line has room for.",
    "cycle": "It lies on a long loop, which has to be cut open to fit on a line.",
    "branch": "It lies where a third arm leaves, and a line has only two.",
    "stretch": "One of its edges would be longer than the distortion allows.",
}


class Fact(NamedTuple):
    name: str
    value: str
    meaning: str


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headline(summary: Summary) -> str:
    """The answer, in one line."""
    target = f"distortion {summary['target_distortion']:,}"
    if summary["status"] == "infeasible":
        return f"Infeasible: {target} needs at least {counted(summary['lower_bound'], 'outlier')}"
    if summary["status"] == "rejected":
        return f"Rejected: the paper's tests rule out {target} with {_budget(summary)}"
    if not summary["nodes"]:
        return "The graph is empty"
    kept, reached = summary["nodes"] - summary["outliers"], f"at distortion {summary['distortion']:,}"
    if not kept:
        return "Every node was removed"
    line = f"{counted(kept, 'node')} {'lies' if kept == 1 else 'lie'} on a line {reached}"
    if summary["outliers"]:
        return f"Without {counted(summary['outliers'], 'outlier')}, {line}"
    return f"{line}, with no outliers"


def verdict(summary: Summary) -> str:
    """How good the answer is known to be, or what to try if there is none."""
    target, bound = f"distortion {summary['target_distortion']:,}", summary["lower_bound"]
    mend = "No node was placed. Allow more outliers or a greater distortion."
    if summary["status"] == "infeasible":
        return f"The certificate proves that {_budget(summary)} cannot be enough. {mend}"
    if summary["status"] == "rejected":
        return f"No certificate was found that would let you check this refusal. {mend}"
    if not summary["nodes"]:
        return "There was nothing to place."
    if summary["optimal"]:
        proof = f"the certificate proves that {target} cannot be had with fewer outliers"
        return f"This is optimal: {proof if bound else 'no node was removed'}."
    relaxed = "This misses the limits that were asked for. " if summary["status"] == "relaxed" else ""
    if bound:
        return f"{relaxed}The certificate proves that {target} needs at least {counted(bound, 'outlier')}."
    return f"{relaxed}No proof was found that {target} needs any outlier."


def _budget(summary: Summary) -> str:
    return f"a budget of {counted(summary['max_outliers'], 'outlier')}"


def facts(summary: Summary) -> list[Fact]:
    """The figures that this result has, each with what it means."""
    target = f"{summary['target_distortion']:,}"
    origin = ", chosen from the trade-off" if summary.get("tradeoff") else ""
    if summary["distortion"] != summary["target_distortion"]:
        origin = f"; the target was {target}{origin}"
    bound = summary.get("separator_bound")
    beside = "" if bound is None else f"; the paper's c + k is {bound:,}"
    allowed = "" if summary["max_outliers"] is None else f"; {summary['max_outliers']:,} allowed"
    rows = [
        ("Nodes", summary["nodes"], f"joined by {counted(summary['edges'], 'edge')}"),
        ("Outliers", summary["outliers"], f"nodes removed{allowed}"),
        ("Lower bound", summary["lower_bound"], f"outliers proved necessary at distortion {target}"),
        ("Distortion", summary["distortion"], f"the longest edge on the line{origin}"),
        ("Segments", summary["segments"], "connected pieces, laid end to end"),
        ("Line fit", summary.get("line_fit"), "how well a line suits this graph, from 0 to 1"),
        ("Largest separator", summary.get("largest_separator"), f"nodes cut from one dense piece{beside}"),
    ]
    return [
        Fact(name, f"{value:.2f}" if isinstance(value, float) else f"{value:,}", meaning)
        for name, value, meaning in rows
        if value is not None
    ]


def reasons(result: Result) -> list[Fact]:
    """How many outliers have each reason, the commonest first."""
    tally = pc.value_counts(result.to_arrow()["reason"].drop_null()).to_pylist()
    tally.sort(key=lambda entry: (-entry["counts"], entry["values"]))
    return [Fact(entry["values"], f"{entry['counts']:,}", REASONS[entry["values"]]) for entry in tally]
