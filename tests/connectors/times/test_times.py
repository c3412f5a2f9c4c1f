from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qcgraph
from qcgraph.commands.verify import verify
from qcgraph.connectors.times.parser import Times
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.options import time_values
from qcgraph.options.reading import Reading

DAY = datetime(2024, 12, 13, tzinfo=UTC).timestamp()
THEN = DAY + 14 * 3600 + 5 * 60
ROWS = [
    ("ann", "m1", "2024-12-01T10:00:00", 5),
    ("bob", "m1", "2024-12-02T10:00:00", 7),
    ("ann", "m1", "2024-12-03T10:00:00", 1),
    ("cy", "m2", "2024-12-03T11:00:00", 2),
    ("bob", "m2", "2024-12-03T11:00:00", 3),
    ("dee", "m2", "2024-12-04T00:00:00", 4),
]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "at", "amount"])


def seconds(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def parsed(values, **options):
    return Times(Reading(time="at", **options), ",", lambda note: None)(values).tolist()


def spans(graph):
    tails = np.repeat(graph.ids, graph.degrees())
    arcs = zip(tails, graph.ids[graph.indices], graph.columns["first"], graph.columns["last"], strict=True)
    return {(a, b): (first, last) for a, b, first, last in arcs if a < b}


def uses(graph):
    shared = graph.shared
    own = shared.uses
    return list(zip(graph.ids[own.nodes].tolist(), shared.ids[own.shared].tolist(), own.times.tolist(), strict=True))


@pytest.fixture
def table(tmp_path):
    FRAME.to_csv(tmp_path / "events.csv", index=False)
    return tmp_path / "events.csv"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("2024-12-13", DAY),
        ("2024-12-13T14:05:00Z", THEN),
        (" 2024-12-13 14:05 ", THEN),
        ("2024-12-13 14:05:00.250000000 UTC", THEN + 0.25),
        ("2024-12-13T19:35:00+05:30", THEN),
        ("2024-12-13 09:05:00-05", THEN),
        ("2024-12-13 06:05:00 -0800", THEN),
        ("2024-12-13T15:05+01:00[Europe/Paris]", THEN),
        ("20241213T140500Z", THEN),
        ("2024/12/13 2:05 PM", THEN),
        ("12/13/2024 12:00:00\u202fAM", DAY),
        ("13.12.2024 14:05", THEN),
        ("13/12/24", DAY),
        ("13-Dec-24", DAY),
        ("13DEC2024:14:05:00", THEN),
        ("December 13th, 2024 at 2:05 p.m.", THEN),
        ("Fri, 13 Dec 2024 14:05:00 GMT", THEN),
        ("Fri Dec 13 14:05:00 +0000 2024", THEN),
        ("13/Dec/2024:15:05:00 +0100", THEN),
        ("20241213", DAY),
        (20241213140500, THEN),
        (int(THEN), THEN),
        (f"{THEN + 0.5}", THEN + 0.5),
        (f"{THEN * 1000 + 250:.0f}", THEN + 0.25),
        (int(THEN) * 10**9, THEN),
        ("45639.58680555556", THEN),
        (2024, seconds("2024-01-01")),
        (17, 17),
        (date(2024, 12, 13), DAY),
        (pd.Timestamp("2024-12-13 15:05", tz="Europe/Paris"), THEN),
    ],
)
def test_a_time_is_read_as_people_write_it(value, expected):
    assert parsed([value, None]) == [expected, pytest.approx(np.nan, nan_ok=True)]


@pytest.mark.parametrize(
    "text",
    ["2023-02-29", "2024-13-01", "2024-12-13 25:00", "2024-12-13 14:05 EST", "2024-12-13 13:05 PM", "14:05", "soon"],
)
def test_what_is_no_time_is_an_error_with_its_line(tmp_path, text):
    (tmp_path / "e.csv").write_text(f"source,target,at\na,b,2024-12-13\nb,c,{text}\n")
    with pytest.raises(InputError, match=f"line 3.*{text}"):
        qcgraph.read(tmp_path / "e.csv", time="at")


def test_dates_that_could_be_either_need_the_option():
    with pytest.raises(InputError, match="--time-format day-first"):
        parsed(["03/04/2024"])
    assert parsed(["03/04/2024"], time_format="month-first") == [seconds("2024-03-04")]
    assert parsed(["03/04/05"], time_format="year-first") == [seconds("2003-04-05")]


def test_a_late_row_shows_which_is_first():
    dates = ["03/04/2024"] * 70_000 + ["04/13/2024"]
    frame = pd.DataFrame({"source": "a", "target": "b", "at": dates})
    assert spans(qcgraph.read(frame, time="at")) == {("a", "b"): (seconds("2024-03-04"), seconds("2024-04-13"))}


def test_a_later_file_shows_which_is_first(tmp_path):
    for name, row in (("1.csv", "a,b,03/04/2024"), ("2.csv", "b,c,13/04/2024")):
        (tmp_path / name).write_text(f"source,target,at\n{row}\n")
    assert spans(qcgraph.read(tmp_path, time="at"))["a", "b"][0] == seconds("2024-04-03")


def test_a_column_cannot_have_both_orders():
    frame = pd.DataFrame({"source": "a", "target": "b", "at": ["13/04/2024", "04/13/2024"]})
    with pytest.raises(InputError, match="04/13/2024"):
        qcgraph.read(frame, time="at")


@pytest.mark.parametrize("form", ["csv", "parquet", "xlsx", "json", "graphml", "gexf", "gml", "zoned", "igraph"])
def test_every_source_keeps_the_same_period(tmp_path, form):
    source, typed = tmp_path / f"events.{form}", FRAME.assign(at=pd.to_datetime(FRAME["at"]))
    network = nx.from_pandas_edgelist(FRAME, edge_attr="at", create_using=nx.MultiGraph)
    if form in ("graphml", "gexf", "gml"):
        getattr(nx, f"write_{form}")(network, source)
    elif form == "zoned":
        source = typed.assign(at=typed["at"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))
    elif form == "igraph":
        source = igraph.Graph.from_networkx(network)
    elif form == "json":
        typed.to_json(source, orient="records", date_format="iso")
    else:
        getattr(typed, f"to_{'excel' if form == 'xlsx' else form}")(source, index=False)
    graph = qcgraph.read(source, time="at", since="2024-12-01T10:00", until=date(2024, 12, 4))
    assert spans(graph) == {
        ("ann", "m1"): (seconds(ROWS[0][2]), seconds(ROWS[2][2])),
        **{(a, b): (seconds(at),) * 2 for a, b, at, _ in (ROWS[1], ROWS[3], ROWS[4])},
    }


def test_rows_outside_the_period_bring_no_nodes(table):
    assert qcgraph.read(table, time="at", since="2024-12-04").ids.tolist() == ["dee", "m2"]


def test_rows_without_a_time_are_counted():
    graph = qcgraph.read(FRAME.assign(at=[None, *FRAME["at"][1:]]), time="at")
    assert "Left out 1 row with no time in 'at'." in graph.notes


@pytest.mark.parametrize("how", [{"key": "source", "via": "target"}, {"project": "left"}], ids=["via", "project"])
def test_every_use_is_kept_by_shared_node_and_time(table, how):
    expected = [(a, b, seconds(at)) for a, b, at, _ in (*ROWS[:3], ROWS[4], ROWS[3], ROWS[5])]
    assert uses(qcgraph.read(table, time="at", **how)) == expected


def test_a_kind_without_times_is_kept_whole(tmp_path):
    rows = "a,ssn,1,\nb,ssn,1,\na,shop,m,2024-12-01\nb,shop,m,2024-12-03\nc,shop,m,2024-12-04\nd,shop,m,\n"
    (tmp_path / "e.csv").write_text(f"subject,kind,value,at\n{rows}")
    graph = qcgraph.read(tmp_path / "e.csv", kind_column="kind", time="at", since="2024-12-02")
    assert [use[:2] for use in uses(graph)] == [("a", "1"), ("b", "1"), ("b", "m"), ("c", "m")]
    assert "ssn kept whole, having no times" in graph.summary()


def test_a_span_is_recorded_as_the_time_that_it_meant():
    now = datetime.now(UTC)
    frame = FRAME.assign(at=[now - timedelta(days=days) for days in (40, 31, 29, 2, 1, 0)])
    graph = qcgraph.read(frame, time="at", since="30d")
    assert graph.edges == 4
    meant = datetime.fromisoformat(graph.origin["options"]["since"])
    assert abs(meant - (now - timedelta(days=30))) < timedelta(hours=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"since": "30d"}, "since.* needs .*time"),
        ({"time": "at", "since": "03/04/2024"}, "must be a date such as"),
        ({"time": "at", "since": "1d", "until": "2d"}, "is not before"),
        ({"time": "at", "within": "5"}, "span with its unit"),
        ({"time": "at", "within": "5m"}, "within.* does not apply"),
        ({"time": "target", "key": "source", "via": "target"}, "a column of its own"),
    ],
)
def test_options_that_cannot_hold_are_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        qcgraph.read(table, **options)


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_subjects_attribute_may_be_called_time_or_weight(tmp_path, form):
    getattr(FRAME.assign(time="early", weight=70), f"to_{form}")(tmp_path / f"e.{form}", index=False)
    graph = qcgraph.read(tmp_path / f"e.{form}", key="source", via="target", time="at", show=["time", "weight", "at"])
    assert [graph.attributes[name][0] for name in ("time", "weight", "at")] == ["early", 70, ROWS[0][2]]


def test_verify_reads_the_period_that_a_span_meant(tmp_path, table, monkeypatch):
    monkeypatch.setattr(time_values, "time", SimpleNamespace(time=lambda: seconds("2024-12-05")))
    qcgraph.clique(table, time="at", since="7d", output=tmp_path / "saved.json")
    monkeypatch.undo()
    assert verify(tmp_path / "saved.json", str(table), {}, {}, Monitor())[1:] == ([], [])


def test_a_source_without_times_is_refused():
    with pytest.raises(InputError, match="no times"):
        qcgraph.read([(1, 2)], time="at")
