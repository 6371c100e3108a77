import doctest
from importlib import import_module

import pytest
from pydantic import ValidationError

import graphline.flows
from graphline.flows import FileSource, Neo4jSource, Neo4jTarget, Options


@pytest.mark.parametrize("model", [FileSource, Neo4jSource, Neo4jTarget, Options])
def test_every_field_is_described_and_no_other_is_accepted(model):
    schema = model.model_json_schema()
    assert all(field.get("description") for field in schema["properties"].values())
    with pytest.raises(ValidationError, match="Extra inputs"):
        model(distorsion=3)


def test_every_public_name_loads():
    assert all(getattr(graphline.flows, name) for name in graphline.flows.__all__)
    assert not hasattr(graphline.flows, "missing")


@pytest.mark.parametrize("module", ["parameters", "credentials", "flow"])
def test_the_docstrings_examples_run(module):
    failed, tried = doctest.testmod(import_module(f"graphline.flows.{module}"))
    assert tried
    assert not failed
