import re
from pathlib import Path

from graphline.connectors import read_edges, read_result
from graphline.connectors.verify import verify

ROOT = Path(__file__).parents[1]


def run_python_in(page):
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)), names)
    return names


def test_the_readme_finds_its_chimera():
    assert run_python_in("README.md")["result"].summary["optimal"]


def test_the_worked_example_recovers_the_spiral(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_python_in("docs/example.md")
    assert names["ours"] > 0.99
    assert names["peer"] < 0.9
    assert len(names["removed"]) <= 36
    assert verify(read_edges("spiral.parquet"), read_result("spiral-result")).startswith("Verified (met)")
