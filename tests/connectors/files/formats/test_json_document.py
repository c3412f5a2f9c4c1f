import pytest

import qcgraph


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "graph.json").write_text(text)
        return qcgraph.read(tmp_path / "graph.json")

    return read


def test_half_characters_in_headings_and_ids_are_kept_as_spelled(read):
    graph = read(r'[{"source": "\ud800", "target": "\uDC00x", "\ud800": 1}]')
    assert graph.ids.tolist() == [r"\uDC00x", r"\ud800"]


@pytest.mark.parametrize(
    ("spelled", "value"), [(r"\ud83d", r"\ud83d"), (r"\ud83d\ude00", "\U0001f600"), (r"\\ud83d\ude00", r"\ud83d\ude00")]
)
def test_only_half_characters_in_properties_are_respelled(read, spelled, value):
    graph = read(f'{{"nodes": [{{"id": "a", "bio": "{spelled}"}}], "links": [{{"source": "a", "target": "b"}}]}}')
    assert graph.attributes["bio"][0] == value
