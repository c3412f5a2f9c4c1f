import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile

import pytest

import qcgraph
from qcgraph.connectors.files.streams import archives

EDGES = b"1 2\n2 3\n1 3\n3 4\n"


def as_zstd(data):
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.compress(data)


def as_tar(members):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def as_zip(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, as_zstd]


@pytest.fixture
def read(tmp_path):
    def read(data, name="download"):
        (tmp_path / name).write_bytes(data)
        return qcgraph.read(tmp_path / name)

    return read


@pytest.mark.parametrize("pack", PACKERS)
@pytest.mark.parametrize("bundle", [as_tar, as_zip])
def test_an_archive_is_read_in_any_compression(read, bundle, pack):
    members = {"./club/README.club": b"hello", "./club/._out.club": b"\0", "./club/out.club": EDGES}
    assert read(pack(bundle(members | {"./club/meta.club": b"name: club"}))).edges == 4


def test_every_frame_of_a_zstd_file_is_read(read):
    assert read(as_zstd(EDGES[:8]) + as_zstd(EDGES[8:])).edges == 4


def test_a_members_name_tells_its_format(read):
    assert read(as_tar({"g.sif.gz": gzip.compress(b"a pp b c d\n")}), "g.tar").edges == 3


@pytest.mark.parametrize(
    "names",
    [
        ("c/out.c", "c/ent.c.person.name"),
        ("m/m.mtx", "m/m_coord.mtx", "m/m_nodename.txt"),
        ("edges.csv", "nodes.csv"),
        ("g.edges", "g.node_labels"),
    ],
)
def test_the_edges_are_found_among_files_about_the_nodes(read, names):
    edges = b"%%MatrixMarket matrix coordinate pattern general\n4 4 4\n" * names[0].endswith(".mtx") + EDGES
    graph = read(as_tar(dict.fromkeys(names[1:], b"7 8\n") | {names[0]: edges}))
    assert (graph.edges, any(names[1] in note for note in graph.notes)) == (4, True)


@pytest.mark.parametrize("names", [("a.csv", "b.csv"), ("edges-1.csv", "edges-2.csv"), ("edges.csv", "more.csv")])
def test_an_archive_of_several_tables_is_refused(read, names):
    with pytest.raises(qcgraph.InputError, match="holds 2 files"):
        read(as_tar(dict.fromkeys(names, EDGES)))


@pytest.mark.parametrize("pack", PACKERS)
def test_a_truncated_tar_is_never_a_smaller_graph(read, pack):
    packed = pack(as_tar({"g.txt": "".join(f"{i} {i * i}\n" for i in range(30_000)).encode()}))
    for length in (len(packed) // 2, 600 if pack is bytes else len(packed) - 3):
        with pytest.raises(qcgraph.InputError, match="truncated"):
            read(packed[:length])


def test_damaged_zstd_is_refused(read):
    with pytest.raises(qcgraph.InputError, match="damaged"):
        read(as_zstd(EDGES)[:4] + b"\xff" * 40)


def test_too_many_layers_are_refused(read):
    data = EDGES
    for _ in range(archives.MOST_LAYERS):
        data = gzip.compress(data)
    assert read(data).edges == 4
    with pytest.raises(qcgraph.InputError, match="limit of 4 layers"):
        read(gzip.compress(data))


@pytest.mark.parametrize("bundle", [as_tar, as_zip])
def test_too_many_members_are_refused(read, monkeypatch, bundle):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 3)
    with pytest.raises(qcgraph.InputError, match="limit of 3 files"):
        read(bundle(dict.fromkeys("abcd", EDGES)))


@pytest.mark.parametrize("bundle", [bytes, lambda data: as_tar({"g": data}), lambda data: as_zip({"g": data})])
def test_a_file_that_unpacks_to_too_much_is_refused(read, monkeypatch, bundle):
    monkeypatch.setattr(archives, "FREE_GROWTH", 1 << 20)
    with pytest.raises(qcgraph.InputError, match="limit of 1 MB"):
        read(bz2.compress(bundle(b"\n" * (2 << 20))))


def test_other_packers_are_named(read):
    with pytest.raises(qcgraph.InputError, match="7-Zip"):
        read(b"7z\xbc\xaf\x27\x1c\0\4")
