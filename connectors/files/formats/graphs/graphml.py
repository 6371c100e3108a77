"""GraphML. Nodes go by their ids."""

from xml.etree import ElementTree

from graphline.algorithm.errors import InputError

from ...plan import Part
from ...selection import Selection
from ...text.opened import Opened
from .through_networkx import graph_part, parsing, xml_root_name, xml_tree

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_GRAPH, _NODE, _EDGE = (f"{{{_NAMESPACE}}}{name}" for name in ("graph", "node", "edge"))


def claims(opened: Opened) -> bool:
    return xml_root_name(opened) == "graphml"


def read(opened: Opened, selection: Selection) -> Part:
    import networkx as nx  # slow to import

    with parsing("GraphML"):
        root = xml_tree(opened, _NAMESPACE)
        if len(graphs := root.findall(_GRAPH)) != 1:
            raise InputError(f"It holds {len(graphs)} graphs. Save the one you want as a file of its own.")
        _flatten(graphs[0])
        for key in root.iter(f"{{{_NAMESPACE}}}key"):  # GraphML makes both optional
            if "yfiles.type" not in key.attrib:
                key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string", **key.attrib}
        graph = nx.parse_graphml(ElementTree.tostring(root), force_multigraph=True)
    return graph_part(graph, selection, graph.graph.get("edge_default", {}), [])


def _flatten(graph: ElementTree.Element) -> None:
    """networkx passes over a graph inside a node, and refuses a mix of directed and undirected edges."""
    members = [*graph.iter(_NODE), *graph.iter(_EDGE)]
    graph[:] = [*(child for child in graph if child.tag not in (_NODE, _EDGE)), *members]
    for member in members:
        if not all(map(member.get, ("id",) if member.tag == _NODE else ("source", "target"))):
            raise InputError("One of its nodes lacks its id, or one of its edges an end. Export it again.")
        member[:] = [child for child in member if child.tag.endswith("}data")]
        for attribute in ("directed", "yfiles.foldertype", *(["id"] if member.tag == _EDGE else [])):
            member.attrib.pop(attribute, None)
