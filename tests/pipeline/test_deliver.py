import os
import signal
from functools import partial

import pytest

import qcgraph
from tests.support import complete


@pytest.mark.parametrize(("step", "replaced"), [("fsync", False), ("replace", True)])
@pytest.mark.parametrize("options", [{}, {"maximal": True}], ids=["search", "streamed list"])
def test_ctrl_c_leaves_the_files_all_old_or_all_new(request, tmp_path, monkeypatch, step, replaced, options):
    paths = [tmp_path / name for name in ("a.csv", "b.csv", "c.csv")]
    qcgraph.clique(complete(1, 2, 3), output=paths, **options)
    # A process that was started in the background ignores the signal.
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
    )
    real, calls = getattr(os, step), []

    def interrupted_the_second_time(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)
        return real(*arguments)

    monkeypatch.setattr(os, step, interrupted_the_second_time)
    with pytest.raises(KeyboardInterrupt):
        qcgraph.clique(complete(71, 72, 73), output=paths, **options)
    assert ["71" in path.read_text() for path in paths] == [replaced] * 3
    assert sorted(tmp_path.iterdir()) == paths
