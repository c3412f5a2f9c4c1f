"""The connection to a Dask scheduler."""

import contextlib
import importlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from qcgraph.errors import InputError, ServerError, import_extra

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 300
"""A cluster that scales from zero may have to start a machine."""


@contextlib.contextmanager
def client_for(scheduler: object) -> Iterator["Client"]:
    """A client that the caller passes in is left open."""
    distributed = import_extra("distributed", "dask", "--scheduler")
    if isinstance(scheduler, distributed.Client):
        with _ready(scheduler):
            yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler:
        raise InputError("--scheduler must be an address such as tcp://HOST:8786, or in Python a distributed.Client.")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {scheduler!r} is not an address such as tcp://HOST:8786: {error}") from None
    except (OSError, RuntimeError):
        raise ServerError(
            f"Cannot reach a Dask scheduler at {scheduler}. Check the address, and that it is running."
        ) from None
    with contextlib.closing(client), _ready(client):
        yield client


@contextlib.contextmanager
def _ready(client: "Client") -> Iterator[None]:
    """The cluster has a worker, and this version of qcgraph everywhere.

    A cluster that scales from zero starts a worker only for a task, and keeps one only while it holds a result.
    """

    def installed() -> str | None:
        """A local function is sent as code, so it runs where qcgraph is missing too."""
        try:
            return importlib.import_module("qcgraph").__version__
        except ImportError:
            return None

    def require_same(machine: str, version: str | None) -> None:
        if version != installed():
            has = "lacks qcgraph" if version is None else f"has qcgraph {version}"
            raise ServerError(f"{machine} {has}. Install version {installed()} on the scheduler and every worker.")

    try:
        require_same("The Dask scheduler", client.run_on_scheduler(installed))
        held = client.submit(installed, pure=False)
        held.result(timeout=FIRST_WORKER_SECONDS)
        for address, version in client.run(installed, on_error="ignore").items():
            require_same(f"The Dask worker at {address}", version)
    except TimeoutError:
        raise ServerError(f"No Dask worker took a task within {FIRST_WORKER_SECONDS} seconds.") from None
    except OSError as error:
        raise ServerError(f"The Dask cluster is gone: {error}") from None
    yield
    held.release()
