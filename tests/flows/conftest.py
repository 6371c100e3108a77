import pytest

from graphline.flows.cli.app import execute
from tests.flows.edges import save, tangled_lines


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a folder with edges.parquet. Returns its code, output and errors."""
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "edges.parquet", tangled_lines())

    def call(command, *more):
        return execute([*command.split(), *more]), *capsys.readouterr()

    return call


@pytest.fixture
def succeed(cli):
    """Runs a command that must exit 0, and returns its output."""

    def call(command, *more):
        code, out, err = cli(command, *more)
        assert code == 0, err
        return out

    return call
