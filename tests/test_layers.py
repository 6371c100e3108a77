"""Each package may import only those below it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("algorithm", ("graphline", "prefect", "neo4j")),
        ("connectors", ("graphline.flows", "prefect")),
    ],
)
def test_no_module_imports_from_above(package, forbidden):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert "pyarrow" in imported
    assert [name for name in imported if name.startswith(forbidden)] == []


def test_the_python_api_loads_neither_prefect_nor_neo4j():
    code = "import sys, graphline.connectors; print({'prefect', 'neo4j'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
