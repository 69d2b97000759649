"""Starts and stops the server of the local page."""

import logging
import os
import socket
import sys
from contextlib import nullcontext

import waitress

import bayesrisk as br
from bayesrisk import _limits
from bayesrisk.web.guards import LOOPBACK, Guard
from bayesrisk.web.jobs import Jobs
from bayesrisk.web.launcher import opened_in_browser
from bayesrisk.web.results import warm_up
from bayesrisk.web.routes import application

_THREADS = 8


class Server:
    """It listens as soon as it is made, and answers while `serve` runs. Port 0 is any free one."""

    def __init__(self, port: int = 0) -> None:
        try:
            listening = socket.create_server((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            raise br.InputError(
                f"Cannot listen on port {port}: {error}. Give another --port, or leave it out."
            ) from None
        self.port = listening.getsockname()[1]
        self.jobs = Jobs()
        guard = Guard(application(self.jobs), self.port)
        self.address = f"http://{LOOPBACK}:{self.port}/{guard.token}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._sockets: dict[int, object] = {}
        # A longer body is refused by its stated length, and no buffer is large enough to spill onto the disk.
        self._waitress = waitress.create_server(
            guard,
            map=self._sockets,
            sockets=[listening],
            threads=_THREADS,
            max_request_body_size=_limits.UPLOAD_BYTES + 1,
            inbuf_overflow=2 * _limits.UPLOAD_BYTES,
            outbuf_overflow=2 * _limits.UPLOAD_BYTES,
            ident="bayesrisk",
        )

    def serve(self) -> None:
        """Until Ctrl-C, or `stop` from another thread."""
        self._waitress.run()
        self.jobs.cancel_all()

    def stop(self) -> None:
        def close_all() -> None:
            waitress.wasyncore.close_all(self._sockets)

        self._waitress.task_dispatcher.shutdown()
        self._waitress.trigger.pull_trigger(close_all)


def run(port: int, opens_browser: bool) -> None:
    server = Server(port)
    print(server.address, flush=True)
    print("The page is at that address, for this machine only. Ctrl-C stops it.", file=sys.stderr, flush=True)
    server.jobs.start(warm_up)
    with opened_in_browser(server.address) if opens_browser else nullcontext():
        server.serve()
    if server.jobs.wait(seconds=2):
        return
    os._exit(0)  # a compilation cannot be interrupted, and would crash a Python that is shutting down around it
