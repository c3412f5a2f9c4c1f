import gzip
import io
import sys
import tempfile

import pandas as pd
import pytest

import qcgraph


def test_a_closed_standard_input_is_an_error(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(qcgraph.InputError, match="Standard input is closed"):
        qcgraph.read("-")


@pytest.mark.parametrize("name", ["-", "edges.xlsx", "edges.parquet.gz"])
def test_without_a_temporary_folder_the_error_says_how_to_name_one(monkeypatch, tmp_path, name):
    frame = pd.DataFrame({"source": ["a"], "target": ["b"]})
    frame.to_excel(tmp_path / "edges.xlsx")
    (tmp_path / "edges.parquet.gz").write_bytes(gzip.compress(frame.to_parquet()))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a,b\n")))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(qcgraph.InputError, match="Set TMPDIR"):
        qcgraph.read(name)
