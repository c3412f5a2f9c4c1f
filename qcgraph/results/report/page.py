"""A result as one HTML file that holds its own data, script and style, and may load nothing else."""

import base64
import hashlib
import re
from html import escape
from importlib import resources
from string import Template

from qcgraph.results import html_table
from qcgraph.results.report import introduction
from qcgraph.results.report.contents import contents
from qcgraph.results.result import Result

_FILES = resources.files(__package__)
_ROWS_WITHOUT_SCRIPT, _MEMBERS_WITHOUT_SCRIPT = 100, 20
_MODULE_WORDS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def page(result: Result) -> str:
    held, style, script = contents(result), (_FILES / "style.css").read_text("utf-8"), _script()
    plain = html_table.table(result.view, result.parameters, _ROWS_WITHOUT_SCRIPT, _MEMBERS_WITHOUT_SCRIPT)
    return Template((_FILES / "page.html").read_text("utf-8")).substitute(
        policy=f"default-src 'none'; style-src {_allowed(style)}; script-src {_allowed(script)}",
        title=escape(introduction.title(result)),
        introduction=introduction.header(result, held.omissions),
        search=introduction.footer(result),
        plain=plain if result.view else "",
        data=held.json,
        style=style,
        script=script,
    )


def _script() -> str:
    """The modules, joined into one. So their top-level names must differ, and only main.js may act on loading."""
    modules = [file for file in (_FILES / "script").iterdir() if file.name.endswith(".js")]
    modules.sort(key=lambda file: (file.name == "main.js", file.name))
    return "".join(_MODULE_WORDS.sub("", file.read_text("utf-8")) for file in modules)


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
