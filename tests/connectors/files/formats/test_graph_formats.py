"""What Pajek, GML, GraphML, GEXF, DIMACS, Matrix Market, SIF and LGL allow, and what their writers make of it."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import qcgraph
from qcgraph.connectors.file_source import FileSource
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        (tmp_path / name).write_text(text)
        return qcgraph.read(tmp_path / name, **options)

    return read


def weighed(graph):
    pairs, weights = graph.pairs()
    ends = ["-".join(map(str, pair)) for pair in graph.ids[pairs].tolist()]
    return dict(zip(ends, [None] * len(ends) if weights is None else weights.tolist(), strict=True))


def graphml(keys, body, default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(body, default="undirected"):
    return f'<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="{default}">{body}</graph></gexf>'


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n% made up\n{body}"


ABC = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
PLAIN, WEIGHED = {"a-b": None, "b-c": None}, {"a-b": 2.5, "b-c": 1}
PLAIN_NUMBERS, WEIGHED_NUMBERS = {"1-2": None, "2-3": None}, {"1-2": 2.5, "2-3": 1}
WEIGHT_KEY = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
AB = '<edge source="a" target="b"><data key="w">2.5</data></edge>'
READ = {
    "blank lines and comments.net": (f"% hello\n*Network n\n{ABC}\n% and\n*Arcs\n*Edges\n\n1 2\n% x\n2 3\n", PLAIN),
    "a missing weight is 1.net": (f"{ABC}*Edges\n2 3\n1 2 2.5\n", WEIGHED),
    "drawing and times.net": (f'{ABC}*Arcs\n1 2 2.5 c Blue l "x y"\n2 3 c Red\n2 2 [1-4]\n', WEIGHED),
    "relations.net": (f'{ABC}*Arcs :1 "x"\n1 2 2.5\n*Edges :2 "y"\n2: 2 3\n', WEIGHED),
    "decimal comma.net": (f"{ABC}*Edges\n1 2 2,5\n2 3 1\n", WEIGHED),
    "lists.net": (f"{ABC}*Edgeslist\n2 -1 3\n", PLAIN),
    "symmetric matrix.net": (f"{ABC}*Matrix\n0 2.5 0\n2.5 0 1\n0 1 0\n", WEIGHED),
    "two-mode matrix.net": ("*Vertices 3 1\n*Matrix\n2.5 1\n", {"1-2": 2.5, "1-3": 1}),
    "unquoted labels.net": ("*vertices 2\n1 Ann Lee 0.1 0.2 box\n2 Ann Roy\n*edges\n1 2\n", {"Ann Lee-Ann Roy": None}),
    "some labels.net": ('*Vertices 3\n2 "b"\n*Edges\n1 2\n2 3\n', PLAIN_NUMBERS),
    "words as ids.gml": ("graph[node[id a]node[id b]node[id c]edge[source a target b]edge[source b target c]]", PLAIN),
    "quoted values.gml": (
        '# it\'s 5" long\ngraph [ node [ id "a" ] node [ id "b" ] edge [ source "a" target b weight "2.5" ] ]',
        {"a-b": 2.5},
    ),
    "long ids.gml": (
        "graph [ node [ id 1 label 9007199254740993 ] node [ id 9007199254740995 label 9007199254740992 ]\n"
        "edge [ source 1 target 9007199254740995 graphics [ Line [ point [ x 1 ] point [ x 2 ] ] ] ] ]",
        {"9007199254740992-9007199254740993": None},
    ),
    "brackets in labels.gml": (
        'graph [ node [ id 1 label "a ] #" ] node [ id 2 label "b &amp; [" ] edge [ source 1 target 2 ] ]',
        {"a ] #-b & [": None},
    ),
    "default.graphml": (
        graphml(WEIGHT_KEY.replace("/>", "><default>1</default></key>"), AB + '<edge source="b" target="c"/>'),
        WEIGHED,
    ),
    "one name with two types.graphml": (
        graphml(
            WEIGHT_KEY + '<key id="v" for="edge" attr.name="weight" attr.type="long"/>',
            AB + '<edge source="b" target="c"><data key="v">1</data></edge>',
        ),
        WEIGHED,
    ),
    "a key for all, without a type.graphml": (graphml('<key id="w" attr.name="Weight"/>', AB), {"a-b": 2.5}),
    "nested.graphml": (
        graphml(
            "", '<node id="a"><graph><node id="b"/><node id="c"/><edge source="b" target="c"/></graph></node>' + AB
        ),
        PLAIN,
    ),
    "edges in a comment.graphml": (
        graphml("", '<!-- <edge source="a" target="x"/><edge source="a" target="y"/> -->' + AB),
        {"a-b": 2.5},
    ),
    "edges alike but for one.graphml": (
        graphml(WEIGHT_KEY, AB + AB.replace('"a"', '"c"') + AB.replace('"a"', '"&#100;"') + AB.replace('"a"', '"e"')),
        dict.fromkeys(["a-b", "b-c", "b-d", "b-e"], 2.5),
    ),
    "prefix.graphml": (
        '<g:graphml xmlns:g="urn:g"><g:graph><g:edge source="a" target="b"/></g:graph></g:graphml>',
        {"a-b": None},
    ),
    "missing weight.gexf": (gexf('<edge source="a" target="b" weight="2.5"/><edge source="b" target="c"/>'), WEIGHED),
    "no weights.gexf": (gexf('<edge source="a" target="b"/><edge source="b" target="c"/>'), PLAIN),
    "weight over time.gexf": (
        gexf(
            '<attributes class="node"><attribute id="0" title="age" type="integer"/></attributes>'
            '<attributes class="edge"><attribute id="0" title="Weight" type="float"/></attributes>'
            '<edge source="a" target="b"><attvalues><attvalue for="0" value="2" start="1"/>'
            '<attvalue for="0" value="0.5" start="2"/></attvalues></edge><edge source="b" target="c"/>'
        ),
        WEIGHED,
    ),
    "long preamble.col": ("c\n" * 40_000 + "p col 3 2\ne 1 2\ne 2 3\n", PLAIN_NUMBERS),
    "pace.gr": ("c x\np tw 3 2\n1 2\nc y\n2 3\n", PLAIN_NUMBERS),
    "pace with sides.gr": ("p ocr 1 2 2\n1 2\n1 3\n", {"1-2": None, "1-3": None}),
    "roads.gr": ("p sp 3 2\na 1 2 2.5\na 2 3 1\n", WEIGHED_NUMBERS),
    "flow.dimacs": ("p max 3 2\nn 1 s\nn 3 t\na 1 2 2.5\na 2 3 1\n", WEIGHED_NUMBERS),
    "each edge twice.col": ("p edge 3 4\ne 1 2 2.5\ne 2 1 2.5\ne 2 3 1\ne 3 2 1\n", WEIGHED_NUMBERS),
    "both triangles.mtx": (
        market("coordinate real general", "3 3 4\n1 2 2.5\n2 1 2.5000001\n2 3 1\n3 2 1\n"),
        WEIGHED_NUMBERS,
    ),
    "unequal triangles.mtx": (market("coordinate real general", "3 3 3\n1 2 2\n2 1 .5\n2 3 1\n"), WEIGHED_NUMBERS),
    "stored zeros.mtx": (
        market("coordinate real symmetric", "3 3 4\n2 1 2.5\n3 1 -0.0e+00\n3 2 0.1e1\n3 1 0\n"),
        WEIGHED_NUMBERS,
    ),
    "complex.mtx": (market("coordinate complex hermitian", "3 3 3\n2 1 0 1\n3 2 1 0\n3 1 0 0\n"), PLAIN_NUMBERS),
    "spaces.sif": ("b pp a c\nb pp a\nlonely\n", PLAIN),
    "tabs.sif": ("a x\tbinds to\tb y\n", {"a x-b y": None}),
    "headings.sif": ("source\tinteraction\ttarget\na\tpp\tb\nb\tpd\tc\n", PLAIN),
    "plain pairs.sif": ("a b\nb c\n", PLAIN),
    "wide space.sif": ("a pp 山\u3000田\n", {"a-山\u3000田": None}),
    "weights.lgl": ("# a\nb 2.5\n# b\nc\n# lonely\n", WEIGHED),
    "lgl by its content.txt": ("# a\nb 2.5\n# b\nc 1\n", WEIGHED),
    "edges with short comments.txt": ("# train\n1 2\n# test\n2 3\n", PLAIN_NUMBERS),
    "weights.ncol": ("a b 2.5\nb c 1\n", WEIGHED),
}
REFUSED = {
    "from zero.net": ("*Vertices 2\n*Edges\n0 1\n", "line 3: '0' is not a vertex number"),
    "no heading.net": (f"{ABC}1 2\n", "listed twice"),
    "short matrix.net": (f"{ABC}*Matrix\n0 1 0\n", "3 rows of 3"),
    "unknown section.net": (f"{ABC}*Edgez\n1 2\n", "expected \\*Edges"),
    "unknown end.gml": ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node has that id"),
    "one id twice.gml": ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes have the id"),
    "open quote.gml": ('graph [\nnode [ id 1 label "a ] ]', "line 2.*quote"),
    "two graphs.graphml": (graphml("", "</graph><graph>"), "several graphs"),
    "fault after many edges.graphml": (graphml("", f"{AB}\n" * 9 + "<a></b>"), "line 10: cannot be read"),
    "hyperedge.graphml": (graphml("", "<hyperedge/>"), "hyperedges"),
    "no target.gexf": (gexf('<edge source="a"/>'), "no source or target"),
    "formula.dimacs": ("p cnf 3 1\n1 -3 0\n", "a formula"),
    "short array.mtx": (market("array real general", "2 2\n0\n1\n1\n"), "announces 4 entries"),
    "a pair among triples.sif": ("a pp b\nb c\n", "If it is an edge list"),
    "no node.lgl": ("a b\n", "# NODE"),
    "ucinet.txt": ("dl n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
}


@pytest.mark.parametrize("name", READ)
def test_a_file_is_the_graph_that_its_format_describes(read, name):
    text, expected = READ[name]
    assert weighed(read(name, text)) == expected


@pytest.mark.parametrize("name", REFUSED)
def test_a_faulty_file_is_refused_with_its_cause(read, name):
    text, cause = REFUSED[name]
    with pytest.raises(qcgraph.InputError, match=cause):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.net", f"{ABC}*Arcs\n1 2\n2 1\n1 3\n*Edges\n2 3\n"),
        ("g.sif", "a x b c\nb x a c\nc x b\n"),
        (
            "g.graphml",
            graphml(
                "",
                '<edge source="a" target="b"/><edge source="b" target="a"/><edge source="a" target="c"/>'
                '<edge source="b" target="c" directed="false"/>',
                "directed",
            ),
        ),
        (
            "g.gexf",
            gexf(
                '<edge source="a" target="b"/><edge source="a" target="c" type="directed"/>'
                '<edge source="b" target="c" type="mutual"/>'
            ),
        ),
    ],
)
def test_an_undirected_edge_is_mutual_and_a_lone_arc_is_not(read, name, text):
    assert weighed(read(name, text, mutual=True)) == PLAIN


@pytest.mark.parametrize(
    ("name", "phrase", "unused"),
    [
        ("a missing weight is 1.net", "Pajek, ids from the labels, weights not used", "weight"),
        ("words as ids.gml", "GML, ids from 'id', no weights", None),
        ("default.graphml", "GraphML, weights not used", "weight"),
        ("both triangles.mtx", "Matrix Market, symmetric, weights not used", "value"),
        ("roads.gr", "DIMACS, weights not used", "weight"),
        ("pace.gr", "DIMACS, no weights", None),
    ],
)
def test_a_reader_says_what_it_read_and_which_weights_it_left(tmp_path, name, phrase, unused):
    (tmp_path / name).write_text(READ[name][0])
    graph = FileSource(tmp_path / name, Reading()).read(ReadPlan(), Monitor())
    assert graph.summary().endswith(f": {phrase}.")
    assert graph.unused_weights == unused


def test_a_gap_in_the_weights_is_a_note_unless_they_are_asked_for(read):
    text = graphml(WEIGHT_KEY, AB + '<edge source="b" target="c"/>')
    graph = read("g.graphml", text)
    assert (weighed(graph), "'b' - 'c', the weight is missing" in graph.notes[0]) == (PLAIN, True)
    with pytest.raises(qcgraph.InputError, match="'b' - 'c', the weight is missing"):
        read("g.graphml", text, weight="weight")


def test_yed_labels_are_display_names(read):
    box = '<node id="n{0}"><data key="d"><y:Shape><y:NodeLabel>Box {0}<y:Model/></y:NodeLabel></y:Shape></data></node>'
    graph = read("g.graphml", graphml('<key id="d" for="node"/>', box.format(0) + box.format(1)))
    assert (graph.ids.tolist(), graph.names.tolist()) == (["n0", "n1"], ["Box 0", "Box 1"])


def test_apocs_graphml_shares_key_ids_and_leaves_some_out(read):
    keys = '<key id="label" for="node" attr.name="label"/><key id="label" for="edge" attr.name="label"/>'
    node = '<node id="n{}" labels=":P"><data key="label">:P</data><data key="name">{}</data></node>'
    edge = '<edge source="n4" target="n9"><data key="label">KNOWS</data><data key="weight">3</data></edge>'
    graph = read("g.graphml", graphml(keys, node.format(4, "Ann") + node.format(9, "Bo") + edge))
    assert (weighed(graph), graph.names.tolist()) == ({"n4-n9": 3}, ["Ann", "Bo"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.paj", "*Network n\n*Vertices 2\n*Edges\n1 2\n*Vector age.vec\n*Vertices 2\n30\n41\n"),
        ("g.gml", "graph [ node [ id 2 age 41 ] node [ id 1 age 30 ] ]"),
        (
            "g.graphml",
            graphml(
                '<key id="a" for="node" attr.name="age" attr.type="int"><default>30</default></key>',
                '<node id="1"/><node id="2"><data key="a">41</data></node>',
            ),
        ),
        (
            "g.gexf",
            gexf(
                '<attributes class="node"><attribute id="0" title="age" type="integer"><default>30</default>'
                '</attribute></attributes><node id="1"/><node id="2"><attvalue for="0" value="41"/></node>'
            ),
        ),
    ],
)
def test_nodes_keep_their_attributes(read, name, text):
    assert read(name, text).attributes["age"].tolist() == [30, 41]


def test_a_two_mode_pajek_network_has_sides(read):
    assert read("g.net", "*Vertices 3 1\n*Edges\n1 2\n").sides.tolist() == [False, True, True]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_agrees_with_scipy(read, symmetry, dense):
    lower = np.tril(np.random.default_rng(1).integers(3, size=(9, 9)) / 2, -1)
    matrix = lower - lower.T if symmetry == "skew-symmetric" else lower + lower.T + np.eye(9)
    scipy.io.mmwrite(data := io.BytesIO(), matrix if dense else scipy.sparse.coo_array(matrix), symmetry=symmetry)
    expected = {f"{column + 1}-{row + 1}": lower[row, column] for row, column in np.argwhere(lower)}
    assert weighed(read("g.mtx", data.getvalue().decode())) == expected


def test_a_dense_rectangle_goes_down_its_columns(read):
    graph = read("g.mtx", market("array integer general", "2 3\n0\n5\n0\n0\n7\n0\n"))
    assert (weighed(graph), graph.sides.sum()) == ({"1-3": 7, "2-1": 5}, 3)


def test_a_square_matrix_can_have_two_sides(read):
    graph = read("g.mtx", market("coordinate pattern general", "2 2 3\n1 1\n1 2\n2 2\n"), two_sided=True)
    assert (graph.nodes, graph.edges) == (4, 3)
