"""The local server, and how the tests come by one."""

import psutil
import pytest

from deploy.neo4j import start as launcher
from tests.connectors.neo4j.support import on_each_release
from tests.fixtures.neo4j import JavaServer, running_server


@pytest.fixture
def java_server(neo4j):
    if not isinstance(neo4j, JavaServer):
        pytest.skip("THE LAUNCHER WAS NOT TESTED: it needs a JDK and Maven.")
    return neo4j


@on_each_release
def test_the_server_keeps_to_itself(java_server):
    sockets = psutil.Process(java_server.process.pid).net_connections("inet")
    bound = {(each.laddr.ip.removeprefix("::ffff:"), each.laddr.port) for each in sockets}
    assert bound == {("127.0.0.1", java_server.port)}
    switches = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(usage_report|fleet.*).enabled'"
    assert {row["value"] for row in java_server.cypher(switches)} == {"false"}


@pytest.mark.usefixtures("java_server")
def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "neo4j.conf").write_text("mine")
    with pytest.raises(launcher.LaunchError, match="did not make"):
        launcher.start(tmp_path, 0, "password")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("neo4j.conf", "mine")]


@pytest.fixture
def no_tools(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    monkeypatch.delenv("GRAPHLINE_TEST_NEO4J_URI", raising=False)


@pytest.mark.usefixtures("no_tools")
@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_with_no_server_to_be_had_ci_fails_and_others_skip(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="needs a JDK") as raised:
        running_server().__enter__()
    assert raised.type is outcome


def test_a_scratch_server_is_used_only_if_it_is_empty(neo4j, no_tools, monkeypatch):
    monkeypatch.setenv("GRAPHLINE_TEST_NEO4J_URI", neo4j.uri)
    monkeypatch.setenv("GRAPHLINE_TEST_NEO4J_PASSWORD", neo4j.password)
    with running_server() as scratch:
        scratch.cypher("CREATE (:Temporary)")
    neo4j.cypher("CREATE (:Precious)")
    with pytest.raises(pytest.fail.Exception, match="holds data"):
        running_server().__enter__()
    assert neo4j.cypher("MATCH (n) RETURN labels(n) AS labels") == [{"labels": ["Precious"]}]
