import bz2
import gzip
import itertools
import lzma
import zipfile

import pytest

import qcgraph
from qcgraph.connectors.files.streams import text
from tests.support import edges_of, invoke_json

TRIANGLE = {frozenset(pair) for pair in [("Zoë", "Bob"), ("Bob", "Smith, J"), ("Smith, J", "Zoë")]}
CSV = 'source,target,weight\nZoë,Bob,1.5\nBob,"Smith, J",-2\n"Smith, J",Zoë,1000.25\n'
SEMICOLONS = "Source;Target;Weight\nZoë;Bob;1,5\nBob;Smith, J;-2\nSmith, J;Zoë;1.000,25\n"


@pytest.fixture
def read(tmp_path):
    def read(data, name="edges.csv", **options):
        (path := tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return qcgraph.read(path, **options)

    return read


@pytest.mark.parametrize(
    "data",
    [
        CSV,
        SEMICOLONS,
        *(CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", " \n")),
        CSV.rstrip(),
        CSV.replace("source,target,weight", " SOURCE , Target ,WEIGHT"),
        CSV.replace("source,target,weight", ":START_ID,:END_ID,weight:double"),
        CSV.replace("source,target,weight\n", ""),
        CSV.replace("source,", "# source,"),
        "Payments report\nExported,2024\n,,\n" + CSV,
        "# a comment\n" + CSV + "# another, with a comma\n",
        "sep=;\n" + SEMICOLONS,
        CSV + CSV.splitlines()[0] + "\n",
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "|"),
        'weight,Id,Target,Source\n1.5,1,Zoë,Bob\n-2,2,Bob,"Smith, J"\n"1,000.25",3,"Smith, J",Zoë\n',
        ',payer,payee,amount\n0,Zoë,Bob,1.5\n1,Bob,"Smith, J",-2\n2,"Smith, J",Zoë,1000.25\n',
        'Zoë Bob 1.5\nBob \t "Smith, J" -2\n"Smith, J" Zoë 1000.25 # remark\n',
        *(pack(CSV.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
    ],
    ids=itertools.count(),
)
def test_one_table_saved_in_many_ways_is_one_graph(read, data):
    graph = read(data)
    assert edges_of(graph) == TRIANGLE
    assert sorted(graph.pairs()[1]) == [-2, 1.5, 1000.25]


def test_a_zip_holds_one_file(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/edges.csv", CSV)
        archive.writestr("__MACOSX/._edges.csv", "x")
    assert edges_of(qcgraph.read(path)) == TRIANGLE
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("more.csv", CSV)
    with pytest.raises(qcgraph.InputError, match="holds 2 files"):
        qcgraph.read(path)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_truncated_archive_is_never_a_smaller_graph(read, pack):
    packed = pack("".join(f"{i} {i * i}\n" for i in range(20_000)).encode())
    for length in (len(packed) // 2, len(packed) - 3, 12):
        with pytest.raises(qcgraph.InputError, match="truncated"):
            read(packed[:length])


def test_ids_are_opaque(read):
    ids = ["007", "7", "NA", "null", "b#1", "#tag", "1234567890123456789012", "1e3", "1000", "-0", "0", "+7"]
    graph = read("source,target\n" + "".join(f"{name},hub\n" for name in ids), na_values="?")
    assert sorted(graph.ids.tolist()) == sorted([*ids, "hub"])


def test_large_ids_survive_beside_a_float_column_and_in_json(tmp_path):
    (path := tmp_path / "e.txt").write_text(
        "9007199254740993 9007199254740992 0.5\n2000000000 9007199254740993 1.5\n2000000000 9007199254740992 1\n"
    )
    assert qcgraph.read(path).ids.tolist() == [2000000000, 9007199254740992, 9007199254740993]
    assert invoke_json("clique", path)["communities"][0]["members"] == [
        2000000000,
        9007199254740992,
        "9007199254740993",
    ]


def test_repeats_merge_and_loops_drop(read):
    graph = read("1 2\n2 1\n1 2\n3 3\n")
    assert (graph.nodes, graph.edges, graph.repeats, graph.loops) == (3, 1, 2, 1)


@pytest.mark.parametrize(
    ("data", "edges", "note"),
    [
        ("a,b\n1,2\n2,3\n", 2, "header=False"),
        ("user,device\nann,x\nbob,x\n", 2, "header=False"),
        ("ann,bob\nbob,cy\n", 2, None),
        ("user1,user2\nuser3,user4\n", 2, "say header"),
        ("ann,bob\ncy,dee\n", 2, "say header"),
        ("1 2\n3 4\n", 2, None),
        ("Zo\u00eb,b\nb,Zoe\u0308\n", 2, "look alike"),
        ("1 2 0,5\n3 4 1,25\n", 2, None),
        ("My network\n\n1,2\n3,4\n", 2, "title"),
        ("1 2 {'weight': 3}\n3 4 {}\n", 2, None),
        ("a;b;1,234\nb;c;2\n", 2, "decimal"),
        ("é,b\nb,c\n".encode("cp1252"), 2, "encoding changes"),
        ("".join(f"{i} {i + 1}\n" for i in range(20)) + "(20 rows)\n", 21, "footer"),
    ],
)
def test_what_had_to_be_assumed_is_said(read, data, edges, note):
    graph = read(data)
    assert graph.edges == edges
    assert [note in text for text in graph.notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("1 2\n2 3\n4\n5 6\n", r"line 3: a value is missing.*\n.*'4'"),
        ("source,target\n,c\n", r"line 2.*\n.*',c'"),
        ("source,target\na,b\nSmith, J,c\n", "line 3: this row has 3 fields"),
        ('source,target\n"x\ny",b\n"c,d\n', "line 4: a quote is never closed"),
        ('source,target\na,b\n"c"d,e\n', "line 3: text follows"),
        ("a,é\n".encode() + b"b,\xff\n", "line 2: is not valid utf-8"),
        (b"1 2\n" * 3000 + b"3 \x004\n", "line 3001: has a zero byte"),
        ('{"nodes": [], "links": []}', "JSON"),
        ("only\none\ncolumn\n", "needs two columns.*\n.*'only'"),
    ],
)
def test_a_bad_row_is_an_error_that_shows_it(read, data, message):
    with pytest.raises(qcgraph.InputError, match=message):
        read(data)


@pytest.mark.parametrize("weight", ["n/a", "nan", "inf", "", "1_0"])
def test_a_weight_that_is_needed_must_be_a_number(read, weight):
    with pytest.raises(qcgraph.InputError, match="line 3: the weight"):
        read(f"source,target,w\na,b,1\nb,c,{weight}\n", weight="w")


def test_a_line_of_absurd_length_is_refused(read):
    with pytest.raises(qcgraph.InputError, match="longer than the limit"):
        read(gzip.compress(b"1 2\n" + b"x" * (2 * text.LONGEST_LINE), 1))


def test_rows_and_letters_that_straddle_chunks_are_whole(read):
    rows = 400_000
    graph = read("source,target\r\n" + "".join(f'"é\r\n{i}",ü{i % 7}\r\n' for i in range(rows)))
    assert (graph.nodes, graph.edges) == (rows + 7, rows)


def test_options_override_what_is_detected(read):
    table = "x:y:z\nв:б:1\nб:г:2\n".encode("cp1251")
    graph = read(table, delimiter=":", header=True, encoding="cp1251", source_column="Z", target_column=1)
    assert edges_of(graph) == {frozenset(("1", "в")), frozenset(("2", "б"))}
    assert read("source,target\na,b\n", header=False).edges == 2
    with pytest.raises(qcgraph.InputError, match="Did you mean 'target'"):
        read(CSV, target_column="targt")
    with pytest.raises(qcgraph.InputError, match="label does not apply"):
        read(CSV, label="Account")


@pytest.mark.parametrize("header", [":START_ID(Person)|:END_ID(Forum)", "Person.id|Forum.id"])
def test_two_id_spaces_are_two_sides(read, header):
    assert read(f"{header}\n1|1\n1|2\n").sides.tolist() == [False, True, True]


@pytest.mark.parametrize("table", ['Id,Label\n1,Ann\n9,"Smith, J"\n', "name;id\nAnn;1\nSmith, J;9\n"])
def test_a_node_table_adds_isolated_nodes_and_names(read, tmp_path, table):
    (nodes := tmp_path / "nodes.csv").write_text(table)
    graph = read("1 2 1\n2 1 2\n", nodes=nodes)
    assert (graph.ids.tolist(), graph.names.tolist()) == ([1, 2, 9], ["Ann", None, "Smith, J"])
    assert (graph.weights.tolist(), graph.rows.tolist()) == ([3, 3], [2, 2])


def test_a_plain_list_of_nodes_may_have_spaces(read, tmp_path):
    (nodes := tmp_path / "nodes.txt").write_text("Ann Lee\nBob\nCy Young\n")
    assert read("Bob,Dee\n", nodes=nodes).ids.tolist() == ["Ann Lee", "Bob", "Cy Young", "Dee"]


def test_a_folder_of_parts_is_one_graph(tmp_path):
    for number, rows in enumerate(["1,2\n", "2,3\n"]):
        (tmp_path / f"part-{number}.csv").write_text("source,target\n" + rows)
    (tmp_path / "_SUCCESS").touch()
    assert qcgraph.read(tmp_path).edges == 2
