"""`bayesrisk serve`."""

from typing import Any

from bayesrisk.cli import flags as f

_SERVER: f.Flags = {
    "port": (int, "N", "The port on this machine (default: any free one)."),
    "no_browser": (bool, "", "Only print the address."),
}


@f.with_flags({"Server": _SERVER})
def serve(**flags: Any) -> None:
    """Open a local page: drop a spreadsheet on it, check how it was read, and get the report."""
    from bayesrisk.web.server import run

    run(flags["port"] or 0, opens_browser=not flags["no_browser"])
