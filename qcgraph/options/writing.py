"""The options that say where a result goes."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from qcgraph.errors import InputError
from qcgraph.problems.declaration import Declared, option
from qcgraph.problems.values import PATH, SWITCH, TEXT, Kind, several
from qcgraph.wording.spelling import flag

OUTPUT_SUFFIXES = (".csv", ".json", ".parquet", ".graphml", ".html")
TABLE_SUFFIXES = (".csv", ".parquet", ".xlsx")
_neo4j = partial(option, panel="Neo4j")
_output = partial(option, panel="Output")


def file_ending_in(*suffixes: str) -> Kind:
    def check(flag: str, value: object) -> Path:
        if (path := Path(PATH.check(flag, value))).suffix.lower() not in suffixes:
            raise InputError(f"Cannot write {path}: {flag} must end in {', '.join(suffixes)}.")
        return path

    return PATH._replace(check=check)


@dataclass(frozen=True)
class Writing(Declared):
    write: str | None = _neo4j(TEXT, "NAME", "Store the result under this name, replacing the last one.")
    write_label: str | None = _neo4j(TEXT, "LABEL", "The members' label. Default: the name in PascalCase.")
    write_links: bool = _neo4j(
        SWITCH, None, "Also link each member to its group's node, so that Browser and Bloom can draw it.", False
    )
    dry_run: bool = _neo4j(SWITCH, None, "Show what would change in Neo4j, and change nothing.", False)
    output: tuple[Path, ...] = _output(
        several(file_ending_in(*OUTPUT_SUFFIXES)),
        "FILE",
        "Write a .csv, .json, .parquet, .graphml or .html file. Repeatable.",
        flags=("--output", "-o"),
    )
    groups: Path | None = _output(
        file_ending_in(*TABLE_SUFFIXES), "FILE", "Write a .csv, .parquet or .xlsx table with one row for each group."
    )
    previous: Path | None = _output(
        PATH._replace(check=lambda flag, value: Path(PATH.check(flag, value))),
        "FILE.json",
        "An earlier result. Groups keep their ids and dismissals, and the changes are listed. It may be the --output.",
    )
    allow_incomplete: bool = _output(
        SWITCH, None, "Let a list that the time limit cut short replace a stored result or a file.", False
    )

    @property
    def files(self) -> tuple[Path, ...]:
        return self.output if self.groups is None else (*self.output, self.groups)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("dry_run", "write_label", "write_links"):
            if self.write is None and getattr(self, name) not in (None, False):
                raise InputError(f"{flag(name)} needs --write NAME.")
