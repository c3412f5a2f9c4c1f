"""A part of a table that is a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.rows.part import Part


@dataclass(kw_only=True)
class FilePart(Part):
    file: File
    constants: Mapping[int, str] = field(default_factory=dict)
    """The columns that are not in the file but in its path, as in `source=ann/part-0.parquet`."""

    def note(self, text: str) -> None:
        self.file.note(text)

    def progress(self) -> tuple[float, int]:
        return self.file.share_read, self.file.size
