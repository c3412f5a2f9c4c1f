import argparse
import importlib
from pathlib import Path

from qcgraph.commands.warmup import warm_up
from qcgraph.monitor import Monitor

PARTS = ("peers", "enumeration", "methods", "suite", "database", "machines", "scale", "accuracy")

parser = argparse.ArgumentParser("python -m benchmarks", description="Prints the docs' tables, as Markdown.")
parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}. Default: all.")
parser.add_argument("--suite", type=Path, help="A folder with graphs/ and targets.csv.")
parser.add_argument("--truth", type=Path, help="A folder of networks with known groups, for `accuracy`.")
parser.add_argument("--sets", default="", help="A pattern for the suite's sets, such as 'clique dense|plex'.")
parser.add_argument("--seeds", type=int, default=3)
parser.add_argument("--seconds", type=float, default=10, help="The time limit of each run.")
parser.add_argument("--edges", type=int, nargs="+", default=[10**6, 10**7], help="The sizes for `scale`.")
parser.add_argument("--plots", type=Path, default=Path("benchmark-results"))
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()!r}")
if options.suite and not (options.suite / "targets.csv").is_file():
    parser.error(f"{options.suite} has no targets.csv")
if not options.suite and "suite" in options.parts:
    parser.error("the part 'suite' needs --suite")
if options.truth and not (options.truth / "sources.csv").is_file():
    parser.error(f"{options.truth} has no sources.csv")
if not options.truth and "accuracy" in options.parts:
    parser.error("the part 'accuracy' needs --truth")

# Compiling is kept out of every figure.
warm_up(Monitor())
for part in options.parts or PARTS:
    importlib.import_module(f"benchmarks.{part}").run(options)
