"""What a scheduler may leave a job with: closed streams, full disks and no temporary folder."""

import os
import shlex
import subprocess
import tempfile

import pytest

from tests.support import COMMAND, PAYMENTS, invoke

needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="There is no /dev/full.")


def redirected(redirection, *arguments):
    line = shlex.join([*COMMAND, *map(str, arguments)])
    return subprocess.run(f"{line} {redirection}", shell=True, capture_output=True, text=True)


@needs_a_full_device
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("arguments", [["--version"], ["clique", "--help"], ["info", PAYMENTS, "--json", "-q"]])
def test_output_that_cannot_be_written_is_one_clear_error(redirection, arguments):
    done = redirected(redirection, *arguments)
    assert done.returncode == 2
    assert [line.rpartition(":")[0] for line in done.stderr.splitlines()] == ["Error: Cannot write to standard output"]


@needs_a_full_device
@pytest.mark.parametrize(("redirection", "code"), [(">/dev/full", 2), ("2>/dev/full", 0), ("2>&-", 0)])
def test_a_job_runs_to_its_end_without_its_log(tmp_path, redirection, code):
    analyses = "".join(f'[[analysis]]\nproblem = "clique"\noutput = "{name}.csv"\n' for name in "ab")
    (tmp_path / "job.toml").write_text(f'source = "{PAYMENTS}"\n{analyses}')
    assert redirected(redirection, "run", tmp_path / "job.toml").returncode == code
    assert (tmp_path / "b.csv").read_text().startswith("community,")


def test_a_missing_temporary_folder_is_named(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", lambda: [os.devnull])
    done = invoke("warmup")
    assert (done.exit_code, "TMPDIR" in done.stderr) == (2, True)
