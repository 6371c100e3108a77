import subprocess
import sys
from io import BytesIO

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from graphline.algorithm import embed
from graphline.algorithm.inputs.graphs import as_graph
from graphline.flows.report import outlier_rows, picture_png, report_html, summary_markdown
from graphline.flows.report.panels import REMOVED
from graphline.flows.report.scene import scene_of
from tests.flows.report.runs import tied_path

TRADEOFF = [{"distortion": 1, "outliers": 2}, {"distortion": 800, "outliers": 0}]


def red_pixels(png):
    return np.abs(imread(BytesIO(png))[..., :3] - to_rgb(REMOVED)).max(axis=2) < 0.2


def test_the_scene_counts_every_edge_and_shows_what_the_outliers_tied():
    graph, result = tied_path(1000, [[100, 900], [300, 600]])
    scene = scene_of(graph, result)
    assert sorted(np.sort(scene.line.removed_arcs).tolist()) == [[100, 900], [300, 600]]
    assert (scene.before.counts.sum(), scene.after.counts.sum()) == (1003, 999)
    assert scene.before.longest > scene.after.longest == 1
    assert len(scene.close_up.arcs) == scene.close_up.stop - scene.close_up.first + 1


def test_a_chain_of_outliers_is_one_arc():
    scene = scene_of(*tied_path(1000, [[100], [1000], [1001], [1002], [1003, 800]]))
    assert np.sort(scene.line.removed_arcs).tolist() == [[100, 800]]


def test_a_hub_too_large_to_sort_gets_a_breadth_first_order():
    assert scene_of(*tied_path(30_000, [range(30_000)])).standard_name == "breadth-first"


def test_the_outliers_arcs_are_drawn_before_and_not_after():
    before, after = np.array_split(red_pixels(picture_png(*tied_path(1000, [[100, 900]]))), 2, axis=1)
    assert before.sum() > 10 * after.sum() > 0


def test_the_tradeoff_gets_a_panel_and_the_picture_repeats_exactly():
    run = tied_path(1000, [[100, 900], [300, 600]], tradeoff=TRADEOFF)
    png = picture_png(*run)
    assert np.array_split(red_pixels(png), 5, axis=1)[-1].any()
    assert png == picture_png(*run)


def test_the_page_stays_small_for_a_large_tangle():
    graph, result = tied_path(100_000, np.random.default_rng(0).integers(0, 100_000, (5000, 2)).tolist())
    page = report_html(result, picture_png(graph, result), outlier_rows(graph, result))
    assert len(page) < 600_000
    assert "200 of 5,000" in page


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("graph", "budget", "words"),
    [
        (nx.Graph(), None, "The graph is empty"),
        (nx.empty_graph(1), None, "1 node lies on a line"),
        (nx.complete_graph(9), 0, "Infeasible"),
    ],
)
def test_results_with_little_to_show_are_still_reported(graph, budget, words):
    arrays, result = as_graph(graph).graph, embed(graph, 1, budget, method="paper")
    png = picture_png(arrays, result)
    assert not red_pixels(png).any()
    assert words in report_html(result, png, outlier_rows(arrays, result))
    assert words in summary_markdown(result)


def test_importing_the_report_loads_neither_matplotlib_nor_prefect():
    check = "import sys, graphline.flows.report; assert not {'matplotlib', 'prefect'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
