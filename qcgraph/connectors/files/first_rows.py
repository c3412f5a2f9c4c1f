"""The first rows of a file that is a table, before anything is known of what its columns mean."""

import os
from dataclasses import replace

from qcgraph.connectors.files import detection, parquet
from qcgraph.connectors.files.delimited.layout import lay_out
from qcgraph.connectors.files.delimited.preamble import read_preamble
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def first_rows(path: str, reading: Reading) -> Sample | None:
    """None for another format, for a folder, and for a pipe, which can be read only once."""
    if not os.path.isfile(path) or path.startswith("/dev/"):
        return None
    with open_file(path, Monitor()) as file:
        kind = detection.detect(file, reading.format)
        if kind == "parquet":
            return parquet.start_of(file).sample
        if kind == "xlsx":
            with workbook.as_csv(file, reading.sheet) as sheet:
                return _of_text(sheet, replace(reading, delimiter=",", encoding="utf-8"))
        return _of_text(file, reading) if kind == "edges" else None


def _of_text(file: File, reading: Reading) -> Sample:
    return lay_out(read_preamble(file, reading), reading.header).sample
