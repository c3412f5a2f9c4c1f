"""Times in Neo4j give what the same times give in a table."""

import random

import numpy as np
import pandas as pd
import pytest

import qcgraph
from qcgraph.commands.load import load
from qcgraph.connectors.neo4j.read import timing
from qcgraph.connectors.read_plan import ReadPlan, with_filters
from qcgraph.connectors.sources import source_for
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from tests.connectors.times.test_times import seconds, spans, uses

pytestmark = pytest.mark.xdist_group("neo4j")

_random, START = random.Random(1), int(seconds("2024-12-01"))
BUYS = pd.DataFrame(
    [
        (f"c{_random.randrange(6)}", f"m{_random.randrange(4)}", START + 86_400 * (row // 2), _random.randrange(1, 50))
        for row in range(60)
    ],
    columns=["source", "target", "at", "amount"],
)
PERIOD = {"since": "2024-12-10", "until": "2024-12-20"}
SIDES = {"left": "Customer", "right": "Merchant", "key": "id"}
CUSTOMERS = {"label": "Customer", "key": "id"}
QUERY = "MATCH (c)-[:MADE]->(e)-->(m) RETURN c.id AS source, m.id AS target, e.{0} AS {0}"
FORMS = {
    "at": "row.at",
    "millis": "1000 * row.at",
    "zoned": "datetime({datetime: t, timezone: 'America/New_York'})",
    "named_utc": "datetime({datetime: t, timezone: 'UTC'})",
    "local": "localdatetime(t)",
    "day": "date(t)",
    "text": "toString(datetime({datetime: t, timezone: '-08:00'}))",
    "european": "t.day + '.' + t.month + '.' + t.year",
}


@pytest.fixture
def shop(db):
    forms = ", ".join(f"{name}: {value}" for name, value in FORMS.items())
    db(
        "UNWIND $rows AS row MERGE (c:Customer {id: row.source}) MERGE (m:Merchant {id: row.target}) "
        "WITH *, datetime({epochSeconds: row.at, timezone: 'Z'}) AS t "
        f"CREATE (c)-[:MADE]->(:Purchase {{amount: row.amount, {forms}}})-[:AT]->(m), (c)-[:PAID {{at: t}}]->(m)",
        rows=BUYS.to_dict("records"),
    )
    db("MATCH (a {id: 'c0'}), (b {id: 'c1'}) CREATE (a)-[:HAS]->(:Ssn {id: 's'})<-[:HAS]-(b), (a)-[:KNOWS]->(b)")
    return db


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_time_keeps_the_same_period(shop, form, monkeypatch):
    expected, sent, received = qcgraph.read(BUYS, time="at", **PERIOD), [], timing.received
    monkeypatch.setattr(timing, "received", lambda raw: sent.extend(raw) or received(raw))
    assert spans(qcgraph.read(shop.uri, type="MADE/AT", time=form, **SIDES, **PERIOD)) == spans(expected)
    assert spans(qcgraph.read(shop.uri, query=QUERY.format(form), time=form, **PERIOD)) == spans(expected)
    assert len(sent) < 64 or form == "european"


@pytest.mark.parametrize("how", [CUSTOMERS | {"via": "MADE/AT"}, SIDES | {"type": "MADE/AT"}], ids=["via", "two sides"])
def test_events_as_nodes_give_the_uses_of_their_table(shop, how):
    def rows(source, **options):
        reading = Reading(time="at", weight="amount", **PERIOD, **options)
        with (opened := source_for(source, reading)).opened([], Monitor()):
            graph = opened.read(with_filters(ReadPlan(keeps_shared=True, outlives_connection=True), reading), Monitor())
        return uses(graph), graph.shared.uses.weights.tolist()

    assert rows(shop.uri, **how) == rows(BUYS, key="source", via="target")


def test_a_kind_without_times_is_kept_whole(shop):
    graph = qcgraph.read(shop.uri, via=["HAS", "MADE/AT"], time="at", since="2025-06-01", **CUSTOMERS)
    assert [use[:2] for use in uses(graph)] == [("c0", "s"), ("c1", "s")]
    assert "HAS kept whole, having no times" in graph.summary()


def test_a_type_without_times_is_kept_whole(shop):
    shop("MATCH (p:Purchase) DETACH DELETE p")
    found = spans(qcgraph.read(shop.uri, label=["Customer", "Merchant"], key="id", time="at", **PERIOD))
    assert np.isnan(found.pop(("c0", "c1"))).all()
    assert found == spans(qcgraph.read(BUYS, time="at", **PERIOD))


def test_an_unknown_property_is_an_error(shop):
    with pytest.raises(InputError, match=r"'milis'.*millis"):
        qcgraph.read(shop.uri, via="MADE/AT", time="milis", **CUSTOMERS)


def test_load_keeps_each_time_and_can_be_repeated(db, tmp_path):
    def loaded(frame, overwrite=False):
        frame.to_csv(tmp_path / "buys.csv", index=False)
        reading, target = Reading(time="at", weight="amount"), Reading(label="Party", type="PAID")
        return load(str(tmp_path / "buys.csv"), db.uri, reading, target, Monitor(), overwrite)[1]["new_relationships"]

    buys = BUYS.assign(at=BUYS["at"] + np.arange(60) / 8)
    assert (loaded(buys[:40].assign(amount=1)), loaded(buys, overwrite=True)) == (40, 20)
    stored = qcgraph.read(db.uri, label="Party", key="id", time="time", **PERIOD)
    expected = qcgraph.read(buys, time="at", weight="amount", **PERIOD)
    assert spans(stored) == spans(expected)
    assert stored.weights.tolist() == expected.weights.tolist()


@pytest.mark.parametrize("prefix", ["", "CYPHER runtime=slotted "], ids=["gathered", "row by row"])
def test_rows_of_a_query_with_a_null_end_are_counted(db, prefix):
    query = "UNWIND [[1, 2], [null, 2], [3, null], [2, 4]] AS row RETURN row[0] AS source, row[1] AS target"
    graph = qcgraph.read(db.uri, query=prefix + query)
    assert graph.ids.tolist() == [1, 2, 4]
    assert "2 rows with an empty end were left out, of 4." in graph.notes[-1]
