"""Work that outlasts a request. Each job has a thread, says how far it has come, and stops when it is cancelled."""

import html
import secrets
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import bayesrisk as br
from bayesrisk._parallel import WATCHER

_MOST_KEPT, _MOST_RUNNING = 40, 8


class File(NamedTuple):
    name: str
    content: bytes


# A job yields ever better versions of its result: parts of the page, or a file to download.
Work = Callable[[], Iterator[dict[str, Any] | File]]


class _CancelledError(BaseException):
    """No handler of ordinary errors may take it for one."""


def own_fault(error: Exception) -> str:
    return f"bayesrisk failed through a fault of its own ({type(error).__name__}: {error})."


class Job:
    def __init__(self, work: Work, as_html: Callable[[str], str]) -> None:
        self._as_html = as_html
        self.key = secrets.token_hex(16)
        self.file: File | None = None
        self.state = "running"
        self._version = 0
        self._result: dict[str, Any] = {}
        self._progress: dict[str, Any] = {"title": "Starting", "done": 0, "total": 0}
        self._error: str | None = None
        self._changed = threading.Condition()
        self.thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self.thread.start()

    def _run(self, work: Work) -> None:
        WATCHER.set(self._watch)
        try:
            for result in work():
                self._publish(result)
        except _CancelledError:
            return
        except br.InputError as error:
            self._error = self._as_html(str(error))
        except Exception as error:
            self._error = html.escape(own_fault(error))
        self._end("done" if self._error is None else "failed")

    def _watch(self, title: str, done: int, total: int) -> None:
        if self.state == "cancelled":
            raise _CancelledError
        self._progress = {"title": title, "done": done, "total": total}

    def _publish(self, result: dict[str, Any] | File) -> None:
        with self._changed:
            if self.state == "cancelled":
                raise _CancelledError
            if isinstance(result, File):
                self.file = result
            else:
                self._result = self._result | result
                self._version += 1
            self._changed.notify_all()

    def _end(self, state: str) -> None:
        with self._changed:
            if self.state == "running":
                self.state = state
            self._changed.notify_all()

    def cancel(self) -> None:
        self._end("cancelled")

    def news(self, seen: int, patience: float = 0.4) -> dict[str, Any]:
        """Waits a little for a version after `seen`, so that a result is shown as soon as it is there."""
        with self._changed:
            self._changed.wait_for(lambda: self._version > seen or self.state != "running", patience)
            result = self._result if self._version > seen else None
            return {
                "state": self.state,
                "version": self._version,
                "result": result,
                "progress": self._progress,
                "problem": self._error,
            }


class Jobs:
    def __init__(self) -> None:
        self._by_key: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, work: Work, as_html: Callable[[str], str] = html.escape) -> Job:
        """`as_html` words a refusal for the page."""
        with self._lock:
            ended = [key for key, job in self._by_key.items() if job.state != "running"]
            if len(self._by_key) - len(ended) >= _MOST_RUNNING:
                raise br.InputError("The server is busy with other work. Cancel some, or try again in a moment.")
            for key in ended[:-_MOST_KEPT]:
                del self._by_key[key]
            job = Job(work, as_html)
            self._by_key[job.key] = job
            return job

    def get(self, key: str) -> Job:
        if (job := self._by_key.get(key)) is None:
            raise br.InputError("The server no longer holds this result. Change a setting, or reload the page.")
        return job

    def cancel_all(self) -> None:
        for job in list(self._by_key.values()):
            job.cancel()

    def wait(self, seconds: float) -> bool:
        """Whether all threads have ended, after at most so long for each."""
        threads = [job.thread for job in list(self._by_key.values())]
        for thread in threads:
            thread.join(seconds)
        return not any(thread.is_alive() for thread in threads)
