"""Tables of subjects, wide and long, and what the options about shared nodes do to them."""

import random
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import qcgraph
from tests.shared_nodes import holders, kept

KINDS = ["phone", "email", "device"]
WIDE, LONG = {"key": "customer", "via": KINDS}, {"kind_column": "kind"}
SMALL = "id,phone,ip,risk,vip\na,1,x,3,true\nb,1,x,4,true\nc,1,x,,false\nd,2,x,9,true\ne,2,,1,\nf,,,0,true\n"


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def firm(seed):
    """Equal texts recur in different kinds."""
    rng = random.Random(seed)
    rows = [
        [f"c{i}", *(rng.choice(["", f"0{rng.randrange(30)}", f"v{rng.randrange(9)}"]) for _ in KINDS)]
        for i in range(61)
    ]
    wide = pd.DataFrame(rows, columns=["customer", *KINDS])
    return wide, wide.melt("customer", var_name="kind").sample(frac=1, random_state=seed).reset_index(drop=True)


def saved(frame, form, folder):
    if form == "frame":
        return frame.replace("", None)
    if form == "parts":
        for part in range(3):
            write(folder / "parts" / f"{part}.csv", frame[part::3].to_csv(index=False))
        return folder / "parts"
    path = folder / f"table.{form}"
    if form == "json":
        frame.to_json(path, orient="records")
    else:
        getattr(frame, f"to_{form}")(path, index=False)
    return path


def weights(graph):
    pairs, own = graph.pairs()
    return {"".join(pair): weight for pair, weight in zip(graph.ids[pairs].tolist(), own.tolist(), strict=True)}


@pytest.mark.parametrize("form", ["csv", "parquet", "json", "frame", "parts"])
@pytest.mark.parametrize("shape", ["wide", "long", "unsaid"])
def test_every_form_of_a_table_gives_the_values_that_two_have_in_one_order(tmp_path, form, shape):
    wide, long = firm(len(form))
    expected = defaultdict(set)
    for customer, kind, value in long[long.value != ""].values:
        expected[kind, value].add(customer)
    options = {"wide": WIDE, "long": LONG, "unsaid": {}}[shape]
    graph = kept(saved(wide if shape == "wide" else long, form, tmp_path), **options)
    assert holders(graph) == {value: own for value, own in expected.items() if len(own) > 1}
    assert (graph.nodes, graph.edges) == (61, 0)
    assert graph.shared.kind_links == tuple((wide[kind] != "").sum() for kind in sorted(KINDS))
    assert list(holders(graph)) == list(holders(kept(wide, **WIDE)))


def test_a_folder_on_a_cluster_gives_what_it_gives_here(tmp_path):
    from distributed import Client

    folder = saved(firm(0)[1].assign(risk=lambda frame: frame.customer.str.len()), "parts", tmp_path)
    write(folder / "3.csv", "customer,kind,value,risk\nc1,phone,NULL,2\nc2,phone,NULL,2\nc2,ssn,7,2\n")
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with Client(processes=False, n_workers=1, scheduler_kwargs={"dashboard": False}, **on_loopback) as client:
        there = kept(folder, plan={"scheduler": client, "node_properties": ("risk",)}, **LONG)
    here = kept(folder, plan={"node_properties": ("risk",)}, **LONG)
    assert list(holders(there).items()) == list(holders(here).items())
    assert there.shared.kind_links == here.shared.kind_links
    assert there.attributes["risk"].tolist() == here.attributes["risk"].tolist()
    assert any("on the cluster" in note for note in there.notes)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        pytest.param({}, {"ab": 2, "ac": 2, "bc": 2, "ad": 1, "bd": 1, "cd": 1, "de": 1}, id="plain"),
        pytest.param({"via": {"phone": 2.5, "ip": 0}}, {"ab": 2.5, "ac": 2.5, "bc": 2.5, "de": 2.5}, id="multipliers"),
        pytest.param({"max_shared": "ip=3"}, {"ab": 1, "ac": 1, "bc": 1, "de": 1}, id="limit of a kind"),
        pytest.param({"max_shared": [2, "phone=3"]}, {"ab": 1, "ac": 1, "bc": 1, "de": 1}, id="a kind's limit wins"),
        pytest.param({"ignore": ["x", 1]}, {"de": 1}, id="ignored"),
        pytest.param({"na_values": "x", "min_weight": 1}, {"ab": 1, "ac": 1, "bc": 1, "de": 1}, id="missing"),
        pytest.param({"subjects": "vip"}, {"ab": 2, "ad": 1, "bd": 1}, id="subjects"),
    ],
)
def test_the_options_choose_and_weigh_the_links(tmp_path, options, expected):
    path = write(tmp_path / "t.csv", SMALL)
    assert weights(qcgraph.read(path, **{"key": "id", "via": ["phone", "ip"], **options})) == expected


@pytest.mark.parametrize("form", ["csv", "parquet", "frame"])
def test_other_columns_are_attributes_and_the_evidence_names_the_column(tmp_path, form):
    source = saved(pd.read_csv(write(tmp_path / "t.csv", SMALL), dtype={"phone": "Int64"}), form, tmp_path)
    group = qcgraph.clique(source, key="id", via="phone", show=["risk", "phone"], rank_by="risk").communities[0]
    assert (group.properties, group.total) == ({"risk": [3, 4, None], "phone": [1, 1, 1]}, 7)
    assert group.reason == "3 members share phone 1"


def test_a_table_of_nodes_adds_subjects_and_moves_no_value(tmp_path):
    nodes = write(tmp_path / "n.csv", "id,age\n0,5\nd,6\n")
    graph = qcgraph.read(write(tmp_path / "t.csv", SMALL), key="id", via="phone", nodes=nodes, ignore="1")
    assert (weights(graph), graph.nodes) == ({"de": 1}, 7)


def test_hubs_are_kept_within_a_wider_limit_and_all_that_is_passed_over_is_listed(tmp_path):
    values = ["hub"] * 150 + ["n/a"] * 4 + ["1 Elm St, Rye"] * 3 + ["pair"] * 2 + ["lone"]
    frame = pd.DataFrame({"user": range(len(values)), "address": values})
    assert set(holders(kept(frame))) == {("address", value) for value in ("hub", "1 Elm St, Rye", "pair")}
    shared = kept(frame, max_shared=100, ignore=write(tmp_path / "no.txt", "1 Elm St, Rye\n")).shared
    assert [(own.value, own.count, own.why) for own in shared.passed_over] == [
        ("hub", 150, "more than 100 share it"),
        ("n/a", 4, "it means no value"),
        ("1 Elm St, Rye", 3, "it was given to --ignore"),
    ]
    assert (shared.ids.tolist(), shared.kind_links) == (["pair"], (156,))


@pytest.mark.parametrize(
    ("first", "second", "is_noted"),
    [
        ("Ann@x.org", "ann@x.org", True),
        ("5550100", "555-0100", True),
        ("1.23.4.5", "12.3.4.5", False),
        ("a1", "a2", False),
    ],
)
def test_values_that_differ_only_in_their_writing_stay_apart_with_a_note(first, second, is_noted):
    graph = qcgraph.read(pd.DataFrame({"id": [1, 2, 3], "v": ["z", first, second]}), key="id", via="v")
    assert graph.edges == 0
    assert any(f"{first!r} and {second!r}" in note for note in graph.notes) == is_noted


def test_via_chooses_among_the_kinds_of_a_long_table_unless_it_only_multiplies():
    long = firm(0)[1]
    assert kept(long, **LONG, via=["phone=2", "email"]).shared.kind_names == ("email", "phone")
    assert kept(long, **LONG, via="phone=2").shared.multipliers == (1, 1, 2)


def test_a_column_whose_own_name_has_an_equals_sign_stays_whole():
    frame = pd.DataFrame({"id": ["a", "b"], "v": [1, 2], "v=2": [5, 5]})
    assert weights(qcgraph.read(frame, key="id", via="v=2")) == {"ab": 1}
    assert weights(qcgraph.read(frame, key="id", via="v=2=3")) == {"ab": 3}


def test_subjects_keep_their_own_edges_and_share_their_other_neighbours(tmp_path):
    edges = [("a", "b"), ("a", "x"), ("x", "b"), ("c", "x"), ("c", "y"), ("x", "y")]
    listed = write(tmp_path / "s.txt", "a\nb\nc\nz\n")
    graph = kept(edges, subjects=listed)
    assert (holders(graph), graph.edges) == ({("neighbour", "x"): {"a", "b", "c"}}, 1)
    assert weights(qcgraph.read(qcgraph.read(edges), subjects=listed)) == {"ab": 2, "ac": 1, "bc": 1}


def test_a_table_of_subjects_with_a_column_of_marks_gives_only_the_marked(tmp_path):
    marked = write(tmp_path / "s.csv", "id,age,suspect\na,30,true\nb,41,false\nc,52,true\n")
    assert kept([("a", "b"), ("b", "c")], subjects=marked).ids.tolist() == ["a", "c"]


def test_a_limit_is_recorded_as_it_was_given():
    frame = pd.DataFrame({"id": ["a", "b"], "v": [5, 5]})
    for given, recorded in ((np.int64(7), 7), ({"v": 7}, ["v=7"])):
        assert qcgraph.read(frame, key="id", via="v", max_shared=given).origin["options"]["max_shared"] == recorded


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SMALL, {"via": "phone"}, "needs key"),
        (SMALL, {"key": "id"}, "does not apply to a file without"),
        (SMALL, {"key": "id", "via": "phon"}, "no column 'phon'"),
        (SMALL, {"key": "id", "via": "id"}, "has two uses"),
        (SMALL, {"key": "id", "via": "ip=-1"}, "from 0 up"),
        (SMALL, {"key": "id", "via": "ip", "max_shared": "ipp=3"}, "no kind 'ipp'"),
        (SMALL, {"key": "id", "via": "ip", "max_shared": "ip=1"}, "at least 2"),
        (SMALL, {"key": "id", "via": "ip", "show": "rsk"}, "no column 'rsk'"),
        (SMALL, {"key": "id", "via": "ip", "subjects": "risk"}, "neither true nor false"),
        (SMALL + ",3,y,0,\n", {"key": "id", "via": "ip"}, "line 8.*no value in column 'id'"),
        ("id,kind,value\na,,1\n", LONG, "line 2.*no value in column 'kind'"),
        ("id,kind,value\na,ip,1\n", LONG | {"via": "ipp"}, "no value has the kind 'ipp'"),
        ("a,b\n", {"ignore": "a"}, "does not apply to a read without"),
        ("graph [ node [ id 1 ] ]", {"format": "gml", "key": "id", "via": "ip"}, "not a table"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, options, message):
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.read(write(tmp_path / "t.csv", text), **options)
