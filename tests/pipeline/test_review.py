import csv
import itertools
import math
import random

import pytest

import qcgraph
from qcgraph.solvers.cluster import threshold
from tests.support import groups_of, invoke

CHAIN = [("a", "b", 0.9), ("b", "c", 0.2), ("c", "d", 0.9)]
LOOK_ALIKES = [(2 * v, 2 * v + 1, round(0.3 + 0.7 * v / 400, 3)) for v in range(400)]
"""Only the pairs from `FIRST_MATCH` on are matches, which their scores do not show."""
FIRST_MATCH = 640


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows_of(name="sheet.csv"):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def save(rows, name="sheet.csv", encoding="utf-8", delimiter=","):
    with open(name, "w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def answered(*lines, name="answers.csv"):
    with open(name, "w") as file:
        file.write("\n".join(lines) + "\n")
    return name


def reviewed_look_alikes(pairs=LOOK_ALIKES, wrong=0, **options):
    qcgraph.cluster(pairs, threshold="auto", to_review="sheet.csv", **options)
    rows = rows_of()
    for place, row in enumerate(rows):
        row["match"] = "yes" if (int(row["source"]) >= FIRST_MATCH) != (place < wrong) else "no"
    save(rows)
    return qcgraph.cluster(pairs, threshold="auto", reviewed="sheet.csv", **options)


def test_the_sheet_has_a_hundred_different_pairs_with_their_scores():
    qcgraph.cluster(LOOK_ALIKES, threshold=0.5, to_review="sheet.csv")
    pairs = {(int(row["source"]), int(row["target"]), float(row["score"])) for row in rows_of()}
    assert len(pairs & set(LOOK_ALIKES)) == 100


def test_the_sheet_shows_the_properties_of_both_records():
    nodes = answered("id,name,town", "a,Al,Ayr", "b,=Bo,Bath", name="nodes.csv")
    pairs = answered("source,target,score", "a,b,0.9", name="pairs.csv")
    qcgraph.cluster(pairs, threshold=0.5, nodes=nodes, show="town", to_review="sheet.csv")
    shown = {"source_name": "Al", "target_name": "'=Bo", "source_town": "Ayr", "target_town": "Bath"}
    assert rows_of() == [{"source": "a", "target": "b", "score": "0.9", **shown, "match": ""}]


def test_pairs_that_are_decided_are_not_asked():
    pairs = [*CHAIN, ("a", "c", 0.5), ("d", "e", -math.inf), ("e", "f", 0.5), ("f", "g", 0.5)]
    rules = {"reviewed": answered("source,target,match", "a,b,yes", "c,b,no"), "fixed": {"f": 1, "g": 2}}
    sources = dict(zip("abcdefg", (1, 2, 3, 4, 5, 5, 6), strict=True))
    qcgraph.cluster(pairs, threshold=0.5, one_per=sources, to_review="sheet.csv", **rules)
    assert [(row["source"], row["target"]) for row in rows_of()] == [("c", "d")]


@pytest.mark.parametrize("wrong", [0, 5])
def test_answers_set_the_threshold_although_a_few_are_wrong(wrong):
    assert reviewed_look_alikes(wrong=wrong).parameters["threshold"] == pytest.approx(0.86, abs=0.045)


def test_answers_set_a_threshold_on_distances():
    result = reviewed_look_alikes([(u, v, round(1 - score, 3)) for u, v, score in LOOK_ALIKES], distance=True)
    assert result.parameters["threshold"] == pytest.approx(0.14, abs=0.06)


def test_answers_set_the_threshold_of_a_table_that_is_judged_by_a_sample(monkeypatch):
    monkeypatch.setattr(threshold, "_SAMPLE_EDGES", 150)
    assert reviewed_look_alikes().parameters["threshold"] == pytest.approx(0.86, abs=0.045)


@pytest.mark.parametrize("given", [0.6, 0.95])
def test_the_ranges_hold_the_true_precision_and_recall(given):
    reviewed_look_alikes()
    result = qcgraph.cluster(LOOK_ALIKES, threshold=given, reviewed="sheet.csv")
    joined = [group[0] >= FIRST_MATCH for group in groups_of(result) if len(group) == 2]
    for name, true in {"precision": sum(joined) / len(joined), "recall": sum(joined) / 80}.items():
        own = result.to_dict()["accuracy"][name]
        assert true - 0.25 < own["low"] <= true <= own["high"] < true + 0.25


@pytest.mark.parametrize("seed", range(10))
def test_the_grouping_is_the_best_that_keeps_the_answers(seed):
    chance, pairs = random.Random(seed), list(itertools.combinations(range(6), 2))
    weights, truth = {pair: chance.randint(-5, 9) for pair in pairs}, [chance.randrange(3) for _ in range(6)]
    answers = {(u, v): truth[u] == truth[v] for u, v in chance.sample(pairs, 4)}
    file = answered("source,target,match", *(f"{u},{v},{match}" for (u, v), match in answers.items()))
    best = max(
        sum(weight for (u, v), weight in weights.items() if homes[u] == homes[v])
        for homes in itertools.product(*map(range, range(1, 7)))
        if all((homes[u] == homes[v]) == match for (u, v), match in answers.items())
    )
    assert qcgraph.cluster([(*pair, weight) for pair, weight in weights.items()], reviewed=file).value == best


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param(["source;target;score;match", "a;b;0,9; No", "b;c;0,2;YES", "c;d;0,9;"], id="semicolons"),
        pytest.param(["label,id_l,id_r", "0.0,b,a", "1.0,c,b", "?,c,d"], id="other headings"),
        pytest.param(["a,b,0", "b,c,1"], id="no header"),
    ],
)
def test_any_table_of_labelled_pairs_is_read(lines):
    assert groups_of(qcgraph.cluster(CHAIN, threshold=0.5, reviewed=answered(*lines))) == [["b", "c", "d"], ["a"]]


@pytest.mark.parametrize(
    ("node", "saved_as"),
    [("007", "7"), ("12345678901234567", "1.23457E+16"), ("SEPT2", "02-Sep"), ("=1+1", "'=1+1"), ("Łódź", "?ód?")],
)
def test_an_id_that_a_spreadsheet_changes_is_still_found(node, saved_as):
    pairs = [(node, "x", 0.1), ("7", "y", 0.1)]
    qcgraph.cluster(pairs, threshold=0.5, to_review="sheet.csv")
    rows = [row | {"source": saved_as, "match": "TRUE"} for row in rows_of() if "x" in (row["source"], row["target"])]
    save(rows, encoding="utf-8-sig", delimiter=";")
    assert set(qcgraph.cluster(pairs, threshold=0.5, reviewed="sheet.csv").communities[0].members) == {node, "x"}


def test_answers_that_contradict_each_other_are_named_and_left_out():
    files = [answered("source,target,match", "a,b,yes", "b,c,yes"), answered("u,v,match", "c,a,no", name="more.csv")]
    result = qcgraph.cluster(CHAIN, threshold=0.5, reviewed=files)
    assert "yes to 'a' ~ 'b' and 'b' ~ 'c', but no to 'a' ~ 'c'" in result.notes[-1]
    assert groups_of(result) == [["a", "b"], ["c", "d"]]


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (["source,target,match", "a,b,yse"], {}, "'a' and 'b' has 'yse'"),
        (["source,target,score", "a,b,1"], {}, "a column 'match'"),
        (["source,target,match", "p,q,yes"], {}, "none of its pairs"),
        (["source,target,match", "a,b,yes"], {"fixed": {"a": 1, "b": 2}}, "different labels"),
        (["source,target,match", "a,b,no"], {"fixed": {"a": 1, "b": 1}}, "they are no match"),
        (["source,target,match", "a,b,yes"], {"max_size": 1}, "reviewed keeps 'a' and 'b' together"),
        (["source,target,match", "a,b,yes"], {"output": "answers.csv"}, "also an input"),
        (["source,target,match", "a,b,yes"], {"to_review": "answers.csv"}, "also an input"),
    ],
)
def test_a_fault_in_the_answers_is_named(lines, options, cause):
    with pytest.raises(qcgraph.InputError, match=cause):
        qcgraph.cluster(CHAIN, threshold=0.5, reviewed=answered(*lines), **options)


def test_a_sheet_is_replaced_only_while_it_has_no_answers():
    for _ in range(2):
        qcgraph.cluster(CHAIN, threshold=0.5, to_review="sheet.csv")
    save([row | {"match": "no"} for row in rows_of()])
    with pytest.raises(qcgraph.InputError, match="holds answers"):
        qcgraph.cluster(CHAIN, threshold=0.5, to_review="sheet.csv")


@pytest.mark.parametrize(("answer", "fault"), [("a,b,no", "as no match"), ("b,c,yes", "as a match")])
def test_verify_finds_an_answer_that_is_not_kept(answer, fault):
    pairs = answered("source,target,score", *(f"{u},{v},{score}" for u, v, score in CHAIN), name="pairs.csv")
    qcgraph.cluster(pairs, threshold=0.5, reviewed=answered("source,target,match", "c,d,yes"), output="result.json")
    answered("source,target,match", answer)
    assert fault in " ".join(invoke("verify", "result.json", pairs).output.split())
