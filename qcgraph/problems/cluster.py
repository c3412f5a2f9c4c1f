"""The grouping with the greatest sum of signed weights inside groups."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcgraph.errors import InputError
from qcgraph.problems.declaration import Strategy, option, parameter
from qcgraph.problems.problem import Problem, Weights
from qcgraph.problems.values import NODE_LABELS, NUMBER, PATH, SWITCH, Kind, number, real, several, whole
from qcgraph.wording.spelling import flag

_UNWEIGHTED = "No weights were found, so each edge weighs 1. --weight names their column or property."
_TWO_SOURCES = {node: node % 2 for node in range(1000)}
"""For the nodes of the graphs on which kernels are compiled."""


def _weight(flag: str, value: object) -> float:
    """-inf forbids a pair. It may be given as text, which is how JSON holds it."""
    return -math.inf if real(value) == -math.inf else number(flag, value)


def _threshold(flag: str, value: object) -> float | str:
    if isinstance(value, str) and value == "auto":
        return value
    if isinstance(value, bool) or not math.isfinite(real(value)):
        raise InputError(f"{flag} must be a number or 'auto', not {value!r}.")
    return real(value)


def _path(flag: str, value: object) -> Path:
    return Path(PATH.check(flag, value)).expanduser()


def _csv_path(flag: str, value: object) -> Path:
    if (path := _path(flag, value)).suffix.lower() != ".csv":
        raise InputError(f"{flag} writes CSV, so the name must end in .csv, unlike {str(path)!r}.")
    return path


@dataclass(frozen=True)
class Cluster(Problem):
    name = "cluster"
    place = 7
    help = """Group the nodes so that the signed weights inside groups add up to the most.

    Example: qcgraph cluster matches.csv --threshold auto --output entities.csv
    """
    methods = ("cpp-p3",)
    warm_up = ({}, {"missing": -1}, {"missing": -math.inf}, {"threshold": "auto", "one_per": _TWO_SOURCES})
    uses_edge_weights = True
    signed = True
    strategy = Strategy.ASSIGNMENT

    missing: float | None = parameter(
        NUMBER._replace(check=_weight), "W", "The weight of a pair with no edge, or -inf. Default: 0."
    )
    threshold: float | str | None = parameter(
        Kind("float | str", _threshold),
        "T|auto",
        "Subtract this from every weight, or with --distance the largest distance of a match. "
        "auto chooses it, and --missing, from the scores.",
    )
    max_size: int | None = parameter(whole(1, capped_at=2**31 - 1), "N", "No group is larger.")
    one_per: object = option(
        NODE_LABELS, "FILE|PROPERTY", "Each node's source. A group has at most one node of each source."
    )
    fixed: object = option(
        NODE_LABELS,
        "FILE|PROPERTY",
        "Decisions already made: nodes with one label stay together, and nodes with different labels apart.",
    )
    to_review: Path | None = option(
        PATH._replace(check=_csv_path), "FILE.csv", "Write 100 pairs whose answers would best settle the threshold."
    )
    reviewed: tuple[Path, ...] = parameter(
        several(PATH._replace(check=_path)),
        "FILE",
        "Pairs with yes or no under 'match'. They are rules, guide --threshold auto, and give precision and recall.",
    )
    uncertain_first: bool = parameter(SWITCH, None, "List the least certain groups first, for review.", False)

    @property
    def subtracted(self) -> float:
        """The threshold as a number. `auto` has been replaced by one before anything asks."""
        assert not isinstance(self.threshold, str)
        return self.threshold or 0.0

    def needs_calibration(self) -> bool:
        return self.threshold == "auto"

    def given_node_labels(self) -> dict[str, object]:
        return {name: given for name in ("one_per", "fixed") if (given := getattr(self, name)) is not None}

    def given_answers(self) -> Sequence[Path]:
        return self.reviewed

    def review_sheet(self) -> Path | None:
        return self.to_review

    def rules(self) -> list[str]:
        given = [flag(name) for name in ("max_size", "one_per", "fixed") if getattr(self, name) is not None]
        return [*given, flag("reviewed")] if self.reviewed else given

    def parameters(self) -> dict[str, object]:
        """A mapping may be as large as the graph, so it is recorded only as true."""
        return super().parameters() | {
            name: os.fspath(given) if isinstance(given, str | os.PathLike) else True
            for name, given in self.given_node_labels().items()
        }

    def notes_on_graph(self, graph: Weights) -> Iterator[str]:
        """A clustering says something only if some pairs attract and others repel."""
        if not graph.edges:
            return
        import numpy as np

        weights = np.ones(2 * graph.edges) if graph.weights is None else graph.weights
        if graph.distance and self.threshold is None:
            raise InputError("With --distance, give --threshold: the largest distance of a match, or auto.")
        if graph.weights is None:
            if self.missing is None and self.threshold is None and not self.rules():
                raise InputError(
                    f"{_UNWEIGHTED}\nNo weight is negative, so the best clustering is one giant group. Give "
                    "--threshold auto, or --missing W with a negative W for the pairs that have no edge."
                )
            yield _UNWEIGHTED
        elif self.threshold is None and weights.min(where=weights > -math.inf, initial=math.inf) >= 0:
            may_chain = (self.missing or 0) >= 0 and not self.rules()
            chained = ", and chains of weak pairs join strangers" if may_chain else ""
            yield (
                f"No weight is negative, so every listed pair counts as a match{chained}. "
                "--threshold auto chooses from the scores which ones do."
            )
        weights = weights - self.subtracted * (1 if graph.rows is None else graph.rows)
        weights = -weights if graph.distance else weights
        if weights.max() <= 0 and (self.missing or 0) <= 0:
            way = "higher" if graph.distance else "lower"
            hint = f" Try a {way} --threshold." if self.threshold or graph.distance else ""
            yield f"No pair attracts, so every node is best left alone.{hint}"

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        threshold, missing = parameters.get("threshold") or 0, parameters.get("missing")
        unlisted = f" A pair with no edge weighs {missing}." if missing else ""
        most = parameters.get("max_size")
        rules = f" No group has more than {most:,} members." if most else ""
        if "one_per" in parameters:
            rules += " No group has two nodes from one source."
        if "fixed" in parameters or "reviewed" in parameters:
            rules += " Decisions that were already made are kept."
        match, other = ("is closer than", "further") if parameters.get("distance") else ("scores above", "below")
        return (
            f"Every node is in one group. A pair that {match} {threshold} pulls its nodes together, and one {other} "
            f"pushes them apart.{unlisted} The total weight is the pull less the push inside groups.{rules}"
        )

    @classmethod
    def measure(cls, parameters: Mapping[str, Any]) -> str:
        return "total weight"

    @classmethod
    def describe_all(cls, value: float, groups: int) -> str:
        return f"{super().describe_all(value, groups)} with a total weight of {value:,}"


PROBLEM = Cluster
