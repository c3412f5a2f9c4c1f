import pytest

from qcgraph.jit.team import Team


@pytest.mark.parametrize("threads", [1, 3])
def test_chunks_come_back_in_order(threads):
    chunks = Team(threads, lambda done: None).share(lambda thread, begin, end: range(begin, end), 1000, 7, 7)
    assert [item for chunk in chunks for item in chunk] == list(range(1000))


def test_a_threads_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Team(3, lambda done: None).share(lambda thread, begin, end: 1 / (begin - 50), 100, 1, 1)
