import contextlib
import json
import os
import re
import signal

import pytest

from qcgraph.problems.table import PROBLEMS, solver_package
from tests.support import PAYMENTS, ROOT, complete, dense_pairs, finish, invoke, invoke_json, launch, write_pairs


def test_json_has_the_documented_fields():
    result = invoke_json(
        "quasi-clique", PAYMENTS, "--gamma", "0.9", "--param", "beta=0.5", "--method", "nuqclq", "--target", 12
    )
    expected = {"format": 1, "problem": "quasi-clique", "method": "nuqclq", "seed": 0, "value": 12}
    assert result.items() >= expected.items()
    assert result["parameters"] == {"gamma": 0.9, "param": {"beta": 0.5}}
    assert result.keys() >= {"bound", "optimal", "stopped", "steps", "graph"}
    assert result["seconds"].keys() == {"read", "compile", "search", "to_best", "write"}
    counted = {"id", "size", "edges", "density", "min_degree", "connected", "members"}
    assert result["communities"][0].keys() == counted | {"expected_density", "surprise"}


def test_the_table_shows_the_top_groups_and_a_summary(tmp_path):
    pairs = [pair for i in range(500) for pair in complete(*range(4 * i, 4 * i + 4))]
    lines = invoke("communities", write_pairs(tmp_path / "g.txt", pairs)).stdout.splitlines()
    assert (lines[0].startswith("500 groups"), len(lines) < 20, any("490 more" in line for line in lines)) == (
        True,
    ) * 3


def test_ids_stay_text_in_the_terminal():
    done = invoke(
        "clique", "-", input="source,target\n[bold red]a[/],:smile:\n:smile:,\x1b[2Jb\n\x1b[2Jb,[bold red]a[/]\n"
    )
    assert "\x1b" not in done.stdout
    assert all(name in done.stdout for name in ("[bold red]a[/]", ":smile:", "\\x1b[2Jb"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["clique", "nowhere.csv"],
        ["clique", ROOT / "tests"],
        ["plex", PAYMENTS, "-s", "0"],
        ["communities", PAYMENTS, "--gamma", "high"],
        ["communities", PAYMENTS, "--param", "beta"],
        ["communities", PAYMENTS, "--encoding", "klingon"],
        ["communities", PAYMENTS, "--format", "dot"],
        ["cluster", PAYMENTS, "--threshold", "best"],
        ["verify", PAYMENTS, PAYMENTS],
        ["run", PAYMENTS],
        ["load", PAYMENTS, PAYMENTS, "--type", "PAID"],
        ["runs", PAYMENTS],
        ["plex", PAYMENTS],
        ["clique"],
        ["clique", PAYMENTS, "--colour"],
        ["clique", PAYMENTS, "--seed"],
    ],
    ids=lambda arguments: " ".join(map(str, arguments)).replace(str(ROOT), ""),
)
def test_an_expected_failure_is_a_line_or_two_and_exit_code_2(arguments):
    done = invoke(*arguments)
    assert (done.exit_code, done.stdout, done.stderr.startswith("Error: ")) == (2, "", True)
    assert len(done.stderr.splitlines()) <= 2


SHEET = "Date;Sender;Recipient;Amount\n" + "".join(f"1.2.;{a};{b};700\n" for a, b in complete("Ann", "Bo", "Li, Wei"))


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("cluster FILE", 0, "--threshold auto chooses"),
        ("cluster FILE --threshold 500", 0, "weights from 'Amount'"),
        ("cluster FILE --weight Amount --threshold 900", 0, "lower --threshold"),
        ("cluster FILE --threshold 0,7", 2, "a number or 'auto', not '0,7'"),
        ("clique FILE --weight Amount", 0, "ignores the weights"),
        ("clique FILE --target Recipient", 2, "--target-column"),
        ("clique FILE --threads 1.5", 2, "'1.5' is not a whole number"),
        ("clique FILE --threads 1.0 --max-steps 1e6", 0, "3 members"),
        ("clique FILE --param depth=3", 2, "--method bls, rets-1 or rets-2"),
        ("clique FILE --around Ann --top 2", 0, "--around finds one group"),
        ("clique FILE --around Ann", 0, "The largest clique around Ann has 3 members"),
        ("clique FILE --around wei", 2, "Did you mean 'Li, Wei'"),
        ("clique FILE", 0, 'Ann, Bo, "Li, Wei"'),
        ("biclique FILE", 0, "'Bo', are on both sides"),
        ("partition FILE --gamma 1 --min-size 2", 0, "Every node is listed"),
        ("plex FILE", 2, "may miss S - 1 of the others. Example: qcgraph plex"),
        ("verify FILE FILE", 2, "--output NAME.json"),
        ("info localhost:7687", 2, "neo4j://localhost:7687"),
        ("info FILE --password=hunter2", 2, "NEO4J_PASSWORD"),
        ("clique FILE --target-column 1 --target-column Recipient", 0, "--target-column was given more than once"),
        ("clique FILE --seed 1 --seed=2", 0, "Only the last, '2', is used"),
        ("plex FILE -s 1 --s 2", 0, "Only the last, '2', is used"),
        ("clique FILE --no-header --header", 0, "--header was given more than once"),
        ("plex FILE -s 2 --method fd-ts --param depth=1 --param depth=9", 0, "--param depth was given more"),
        ("run FILE --env-file x.env", 2, "go in its file"),
    ],
)
def test_a_newcomer_is_told_what_happened_and_what_to_do(tmp_path, arguments, code, said):
    (sheet := tmp_path / "sheet.csv").write_text(SHEET)
    done = invoke(*[sheet if word == "FILE" else word for word in arguments.split()])
    assert (done.exit_code, said in done.output, "hunter2" in done.output) == (code, True, False), done.output


def test_verify_asks_for_the_options_only_if_the_result_does_not_record_them(tmp_path):
    (sheet := tmp_path / "sheet.csv").write_text("from,to,fee,weight\na,b,3,1\nb,c,-1,-2\n")
    result = invoke_json("cluster", sheet, "--weight", "fee", "--output", saved := tmp_path / "result.json")
    assert invoke("verify", saved, sheet).exit_code == 0
    saved.write_text(json.dumps({name: value for name, value in result.items() if name != "reading"}))
    done = invoke("verify", saved, sheet)
    assert (done.exit_code, "such as --weight" in done.stderr) == (1, True)
    assert invoke("verify", saved, sheet, "--weight", "fee").exit_code == 0


def test_info_counts_degrees_and_cores(tmp_path):
    facts = invoke_json(
        "info", path := write_pairs(tmp_path / "g.txt", [*complete(1, 2, 3, 4), (4, 5), (5, 4), (6, 6)])
    )
    assert facts.items() >= {"nodes": 6, "edges": 7, "loops": 1, "repeats": 1, "isolated": 1, "max_core": 3}.items()
    assert "4 in the 3-core" in invoke("info", path).stdout


@pytest.mark.parametrize(
    "command",
    [
        ["communities"],
        ["clique", "--around", "1"],
        ["plex", "-s", 2],
        ["biclique", "--extend"],
        ["partition", "--gamma", 0.9],
        ["cluster", "--missing", -1],
    ],
    ids=lambda command: command[0],
)
def test_verify_says_what_no_longer_holds(tmp_path, command):
    pairs, saved = complete(1, 2, 3, 4, 5), tmp_path / "result.json"
    invoke_json(command[0], path := write_pairs(tmp_path / "g.txt", pairs), *command[1:], "--output", saved)
    assert invoke_json("verify", saved, path) == {"holds": True, "faults": [], "changes": []}
    done = invoke("verify", saved, write_pairs(path, pairs[3:]))
    assert (done.exit_code, "No longer holds" in done.stdout) == (1, True)
    assert "not in the graph, such as 1" in invoke("verify", saved, write_pairs(path, pairs[4:])).stdout


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_shows_the_best_answer_so_far(tmp_path, number, code):
    process = launch("clique", write_pairs(tmp_path / "g.txt", dense_pairs(500, 0.9)), "--method", "exact", "--json")
    assert any("Searching" in line for line in process.stderr)
    process.send_signal(number)
    done = finish(process)
    assert (done.returncode, json.loads(done.stdout)["stopped"]) == (code, "interrupted")


def test_a_terminal_gets_a_live_display_and_a_pipe_gets_only_the_result(tmp_path):
    reader, terminal = os.openpty()
    path = write_pairs(tmp_path / "g.txt", dense_pairs(200, 0.8))
    options = ("--gamma", 0.95, "--time-limit", 2, "--json")
    process, shown = launch("quasi-clique", path, *options, stderr=terminal, env={"TERM": "xterm"}), b""
    os.close(terminal)
    # A terminal gives a few kilobytes at a time, and on Linux its end is an error.
    with contextlib.suppress(OSError):
        while more := os.read(reader, 1 << 16):
            shown += more
    os.close(reader)
    done = finish(process)
    assert (json.loads(done.stdout)["stopped"], b"Searching" in shown, b"\x1b[" in shown) == ("time", True, True)


JOB = 'source = "g.txt"\nseed = 5\n[[analysis]]\nproblem = "clique"\noutput = "clique.json"\n[[analysis]]\n'


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ('problem = "plex"', "analysis 2: plex needs s"),
        ('problem = "comunities"', "Did you mean 'communities'"),
        ('problem = "clique"\ntime-limt = 3', "Did you mean 'time-limit'"),
        ('problem = "clique"\nmethod = "nuqclq"', "no method"),
        ('problem = "clique"\ndelimiter = ","', "top of the file"),
        ('problem = "clique"\noutput = "clique.json"', "same output"),
        ('problem = "partition"\ngamma = 1\ntop = 3', "top does not apply"),
        ('problem = "biclique"\nextend = "no"', "true or false"),
    ],
)
def test_a_job_is_checked_whole_before_any_work(tmp_path, second, message):
    write_pairs(tmp_path / "g.txt", complete(1, 2, 3))
    (job := tmp_path / "job.toml").write_text(JOB + second)
    done = invoke("run", job)
    assert (done.exit_code, message in done.stderr, (tmp_path / "clique.json").exists()) == (2, True, False)


def test_a_job_option_in_both_spellings_gets_a_note(tmp_path):
    write_pairs(tmp_path / "g.txt", complete(1, 2, 3))
    (job := tmp_path / "job.toml").write_text(JOB + 'problem = "clique"\nmin-size = 9\nmin_size = 2')
    assert "min_size was given more than once. Only the last, 2," in invoke("run", job).stderr


def test_a_failed_analysis_does_not_stop_the_job(tmp_path):
    write_pairs(tmp_path / "g.txt", complete(1, 2, 3))
    (job := tmp_path / "job.toml").write_text(
        JOB + 'problem = "clique"\naround = 9\n[[analysis]]\nproblem = "biclique"\nmin-size = 1'
    )
    done = invoke("run", job, "--json")
    assert (done.exit_code, [entry.get("value") for entry in json.loads(done.stdout)]) == (2, [3, None, 1])
    assert json.loads((tmp_path / "clique.json").read_text())["seed"] == 5


@pytest.mark.parametrize("problem", PROBLEMS)
def test_help_names_every_method(problem):
    shown = re.findall(r"[\w-]+", invoke(problem, "--help", env={"COLUMNS": "200"}).stdout)
    assert set(solver_package(PROBLEMS[problem]).METHODS) <= set(shown)
