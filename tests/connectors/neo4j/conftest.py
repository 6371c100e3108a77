"""The connector's tests run twice: on the suite's server, and on the newest release if it can run here."""

import pytest

from deploy.neo4j import start as launcher
from tests.fixtures.neo4j import RELEASE, running_server


@pytest.fixture(scope="package", params=list(dict.fromkeys([RELEASE, launcher.NEWEST_RELEASE])))
def each_server(request):
    if request.param == RELEASE:
        yield request.getfixturevalue("neo4j_server")
        return
    try:
        launcher.find_java(request.param)
        launcher.fetch(request.param)
    except launcher.MissingToolError as missing:
        pytest.skip(f"NOT TESTED AGAINST NEO4J {request.param}. {missing}")
    with running_server(request.param) as server:
        yield server


@pytest.fixture
def neo4j(each_server):
    each_server.empty()
    return each_server
