"""Files that could pass for edge lists, and sources that qcgraph only names."""

import json
import sqlite3

import pytest

import qcgraph

CX2 = [
    {"CXVersion": "2.0"},
    {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}}, "edges": {"weight": {"a": "w", "v": 1}}}]},
    {"nodes": [{"id": number, "v": {"n": name}} for number, name in enumerate("abc")]},
    {"edges": [{"id": 0, "s": 0, "t": 1, "v": {"w": 3}}, {"id": 1, "s": 1, "t": 2}]},
]
CX = [
    {"numberVerification": [{"longNumber": 281474976710655}]},
    {"nodes": [{"@id": 0, "n": "a"}, {"@id": 1, "n": "b"}]},
    {"edges": [{"@id": 5, "s": 0, "t": 1}]},
    {"edgeAttributes": [{"po": 5, "n": "score", "v": "0.5"}]},
]
TABLE = "SUID,name,score,shared interaction,shared name"
FILES = {
    "TGF": ("1 Ann Lee / 2 Bob / 3 Cy / # / 1 2 knows / 2 3", "1-2 2-3"),
    "TGF with numbers": ("1 / 2 / 3 / # / 1 2 0.5 / 2 3 2", "1-2:0.5 2-3:2"),
    "an empty comment": ("1 2 / 2 3 / # / 3 4", "1-2 2-3 3-4"),
    "square PHYLIP": ("  3 / a 0 1 2 / b 1 0 3 / c 2 3 0", "a-b:1 a-c:2 b-c:3"),
    "Mash's triangle": ("\t3 / a / b\t0.1 / c\t0.2\t0.3", "a-b:0.1 a-c:0.2 b-c:0.3"),
    "FastANI's triangle": ("3 / a / b\t98.5 / c\tNA\t80.5", "a-b:98.5 b-c:80.5"),
    "wrapped PHYLIP": ("3 / E coli 0 1 /   2 / b 1 0 /   3 / c 2 3 /   0", "E coli-b:1 E coli-c:2 b-c:3"),
    "Cytoscape's table": (f"{TABLE} / 7,a (x) (pp) b,0.5,pp,a (x) (pp) b", "a (x)-b:0.5"),
    "CX2": (json.dumps(CX2), "0-1:3 1-2:1"),
    "CX": (json.dumps(CX), "0-1:0.5"),
}


@pytest.mark.parametrize(("text", "edges"), FILES.values(), ids=FILES)
def test_the_content_tells_the_format(read, spelled, text, edges):
    assert spelled(read(text)) == edges


def test_cx_nodes_have_their_names(read):
    assert list(read(json.dumps(CX2)).names) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("3 / a 0 1 2 / b 1 0 3", "cut.phy", "not a whole PHYLIP matrix"),
        ("1 a / 2 b", "cut.tgf", "no line '#'"),
        (f"{TABLE} / 7,edge7,0.5,pp,edge7", "table.csv", "line 2: this edge is not named"),
        ("12345678DUCK@\0\0\0", "shop.db", "DuckDB database. Pipe a query in"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, name, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        read(text, name)


def test_a_sqlite_file_is_named(tmp_path):
    database = sqlite3.connect(tmp_path / "shop.db")
    database.execute("CREATE TABLE edges (source, target)")
    database.close()
    with pytest.raises(qcgraph.InputError, match=r"SQLite database\. Pipe a query in"):
        qcgraph.read(tmp_path / "shop.db")


@pytest.mark.parametrize(("scheme", "name"), [("s3", "S3"), ("postgresql+psycopg", "PostgreSQL"), ("ftp", "ftp://")])
def test_another_address_is_named_without_its_password(scheme, name):
    with pytest.raises(qcgraph.InputError, match=name) as refusal:
        qcgraph.read(f"{scheme}://ann:secret@127.0.0.1:1/edges")
    assert "secret" not in str(refusal.value)
