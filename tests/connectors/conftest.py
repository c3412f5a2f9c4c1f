import pytest

import qcgraph


@pytest.fixture
def write(tmp_path):
    """Saves a text in which a slash between spaces ends a line."""

    def write(text, name="table.txt"):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace(" / ", "\n") + "\n")
        return path

    return write


@pytest.fixture
def read(write):
    return lambda text, name="table.txt", **options: qcgraph.read(write(text, name), **options)


@pytest.fixture
def spelled():
    """A graph's edges as text, such as "a-b b-c:0.5"."""

    def spelled(graph):
        pairs, weights = graph.pairs()
        ends = ["-".join(map(str, pair)) for pair in graph.ids[pairs].tolist()]
        return " ".join(ends if weights is None else map("{}:{:g}".format, ends, weights))

    return spelled
