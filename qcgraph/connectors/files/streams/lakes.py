"""Knows the tables whose folders keep deleted rows, which only their log tells from the others."""

from typing import NamedTuple


class Lake(NamedTuple):
    name: str
    log: str
    """A pattern for what it has in its top folder."""
    reader: str

    @property
    def refusal(self) -> str:
        return (
            f"{self.name} table, whose files also hold deleted and outdated rows. Read its current rows, as with "
            f"{self.reader}, and save them elsewhere as Parquet or CSV."
        )


LAKES = (
    Lake("a Delta Lake", "_delta_log", "deltalake's DeltaTable(path).to_pandas()"),
    Lake("a Hudi", ".hoodie", "Spark's spark.read.format('hudi').load(path)"),
    Lake("an Iceberg", "metadata/*.metadata.json*", "PyIceberg's table.scan().to_pandas()"),
)
