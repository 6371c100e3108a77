import pytest

from graphline.flows.job.settings import folder_name


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("data/roads.csv.gz", "roads"),
        ("data/roads/", "roads"),
        ("data/roads/*.parquet", "roads"),
        ("s3://bucket/roads.parquet?region=eu-west-1", "roads"),
        ("*.csv", "edges"),
    ],
)
def test_the_default_folder_is_named_after_the_source(source, name):
    assert folder_name(source) == f"{name}-graphline"
