from datetime import timedelta

import pytest
from prefect.schedules import Interval

from graphline.algorithm import InputError
from graphline.flows import Neo4jCredentials
from graphline.flows.serve.deployments import register


def test_serving_again_replaces_the_schedule_and_the_parameters(prefect_api, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    register("twice", {"source": {"path": "edges.csv"}}, Interval(timedelta(days=1)))
    _, served = register("twice", {}, None)
    deployment = prefect_api.get(f"/deployments/{served.own}").json()
    assert (deployment["schedules"], deployment["parameters"]) == ([], {})


def test_credentials_are_named_in_the_file_and_stored_as_a_reference(prefect_api, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with pytest.raises(InputError, match="no block"):
        register("with block", {"credentials": "named-in-file"}, None)
    block = Neo4jCredentials(password="hunter2").save("named-in-file")
    _, served = register("with block", {"credentials": "named-in-file"}, None)
    stored = prefect_api.get(f"/deployments/{served.own}").json()["parameters"]
    assert stored == {"credentials": {"$ref": {"block_document_id": str(block)}}}
