"""Matrices and adjacency lists in files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import qcgraph
from qcgraph.connectors.plain_numbers import plain_numbers


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",a,b,c / a,,1, / b,1,,x / c,,TRUE,", "a-b b-c"),
        ("name;c;a;b / a;0;0;0,5 / b;2;0,5;0 / c;0;0;2", "a-b:0.5 b-c:2"),
        (",source,target,x / source,0,1,0 / target,1,0,1 / x,0,1,0", "source-target target-x"),
        ('"V1" "V2" "V3" "V4" / "1" 0 1 0 0 / "2" 1 0 1 0 / "3" 0 1 0 1 / "4" 0 0 1 0', "1-2 2-3 3-4"),
        (",a,b,c,d / 0,0,1,0,0 / 1,1,0,1,0 / 2,0,1,0,1 / 3,0,0,1,0", "a-b b-c c-d"),
        ("a,b,c,d / 0,1,0,0 / 1,0,1,0 / 0,1,0,1 / 0,0,1,0", "a-b b-c c-d"),
        ("0,1,2,3 / 0,1,0,0 / 1,0,1,0 / 0,1,0,1 / 0,0,1,0", "0-1 1-2 2-3"),
        ("a,0,1,0,0 / b,1,0,1,0 / c,0,1,0,1 / d,0,0,1,0", "a-b b-c c-d"),
        (',A,B,C / a,0,"1,200.5",(2) / b,"1,200.5",0,0 / c,−2,0,0', "a-b:1200.5 a-c:-2"),
        (",a,b,c,Total / a,0,1,1,2 / b,1,0,0,1 / c,1,0,0,1 / Total,2,1,1,4", "a-b a-c"),
        ("a / b 1 / c 0 1 / d 0 0 1", "a-b b-c c-d"),
        ("0 2 0 0 / 2 0 5 0 / 0 5 0 1 / 0 0 1 0", "0-1:2 1-2:5 2-3:1"),
        ("0 2 0 0 / 1 0 5 0 / 0 0 0 1 / 0 0 0 0", "0-1:3 1-2:5 2-3:1"),
        ("0 1 1 / 1 0 0 / 1 0 0", "0-1 0-2"),
        ("1 2 3 / 2 3 1 / 3 1 2", "1-2:3 1-3:2 2-3:1"),
        ("1 2 1 100 / 2 3 1 101 / 3 4 1 102 / 4 1 1 103", "1-2:1 1-4:1 2-3:1 3-4:1"),
        ("a b c / b c / c d / d", "a-b a-c b-c c-d"),
        ("1 2 3 / 2 1 / 3 1", "1-2 1-3"),
        ("#writer.py / # GMT Mon Jan  1 00:00:00 2024 / # / 1 2 / 2 3 / 3", "1-2 2-3"),
        ("a: b, c / b: c", "a-b a-c b-c"),
        ('node,neighbors / a,"b;c" / b,c / c,', "a-b a-c b-c"),
        ("a,\"['b', 'c']\" / b,\"['c']\"", "a-b a-c b-c"),
    ],
)
def test_the_shape_is_told_from_the_content(read, spelled, text, edges):
    graph = read(text)
    assert (spelled(graph), graph.sides) == (edges, None)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",x,y / a,1,0 / b,1,1", "a-x b-x b-y"),
        ("gene,s1,s2,s3 / a,0,3,0 / b,2,0,0 / c,0,0,5", "a-s2:3 b-s1:2 c-s3:5"),
        ("1 0 1 0 1 / 0 1 0 0 0", "0-0 0-2 0-4 1-1"),
    ],
)
def test_an_incidence_matrix_has_two_sides(read, spelled, text, edges):
    graph = read(text)
    assert (spelled(graph), graph.sides.any()) == (edges, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 1 0 0 / 1 0 1 0 0 / 1 1 0 1 1 / 0 0 1 0 1", "cut short"),
        (",a,b,c,d / a,0,1,0,0 / b,1,0,1,0 / c,0,1,0,1", "both a row and a column"),
        (",a,b,b / x,0,1,0 / y,1,0,1", "2 rows or columns with the label 'b'"),
        (",x,y,z / ,1,0,1 / ,0,1,1 / ,1,1,0 / ,0,0,1", "Column 1 of the matrix has no label"),
        (",x,y,z / a,1,#REF!,1 / b,1,0,1 / c,0,1,1", "line 2: the entry '#REF!' is not a number"),
        ("a x y z / b x / c y z", 'format="adjacency-list" or'),
        ("1 2 3 / 2 3 / 3 4 / 4 1", "a weight or a second neighbour"),
    ],
)
def test_what_is_unclear_or_damaged_is_refused(read, text, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        read(text)


def test_the_format_settles_it(read, spelled):
    assert spelled(read("0 1 1 / 1 0 0 / 1 0 0", format="edges")) == "0-1:1"
    assert spelled(read("1 2 3 / 2 3 1 / 3 1 2", format="matrix")) == "0-1:2 0-2:3 1-2:1"
    assert spelled(read("a x y / b x", format="adjacency-list", two_sided=True)) == "a-x a-y b-x"
    with pytest.raises(qcgraph.InputError, match="line 2: the entry 'many' is not a number"):
        read("0 1 / many 0", format="matrix", header=False)


def test_direction_is_kept_unless_every_pair_goes_both_ways(read, spelled):
    assert spelled(read("0 1 1 0 / 1 0 0 0 / 0 0 0 1 / 0 0 0 0", mutual=True)) == "0-1"
    assert spelled(read("a b c / b a / c", mutual=True)) == "a-b"
    assert read("a b c / b a / c a", min_weight=2).edges == 0


def test_workbooks_and_parquet_hold_matrices_too(tmp_path, spelled):
    frame = pd.DataFrame([[0, 2, 0], [2, 0, 3], [0, 3, 0]], list("abc"), list("abc"))
    frame.to_excel(tmp_path / "m.xlsx")
    frame.to_parquet(tmp_path / "m.parquet")
    for name in ("m.xlsx", "m.parquet"):
        assert [spelled(qcgraph.read(tmp_path / name, format=given)) for given in (None, "matrix")] == [
            "a-b:2 b-c:3"
        ] * 2


def test_an_error_in_a_sheet_matters_only_in_a_column_that_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (("source", "target", "note"), ("a", "b", "#N/A"), ("b", "c", "x")):
        book.active.append(row)
    book.save(path := tmp_path / "g.xlsx")
    assert qcgraph.read(path).edges == 2
    with pytest.raises(qcgraph.InputError, match="line 2: a cell holds the error #N/A"):
        qcgraph.read(path, target_column="note")


def test_plain_numbers_are_exact_or_left_alone():
    rng = np.random.default_rng(0)
    forms = ["%g", "%.3f", "%.18e", "%d", "%.14f", "%.2E"]
    texts = [form % value for form in forms for value in np.round(rng.normal(0, 300, 200) * 8) / 8]
    texts += ["1e", "-", ".", "1.2.3", "1e+", "e5", "x"]
    ends = np.cumsum([len(text) + 1 for text in texts]) - 1
    spans = np.column_stack([ends - list(map(len, texts)), ends]).astype(np.int32)
    values = plain_numbers(np.frombuffer(f"{' '.join(texts)}\n".encode(), np.uint8).copy(), spans, True)
    assert (values[:-7].tolist(), np.isnan(values[-7:]).all()) == (list(map(float, texts[:-7])), True)
