"""From one run to the next, with files."""

import csv
import json
import shutil

import openpyxl
import pandas as pd
import pytest

import qcgraph
from tests import nights
from tests.support import RELEASES, complete, invoke, invoke_json

TEAMS = [*complete(*"abcdef"), *complete(*"ghijk"), *complete(*"lmno")]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(rows, header=("source", "target")):
    with open("data.csv", "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def follow(source, problem=qcgraph.communities, **options):
    return problem(source, previous="r.json", output="r.json", **options)


def rings(rows, **options):
    save(rows, ("customer", "kind", "value"))
    return follow(
        "data.csv", qcgraph.rings, source_column="customer", target_column="value", kind_column="kind", **options
    )


def brief(changes):
    return [(change["id"], change["state"]) for change in changes]


def test_seven_nights():
    rows = []
    nights.live_through(
        run=lambda new: rows.extend(new) or rings(rows),
        changes=lambda: invoke_json("changes", "r.json")["groups"],
        dismiss=lambda number, reason: invoke_json("dismiss", "r.json", number, "--reason", reason),
    )


def test_new_evidence_reopens_a_group_and_less_evidence_does_not():
    rows = nights.arrivals(1, 60)
    qcgraph.dismiss("r.json", number := rings(rows).communities[0].id)
    assert rings([row for row in rows if row != ("old0", "card", "card-old")]).changes == []
    assert rings(rows).changes == []
    assert brief(rings([*rows, ("old0", "card", "x"), ("old1", "card", "x")]).changes) == [(number, "changed")]


@pytest.mark.parametrize("top", [1, 2, 11])
@pytest.mark.parametrize("options", [{}, {"maximal": True}], ids=["search", "list"])
def test_a_dismissed_group_takes_no_place_in_top(top, options):
    save(TEAMS)
    follow("data.csv", qcgraph.clique, top=top, **options)
    qcgraph.dismiss("r.json", 1)
    assert invoke_json("verify", "r.json", "data.csv")["holds"]
    result = follow("data.csv", qcgraph.clique, top=top, **options)
    assert [group.size for group in result.communities] == [*[5, 4][:top], 6]
    assert invoke_json("verify", "r.json", "data.csv")["holds"]


def test_a_dismissed_group_that_goes_and_comes_back_is_no_change():
    follow(TEAMS)
    qcgraph.dismiss("r.json", 1)
    assert follow(TEAMS[15:]).changes == []
    back = follow(TEAMS)
    assert (back.changes, back.communities[-1].id, back.communities[-1].dismissed) == ([], 1, True)


def test_undo_reopens_a_group_for_one_run():
    follow(TEAMS), follow(TEAMS)
    qcgraph.dismiss("r.json", 1)
    qcgraph.dismiss("r.json", 1, undo=True)
    assert [(change["id"], change["rank"]) for change in qcgraph.changes("r.json")["groups"]] == [(1, 1)]
    assert (brief(follow(TEAMS).changes), follow(TEAMS).changes) == ([(1, "changed")], [])


def test_an_id_is_never_used_again():
    follow(TEAMS), follow(TEAMS[:25])
    assert brief(follow([*TEAMS[:25], *complete(*"wxyz")]).changes) == [(4, "new")]


def test_ids_that_turn_into_text_are_the_same_members():
    save(complete(1, 2, 3, 2**60))
    follow("data.csv")
    assert follow("data.csv").changes == []
    save([*complete(1, 2, 3, 2**60), ("x", "y")])
    assert follow("data.csv").changes == []


def test_two_files_are_compared_by_their_members_and_make_an_alert():
    qcgraph.communities(TEAMS, output="old.json")
    qcgraph.communities([*complete(*range(7)), *TEAMS[:25]], output="new.json")
    assert brief(invoke_json("changes", "old.json", "new.json")["groups"]) == [(1, "new"), (3, "dissolved")]
    assert invoke("changes", "old.json", "new.json", "--top", 1, "-o", "news.csv", "--exit-code").exit_code == 5
    assert pd.read_csv("news.csv")[["rank", "size"]].to_numpy().tolist() == [[1, 7]]
    assert invoke("changes", "old.json", "old.json", "--exit-code").exit_code == 0


def test_min_score_keeps_the_ring_alone():
    second = rings(nights.arrivals(1, 60)).communities[1].score
    assert brief(qcgraph.changes("r.json", min_score=second + 0.1)["groups"]) == [(1, "new")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["dismiss", "r.json", 9], "no group with the id 9"),
        (["dismiss", "r.json", 1, "--undo"], "not dismissed"),
        (["dismiss", "r.json", "ring", 1], "a JSON file and a group's id"),
        (["changes", "r.json", "--min-score", 1], "no score"),
        (["changes", "r.json", "-o", "r.json"], "also an input"),
        (["changes", "data.csv"], "not a result"),
        (["communities", "data.csv", "--previous", "gone.json"], "cannot be read"),
        (["cluster", "data.csv", "--previous", "r.json"], "cannot follow"),
    ],
)
def test_what_cannot_be_followed_is_refused(arguments, cause):
    save(TEAMS)
    follow("data.csv")
    done = invoke(*arguments)
    assert (done.exit_code, cause in done.stderr) == (2, True)


def test_a_job_keeps_its_history_and_a_retry_reports_the_same_news(tmp_path):
    job = 'source = "data.csv"\n[[analysis]]\nproblem = "communities"\nhistory = "r.json"\n'
    job += 'changes = { output = "news.json", exit-code = true }\n[[analysis]]\nproblem = "clique"\naround = "a"\n'
    (tmp_path / "job.toml").write_text(job)

    def night(pairs):
        save(pairs)
        return invoke("run", "job.toml").exit_code, brief(json.loads((tmp_path / "news.json").read_text())["groups"])

    assert night(TEAMS[:25]) == (5, [(1, "new"), (2, "new")])
    assert night(TEAMS[:25]) == (0, [])
    assert night(TEAMS[15:]) == (2, [(3, "new"), (1, "dissolved")])
    assert night(TEAMS) == (5, [(3, "new")])


@pytest.mark.parametrize(
    ("name", "read"), [("g.csv", pd.read_csv), ("g.parquet", pd.read_parquet), ("g.xlsx", pd.read_excel)]
)
def test_groups_has_a_row_for_each_case(name, read):
    result = rings(nights.arrivals(1, 60), groups=name)
    expected = [[group.id, group.size, group.reason] for group in result.communities]
    assert read(name)[["id", "size", "reason"]].to_numpy().tolist() == expected


def test_a_workbook_holds_no_formula():
    qcgraph.communities(complete("=1+1", "b", "c", "d"), groups="g.xlsx")
    assert {cell.data_type for row in openpyxl.load_workbook("g.xlsx").active for cell in row} == {"s", "n"}


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_what_a_release_saved_can_be_dismissed_and_followed(release):
    shutil.copy(release / "communities.json", "r.json")
    qcgraph.dismiss("r.json", 1)
    result = follow(release / "edges.csv")
    assert (result.communities[-1].id, result.communities[-1].dismissed) == (1, True)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (qcgraph.clique, {}),
        (qcgraph.communities, {"gamma": 1}),
        (qcgraph.cluster, {"missing": -9}),
    ],
)
@pytest.mark.parametrize(("one", "other"), ["ae", "ea"])
def test_a_group_stands_until_it_is_invalid_or_beaten(problem, options, one, other):
    def largest(pairs):
        return set(follow(pairs, problem, **options).communities[0].members)

    first, rival = complete(one, *"bcd"), [(other, member) for member in "bcd"]
    assert largest(first) == largest(first + rival) == {one, *"bcd"}
    assert largest(first[1:] + rival) == {other, *"bcd"}
    assert largest(first + rival + [("z", member) for member in (one, *"bcd")]) == {one, *"bcdz"}
