"""Weights, points and colours, from the flags to the result."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from graphline import embed, knn_graph, read_edges, read_result
from tests.flows.edges import answer, arc


@pytest.mark.parametrize("kind", ["length", "strength"])
def test_a_column_s_weights_give_what_embed_gives(succeed, kind):
    Path("roads.csv").write_text("source,target,km\n" + "".join(f"{i},{i + 1},{i}\n" for i in range(20)))
    succeed(f"run roads.csv --direct --out out --{kind} km")
    expected = embed(read_edges("roads.csv", **{kind: "km"}), **{kind: True})
    assert expected.summary["weights"] == kind
    assert answer(read_result("out")) == answer(expected)
    assert succeed(f"verify roads.csv out --{kind} km").startswith("Verified")


def test_a_matrix_s_values_are_called_weight(succeed):
    places = np.arange(30) * 2.5
    np.savetxt("apart.txt", abs(places[:, None] - places))
    succeed("run apart.txt --direct --out out --format matrix --length weight --start 0")
    result = read_result("out")
    assert (result.summary["weights"], result.order) == ("length", list(range(30)))


def test_two_kinds_of_node_stay_apart(succeed):
    Path("finds.csv").write_text("source,target\n1,1\n2,1\n2,2\n")
    succeed("run finds.csv --direct --out out --source-kind Grave --target-kind Pot --start Grave:1")
    assert read_result("out").order == ["Grave:1", "Pot:1", "Grave:2", "Pot:2"]


def test_points_give_one_result_directly_computed_and_cached(cli, succeed, prefect_api, cache_folder):
    x, y = arc(60).T
    names = [f"p{i}" for i in range(60)]
    csv.write_csv(pa.table({"tag": names, "x": x, "y": y, "era": ["old", "new"] * 30}), "points.csv")
    reading = "--vector x,y --id-column tag --n-neighbors 4 --metric cosine"
    points = pa.table({"node": names, "x": x, "y": y})
    expected = answer(embed(knn_graph(points, 4, "cosine"), length="length"))
    for out, how in {"direct": "--direct", "computed": "", "cached": ""}.items():
        succeed(f"run points.csv {reading} --colour-by era --out {out} {how}")
        result = read_result(out)
        assert answer(result) == expected
        assert result.summary["stages"][0]["name"] == "find_neighbours"
        assert {stage["cached"] for stage in result.summary["stages"]} == {out == "cached"}
    page = Path("cached/report.html").read_text()
    assert all(words in page for words in ("points.csv", "vector: x,y", "metric: cosine", "era"))
    assert succeed(f"verify points.csv cached {reading}").startswith("Verified")
    assert cli("verify points.csv cached --vector x,y --id-column tag")[0] == 1


def test_a_node_table_colours_the_report_and_a_wrong_column_stops_the_run_early(cli, succeed):
    Path("nodes.csv").write_text("id,bed\n" + "".join(f"{i},{i // 10}\n" for i in range(40)))
    run = "run edges.parquet --direct --distortion 2 --out out --node-table nodes.csv --colour-by"
    code, _, err = cli(run, "bad")
    assert (code, "'bed'" in err, "follow course" in err) == (2, True, False)
    succeed(run, "bed")
    assert "40 of" in Path("out/report.html").read_text()
