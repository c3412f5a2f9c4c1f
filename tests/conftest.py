import os

import hypothesis
import pytest

hypothesis.settings.register_profile("steady", deadline=None, derandomize=True, database=None, max_examples=60)
hypothesis.settings.load_profile("steady")


@pytest.fixture(autouse=True)
def no_real_database(monkeypatch):
    """No test can reach a database through the settings of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)
