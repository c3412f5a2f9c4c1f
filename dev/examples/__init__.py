"""The generators of the files in examples/. `make docs` writes them again.

matches.csv and records.csv have none: their few invented rows are edited directly.
"""

from collections.abc import Mapping, Sequence

from dev.examples import accounts, proteins, reviews, suppliers


def tables() -> Mapping[str, Sequence[tuple[object, ...]]]:
    """The rows of each file."""
    return accounts.tables() | suppliers.tables() | proteins.tables() | reviews.tables()
