"""The options that make an alert of a list of changes."""

from dataclasses import dataclass
from pathlib import Path

from qcgraph.options.writing import TABLE_SUFFIXES, file_ending_in
from qcgraph.problems.declaration import Declared, option
from qcgraph.problems.values import NUMBER, SWITCH, several, whole

NEWS = 5
"""The exit code that says that there are changes."""


@dataclass(frozen=True)
class Alerting(Declared):
    top: int | None = option(whole(1), "N", "List only this many, the highest in rank.", panel="Alert")
    min_score: float | None = option(NUMBER, "X", "Leave out the groups that score less.", panel="Alert")
    output: tuple[Path, ...] = option(
        several(file_ending_in(".json", *TABLE_SUFFIXES)),
        "FILE",
        "Write the list to a .json, .csv, .parquet or .xlsx file. Repeatable.",
        panel="Alert",
        flags=("--output", "-o"),
    )
    exit_code: bool = option(SWITCH, None, f"Exit with {NEWS} if anything is listed.", False, panel="Alert")
