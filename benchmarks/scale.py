"""The time and peak memory of whole commands on large files."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import graphs, table

# A child's peak memory starts from its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
"""
_IGRAPH = "import sys, igraph; igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify().coreness()"


def _measured(*arguments: object) -> tuple[str, str, str]:
    command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    *output, figures = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    seconds, peak = map(float, figures.split())
    return "".join(output), f"{seconds:.1f}", f"{peak / 1e9:.2f}"


def run(options: argparse.Namespace) -> None:
    table.heading("Whole commands", "Edges", "Command", "Seconds", "GB", "Outcome")
    for edges in options.edges:
        with tempfile.TemporaryDirectory() as folder:
            pairs, rings = graphs.with_rings(edges)
            numeric = graphs.save(pairs, Path(folder, "numeric.txt"))
            commands = [
                (numeric, text) for text in ("clique", "communities --min-size 6", "communities --min-size 20 --stream")
            ]
            commands += [(graphs.save(pairs, Path(folder, "text.txt"), "user-"), "clique")] if edges <= 10**7 else []
            del pairs
            for path, text in commands:
                name, *flags = text.split()
                output, *figures = _measured("-m", "qcgraph", name, path, *flags, "--json")
                result = json.loads(output)
                outcome = "proved" if result["optimal"] else "not proved"
                if name == "communities":
                    large = [ring for ring in rings if len(ring) >= int(flags[1])]
                    found = graphs.rings_found(large, [group["members"] for group in result["communities"]])
                    outcome = f"{found:,} of {len(large):,} rings"
                table.row(f"{edges:,}", f"`{text}`{', text ids' * (path != numeric)}", *figures, outcome)
            if edges <= 10**7:
                table.row(f"{edges:,}", "igraph: read, simplify, cores", *_measured("-c", _IGRAPH, numeric)[1:], "")
