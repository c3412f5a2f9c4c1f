import json
import re

import pandas as pd
import pytest

import qcgraph
from qcgraph.pipeline.placeholders import is_placeholder
from tests.firms import LONG, frame_of, honest, named, rings_in, sharing, with_rings
from tests.support import groups_of, invoke

COLUMNS = ("--source-column", "customer", "--target-column", "value", "--kind-column", "kind")


@pytest.fixture(scope="module")
def result():
    return rings_in(with_rings(), known=["trio000"])


@pytest.fixture
def file(tmp_path):
    frame_of(with_rings()).to_csv(tmp_path / "links.csv", index=False)
    return tmp_path / "links.csv"


def ring_with(result, member):
    return next(ring for ring in result.communities if member in ring.members)


@pytest.mark.parametrize(
    "text",
    ["000-00-0000", "(999) 999-9999", "+44 0000 000000", "123456789", "None@none.com", "N/A", "not given", "0", "??"],
)
def test_a_placeholder_is_known_by_its_text(text):
    assert is_placeholder(text, usual_length=10)


@pytest.mark.parametrize("text", ["07700 900000", "nora@example.com", "11.11.11.11", "777", "0", "d41f", "東京"])
def test_a_real_value_is_no_placeholder(text):
    assert not is_placeholder(text, usual_length=len(text))


def test_placeholders_are_listed(result):
    assert result.ignored == [{"node": "000-00-0000", "kind": "ssn", "count": 150, "why": "it is a placeholder"}]


def test_the_evidence_adds_up_to_the_score(result):
    totals = [sum(entry["score"] for entry in ring.evidence) for ring in result.communities]
    assert totals == pytest.approx([ring.score for ring in result.communities], rel=1e-4)


def test_the_rarest_kind_weighs_most(result):
    assert [kind["kind"] for kind in result.kinds] == ["ssn", "device", "address"]


def test_a_reason_says_how_rare_the_tie_is():
    rows = [(one, "SSN", f"of {one}") for one in named("c", 1197)] + sharing("SSN", "078", named("trio", 3))
    assert rings_in(rows).communities[0].reason == "3 customers share SSN 078, which 1 in 400 do"


def test_the_core_leaves_out_a_tail():
    rows = sharing("device", "d", named("a", 5)) + sharing("ssn", "s", ["a000", "tail"])
    ring = rings_in(honest() + rows).communities[0]
    assert (ring.members, ring.core, ring.edges) == ([*named("a", 5), "tail"], named("a", 5), 11)


def test_a_chain_has_no_core(result):
    assert ring_with(result, "chain000").core == []


def test_a_frame_marks_the_known_members(result):
    assert result.to_frame().query("known")["node"].tolist() == ring_with(result, "trio000").known == ["trio000"]


@pytest.mark.parametrize(
    "known", [pd.Series(["trio000"]), pd.Series({"trio000": True, "trio001": False}), {"trio000": 1, "trio001": 0}]
)
def test_known_subjects_may_be_ids_or_marks(known):
    assert ring_with(rings_in(with_rings(), known=known), "trio000").known == ["trio000"]


def test_the_fringe_shares_something_with_the_ring():
    rows = with_rings() + sharing("address", "1 Low Road", ["trio000", "lodger"])
    assert rings_in(rows, around="trio000", fringe=1).communities[0].fringe == ["lodger"]


def test_around_a_member_gives_its_whole_chain():
    assert groups_of(rings_in(with_rings(), around="chain007")) == [named("chain", 8)]


def test_around_another_node_says_what_it_shares():
    notes = rings_in(with_rings() + sharing("address", "1 Low Road", "xyz"), around="x").notes
    assert notes[-2:] == ["No ring of 3 or more holds x.", "x shares address 1 Low Road with 2 others."]


def test_communities_points_to_rings_when_kinds_are_mixed():
    assert any("run rings" in note for note in qcgraph.communities(frame_of(honest(150)), **LONG).notes)


def test_every_output_is_written_and_the_terminal_claims_nothing(file):
    paths = [file.with_name(f"rings.{end}") for end in ("csv", "json", "parquet", "graphml", "html")]
    done = invoke("rings", file, *COLUMNS, *(word for path in paths for word in ("--output", path)))
    assert all(path.stat().st_size for path in paths)
    assert not re.search("optimal|proof|prove", done.output.replace(str(file.parent), ""))


def test_verify_computes_the_scores_again(file):
    (known := file.with_name("known.csv")).write_text("customer\ntrio000\n")
    invoke("rings", file, *COLUMNS, "--known", known, "--output", saved := file.with_name("rings.json"))
    assert invoke("verify", saved, file).exit_code == 0
    entries = json.loads(saved.read_text())
    entries["communities"][1]["members"].append("h500-000")
    saved.write_text(json.dumps(entries))
    assert "group 2 has members that no chain of ties joins" in invoke("verify", saved, file).output


def test_a_job_finds_its_known_file_beside_it(file):
    file.with_name("known.csv").write_text("customer\ntrio000\n")
    lines = ['source = "links.csv"', *(f'{name} = "{value}"' for name, value in LONG.items()), "[[analysis]]"]
    lines += ['problem = "rings"', 'known = "known.csv"', 'output = "rings.csv"']
    file.with_name("job.toml").write_text("\n".join(lines))
    assert invoke("run", file.with_name("job.toml")).exit_code == 0
    assert pd.read_csv(file.with_name("rings.csv"))["known"].sum() == 1
