"""`info` shows a table's columns, and a command that works on it."""

import shlex

from tests.support import invoke, invoke_json


def table(tmp_path, header, rows):
    (path := tmp_path / "my table.csv").write_text("\n".join([header, *rows]))
    return path


def test_a_table_of_subjects_gets_rings(tmp_path):
    rows = (f"c{i},Ann {i},p{max(i, 3)},e{i}@x.org,{'ab'[i % 2]},{i}.5" for i in range(20))
    path = table(tmp_path, "customer,name,phone,email,segment,balance", rows)
    facts = invoke_json("info", path)
    assert facts["columns"][2] == {
        "name": "phone",
        "kind": "text",
        "filled": 20,
        "distinct": 17,
        "shared": 0.2,
        "max": 4,
    }
    words = shlex.split(invoke("info", path).stdout.splitlines()[-1])
    assert words == ["qcgraph", "rings", str(path), "--key", "customer", "--via", "phone", "--via", "email"]
    assert invoke(*words[1:]).exit_code == 0


def test_numbered_edges_get_communities_with_the_options_given(tmp_path):
    path = table(tmp_path, "payment,payer,payee", (f"t{i},a{i},a{i + 1}" for i in range(20)))
    assert shlex.split(invoke_json("info", path)["command"]) == ["qcgraph", "communities", str(path)]
    assert invoke_json("info", path, "--header", "--min-weight", "1")["command"].endswith("--min-weight 1.0 --header")


def test_standard_input_is_read_once():
    assert "Read 3 nodes and 2 edges" in invoke("info", "-", input="source,target\na,b\nb,c\n").stdout
