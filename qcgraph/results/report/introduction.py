"""The report's words: what was read, asked and found, and how far it can be trusted."""

import json
from collections.abc import Iterator, Sequence
from html import escape

from qcgraph.options.analysis import SHARED, declared_in
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import PROBLEMS
from qcgraph.results.evidence import kinds_line
from qcgraph.results.report import progress
from qcgraph.results.result import Result
from qcgraph.wording.phrases import both, counted, percent
from qcgraph.wording.spelling import flag
from qcgraph.wording.stops import STOPPED


def title(result: Result) -> str:
    return f"Groups in {result.reading['source']}" if result.reading else "Groups"


def header(result: Result, omissions: Sequence[str]) -> str:
    facts = {"Input": _read(result), "Question": " ".join(_asked(result)), "Certainty": _certainty(result)}
    facts |= {"Kinds": kinds_line(result.kinds or []), "Neo4j": _stored(result), "Left out": " ".join(omissions)}
    listed = "".join(f"<div><dt>{name}</dt><dd>{escape(text)}</dd></div>" for name, text in facts.items() if text)
    notes = "".join(f'<p class="note"><b>Note:</b> {escape(note)}</p>' for note in result.notes)
    return (
        f'<p class="source">{escape(title(result))}</p><h1>{escape(result.summary())}</h1>'
        f'<dl class="about">{listed}</dl>{notes}'
    )


def _read(result: Result) -> str:
    counts = f"{counted(result.graph['nodes'], 'node')} and {counted(result.graph['edges'], 'edge')}"
    if not result.reading:
        return f"A network of {counts}."
    conditions = result.reading["options"].get("where")
    return result.reading["summary"] + (f" It took only what meets {both(conditions)}." if conditions else "")


def _asked(result: Result) -> Iterator[str]:
    problem, asked = PROBLEMS[result.problem], result.parameters
    yield problem.definition({**asked, "distance": result.source is not None and result.source.distance})
    if asked.get("maximal") and not asked.get("percolate"):
        yield "It is maximal: no other node could join it. Groups may overlap."
    if asked.get("connected"):
        yield "Each group is connected."
    if asked.get("gamma") and problem.strategy is Strategy.SCORED_GROUPS:
        yield f"It must have {percent(asked['gamma'])} of its possible edges."
    if asked.get("around"):
        yield f"It must hold {both(list(map(str, asked['around'])))}."
    if asked.get("min_size") and problem.strategy is not Strategy.ASSIGNMENT:
        yield f"Groups below size {asked['min_size']:,} are not listed."
    if isinstance(asked.get("top"), int):
        yield f"At most {asked['top']:,} are listed."
    if asked.get("overlap"):
        yield f"A group may share {percent(asked['overlap'])} of its members with better ones."
    if asked.get("significant"):
        yield "Groups that chance explains are not listed."
    if asked.get("rank_by") == "surprise" and "surprise" not in asked.get("show", ()):
        yield "The most surprising groups come first."
    elif asked.get("rank_by"):
        yield f"The groups are in order of their total {asked['rank_by']}."
    elif asked.get("uncertain_first"):
        yield "The least certain groups come first."


def _certainty(result: Result) -> str:
    problem = PROBLEMS[result.problem]
    if not result.view:
        return "The search proved that there is no such group." if result.optimal else "The search found no such group."
    checked = "Every group was checked against the network."
    if result.is_enumeration:
        whole = "No other such group is larger than these." if result.count is None else "There is no other such group."
        return f"{checked} {whole if result.complete else 'The list was cut short, so there may be others.'}"
    if problem.keeps_shared:
        return "Every score was computed again from the data. Other rings may have been missed."
    if problem.strategy is Strategy.SCORED_GROUPS:
        return f"{checked} The search may have missed others, and does not prove that none scores higher."
    thing = "grouping" if problem.strategy is Strategy.ASSIGNMENT else "group"
    if result.optimal:
        proof = f"“Optimal” means that the search proved that there is no better {thing}."
    else:
        proof = f"The best {thing} found has a {problem.measure(result.parameters)} of {result.value:,}."
        proof += " A better one may exist"
        if result.bound is not None:
            proof += f", but the search proved that none goes {'below' if problem.minimises else 'above'}"
            proof += f" {result.bound:,}"
        proof += "."
    if len(result.view) > 1 and problem.strategy is not Strategy.ASSIGNMENT:
        proof += " The other groups are one good choice among many."
    return f"{checked} {proof}"


def _stored(result: Result) -> str:
    if not (written := result.written):
        return ""
    counts = both([f"{written[name]:,} {name}" for name in ("added", "changed", "removed", "unchanged")])
    verb = "This was a dry run. It would be stored" if written["dry_run"] else "Stored"
    return f"{verb} as {written['name']!r}, with the label {written['label']}. Members: {counts}."


def footer(result: Result) -> str:
    declared = declared_in(*SHARED, PROBLEMS[result.problem])
    options = {**(result.reading["options"] if result.reading else {}), **result.parameters}
    rows = "".join(
        f"<tr><th><code>{flag(name)}</code></th><td>{escape(_typed(value))}</td><td>{escape(declared[name].help)}</td></tr>"
        for name, value in (options | {"method": result.method, "seed": result.seed}).items()
        if name in declared
    )
    search = (
        f"The {result.problem} search took {result.seconds['search']:.2f} s, and stopped {STOPPED[result.stopped]}."
    )
    if len(result.history) > 1:
        chart = progress.chart(result.history, result.seconds["search"], result.bound)
        search += f" This is how its best answer improved.{chart}"
    return f"<details><summary>Options and search</summary><table>{rows}</table><p>{search}</p></details>"


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_typed, value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
