"""What a table's values mean: missing ends, mirrored scores, amounts, and ids of odd types."""

import datetime
import uuid
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import qcgraph
from qcgraph.connectors import cells
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.rows.part import BATCH


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "edges.csv").write_text(text, encoding="utf-8")
        return qcgraph.read(tmp_path / "edges.csv", **options)

    return read


def weights(graph):
    pairs, values = graph.pairs()
    return dict(zip(map("".join, graph.ids[pairs].tolist()), values.tolist(), strict=True))


def noted(graph, text):
    return any(text in note for note in graph.notes)


@pytest.mark.parametrize("gap", ["", " ", "NA", "-", "\\N", " NULL "])
def test_a_row_that_lacks_an_end_is_left_out_and_counted(read, gap):
    rows = [("ann", "bob"), ("cy", gap), (gap, "dan"), ("bob", "eve")]
    text = "source,target\n" + "".join(f"{source},{target}\n" for source, target in rows)
    for graph in read(text), qcgraph.read(pd.DataFrame(rows, columns=["source", "target"])), qcgraph.read(rows):
        assert graph.ids.tolist() == ["ann", "bob", "eve"]
        assert noted(graph, "2 rows with an empty end were left out, of 4.")


def test_na_values_replace_the_defaults(read):
    assert read("source,target\nann,NA\nann,?\nann,??\n", na_values="?").ids.tolist() == ["??", "NA", "ann"]


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("day,source,target\nmon,a,b\nmon,b,c\ntue,c", id="cut short"),
        pytest.param("source,target\na,b\nb,c\nc,d\nd;e\n", id="another delimiter"),
        pytest.param("source,target\na,\nb,\n", id="no whole row"),
    ],
)
def test_a_damaged_table_is_still_an_error(read, text):
    with pytest.raises(qcgraph.InputError, match="line"):
        read(text)


@pytest.mark.parametrize(
    ("heading", "rows", "expected"),
    [
        pytest.param("score", "a,b,3 b,c,4 b,a,3 c,b,4 a,a,9", {"ab": 3, "bc": 4}, id="mirrored"),
        pytest.param("score", "a,b,3 a,b,4 b,a,4 b,a,3", {"ab": 7}, id="mirrored repeats"),
        pytest.param("score", "a,b,3 b,c,4 b,a,3 c,b,5", {"ab": 6, "bc": 9}, id="one value differs"),
        pytest.param("score", "a,b,3 b,c,4 b,a,3", {"ab": 6, "bc": 4}, id="one twin lacks"),
        pytest.param("score", "a,b,3 b,c,3 c,a,3", {"ab": 3, "ac": 3, "bc": 3}, id="a cycle"),
        pytest.param("amount", "a,b,3 b,a,3", {"ab": 6}, id="payments"),
    ],
)
def test_only_scores_that_are_all_mirrored_count_once(read, heading, rows, expected):
    assert weights(read("\n".join([f"source,target,{heading}", *rows.split()]))) == expected


def test_a_mirrored_score_meets_the_threshold_once():
    assert qcgraph.cluster([("a", "b", 0.9), ("b", "a", 0.9)], threshold=0.5).value == 0.4


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("$1,200.50", 1200.5),
        ("2.300,25\xa0€", 2300.25),
        ("-$5.25", -5.25),
        ("($5.25)", -5.25),
        ("CHF 1'200.50", 1200.5),
        ("R$ 1.200,50", 1200.5),
        ("₹1,20,000.50", 120000.5),
        ("0.5 ETH", 0.5),
        ("98.5%", 98.5),
        ("intact-miscore:0.4", 0.4),
        ("author score:17|intact-miscore:0.56", 0.56),
    ],
)
def test_amounts_and_typed_scores_are_numbers(text, number):
    assert Decimals(None, ",", print).numbers([text]).tolist() == [number]
    assert cells.is_quantity(text)
    assert cells.rough_value(text) == number


@pytest.mark.parametrize("text", ["taxid:9606", "CAD12", "$", "10.0.0.1", "12 Main"])
def test_ids_with_digits_are_no_quantities(text):
    assert not cells.is_quantity(text)


def test_scores_of_another_type_are_not_mixed_in(read):
    with pytest.raises(qcgraph.InputError, match="author score:17"):
        read("source,target,score\na,b,intact-miscore:0.4\nb,c,author score:17\n", weight="score")


def test_a_long_list_of_scores_is_read_whole(read):
    assert weights(read(f"source,target,score\na,b,author score:{'high' * 20}|intact-miscore:0.4\n")) == {"ab": 0.4}


@pytest.mark.parametrize("amount", ["$1,200", "EUR 1.200"])
def test_three_digits_after_the_mark_of_money_are_thousands(read, amount):
    assert weights(read(f"source\ttarget\tamount\na\tb\t{amount}\n", weight="amount")) == {"ab": 1200}


def test_several_currencies_get_a_note(read):
    assert noted(read("source,target,amount\na,b,$5\nb,c,€6\n", weight="amount"), "no conversion")


@pytest.mark.parametrize(
    ("card", "is_rounded"), [("4.00012E+15", True), ("4000120000000000", True), ("4000123456789010", False)]
)
def test_ids_that_a_spreadsheet_rounded_get_a_note(read, card, is_rounded):
    assert noted(read(f"source,target\nann,{card}\nbob,{card}\n"), "rounded by a spreadsheet") == is_rounded


def test_decimal_ids_are_the_nodes_that_integers_are(tmp_path):
    table = pa.table({"source": pa.array(map(Decimal, (0, 10, 7)), pa.decimal128(38, 10)), "target": [10, 7, 0]})
    pq.write_table(table, tmp_path / "edges.parquet")
    for source in tmp_path / "edges.parquet", table, table.to_pandas():
        assert qcgraph.read(source).ids.tolist() == [0, 7, 10]


@pytest.mark.parametrize("kind", [pa.uuid(), pa.binary(16)], ids=str)
def test_parquet_may_have_uuids_for_ids_and_any_unused_column(tmp_path, kind):
    ids = [uuid.UUID(int=number) for number in (1, 2, 3)]
    ends = pa.array([node.bytes for node in ids], kind)
    unused = {"at": pa.array([1, 2], pa.time64("ns")), "on": [datetime.date.max] * 2, "tags": [[1], []]}
    pq.write_table(pa.table({"source": ends[:2], "target": ends[1:], **unused}), tmp_path / "edges.parquet")
    assert qcgraph.read(tmp_path / "edges.parquet").ids.tolist() == list(map(str, ids))


class Query:
    """It offers nothing but the stream."""

    def __init__(self, schema, batches):
        self._reader = pa.RecordBatchReader.from_batches(schema, batches)

    def __arrow_c_stream__(self, requested_schema=None):
        return self._reader.__arrow_c_stream__(requested_schema)


def test_an_arrow_stream_is_read_as_its_table_is():
    rows = range(BATCH + 2000)
    table = pa.table({"payer": [str(i % 997) for i in rows], "payee": [str(i % 89) for i in rows], "amount": rows})
    batches = table[:1500].to_batches(700) + table[1500:].to_batches()
    assert weights(qcgraph.read(Query(table.schema, batches))) == weights(qcgraph.read(table))


def test_a_stream_that_breaks_off_is_an_error():
    def batches():
        yield batch
        raise OSError("the server went away")

    batch = pa.record_batch({"source": range(2000), "target": range(1, 2001)})
    with pytest.raises(qcgraph.InputError, match="went away"):
        qcgraph.read(Query(batch.schema, batches()))
