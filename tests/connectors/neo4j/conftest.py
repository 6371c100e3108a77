"""Tests marked `on_each_release` also run on the newest release, if it can run here."""

import pytest

from deploy.neo4j import start as launcher
from tests.fixtures.neo4j import RELEASE, fetch, running_server


@pytest.fixture(scope="session")
def newest_neo4j_server():
    try:
        fetch(launcher.NEWEST_RELEASE)
    except launcher.MissingToolError as missing:
        pytest.skip(f"NOT TESTED AGAINST NEO4J {launcher.NEWEST_RELEASE}. {missing}")
    with running_server(launcher.NEWEST_RELEASE) as server:
        yield server


@pytest.fixture
def neo4j(request):
    usual = getattr(request, "param", RELEASE) == RELEASE
    server = request.getfixturevalue("neo4j_server" if usual else "newest_neo4j_server")
    server.empty()
    return server
