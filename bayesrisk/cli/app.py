"""The `bayesrisk` command, and how it ends."""

import atexit
import errno
import gc
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from bayesrisk import __version__
from bayesrisk._characters import SPELLED_OUT
from bayesrisk._errors import InputError, ReliabilityWarning
from bayesrisk.cli.compare import compare
from bayesrisk.cli.demo import demo
from bayesrisk.cli.demonstrate import demonstrate
from bayesrisk.cli.export import export
from bayesrisk.cli.fit import fit
from bayesrisk.cli.predict import predict
from bayesrisk.cli.rank import rank
from bayesrisk.cli.serve import serve
from bayesrisk.cli.simulate import simulate

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode="rich")
for command in (fit, compare, rank, predict, export, simulate, demonstrate, serve, demo):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"bayesrisk {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Risk curves from a few destructive tests, with classical and Bayesian uncertainty side by side."""


def main(arguments: list[str] | None = None) -> None:
    """Exit status 2 is for input that cannot be used, 130 for Ctrl-C, and 1 for a fault of bayesrisk's own."""
    # PyMC's imports make many objects that live to the end. Searching them for garbage, while they
    # load and again at exit, is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # where its cache lies is no concern of the user's
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an old console must not fail on "≥"
            stream.reconfigure(errors=SPELLED_OUT)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReliabilityWarning)  # the result's own warnings say the same
            try:
                app(arguments, prog_name="bayesrisk")
            finally:
                sys.stdout.flush()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            print(f"Error: Cannot write the output: {error.strerror}. Free some space.", file=sys.stderr)
            sys.stdout = None  # else Python tries to write the rest as it exits
            sys.exit(2)
        if os.environ.get("BAYESRISK_DEBUG"):
            raise
        print(
            f"bayesrisk failed through a fault of its own ({type(error).__name__}: {error}). "
            "Run it again with BAYESRISK_DEBUG=1 for the details to report.",
            file=sys.stderr,
        )
        sys.exit(1)
