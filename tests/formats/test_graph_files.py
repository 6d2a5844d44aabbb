"""Graph files. Each key that a refusal advises is tried, and must mend the file."""

import json
import logging

import networkx
import pytest

from advgame import AdvgameError
from advgame.formats.problems import parse_problem


@pytest.fixture
def read(file):
    def graph(content, name="graph.txt", keys=""):
        return parse_problem(f"matching:{file(content, name)}{keys}").graph

    return graph


def size(graph):
    return len(graph), len(graph.edges)


def gml(labels, edges, head=""):
    nodes = "".join(f"  node [ id {n} {label} ]\n" for n, label in enumerate(labels, 1))
    links = "".join(f"  edge [ source {a} target {b} ]\n" for a, b in edges)
    return f"graph [\n{head}{nodes}{links}]\n"


def node_link(nodes, *links):
    return json.dumps({"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]})


def graphml(*graphs):
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{"".join(graphs)}</graphml>'


EDGES = [(1, 2), (2, 3)]
MATRIX = "%%MatrixMarket matrix coordinate "
XML_PATH = (
    '<graph edgedefault="undirected"><edge source="1" target="2"/><edge source="2" target="3"/></graph>'
)
PATHS = {
    "plain": "# a path\n1 2\n2 3 # the last\n",
    "utf-16": "Source;Target\r\n1;2\r\n\r\n2;3\r\n".encode("utf-16"),
    "not directed": "# Directed: no\n# Undirected graph\n1 2\n2 3\0\n" + "# a remark\n" * 20,
    "respelt numbers": "```\ntarget,source\n1,2E+00\n2.0,3\n```\n",
    "attributes": "1 2 {}\n2 3 {'weight': 2}\n",
    "weights": "1 2 0.5\n2 3 1\n",
    "a header typed by hand": "source,target\n1 2 7\n2 3 8\n",
    "row numbers": ",source,target\n0,1,2\n1,2,3\n",
    "unnamed columns": ",0,1\n0,1,2\n1,2,3\n",
    "columns apart": "id,from,kind,to\n7,1,road,2\n8,2,rail,3\n",
    "two files in one": "source,target\n1,2\nsource,target\n2,3\n",
    "markdown": "| source | target |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n",
    "pairs": "(1, 2)\n(2, 3)\n",
    "a list of pairs": "[[1, 2], [2, 3]]",
    "a set of pairs": "{('1', '2'),\n ('2', '3')}\n",
    "dashes": "1-2\n2-3\n",
    "double dashes": "1 -- 2;\n2 -- 3;\n",
    "semicolons at the ends": "1 2;\n2 3;\n",
    "a mark for the end": "1 2\n2 3\n-1 -1\n",
    "vertices first": "1\n2\n3\n1 2\n2 3\n",
    "colons": "1: 2\n2: 1, 3\n3: [2]\n",
    "loops": "1\t2\n2\t1\n2\t2\n2\t3\n",
    "dimacs": "c a path\np edge 3 2\ne 1 2\ne 2 3\n",
    "dimacs from both ends": "p col 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
    "dimacs arcs": "p sp 3 4\na 1 2 9\na 2 1 9\na 2 3 9\na 3 2 9\n",
    "pace": "p tw 3 2\n1 2\n2 3\n",
    "matrix market": MATRIX + "pattern symmetric\n% a path\n3 3 2\n2 1\n3 2\n",
    "a general matrix": MATRIX + "real general\n3 3 6\n1 1 4\n1 2 .5\n2 1 .5\n2 3 1\n3 2 1\n1 3 0.0\n",
    "gml labels": gml(['label "3"', 'label "2"', 'label "1"'], EDGES),
    "gml with a repeated label": gml(['label "Hub"', 'label "None"', 'label "None"'], EDGES),
    "gml with a missing label": gml(['label "Hub"', "", ""], EDGES),
    "gml with a parallel edge": gml([""] * 3, [*EDGES, (2, 1)], head="multigraph 0\n"),
    "gml with a title": 'Creator "a graph [ tool"\n' + gml([""] * 3, EDGES, head='label "a path"\n'),
    "gml with a quote in a comment": gml([""] * 3, EDGES).replace(
        "  edge", '# 5" disk\n  comment "x"\n  edge'
    ),
    "graphml": graphml(XML_PATH),
    "json": node_link([{"id": n} for n in (1, 2, 3)], *EDGES),
    "json with ids as text": node_link([{"id": n} for n in "123"], *EDGES),
    "json by names": node_link([{"id": n, "name": "abc"[n - 1]} for n in (1, 2, 3)], "ab", "bc"),
}


@pytest.mark.parametrize("content", PATHS.values(), ids=PATHS)
def test_a_path_however_it_is_written(read, content):
    graph = read(content)
    assert list(graph.nodes) == [1, 2, 3]
    assert list(graph.edges) == EDGES


@pytest.mark.parametrize(
    ("name", "content", "vertices", "edges"),
    [
        ("g.adjlist", "1: 2 3\n2: 1 3\n3: 1 2\n", 3, 3),
        ("g.adjlist", "# networkx\n1 2 3\n2 3\n3\n4\n", 4, 3),
        ("g.adjlist", "1,2,3\n2,3\n", 3, 3),
        ("g.json", node_link([{"id": n} for n in "abc"], (0, 1), (1, 2)), 3, 2),
        ("g.json", node_link([{"name": n} for n in "abc"], (0, 1)), 3, 1),
        ("g.mtx", "4 4 1\n2 1\n", 4, 1),
        ("g.col", "1 2\n2 3\n", 3, 2),
        ("g.csv", "source,target\nAnn Lee,Bo\nBo,Ann\xa0Lee\n", 2, 1),
        ("g.csv", "source,target\nJos\xe9,Bo\nJose\u0301,Bo\u200b\n", 2, 1),
        ("g.g6", "A_\n", 2, 1),
        ("g.txt", "007 7\n7 8\n", 3, 2),
        ("g.txt", "a b\nc d\nd e\n", 5, 3),
        ("g.txt", "u v\nv w\n", 3, 2),
        ("g.txt", "a b 3\nb c 4\n", 3, 2),
        ("g.txt", "a b\nb c\nstart end\n", 5, 3),
        ("g.txt", "10:30 11:45\n11:45 12:00\n", 3, 2),
        ("g.csv", "Ann,Bob\nCy,Dan\nDan,Bob\n", 4, 3),
        ("g.csv", "node1,node2\nnode3,node4\n", 4, 2),
        ("g.csv", "Hall,Room #1\nHall,Room #2\nNew York\n", 4, 2),
        ("g.tsv", "(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)\n", 3, 2),
        ("g.gml", gml(['label "007"', 'label "7"', 'label "7.0"'], EDGES), 3, 2),
    ],
)
def test_the_size_of_a_graph(read, name, content, vertices, edges):
    assert size(read(content, name)) == (vertices, edges)


@pytest.mark.parametrize("write", [networkx.to_graph6_bytes, networkx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("vertices", [5, 70])
def test_graph6_and_sparse6_are_known_by_their_content(read, write, header, vertices):
    graph = networkx.gnp_random_graph(vertices, 0.3, seed=1)
    found = read(write(graph, header=header))
    assert len(found) == vertices
    assert set(found.edges) == set(graph.edges)


# The content, the cause, and for each advised key the numbers of vertices and edges that it gives.
MENDABLE = {
    "counts": (
        "4\n3\n0 1\n1 2\n2 3\n",
        "numbers of vertices",
        {"header=counts": (4, 3), "header=no": (5, 3)},
    ),
    "counts on a line": (
        "6 2\n1 2\n2 3\n",
        "numbers of vertices",
        {"header=counts": (6, 2), "header=no": (4, 3)},
    ),
    "one count": ("5\n0 1\n1 2\n", "numbers of vertices", {"header=counts": (5, 2), "header=no": (4, 2)}),
    "a count of edges": ("2\n7 8\n8 9\n", "number of edges", {"header=yes": (3, 2), "header=no": (4, 2)}),
    "numbered names": (
        "person1,person2\nAnn,Bob\nBob,Cy\n",
        "a header",
        {"header=yes": (3, 2), "header=no": (5, 3)},
    ),
    "names like any": ("Hunter,Prey\nFox,Hare\n", "a header", {"header=yes": (2, 1), "header=no": (4, 2)}),
    "another style": ("gene,partner\nTP53,MDM2\nMDM2,CDK4\n", "a header", {"header=yes": (3, 2)}),
    "words over numbers": ("left right\n1 2\n", "a header", {"header=yes": (2, 1), "header=no": (4, 2)}),
    "numbers over words": ("0,1\nAnn,Bob\nBob,Cy\n", "a header", {"header=yes": (3, 2)}),
    "a name that is a vertex": ("source,target\nsource,a\na,target\n", "a header", {"header=yes": (3, 2)}),
    "a title": ("My friends\nAnn,Bob\n", "a title", {"header=yes": (2, 1), "header=no": (3, 1)}),
    "a longer title": ("My graph\nof today\n1 2\n", "each line of a title", {"header=no": (6, 3)}),
    "three columns": (
        "1 2 5\n2 3 6\n",
        "found 3 fields",
        {"format=edgelist": (3, 2), "format=adjlist": (5, 4)},
    ),
    "no edge": ("Ann-Bob\nBob-Cy\n", "no line has two vertices", {"format=adjlist": (2, 0)}),
    "several codes": ("Bw\nDhc\n", "has 2 graphs", {"index=1": (3, 3)}),
    "several in graphml": (graphml(XML_PATH, "<graph/>"), "has 2 graphs", {"index=1": (3, 2)}),
    "a matrix without its banner": ("4 4 1\n2 1\n", "Matrix Market", {"format=mtx": (4, 1)}),
    "a title with a number": ("Graph 1\n1 2\n", "a title", {"header=yes": (2, 1)}),
    "snap": ("# Directed graph: votes\n0 1\n1 2\n", "line 1: .*directed", {"directed=ignore": (3, 2)}),
    "konect": ("% asym unweighted\n1 2\n2 1\n", "line 1: .*directed", {"directed=ignore": (2, 1)}),
    "gephi": ("Source,Target,Type\n1,2,Directed\n", "line 2: .*directed", {"directed=ignore": (2, 1)}),
    "a matrix": ("0 1 0\n1 0 1\n0 1 0\n", "adjacency matrix", {"format=edgelist": (2, 1)}),
}


@pytest.mark.parametrize(("content", "cause", "advice"), MENDABLE.values(), ids=MENDABLE)
def test_the_advised_key_mends_the_file(read, content, cause, advice):
    with pytest.raises(AdvgameError, match=cause) as refusal:
        read(content)
    for key, expected in advice.items():
        assert f",{key} after" in str(refusal.value)
        assert size(read(content, keys=f",{key}")) == expected


@pytest.mark.parametrize(
    ("name", "content", "cause", "key"),
    [
        ("g.json", "[[1, 2], [2, 3]]", "no object with nodes", "format=edgelist"),
        ("g.metis", "1 2\n2 3\n", "METIS", "format=edgelist"),
        ("g.adjlist", "vertex neighbours\n1 2\n2 3\n", "could be a header", "header=yes"),
    ],
)
def test_the_advised_key_mends_a_file_that_its_name_misleads(read, name, content, cause, key):
    with pytest.raises(AdvgameError, match=f"{cause}.*{key}"):
        read(content, name)
    assert list(read(content, name, f",{key}").edges) == EDGES


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("Dhc\n", ",index=2", "has 1 graph, so index cannot be 2"),
        ("Dhc\n", ",format=sparse6", "does not begin with a colon"),
        ("3 1\na b\n", ",header=counts", "no edge, and so no label"),
        ("2 1\n1 2\n", ",format=adjlist,header=counts", "header=yes"),
    ],
)
def test_a_key_that_the_file_belies(read, content, keys, message):
    with pytest.raises(AdvgameError, match=message):
        read(content, keys=keys)


def test_keys_override_the_name_and_mix_with_rules(file):
    path = file("Bw\nDhc\n", "g.gml")
    problem = parse_problem(f"matching:{path},format=graph6,revocable=true,index=2")
    assert size(problem.graph) == (5, 5)
    assert problem.revocable


BROKEN = {
    "a spreadsheet's error": ("1,2\n#REF!,3\n", "line 2: #REF!"),
    "an open quote": ('1,2\n"a\nb",3\n', "line 2: a quotation mark"),
    "points of a grid": ("(0, 0),(0, 1),{}\n(0, 1),(1, 1),{}\n", "line 1: .*bracket"),
    "no targets": ("source,target\nAnn,\nBo Ray,\n", "line 2: .*not split as the header is"),
    "a blank end": ("1,2\n,3\n", "line 2: .*one is blank"),
    "another delimiter": ("Ann,Bob\nBob,Cy\nCy Dan\nAnn,Cy\n", "line 3: the other lines are split by commas"),
    "a dash among spaces": ("1 2\n2 3\n3-4\n", "line 3: the other lines"),
    "a comma in a label": ("Ann Lee,Bob\nCy Young\nDi Ross\n", "line 1"),
    "half brackets": ("(1, 2)\n2, 3\n", "line 1: .*bracket"),
    "arrows": ("a -> b\nb -> c\n", "directed"),
    "dot": ("graph G {\n a -- b\n}\n", "DOT"),
    "tgf": ("1 First\n2 Second\n#\n1 2\n", "TGF"),
    "edges on one line": ("1-2, 2-3\n", "several edges"),
    "pajek": ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
    "metis": ("4 3\n2\n1 3\n2 4\n3\n", "METIS"),
    "gexf": ('<?xml version="1.0"?>\n<gexf></gexf>', "GEXF"),
    "digraph6": ("&DI?AO?\n", "digraph6"),
    "two kinds of vertex": ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
    "cut graph6": (">>graph6<<Dh\n", "not a graph in the graph6 format"),
    "a space in graph6": (">>graph6<<D h\n", "the character ' '"),
    "huge sparse6": (":~~~~~~~~\n", "over the limit"),
    "huge dimacs": ("p edge 99999999999 0\n", "over the limit"),
    "cut dimacs": ("p edge 4 3\ne 1 2\n", "states 3 edges, but lists 1"),
    "dimacs from 0": ("p edge 2 1\ne 0 1\n", "line 2: .*from 1 to 2"),
    "dimacs without its size": ("e 1 2\ne 2 3\n", "a DIMACS graph begins"),
    "dimacs arcs": ("p sp 2 1\na 1 2 5\n", "directed"),
    "a formula": ("p cnf 2 1\n1 2 0\n", "'cnf'"),
    "cut matrix": (MATRIX + "pattern symmetric\n3 3 2\n2 1\n", "states 2 entries, but has 1"),
    "an oblong matrix": (MATRIX + "pattern general\n2 3 1\n2 1\n", "square"),
    "a directed matrix": (MATRIX + "pattern general\n3 3 2\n2 1\n2 3\n", "directed"),
    "a dense matrix": ("%%MatrixMarket matrix array real general\n1 1\n0\n", "dense"),
    "directed gml": (gml([""] * 3, EDGES, head="directed 1\n"), "directed"),
    "nested graphml": (graphml(f'<graph><node id="a">{XML_PATH}</node></graph>'), "inside a node"),
    "nested nodes": (
        graphml('<graph><node id="a"><graph><node id="b"/></graph></node></graph>'),
        "inside a node",
    ),
    "entities": ('<!DOCTYPE x [<!ENTITY a "b">]>' + graphml(XML_PATH), "entities"),
    "an unlisted node": (node_link([{"id": "a"}, {"id": "b"}], "ab", "bc"), "'c', which is not listed"),
    "ids or positions": (node_link([{"id": n} for n in (1, 2, 3)], (0, 1), (1, 2)), "0, which is not listed"),
    "no code": (">>graph6<<\n", "has no graph"),
    "a null node": (node_link([{"id": None}]), "null"),
    "directed json": ('{"directed": true, "nodes": [{"id": 1}], "links": []}', "directed"),
    "a word in dimacs": ("p edge 2 1\ne 1 x\n", "line 2: expected 2 whole numbers"),
    "a long line": ("1 2\n" + "x" * (2**20 + 1), "longer than the limit.*line 2"),
    "nothing": ("# empty\n", "no vertices"),
}


@pytest.mark.parametrize(("content", "message"), BROKEN.values(), ids=BROKEN)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(AdvgameError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (",format=dot", "Choose from: edgelist"),
        (",format=gml", "not a graph in the GML format"),
        (",fromat=gml", "Did you mean 'format'"),
        (",header=counts", "not the numbers of the vertices"),
        (",index=2", "holds one graph"),
        (",index=0", "from 1"),
        (",format=dimacs,header=no", "header means nothing"),
    ],
)
def test_a_key_that_does_not_fit(read, keys, message):
    with pytest.raises(AdvgameError, match=message):
        read("1 2\n2 3\n", keys=keys)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (PATHS["loops"], "dropped 1 loop, the first at the vertex 2"),
        (gml([""] * 2, [(1, 1)]), "dropped 1 loop"),
        (PATHS["gml with a parallel edge"], "repeated edges count once"),
        (PATHS["a general matrix"], "entries that are zero (line 8)"),
        (PATHS["two files in one"], "repeated headers (line 3)"),
        ("007 7\n", "'007' and '7' would be one integer"),
        ("Roads\nsource,target\n1,2\n", "text above the header (line 1)"),
        ("a,b\n#c,#d\n", "begin with #; quote a label that does (line 2)"),
    ],
)
def test_nothing_is_passed_over_in_silence(read, caplog, content, warning):
    read(content)
    assert warning in caplog.text


def test_what_was_understood_is_logged_below_the_level_of_a_warning(read, caplog, tmp_path):
    with caplog.at_level(logging.INFO, logger="advgame"):
        read(PATHS["row numbers"], "g.csv")
    line = (
        f"read {tmp_path / 'g.csv'} as an edge list: split by commas; "
        "edges from 'source' (column 2) to 'target' (column 3); 3 vertices, 2 edges"
    )
    assert caplog.record_tuples == [("advgame", logging.INFO, line)]


@pytest.mark.parametrize("labels", [list("abc"), range(1, 13)])
def test_a_list_of_plain_vertices_is_a_graph_without_edges(read, labels):
    assert size(read("".join(f"{label}\n" for label in labels))) == (len(labels), 0)


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Windows-1252"), ("utf-16", "UTF-16")])
def test_an_encoding_other_than_utf_8_is_named(read, caplog, encoding, name):
    with caplog.at_level(logging.INFO, logger="advgame"):
        assert "José" in read("source,target\nJosé,Ann\n".encode(encoding)).nodes
    assert f"(encoded in {name}) as an edge list" in caplog.text
