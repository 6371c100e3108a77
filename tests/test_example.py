import re
from pathlib import Path

from graphline.connectors import read_edges, read_result
from graphline.connectors.verify import verify

PAGE = Path(__file__).parents[1] / "docs" / "example.md"


def test_the_worked_example_recovers_the_spiral(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)), names)
    assert names["ours"] > 0.99
    assert names["peer"] < 0.9
    assert len(names["removed"]) <= 36
    assert verify(read_edges("spiral.parquet"), read_result("spiral-result")).startswith("Verified (met)")
