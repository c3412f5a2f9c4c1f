"""--within, rings in lockstep, and when each group was active."""

import itertools
import json
import random
from collections import Counter

import pandas as pd
import pytest

import qcgraph
from qcgraph.results import activity
from tests.lockstep import DAY, NOON, RING, purchases
from tests.support import groups_of, invoke

COLUMNS = ["customer", "shop", "time"]
SHOPS = {"key": "customer", "via": "shop", "time": "time"}
START = 1_796_256_000
"""3 December 2026."""


def table(rows):
    return pd.DataFrame(rows, columns=COLUMNS).assign(time=lambda frame: frame.time + START)


def text(seconds):
    return pd.Timestamp(START + seconds, unit="s").isoformat() + "Z"


def close_uses(rows, window, most):
    """Each pair of rows that link two customers, by trying every window and every pair."""
    crowded = set()
    for _, shop, begin in rows:
        inside = [row for row in rows if row[1] == shop and begin <= row[2] <= begin + window]
        if len({row[0] for row in inside}) > most:
            crowded.update(inside)
    calm = [row for row in rows if row not in crowded]
    return [
        (one, other)
        for one, other in itertools.permutations(calm, 2)
        if one[0] < other[0] and one[1] == other[1] and abs(one[2] - other[2]) <= window
    ]


@pytest.mark.parametrize("seed", range(30))
def test_links_and_evidence_are_those_of_brute_force(seed, monkeypatch):
    monkeypatch.setattr(activity, "_ROWS_AT_ONCE", 40)
    chance = random.Random(seed)
    window, most, span = chance.choice([1, 3, 10]), chance.choice([3, 5, 100]), chance.choice([25, 80])
    rows = [(f"c{chance.randrange(10)}", f"s{chance.randrange(4)}", chance.randrange(span)) for _ in range(90)]
    close = close_uses(rows, window, most)
    sharing = SHOPS if seed % 2 else {"project": "left", "time": "time"}
    graph = qcgraph.read(table(rows), **sharing, within=f"{window}s", max_shared=most)
    pairs, weights = graph.pairs()
    linked = Counter(link[:2] for link in {(one[0], other[0], one[1]) for one, other in close})
    assert dict(zip(map(tuple, graph.ids[pairs].tolist()), weights.tolist(), strict=True)) == linked
    heavy = qcgraph.read(table(rows), **sharing, within=f"{window}s", max_shared=most, min_weight=2)
    assert heavy.pairs()[0].tolist() == pairs[weights >= 2].tolist()
    assert f" {(weights < 2).sum()} edge" in heavy.summary().rpartition(";")[2]
    for group in qcgraph.clique(graph, top="all", min_size=2).communities:
        uses = {row for pair in close if {pair[0][0], pair[1][0]} <= set(group.members) for row in pair}
        wanted = {}
        for shop in {row[1] for row in uses}:
            who, _, when = zip(*(row for row in uses if row[1] == shop), strict=True)
            wanted[shop] = (sorted(set(who)), text(min(when)), text(max(when)))
        assert {e["node"]: (e["members"], e["first"], e["last"]) for e in group.evidence} == wanted
        assert (group.first, group.last) == (text(min(row[2] for row in uses)), text(max(row[2] for row in uses)))


def test_a_crowd_is_passed_over_only_while_it_lasts():
    rows = [(f"c{i}", "s", 0) for i in range(5)] + [("a", "s", 1000), ("b", "s", 1060), ("c", "s", 1200)]
    result = qcgraph.clique(table(rows), **SHOPS, within="5m", max_shared=4)
    assert result.communities[0].reason == "3 customers used shop s within 4 minutes on 3 December 2026"
    assert any("5 uses at times when more than 4 came" in note for note in result.notes)


@pytest.mark.parametrize("problem", ["clique", "plex", "communities", "partition", "modules", "blocks"])
def test_a_group_has_the_times_of_its_own_edges(problem):
    pairs = itertools.product("abcd", "wxyz") if problem == "blocks" else itertools.combinations("abcdef", 2)
    rows = [(*pair, 100 + i) for i, pair in enumerate(pairs)]
    rows += [(*rows[0][:2], 900)] + [(f"p{i}", f"q{i}", 5000 * (i % 2)) for i in range(40)]
    options = {"plex": {"s": 2}, "partition": {"gamma": 1}}.get(problem, {})
    group = getattr(qcgraph, problem)(table(rows), time="time", **options).communities[0]
    assert (group.first, group.last) == (text(100), text(900))


@pytest.mark.parametrize("ending", ["csv", "parquet", "json", "graphml", "html"])
def test_every_output_says_when(ending, tmp_path):
    table([("a", "b", 7), ("b", "c", 8), ("a", "c", 9)]).to_csv(tmp_path / "in.csv", index=False)
    path = tmp_path / f"out.{ending}"
    qcgraph.clique(tmp_path / "in.csv", time="time", top="all", output=path)
    written = pd.read_parquet(path).to_csv() if ending == "parquet" else path.read_text()
    assert text(9) in written


@pytest.mark.parametrize("seed", range(3))
def test_a_ring_in_lockstep_is_found_and_canteens_billing_and_sales_are_not(seed):
    rows = purchases(seed)
    (ring,) = qcgraph.rings(rows, **SHOPS, within="5m", weight="amount").communities
    assert ring.members == RING
    assert ring.at_stake == rows.amount[rows.amount == 500].sum()
    assert sum(entry["score"] for entry in ring.evidence) == pytest.approx(ring.score, rel=1e-4)


@pytest.mark.parametrize(("step", "rings"), [(DAY, []), (DAY + 3 * 3600, [RING])], ids=["routine", "any hour"])
def test_meetings_at_one_shop_count_again_only_at_another_time_of_day(step, rings):
    rows = [(who, "s0", NOON + turn * step, 1) for who in RING for turn in range(7)]
    rows = pd.concat([purchases(0, with_ring=False), pd.DataFrame(rows, columns=[*COLUMNS, "amount"])])
    assert groups_of(qcgraph.rings(rows, **SHOPS, within="5m")) == rings


def test_a_ring_of_hundreds_stays_whole():
    farm = [f"farm{i:03}" for i in range(300)]
    rows = [(who, f"s{turn}", NOON + turn * DAY, 1) for who in farm for turn in range(8)]
    rows = pd.concat([purchases(0, with_ring=False), pd.DataFrame(rows, columns=[*COLUMNS, "amount"])])
    assert groups_of(qcgraph.rings(rows, **SHOPS, within="5m")) == [farm]


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_agrees_on_rings_with_ties_repeats_and_long_windows(seed):
    chance, window = random.Random(seed), [60, 3600, DAY][seed % 3]
    rows = [
        (f"c{chance.randrange(900)}", f"s{chance.randrange(60)}", chance.randrange(900) * window) for _ in range(5000)
    ]
    for _ in range(25):
        shop, time, first = f"s{chance.randrange(60)}", chance.randrange(900) * window, chance.randrange(3) * 6
        rows += [(f"c{first + chance.randrange(7)}", shop, time + chance.randrange(7) * window // 2) for _ in range(14)]
    assert qcgraph.rings(table(rows), **SHOPS, within=f"{window}s").communities


def test_timed_and_untimed_kinds_give_one_list_that_verifies(tmp_path):
    bought = purchases(0).rename(columns={"shop": "value"}).assign(kind="shop")
    ssns = [(f"c{i}", "ssn", f"n{max(i, 502)}") for i in range(500, 999)]
    pd.concat([bought, pd.DataFrame(ssns, columns=["customer", "kind", "value"])]).to_csv(
        tmp_path / "in.csv", index=False
    )
    columns = {"source_column": "customer", "target_column": "value", "kind_column": "kind"}
    result = qcgraph.rings(tmp_path / "in.csv", **columns, time="time", within="5m", output=tmp_path / "out.json")
    assert groups_of(result) == [RING, ["c500", "c501", "c502"]]
    assert {(e["kind"], "first" in e) for group in result.communities for e in group.evidence} == {
        ("shop", True),
        ("ssn", False),
    }
    assert [(kind["kind"], "timed" in kind) for kind in result.kinds] == [("ssn", False), ("shop", True)]
    assert invoke("verify", tmp_path / "out.json", tmp_path / "in.csv").exit_code == 0
    saved = json.loads((tmp_path / "out.json").read_text())
    saved["communities"][0]["score"] += 1
    (tmp_path / "out.json").write_text(json.dumps(saved))
    assert "scores" in invoke("verify", tmp_path / "out.json", tmp_path / "in.csv").output


def test_a_payment_with_a_card_and_a_device_is_at_stake_once():
    rows = [(who, "card", "device", 10) for who in "aabc"] + [(f"c{i}", f"k{i}", f"d{i}", 1) for i in range(50)]
    frame = pd.DataFrame(rows, columns=["customer", "card", "device", "amount"])
    (ring,) = qcgraph.rings(frame, key="customer", via=["card", "device"], weight="amount").communities
    assert ring.at_stake == 40
