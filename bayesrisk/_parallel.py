"""Independent tasks, run in this process, on the local cores, or on a Dask cluster."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from bayesrisk._errors import InputError

# Work in this process stops being timed, and is either finished or handed to workers, after this long.
_TRIAL_SECONDS = 0.3
_CHUNK_SECONDS = 0.25
# Workers are started if the work left is this many times their start-up.
_WORTH_WORKERS = 2.5

Chunk = list[tuple[int, Any]]

# Set by a front that shows progress in its own way. It is called with a title, the tasks done, and their number.
WATCHER: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("watcher", default=None)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run; `finished` maps each finished task's position to its result."""

    def __init__(self, finished: dict[int, Any]) -> None:
        super().__init__()
        self.finished = finished


@dataclass(frozen=True)
class Runner:
    """Where tasks run. A task carries its own seed, so the place never changes a result."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = True

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs is {self.jobs}. Give 1 or more, or leave it out to use every core.")

    @property
    def shows_progress(self) -> bool:
        return self.progress and sys.stderr is not None and sys.stderr.isatty()

    def report(self, title: str, done: int = 0, total: int = 0) -> None:
        """Tells any watcher what goes on. It may raise, to stop the work."""
        if watcher := WATCHER.get():
            watcher(title, done, total)

    @contextmanager
    def waiting(self, title: str) -> Iterator[None]:
        """Shows on a terminal that work of unknown length goes on."""
        self.report(title)
        if not self.shows_progress:
            yield
            return
        from rich.console import Console

        with Console(stderr=True).status(title):
            yield

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any], title: str, startup: float = 1.0) -> list[Any]:
        """`function` of each task, in order. `startup` is the seconds that a new worker needs to warm up."""
        finished: dict[int, Any] = {}
        chunks = self._on_cluster if self.scheduler else self._on_this_machine
        try:
            with (
                self._bar(title, len(tasks)) as advance,
                closing(chunks(function, list(enumerate(tasks)), startup)) as results,  # type: ignore[type-var]
            ):
                for chunk in results:
                    finished.update(chunk)
                    advance(len(chunk))
                    self.report(title, len(finished), len(tasks))
        except KeyboardInterrupt:
            raise Interrupted(finished) from None
        return [finished[position] for position in range(len(tasks))]

    def _on_this_machine(self, function: Callable[[Any], Any], tasks: Chunk, startup: float) -> Iterator[Chunk]:
        done, began, each = 0, 0.0, 0.0
        while done < len(tasks):
            yield _run_chunk(function, tasks[done : done + 1])
            done += 1
            if done == 1:  # the first task also pays for imports and compilation
                began = time.perf_counter()
                continue
            spent = time.perf_counter() - began
            each = spent / (done - 1)
            if self.jobs != 1 and spent > _TRIAL_SECONDS and each * (len(tasks) - done) > _WORTH_WORKERS * startup:
                break
        if done < len(tasks):
            from joblib import Parallel, delayed

            chunks = _split(tasks[done:], max(1, int(_CHUNK_SECONDS / each)))
            pool = Parallel(n_jobs=self.jobs or -1, return_as="generator_unordered", batch_size=1)
            yield from pool(delayed(_run_chunk)(function, chunk) for chunk in chunks)

    def _on_cluster(self, function: Callable[[Any], Any], tasks: Chunk, startup: float) -> Iterator[Chunk]:
        if not tasks:
            return
        try:
            from distributed import Client, as_completed
        except ImportError:
            raise InputError("--scheduler needs Dask. In the bayesrisk folder, run: pip install '.[cluster]'") from None
        try:
            client = Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self.scheduler!r} ({error}). "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None
        with client:
            try:
                client.wait_for_workers(1, timeout=30)
            except TimeoutError:
                raise InputError(
                    f"The scheduler has no workers. Start one with `dask worker {self.scheduler}`."
                ) from None
            chunks = _split(tasks, max(1, len(tasks) // 200))
            futures = [client.submit(_run_chunk, function, chunk, pure=False) for chunk in chunks]
            for future in as_completed(futures, loop=client.loop):
                yield future.result()

    @contextmanager
    def _bar(self, title: str, total: int) -> Iterator[Callable[[int], None]]:
        if not self.shows_progress or total < 2:
            yield lambda steps: None
            return
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(title, total=total)
            yield lambda steps: bar.advance(task, steps)


def _run_chunk(function: Callable[[Any], Any], chunk: Chunk) -> Chunk:
    return [(position, function(task)) for position, task in chunk]


def _split(tasks: Chunk, size: int) -> list[Chunk]:
    return [tasks[start : start + size] for start in range(0, len(tasks), size)]
