import threading

import pytest

from bayesrisk.web.server import Server


@pytest.fixture(scope="module")
def server():
    """On a free port of loopback."""
    started = Server()
    thread = threading.Thread(target=started.serve, daemon=True)
    thread.start()
    yield started
    started.stop()
    thread.join(10)
    assert started.jobs.wait(seconds=120)
