"""GraphML's nodes and edges, read as text whatever types the file declares."""

from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from navapp.core.errors import NavappError
from navapp.core.progress import Progress
from navapp.formats.map_file import xml_blocks

Attributes = dict[str, Any]


class StreetGraph(NamedTuple):
    """An osmnx graph without networkx. A value is as osmnx holds it in memory, or is the text of that."""

    attributes: Attributes
    nodes: dict[Any, Attributes]
    edges: list[tuple[Any, Any, Attributes]]
    is_directed: bool


def read_graphml(path: Path, progress: Progress) -> StreetGraph:
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text.append
    try:
        for block in xml_blocks(path, lambda _, done: progress("Reading the graph", done)):
            parser.Parse(block, False)
    except expat.ExpatError as error:
        raise NavappError(f"{path.name} is damaged: {error}.") from error
    try:
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise NavappError(f"{path.name} is truncated: it ends in the middle of the map.") from error
    return reader.graph


class _Reader:
    def __init__(self) -> None:
        self.graph = StreetGraph({}, {}, [], True)
        self.text: list[str] = []
        self._names: dict[str, str] = {}
        self._owner = self.graph.attributes
        self._key = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        match tag.rpartition(":")[2]:
            case "data":
                self._key = attributes.get("key", "")
            case "node":
                self._owner = self.graph.nodes.setdefault(attributes.get("id"), {})
            case "edge":
                self._owner = {}
                self.graph.edges.append((attributes.get("source"), attributes.get("target"), self._owner))
            case "key":
                self._names[attributes.get("id", "")] = attributes.get("attr.name", "")
            case "graph":
                self.graph = self.graph._replace(is_directed=attributes.get("edgedefault") != "undirected")

    def end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "data":
                self._owner[self._names.get(self._key) or self._key] = "".join(self.text)
            case "node" | "edge":
                self._owner = self.graph.attributes
