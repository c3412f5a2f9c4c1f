"""The README and docs/. The walkthrough that needs a database is tested with the Neo4j connector."""

import re
import shlex

import pandas as pd
import pytest

import qcgraph
from dev import examples, reference, transcripts
from dev.examples import proteins, suppliers
from tests.support import ROOT, groups_of, invoke

STALE = "Run `make docs`, and check that the text around the output still holds."
each_page = pytest.mark.parametrize("page", transcripts.PAGES, ids=lambda page: page.name)


def test_the_command_reference_is_fresh():
    assert (ROOT / "docs" / "commands.md").read_text() == reference.page(), "Run: make docs"


def test_the_example_files_are_as_generated():
    for name, rows in examples.tables().items():
        assert (ROOT / "examples" / name).read_text().splitlines() == [",".join(map(str, row)) for row in rows]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_every_link_leads_to_a_file_and_its_heading(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), (name, anchor)


@each_page
def test_the_examples_without_output_run(page, tmp_path, monkeypatch):
    text = page.read_text()
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    for line in re.findall(r"^qcgraph (.*examples/.*)$", text.replace("\\\n", ""), re.MULTILINE):
        if "neo4j:" not in line:
            assert invoke(*shlex.split(line, comments=True)).exit_code == 0, line
    names = {}
    for code, output in re.findall(r"```python\n(.*?)```(\n\n```text)?", text, re.DOTALL):
        if not output and ("examples/" in code or names):
            exec(code, names) if not re.search("neo4j|airflow|distributed", code) else compile(code, page.name, "exec")


@pytest.mark.parametrize(
    "page",
    [page for page in transcripts.PAGES if page != transcripts.NEO4J_PAGE and "```console" in page.read_text()],
    ids=lambda page: page.name,
)
def test_the_output_on_the_page_is_real(page):
    assert transcripts.refreshed(page.read_text()) == page.read_text(), STALE


def test_refreshing_replaces_wrong_output_and_keeps_a_time_that_differs():
    page = "```console\n$ echo in \\\n 0.50 s\nin 0.25 s\n$ echo new\n{}```\n\n"
    page += "```python\nprint(2)\n```\n\n```text\n{}```\n"
    assert transcripts.refreshed(page.format("old\n\nolder\n", "")) == page.format("new\n", "2\n")


def test_the_readme_shows_the_command_that_the_demo_runs():
    shown = next(transcripts.examples_in((ROOT / "README.md").read_text())).code
    assert f"demo: .venv/installed\n\t$(BIN)/{shown}\n\n" in (ROOT / "Makefile").read_text()


def test_the_walkthrough_of_duplicates_ends_with_exactly_the_generated_firms():
    with transcripts.scratch_folder() as run:
        for example in transcripts.examples_in((ROOT / "docs" / "duplicates.md").read_text()):
            if "decisions.csv" in example.code and "--reviewed" not in example.code:
                run(example)
        found = pd.read_csv("firms.csv").groupby("entity")["node"].agg(frozenset)
    assert set(found) == {frozenset(record.id for record in firm) for firm in suppliers.firms()}


def test_the_walkthrough_of_complexes_says_truly_how_many_members_are_missed():
    found = groups_of(qcgraph.modules(ROOT / "examples" / "interactions.csv", top=8))
    hidden = map(set, proteins.complexes().values())
    missed = [len(own) - len(group) for own in hidden for group in found if own >= set(group)]
    assert sorted(missed) == [0, 0, 0, 0, 0, 1, 1, 2]
