"""The further columns of a table of subjects, as attributes of its nodes."""

from collections import defaultdict

import numpy as np

from qcgraph.connectors.rows.cell_types import typed
from qcgraph.connectors.rows.part import Cells, Part
from qcgraph.connectors.sniffing.subject_roles import SubjectRoles
from qcgraph.jit import Array


class SubjectAttributes:
    """A subject with several rows has the first value that they give."""

    def __init__(self) -> None:
        self.members, self.values = defaultdict[str, list[Array]](list), defaultdict[str, list[Array]](list)
        self.untyped: set[str] = set()
        """The attributes that came as a file's text."""

    def add(self, members: Array, cells: Cells, roles: SubjectRoles) -> None:
        for name, column in roles.attributes.items():
            if (place := roles.used.index(column)) < cells.spans.shape[1]:
                data, spans = cells.data.tobytes(), cells.spans[:, place].tolist()
                values = np.array([data[start:end].decode() for start, end in spans], object)
                self.untyped.add(name)
            else:
                key = list(roles.columns)[place - len(roles.ids)]
                values = _with_gaps(np.asarray(cells.values[key]))
            self.members[name].append(members)
            self.values[name].append(values)

    def finish(self, subjects: int, part: Part) -> dict[str, Array]:
        assert isinstance(part.roles, SubjectRoles)
        attributes = {name: np.full(subjects, None) for name in part.roles.attributes}
        for name in self.members:
            members, values = np.concatenate(self.members[name]), np.concatenate(self.values[name])
            if name in self.untyped:
                values = np.array(typed(values.tolist(), part.delimiter), object)
            attributes[name] = first_values(members, values, subjects)
            pairs = zip(attributes[name][members].tolist(), values.tolist(), strict=True)
            if any(value is not None and str(value) != str(first) for first, value in pairs if value is not first):
                part.note(f"some subjects have rows that differ in {name!r}. Each has the value in its first.")
        return attributes


def first_values(members: Array, values: Array, subjects: int) -> Array:
    """For each subject, the first of its values that is not None."""
    is_given = np.array([value is not None for value in values.tolist()], bool)
    distinct, first = np.unique(members[is_given], return_index=True)
    chosen = np.full(subjects, None)
    chosen[distinct] = values[is_given][first]
    return chosen


def _with_gaps(values: Array) -> Array:
    import pandas as pd

    objects = (values.astype("datetime64[us]") if values.dtype.kind == "M" else values).astype(object)
    objects[pd.isna(values)] = None
    return objects
