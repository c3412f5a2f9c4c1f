import os

import hypothesis
import pytest

hypothesis.settings.register_profile("steady", deadline=None, derandomize=True, database=None, max_examples=60)
hypothesis.settings.load_profile("steady")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a server stay in one process, so that it is started once."""
    for item in items:
        for server in ("neo4j", "dask"):
            if server in item.nodeid.partition("::")[0]:
                item.add_marker(pytest.mark.xdist_group(server))


@pytest.fixture(autouse=True)
def no_real_database(monkeypatch):
    """No test can reach a database through the settings of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)
