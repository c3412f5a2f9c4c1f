"""What holds for every problem that ranks its groups by a score."""

import json

import igraph
import pandas as pd
import pytest

import qcgraph
from tests.planted import complexes, marketplace, with_rings
from tests.support import during, interrupt, invoke, invoke_json

SHAPES = [(60, 30, 0.2), (30, 20, 0.4), (15, 10, 0.9), (8, 8, 1)]
SOURCES = {"blocks": with_rings(marketplace(10_000), SHAPES, "popular")[0], "modules": complexes(60)[0]}


@pytest.fixture(params=SOURCES)
def problem(request):
    return request.param


@pytest.fixture
def find(problem):
    return lambda order=1, **options: getattr(qcgraph, problem)(SOURCES[problem][::order], **options)


@pytest.fixture
def path(problem, tmp_path):
    frame = pd.DataFrame(SOURCES[problem]).rename(columns={0: "source", 1: "target", 2: "weight"})
    frame.to_csv(tmp_path / "edges.csv", index=False)
    return tmp_path / "edges.csv"


def test_any_threads_and_row_order_give_the_same_groups(find):
    first = find(threads=1).communities
    assert len(first) >= 4
    assert first == find(threads=2).communities == find(order=-1, threads=7).communities


def test_top_and_min_size_only_shorten_the_list(find):
    whole = find().communities
    assert [group.score for group in whole] == sorted((group.score for group in whole), reverse=True)
    assert find(top=2).communities == whole[:2]
    largest = max(group.size for group in whole)
    kept = [group.members for group in find(min_size=largest).communities]
    assert kept == [group.members for group in whole if group.size == largest]


@pytest.mark.parametrize(
    ("limit", "stopped"), [({"max_steps": 50}, "steps"), ({"time_limit": 0}, "time"), ({"target": 0.1}, "target")]
)
def test_a_limit_cuts_the_list_short_and_says_so(find, limit, stopped):
    result = find(**limit)
    assert (result.stopped, result.complete) == (stopped, False)
    assert not any(note.startswith("Nothing stands out") for note in result.notes)


def test_a_limit_that_is_not_reached_changes_nothing(find):
    result = find(max_steps=10**12, time_limit=1e6)
    assert (result.stopped, result.complete, result.communities) == ("stalled", True, find().communities)


def test_an_interrupt_returns_the_groups_so_far(find):
    result = find(progress=lambda progress: progress.phase == "search" and progress.value and interrupt())
    assert (result.stopped, result.complete, result.value > 0) == ("interrupted", False, True)


def test_an_interrupt_while_blocks_compete_keeps_the_candidates():
    result = qcgraph.blocks(SOURCES["blocks"], progress=during("groups", interrupt))
    assert (result.stopped, result.complete, len(result.communities) > 0) == ("interrupted", False, True)


def test_every_output_has_the_score(problem, path):
    files = {suffix: path.with_name(f"out.{suffix}") for suffix in ("csv", "parquet", "graphml", "html")}
    best = invoke_json(problem, path, *(f"--output={file}" for file in files.values()))["communities"][0]
    tables = [pd.read_csv(files["csv"]), pd.read_parquet(files["parquet"])]
    nodes = igraph.Graph.Read_GraphML(str(files["graphml"])).vs.select(rank=1)
    for name in ["score", *["expected_density"] * ("left" in best)]:
        assert {table[name][0] for table in tables} == set(nodes[name]) == {best[name]}
    assert "<th>Score</th>" in files["html"].read_text()


def test_verify_computes_each_score_again(problem, path):
    saved, file = invoke_json(problem, path), path.with_name("result.json")
    file.write_text(json.dumps(saved))
    assert invoke("verify", file, path).exit_code == 0
    saved["communities"][1]["score"] *= 1.001
    saved["communities"][2]["members"].pop()
    file.write_text(json.dumps(saved))
    done = invoke("verify", file, path)
    assert (done.exit_code, "roup 2 scores" in done.output, "roup 3 scores" in done.output) == (1, True, True)


def test_a_job_file_gives_what_the_command_does(problem, path):
    job = path.with_name("jobs.toml")
    job.write_text(f'version = 1\nsource = "edges.csv"\n[[analysis]]\nproblem = "{problem}"\noutput = "job.json"\n')
    assert invoke("run", job).exit_code == 0
    saved = json.loads(path.with_name("job.json").read_text())
    assert saved["communities"] == invoke_json(problem, path)["communities"]
