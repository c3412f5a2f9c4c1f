"""What the analyses of one job share, and what each keeps to itself."""

from qcgraph.commands.jobs import read_job
from qcgraph.connectors.file_source import FileSource
from qcgraph.monitor import Monitor
from qcgraph.pipeline import session


def run(tmp_path, *problems):
    (tmp_path / "e.csv").write_text("source,target\na,b\nb,c\na,c\n")
    tables = "".join(f'[[analysis]]\nproblem = "{problem}"\n' for problem in problems)
    (job := tmp_path / "job.toml").write_text(f'source = "e.csv"\nallow-empty = true\nallow_empty = true\n{tables}')
    return [result for _, result in read_job(job).run(Monitor())]


def test_an_analysis_has_the_notes_of_the_job_and_of_its_read_and_its_own(tmp_path, monkeypatch):
    read, answer = FileSource.read, session.answer

    def noting_read(source, plan, monitor):
        monitor.notes.add("* any read")
        monitor.notes.add(f"* sides {plan.sides}")
        return read(source, plan, monitor)

    def noting_answer(graph, analysis, seconds, files, monitor, before):
        monitor.notes.add(f"* {analysis.command}")
        return answer(graph, analysis, seconds, files, monitor, before)

    monkeypatch.setattr(FileSource, "read", noting_read)
    monkeypatch.setattr(session, "answer", noting_answer)
    results = run(tmp_path, "clique", "biclique", "communities")
    assert [[note for note in result.notes if note.startswith("*")] for result in results] == [
        ["* any read", "* sides False", "* clique"],
        ["* any read", "* sides True", "* biclique"],
        ["* any read", "* sides False", "* communities"],
    ]
    assert all("empty" in result.notes[0] for result in results)


def test_compile_time_belongs_to_the_analysis_that_spent_it(tmp_path, monkeypatch):
    answer, delays = session.answer, [1e6, 0]

    def compiling(graph, analysis, seconds, files, monitor, before):
        monitor.clock.discount(delays.pop(0))
        return answer(graph, analysis, seconds, files, monitor, before)

    monkeypatch.setattr(session, "answer", compiling)
    assert [result.seconds["compile"] >= 1e6 for result in run(tmp_path, "clique", "clique")] == [True, False]
