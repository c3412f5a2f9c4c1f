import qcgraph
from qcgraph.results.report.queries import for_a_group
from tests.support import complete


def test_a_query_follows_a_path_and_leaves_out_a_multiplier():
    written = {"dry_run": False, "label": "Ring", "name": "ring"}
    reading = {"options": {"via": ["HAS_SSN=2", "MADE/AT"]}}
    result = qcgraph.clique(complete(1, 2, 3)).changed(written=written, reading=reading)
    plain, path, _ = ("1".join(pieces) for _, pieces in for_a_group(result))
    assert "(a)-[:HAS_SSN|`MADE/AT`]-(shared)" in plain
    assert "(a)-[:MADE]-()-[:AT]-(shared)" in path
