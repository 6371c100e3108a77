import gzip
import pickle

import pytest

from graphline.algorithm import InputError
from tests.connectors.files.reading import read

FOREIGN = {
    "write_table": b"ARROW1\0\0",
    "xz -d": b"\xfd7zXZ\0",
    "pickle": pickle.dumps([(1, 2)]),
    "write.csv": gzip.compress(b"X\n\0\0\0\3"),
    "BAM": gzip.compress(b"BAM\1\0"),
    "loadmat": b"MATLAB 5.0 MAT-file",
    "git lfs pull": "version https://git-lfs.example/spec\noid sha256:1\n",
    "raw file": "\n\n<!DOCTYPE html>\n<html>",
    "neither GraphML": '<?xml version="1.0"?><osm></osm>',
    "node_link_graph": '{\n "nodes": []}'.encode("utf-16"),
    "gv2gml": "/* made */\n// by hand\ndigraph G\n{\na -> b\n}",
    "sam2paf": "@HD\tVN:1.6\n",
    "minimap2": ">read 1\n" + "ACGT" * 9 + "\n",
    "Gephi": "nodedef>name VARCHAR\na\n",
    "UCINET": "DL n=3\nformat=edgelist1\n",
    "hb_read": "A title\n 5 1 1 3\nRUA 3 3 4 0\n",
    "--points": "NAME : tour\nTYPE : TSP\nDIMENSION : 2\n",
}


@pytest.mark.parametrize(("advice", "content"), FOREIGN.items(), ids=FOREIGN)
def test_another_format_is_named_with_the_way_to_convert_it(write, advice, content):
    with pytest.raises(InputError, match="which is not read") as error:
        read(write(content))
    assert advice in str(error.value).partition(". ")[2]


@pytest.mark.parametrize("first", ["graph", "ORC1", "Obj", "CREATE", "dl", "HIC", "p", "*"])
def test_an_id_that_starts_like_a_format_is_an_id(write, first):
    assert read(write(f"{first} x\nx y\n"))[0] == [(first, "x"), ("x", "y")]
