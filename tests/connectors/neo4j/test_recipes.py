"""The job file of docs/scheduling.md, with no more than each of that page's recipes gives it."""

import configparser
import os
import re
import subprocess
import sys

import pytest
import yaml

from tests.support import ROOT, complete

pytestmark = pytest.mark.xdist_group("neo4j")

PAGE = (ROOT / "docs" / "scheduling.md").read_text()


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def cron():
    """The shell command, the files and folders that exist, the writable ones, and whether the login is passed."""
    command = block("text").split(maxsplit=5)[5]
    return command, ["/etc/qcgraph/jobs.toml", "/etc/qcgraph/neo4j.env"], ["/var/lib/qcgraph"], False


def systemd():
    (unit := configparser.ConfigParser()).read_string(block("ini"))
    service = unit["Service"]
    assert service["ProtectSystem"] == "strict", "Only then is the rest of the file system read-only."
    assert "DynamicUser" not in service, "Only root could open the output."
    writable = [f"/var/lib/{name}" for name in service.get("StateDirectory", "").split()]
    return service["ExecStart"], ["/etc/qcgraph/jobs.toml"], writable, "EnvironmentFile" in service


def kubernetes():
    pod = yaml.safe_load(block("yaml"))["spec"]["jobTemplate"]["spec"]["template"]["spec"]
    (container,), volumes = pod["containers"], {volume["name"]: volume for volume in pod["volumes"]}
    mounts = {mount["mountPath"]: volumes[mount["name"]] for mount in container["volumeMounts"]}
    jobs = [f"{path}/jobs.toml" for path, volume in mounts.items() if "configMap" in volume]
    owned = "fsGroup" in pod.get("securityContext", {})
    writable = [path for path, volume in mounts.items() if "persistentVolumeClaim" in volume and owned]
    return " ".join(["/opt/qcgraph/bin/qcgraph", *container["args"]]), jobs, writable, "envFrom" in container


@pytest.mark.parametrize("recipe", [cron, systemd, kubernetes])
def test_the_job_file_runs_under_each_recipe(db, tmp_path, recipe):
    def rooted(text):
        return re.sub(r"(?<![\w/.])/(etc|var|jobs)\b", rf"{tmp_path}/\1", text)

    db.add(complete(*range(6)))
    command, files, writable, passes_login = recipe()
    login = {"NEO4J_URI": db.uri, "NEO4J_USERNAME": db.server.user, "NEO4J_PASSWORD": db.server.password}
    for path in (tmp_path / name[1:] for name in files):
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = "".join(f"{name}={value}\n" for name, value in login.items())
        path.write_text(rooted(block("toml")).replace("= 60", "= 1") if path.suffix == ".toml" else lines)
    for folder in writable:
        (tmp_path / folder[1:]).mkdir(parents=True)
    before = set(tmp_path.rglob("*"))
    environment = {name: value for name, value in os.environ.items() if name not in login}
    command = rooted(command).replace("/opt/qcgraph/bin/qcgraph", f"{sys.executable} -m qcgraph")
    done = subprocess.run(
        command, shell=True, cwd=tmp_path, env=environment | (login if passes_login else {}), capture_output=True
    )
    assert (done.returncode, db.rings()) == (0 if recipe is cron else 5, {1: list(range(6))}), done.stderr
    assert b"new" in done.stdout
    # Root may write anywhere, so look at where it did.
    written = set(tmp_path.rglob("*")) - before
    assert {"rings.csv", "rings.html", "news.csv"} <= {path.name for path in written}
    assert {f"/{path.parent.relative_to(tmp_path)}" for path in written} <= set(writable)
