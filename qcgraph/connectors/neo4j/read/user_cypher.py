"""The text of a `--query` or a `--where`: its parameters, and its patterns that would follow qcgraph's own links."""

import re

from qcgraph.connectors.neo4j.client import cypher, links, routes
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading

NAME = r"(?:`(?:[^`]|``)*`|[^\W\d]\w*)"
_QUOTED_OR_COMMENT = re.compile(r"""(`[^`]*`)|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/""", re.DOTALL)
_PARAMETER = re.compile(rf"`[^`]*`|\$(?!(?i:any|all)\s*\()({NAME}|\d+)")
_DYNAMIC = re.compile(r"`[^`]*`|(\$(?:any|all)?\s*\()|[()]", re.IGNORECASE)
_ARROW = re.compile(
    rf"`[^`]*`|(?<=[()])\s*<?\s*-(?:(?P<bare>\s*)(?=-\s*>?\s*[(){{+*])|\s*\[\s*(?!WHERE\b|IS\b){NAME}?"
    r"(?P<types>(?:\s*(?::|IS\b)(?:`[^`]*`|(?!\bWHERE\b)[\w\s:|&!%()])*)?)(?=\s*(?:[\]*{$]|WHERE\b)))"
    rf"|(?<=[()])\s*<?\s*-\s*\[(?P<unnamed>\s*)(?=WHERE\b)",
    re.IGNORECASE,
)
"""A relationship pattern, up to the end of its types. Names in backticks are matched only to be passed over."""


def unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name


def without_literals(text: str) -> str:
    """Cypher with its strings and comments blanked. Everything else stays in its place."""
    return _QUOTED_OR_COMMENT.sub(lambda match: match[1] or " " * len(match[0]), text)


def _with_static_names(code: str) -> str:
    """Each dynamic label or type, such as `$($name)`, becomes a plain name of the same length."""
    start = depth = 0
    for match in _DYNAMIC.finditer(code):
        if match[1] and not depth:
            start, depth = match.start(), 1
        elif depth and match[0].endswith("("):
            depth += 1
        elif depth and match[0] == ")":
            depth -= 1
            if not depth:
                code = code[:start] + "_" * (match.end() - start) + code[match.end() :]
    return code


def parameters(reading: Reading, monitor: Monitor) -> dict[str, object]:
    """Those that the user's Cypher takes. They are sent beside it, and never put into it."""
    code = "\n".join(map(without_literals, (reading.query or "", *reading.where)))
    used, given = {unquoted(name) for name in _PARAMETER.findall(code) if name}, dict(reading.cypher_param or {})
    if missing := used - given.keys():
        raise InputError(f"The Cypher uses ${min(missing)}, which has no value. Give it one with --cypher-param.")
    for name in sorted(given.keys() - used):
        monitor.notes.add(f"--cypher-param {name!r} is not used.")
    return given


def avoiding_links(database: Database, text: str, option: str) -> str:
    """The same Cypher, but with no pattern that can match a link that --write-links stored."""
    code = without_literals(text)
    if re.search(rf"(?<![!\w`])`?{cypher.LINK}\b", code):
        raise InputError(f"{option} names {cypher.LINK}. Those relationships are qcgraph's own, and are never read.")
    if not links.exist(database):
        return text
    # A pattern of variable length takes a list of types, but no negation.
    others = cypher.any_of(routes.known_types(database)) or f":!{cypher.LINK}"
    for match in reversed(list(_ARROW.finditer(_with_static_names(code)))):
        if match.lastgroup is not None:
            start, end = match.span(match.lastgroup)
            colon = re.compile(r"\s*(:|IS\b)", re.IGNORECASE).match(code, start, end)
            types = text[colon.end() if colon else start : end]
            symbols = re.sub("`[^`]*`", "", without_literals(types))
            if "$" in symbols and code.startswith("*", end):
                raise InputError(
                    f"{option} has a dynamic type with *, for which Neo4j follows every type, qcgraph's own links too. "
                    "Put the length after the arrow, as in -[:$($type)]->{1,3}."
                )
            if match.lastgroup == "bare":
                text = f"{text[:start]}[{others}]{text[end:]}"
            elif not without_literals(types).strip():
                text = f"{text[:start]}{others} {text[end:]}"
            elif re.search("[!%$]", symbols):
                text = f"{text[:start]}:({types})&!{cypher.LINK} {text[end:]}"
    return text
