import json

import pytest
from prefect.exceptions import ParameterTypeError

from graphline.flows import embed_graph
from tests.fixtures.prefect import latest_flow_run


@pytest.mark.parametrize(
    "parameters",
    [
        {"source": {"uri": "neo4j://neo4j:hunter2@127.0.0.1"}},
        {"source": {"uri": "neo4j://127.0.0.1", "password": "hunter2"}},
        {"source": {"path": "edges.parquet"}, "credentials": {"password": "hunter2"}},
    ],
    ids=["in a URI", "in a field", "in place of a block"],
)
def test_a_misplaced_password_is_refused_and_recorded_nowhere(prefect_api, caplog, parameters):
    with pytest.raises(ParameterTypeError, match="must not hold a password") as refusal:
        embed_graph(**parameters)
    recorded = latest_flow_run(prefect_api)
    assert "***" in json.dumps(recorded["parameters"])
    assert "hunter2" not in json.dumps([recorded, caplog.text, str(refusal.value)])
