"""The command line: parse, call the library, show. Nothing heavy is imported until a command runs."""

import functools
import gc
import os
import sys
import threading

import typer

from qcgraph import __version__
from qcgraph.cli import analyses, commands, terminal, usage

_HELP_FLAGS = {"help_option_names": ["-h", "--help"]}
# A traceback with local variables could show a password.
_new_app = functools.partial(typer.Typer, add_completion=False, pretty_exceptions_enable=False)

app = _new_app(
    help="Find the tightly knit groups in a network, and label them in Neo4j.",
    epilog="Start with: qcgraph communities edges.csv",
    no_args_is_help=True,
    context_settings=_HELP_FLAGS,
)
for _command in analyses.COMMANDS:
    app.command(cls=usage.Command, rich_help_panel="Find groups")(_command)
for _command in commands.COMMANDS:
    app.command(cls=usage.Command, rich_help_panel="Other commands")(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"qcgraph {__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _global_options(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def _run(arguments: list[str]) -> None:
    """Typer builds every command of an app before it looks at the first word, so a command gets an app to itself."""
    for command in (*analyses.COMMANDS, *commands.COMMANDS):
        if arguments[:1] == [command.__name__.replace("_", "-")]:
            alone = _new_app()
            alone.command(cls=usage.Command, context_settings=_HELP_FLAGS)(command)
            alone(arguments[1:], prog_name=f"qcgraph {arguments[0]}")
    app(arguments, prog_name="qcgraph")


class _DriverWithoutFrames:
    """Neo4j's driver imports pandas and PyArrow if it can, which takes half a second. No command sends it a frame."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        is_being_imported = "neo4j" in sys.modules and "GraphDatabase" not in vars(sys.modules["neo4j"])
        if is_being_imported and name in ("pandas", "pyarrow"):
            raise ModuleNotFoundError(name)


def main() -> None:
    terminal.reopen_closed_streams()
    sys.meta_path.insert(0, _DriverWithoutFrames())
    # The search has threads of its own, and an idle BLAS pool would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes millions of objects that live until it ends. Looking among them for cycles is wasted time.
    gc.set_threshold(200_000, 50, 100)
    try:
        _run(sys.argv[1:])
    except OSError as error:
        # A command handles its own, so this comes from printing --help or --version.
        failure = terminal.failed_to_print(error)
        terminal.say(f"Error: {failure}")
        sys.exit(failure.exit_code)
    except SystemExit as end:
        code = end.code if isinstance(end.code, int) else 1
        if code < 128 and not any(thread.name.startswith("qcgraph-") for thread in threading.enumerate()):
            # Python would take a fifth of a small run's time to look for cycles in what it is about to drop.
            gc.freeze()
            raise
        # A lane may be deep in a compiler or a solver, which would crash if Python shut down around it.
        sys.stdout.flush()
        os._exit(code)
