import pandas as pd
import pytest

import qcgraph
from qcgraph.connectors import memory
from tests.support import complete, groups_of, sparse_pairs, write_pairs

PAIRS = [*complete(*range(12)), *complete(*range(100, 110)), *sparse_pairs(20_000, 50_000).tolist()]
FINDERS = [qcgraph.clique, qcgraph.communities, lambda *a, **k: qcgraph.plex(*a, s=2, **k)]


@pytest.mark.parametrize("find", FINDERS)
@pytest.mark.parametrize("prefix", ["", "n"])
def test_peeling_while_streaming_loads_less_and_finds_the_same(tmp_path, find, prefix):
    path = write_pairs(tmp_path / "g.txt", [(f"{prefix}{u}", f"{prefix}{v}") for u, v in PAIRS])
    whole, streamed = (find(path, min_size=10, top="all", stream=stream) for stream in (False, True))
    assert (groups_of(streamed), streamed.optimal) == (groups_of(whole), True)
    assert len(whole.communities) == 2
    assert streamed.graph["edges"] < whole.graph["edges"] / 4


def test_parquet_and_two_sided_files_stream_too(tmp_path):
    rows = [(u, v) for u in range(6) for v in range(6)] + sparse_pairs(5000, 10_000).tolist()
    pd.DataFrame(rows, columns=["source", "target"]).to_parquet(path := tmp_path / "g.parquet")
    result = qcgraph.biclique(path, min_size=5, stream=True)
    assert (result.value, result.optimal, result.graph["nodes"] < 200) == (6, True, True)


def test_a_graph_that_cannot_fit_is_refused_with_the_way_out(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2_000_000)
    path = write_pairs(tmp_path / "g.txt", PAIRS)
    with pytest.raises(qcgraph.InputError, match=r"GB of memory.*stream"):
        qcgraph.clique(path, min_size=10)
    assert qcgraph.clique(path, min_size=10, stream=True).value == 12
