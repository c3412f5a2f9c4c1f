import zipfile

import pandas as pd
import pytest

import qcgraph
from tests.support import invoke


@pytest.fixture
def folder(write, tmp_path):
    def folder(files, **options):
        for name, text in files.items():
            write(text, name)
        return qcgraph.read(tmp_path, **options)

    return folder


@pytest.mark.parametrize(
    "files",
    [
        {"z-header.csv": ":START_ID,role,:END_ID", "a.csv": "a,x,b", "b.csv": "b,y,c"},
        {"xaa": "kind,source,target / x,a,b", "xab": "y,b,c", "xac": "", "README.md": "Edges"},
        {"1.csv": "source,target / a,b", "2.csv": "kind,dst,src / x,c,b"},
        {"1.csv": "owner,friend / a,b", "2.csv": "owner,friend / b,c"},
        {"source=a/p.csv": "target,kind / b,x", "source=b/p.csv": "target,kind / c,x"},
        {"year=2023/p.csv": "source,target / a,b", "year=2024/p.csv": "source,target / b,c"},
    ],
)
def test_parts_share_their_header(folder, spelled, files):
    assert spelled(folder(files)) == "a-b b-c"


def test_a_table_of_nodes_beside_the_edges_gives_names_and_no_edges(folder, spelled):
    graph = folder({"edges.csv": "Source,Target / 1,2", "people.csv": "Id,Label / 1,Ann / 2,Bob / 3,Cy"})
    assert (spelled(graph), graph.names.tolist()) == ("1-2", ["Ann", "Bob", "Cy"])


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"1.csv": "user,item / 1,2", "2.csv": "city,people / 5,9"}, "not those of"),
        ({"1.csv": ":START_ID(P),:END_ID(P) / 1,2", "2.csv": ":START_ID(P),:END_ID(F) / 1,2"}, "not those of"),
        ({"1.csv": "source,target / 1,2", "2.csv": "1,2,3,4"}, "do not fit"),
        ({"n-header.csv": "id:ID,name", "n.csv": "1,Ann", "e-header.csv": ":START_ID,:END_ID"}, "header for nodes"),
    ],
)
def test_parts_of_different_kinds_are_refused(folder, files, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        folder(files)


def test_parquet_takes_an_end_from_the_path(tmp_path, spelled):
    frame = pd.DataFrame({"source": ["a b", "c/d"], "target": ["x", "a b"], "weight": [0.5, 2]})
    frame.to_parquet(tmp_path, partition_cols=["source"])
    assert spelled(qcgraph.read(tmp_path)) == "a b-c/d:2 a b-x:0.5"


@pytest.mark.parametrize("inner", ["", "table", "table/day=1"])
@pytest.mark.parametrize(
    ("log", "kind"),
    [("_delta_log/0.json", "Delta"), (".hoodie/hoodie.properties", "Hudi"), ("metadata/v1.metadata.json", "Iceberg")],
)
def test_a_table_with_a_log_is_refused(write, tmp_path, log, kind, inner):
    write("{}", f"table/{log}")
    write("", "table/day=1/part.parquet")
    with pytest.raises(qcgraph.InputError, match=f"{kind}.* save them elsewhere"):
        qcgraph.read(tmp_path / inner)


@pytest.mark.parametrize("name", ["licensees.csv", "license.csv", "readme_links.csv"])
def test_a_part_may_be_named_like_a_licence(folder, spelled, name):
    files = {"a.csv": "source,target / a,b", name: "source,target / b,c", "LICENSE-MIT": "Free", "README.txt": "Hi"}
    assert spelled(folder(files)) == "a-b b-c"


@pytest.mark.parametrize("name", ["licensees.csv", "_2023.csv"])
def test_an_archive_drops_no_part_for_its_name(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "parts.zip", "w") as archive:
        archive.writestr("a.csv", "a,b\n")
        archive.writestr(name, "b,c\n")
    with pytest.raises(qcgraph.InputError, match="holds 2 files"):
        qcgraph.read(tmp_path / "parts.zip")


def test_hidden_parts_are_named_and_markers_are_not(write, tmp_path):
    for name in ("a.csv", "_old.csv", "_SUCCESS", ".a.csv.crc"):
        write("source,target / a,b", name)
    assert "'_old.csv'." in invoke("info", tmp_path).output


@pytest.fixture
def linked(write, tmp_path):
    """A folder with one partition of its own, and the given links."""

    def linked(links):
        write("target,weight / x,1", "edges/source=a/p.csv")
        write("target,weight / y,1", "elsewhere/p.csv")
        for name, target in links.items():
            (tmp_path / "edges" / name).symlink_to(tmp_path / target)
        return tmp_path / "edges"

    return linked


def test_partitions_behind_links_are_read(linked, spelled):
    assert spelled(qcgraph.read(linked({"source=b": "elsewhere", "source=c": "elsewhere"}))) == "a-x:1 b-y:1 c-y:1"


@pytest.mark.parametrize("target", ["edges", ".", "edges/source=a", "edges/source=a/p.csv"])
def test_a_link_repeats_no_part(linked, spelled, target):
    path = linked({"latest": target})
    assert spelled(qcgraph.read(path)) == "a-x:1"
    assert "'latest'" in invoke("info", path).output


@pytest.mark.parametrize("target", ["gone", "edges/source=b"])
def test_a_link_that_leads_nowhere_is_refused(linked, target):
    with pytest.raises(qcgraph.InputError, match="leads nowhere"):
        qcgraph.read(linked({"source=b": target}))
