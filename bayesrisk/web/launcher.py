"""Opens the page without putting its token on a command line, where other users of the machine could read it.

As in Jupyter, the browser is given a file that only this user can read, and that leads on to the address.
"""

import html
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

_REDIRECT = """<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={address}">
<title>bayesrisk</title>
<a href="{address}">Open bayesrisk</a>
"""


@contextmanager
def opened_in_browser(address: str) -> Iterator[None]:
    """The file lasts as long as the block."""
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bayesrisk-", ignore_cleanup_errors=True))
            path = Path(folder, "open.html")
            path.touch(mode=0o600)
            path.write_text(_REDIRECT.format(address=html.escape(address)), encoding="utf-8")
        except OSError as error:
            print(f"No browser was opened ({error}). Paste the address into one.", file=sys.stderr, flush=True)
        else:
            threading.Thread(target=webbrowser.open, args=(path.as_uri(),), daemon=True).start()
        yield
