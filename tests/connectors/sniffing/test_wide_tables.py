"""The work of understanding a table grows no faster than the table."""

import pytest

from qcgraph.connectors.sniffing import ends, sample


def test_only_some_pairs_of_a_wide_table_are_compared(read, monkeypatch):
    compared, beside = [], ends.datasets.beside
    monkeypatch.setattr(ends.datasets, "beside", lambda table, pair: compared.append(pair) or beside(table, pair))
    names = [f"f{i}_id_{side}" for i in range(200) for side in "lr"]
    read(f"{','.join(names)} / {','.join(['a', 'b'] * 200)} / {','.join(['b', 'c'] * 200)}")
    assert len(set(compared)) <= sample.MOST_COMPARED


@pytest.mark.parametrize("mark", [",", "\t"])
@pytest.mark.parametrize("cell", ["x{}y", "x{}y#"])
def test_a_cell_may_hold_a_long_run_of_spaces(read, mark, cell):
    """A pattern that tried every split of this run would take hours."""
    cell = cell.format(" " * 400_000)
    assert cell in read(f"{cell}{mark}b / b{mark}c").ids.tolist()
