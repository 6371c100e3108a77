import json
import uuid

import pytest
from markdown_it import MarkdownIt

from graphline.algorithm.layout import Reason
from graphline.flows.report import outlier_rows, summary_markdown
from graphline.flows.report.wording import REASONS
from tests.flows.report.runs import HOSTILE, tied_path

TIES = [[10, 11, 40], [5, 90], [70]]


def test_every_reason_has_plain_words():
    assert set(REASONS) == {reason.name.lower() for reason in Reason} - {"kept"}


def test_summary_gives_the_answer_and_counts_the_reasons():
    text = summary_markdown(tied_path(1000, TIES, line_fit=0.971)[1])
    assert "Without 3 outliers, 1,000 nodes lie on a line at distortion 1" in text
    assert f"| shortcut | 2 | {REASONS['shortcut']} |" in text
    assert f"| branch | 1 | {REASONS['branch']} |" in text
    assert "| Line fit | 0.97 |" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bound": 3}, "This is optimal"),
        ({"bound": 2}, "needs at least 2 outliers"),
        ({"bound": 1, "budget": 2}, "misses the limits"),
        ({"bound": 3, "budget": 1}, "Infeasible: distortion 1 needs at least 3 outliers"),
        ({"refused": True, "budget": 1}, "Rejected"),
    ],
)
def test_summary_says_optimal_only_when_it_is(options, words):
    text = summary_markdown(tied_path(100, TIES, **options)[1])
    assert words in text
    assert ("optimal" in text) == ("optimal" in words)
    assert "None" not in text


@pytest.mark.parametrize("warning", [*HOSTILE, "one\n\n# two"])
def test_a_warning_stays_text_in_markdown(warning):
    tokens = MarkdownIt("commonmark").parse(summary_markdown(tied_path(100, [], warnings=[warning])[1]))
    line = next(token for token in tokens if "Warning" in token.content)
    assert (line.children[-1].type, line.children[-1].content.strip()) == ("text", " ".join(warning.split()))


def test_rows_name_the_places_tied_together_widest_first():
    assert outlier_rows(*tied_path(100, TIES)) == [
        {"node": "101", "reason": "shortcut", "edges": 2, "ties together": "5 (rank 5) ↔ 90 (rank 90)"},
        {"node": "100", "reason": "shortcut", "edges": 3, "ties together": "10 (rank 10) ↔ 40 (rank 40)"},
        {"node": "102", "reason": "branch", "edges": 1, "ties together": "one place, at 70 (rank 70)"},
    ]


def test_rows_stay_short_for_a_hub_and_stop_at_the_limit():
    graph, result = tied_path(100, [range(0, 100, 10), [100], [3]])
    rows = outlier_rows(graph, result)
    assert rows[0]["ties together"].endswith("20 (rank 20) ↔ 7 more places")
    assert rows[-1]["ties together"] == "only other outliers"
    assert outlier_rows(graph, result, limit=1) == rows[:1]


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        ([1, 2, 2**60 + 1], str(2**60 + 1)),
        ([b"a", b"b", b"\xff\x00"], "ff00"),
        ([uuid.UUID(int=i) for i in range(3)], str(uuid.UUID(int=2))),
        (["a", "b", "two\nlines\u202e"], r"two\nlines\u202e"),
        (["a", "b", "x" * 500], "x" * 79 + "…"),
    ],
)
def test_any_id_becomes_one_short_line_of_json(names, shown):
    rows = outlier_rows(*tied_path(2, [[0]], names=names))
    assert json.loads(json.dumps(rows))[0]["node"] == shown


def test_there_are_no_rows_without_outliers_or_without_a_placement():
    assert outlier_rows(*tied_path(10, [])) == []
    assert outlier_rows(*tied_path(100, TIES, bound=3, budget=1)) == []
