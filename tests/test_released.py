"""What earlier releases offered and wrote, as recorded in released/. Those files are never edited."""

import inspect
import json
import shutil

import pytest
import typer

import qcgraph
from qcgraph import api
from qcgraph.cli import app
from tests.support import RELEASES, invoke_json

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_every_released_name_and_option_is_still_there(release):
    released = json.loads((release / "interface.json").read_text())
    for name, parts in released["python"].items():
        thing, parts = getattr(qcgraph, name), parts.split()
        if inspect.isfunction(thing):
            assert list(inspect.signature(thing).parameters)[: len(parts)] == parts
        else:
            assert set(parts) <= {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    assert set(released["keywords"].split()) <= set(api.Options.__annotations__)
    commands = typer.main.get_command(app).commands
    for name, flags in released["commands"].items():
        assert set(flags.split()) <= {flag for p in commands[name].params for flag in p.opts + p.secondary_opts}


def test_released_results_open_whole_and_their_job_still_makes_them(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))
    for fresh, name in zip(
        invoke_json("run", "job.toml"),
        ("communities", "clique", "plex", "biclique", "partition", "cluster"),
        strict=True,
    ):
        saved = json.loads((path := release / f"{name}.json").read_text())
        assert qcgraph.Result.from_dict(saved).to_dict().items() >= saved.items()
        assert invoke_json("verify", path, "edges.csv") == {"holds": True, "faults": [], "changes": []}
        assert (fresh["value"], fresh["parameters"]) == (saved["value"], saved["parameters"])
        assert fresh.keys() >= saved.keys()
        assert fresh["communities"][0].keys() >= saved["communities"][0].keys()
