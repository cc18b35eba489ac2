"""Drives many tracks through their rounds of jobs on Dask, each track at its own pace."""

import logging
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar
from uuid import uuid4

from capacity.solve import SEARCH_VERSION
from distributed import Client, Future, get_worker

from capacity.errors import CapacityError
from capacity.model import Track
from capacity.version import VERSION

log = logging.getLogger("capacity")

Key = TypeVar("Key")
Job = Callable[[Track], Any]
Steps = Generator[list[Job], list[Any], Any]

TASKS_A_THREAD = 3  # one running, and the next ones already there
_RELEASE = f"{VERSION} (search {SEARCH_VERSION})"
_REFRESH_S = 2


class ClusterError(CapacityError):
    """The cluster failed as a whole, so that no track is to blame."""


class WrongVersionError(ClusterError):
    """Part of the cluster would search by other rules than the driver's."""

    @classmethod
    def of(cls, process: str, theirs: str, ours: str) -> Self:
        """The error for one process of the cluster."""
        return cls(
            f"The version of rotor-capacity on the Dask {process} is: {theirs}. Here it is {ours}. "
            "Install the same version on the scheduler and on every worker."
        )


def run_steps(
    client: Client, work: Iterable[tuple[Key, Track, Steps]], patience_s: float = 300
) -> Iterator[tuple[Key, Any]]:
    """Yield each key with what its steps returned, or with the exception that ended them, as they finish.

    `work` is read only as workers have room. ClusterError ends the run if there is no worker for `patience_s`.
    """
    dispatcher = _Dispatcher(client, patience_s)
    waiting = (_Progress(key, track, steps, -number) for number, (key, track, steps) in enumerate(work))
    while True:
        while dispatcher.has_room():
            if dispatcher.ready:
                dispatcher.submit_next()
            elif progress := next(waiting, None):
                yield from dispatcher.advance(progress, None)
            else:
                break
        if not dispatcher.load.total():
            return
        yield from dispatcher.collect()


def wait_for_workers(client: Client, patience_s: float) -> dict[str, int]:
    """The threads of each worker, once there is a worker."""
    deadline = time.monotonic() + patience_s
    threads = _threads(client)
    if not threads:
        log.info("Waiting for a Dask worker.")
    while not threads:
        if time.monotonic() > deadline:
            raise ClusterError(
                f"The Dask cluster has had no worker for {patience_s:g} s. Start one, or raise cluster.wait_minutes."
            )
        time.sleep(0.2)
        threads = _threads(client)
    return threads


def _threads(client: Client) -> dict[str, int]:
    try:
        if client.status == "running":
            return client.nthreads()
    except (OSError, CancelledError) as error:
        raise _lost_scheduler() from error
    raise _lost_scheduler()


def _lost_scheduler() -> ClusterError:
    return ClusterError("Lost the connection to the Dask scheduler. Run again to resume from the finished tracks.")


@dataclass(eq=False)
class _Progress:
    """How far one track has come."""

    key: Any
    track: Track
    steps: Steps
    priority: int
    remote: Future | None = None
    holders: set[str] = field(default_factory=set)
    round_size: int = 0
    answers: dict[int, Any] = field(default_factory=dict)
    failed: bool = False


class _Answer(NamedTuple):
    progress: _Progress
    number: int
    worker: str
    value: Any


class _Dispatcher:
    """Keeps a few tasks waiting at each worker.

    It chooses the worker itself, since Dask would send all of a track's jobs to the one that holds the track.
    The choice is only a preference: Dask still moves a task when its worker dies or another is idle.
    """

    def __init__(self, client: Client, patience_s: float) -> None:
        self.client, self.patience_s = client, patience_s
        self.ready: deque[tuple[_Progress, int, Job]] = deque()
        self.load: Counter[str] = Counter()
        self.answers: SimpleQueue[_Answer] = SimpleQueue()
        self._refresh_workers()

    def has_room(self) -> bool:
        return self.load.total() < self.limit

    def advance(self, progress: _Progress, answers: Any) -> Iterator[tuple[Any, Any]]:
        """Queue the track's next round, or yield its outcome."""
        try:
            jobs = progress.steps.send(answers)
            while not jobs:
                jobs = progress.steps.send([])
        except StopIteration as end:
            yield progress.key, end.value
        except Exception as error:
            yield progress.key, error
        else:
            progress.round_size, progress.answers = len(jobs), {}
            self.ready.extend((progress, number, job) for number, job in enumerate(jobs))

    def submit_next(self) -> None:
        progress, number, job = self.ready.popleft()
        if progress.failed:
            return
        worker = min(self.threads, key=lambda w: (self.load[w] / self.threads[w], w not in progress.holders))
        if progress.remote is None:
            # A task and not `scatter`, so that the scheduler can make it again after a worker's death.
            progress.remote = self._submit("track", pickle.loads, pickle.dumps(progress.track), worker, progress)
        progress.holders.add(worker)
        self.load[worker] += 1
        future = self._submit("job", job, progress.remote, worker, progress)
        self.client.loop.add_callback(self._fetch, future, partial(_Answer, progress, number, worker))

    def collect(self) -> Iterator[tuple[Any, Any]]:
        """Take in one answer, if one comes soon, and yield the outcome of the track that it finishes."""
        if time.monotonic() > self.next_refresh:
            self._refresh_workers()
        try:
            progress, number, worker, value = self.answers.get(timeout=_REFRESH_S)
        except Empty:
            return
        self.load[worker] -= 1
        if isinstance(value, ClusterError):
            raise value
        if progress.failed:
            return
        if isinstance(value, Exception):
            progress.failed = True
            yield progress.key, value
            return
        progress.answers[number] = value
        if len(progress.answers) == progress.round_size:
            yield from self.advance(progress, [progress.answers[at] for at in range(progress.round_size)])

    def _submit(self, name: str, function: Callable[[Any], Any], argument: Any, worker: str, of: _Progress) -> Future:
        if self.client.status != "running":
            raise _lost_scheduler()
        return self.client.submit(
            partial(_call_in_release, _RELEASE, function),
            argument,
            key=f"{name}-{uuid4().hex}",
            workers=[worker],
            allow_other_workers=True,
            priority=of.priority,  # tracks that began first finish first, and are stored
        )

    async def _fetch(self, future: Future, answer: Callable[[Any], _Answer]) -> None:
        """Runs on the client's event loop, so that one slow worker does not hold up the answers of the rest."""
        try:
            value = await self.client.gather(future, asynchronous=True)
        except BaseException as error:
            is_the_jobs = future.status == "error"
            value = error if is_the_jobs and isinstance(error, Exception) else _lost_scheduler()
        self.answers.put(answer(value))

    def _refresh_workers(self) -> None:
        self.threads = wait_for_workers(self.client, self.patience_s)
        self.limit = TASKS_A_THREAD * sum(self.threads.values())
        self.next_refresh = time.monotonic() + _REFRESH_S


def _call_in_release(release: str, function: Callable[[Any], Any], argument: Any) -> Any:
    """Every task checks the version, since a worker may join after the run has begun."""
    if release != _RELEASE:
        raise WrongVersionError.of(f"worker {get_worker().address}", _RELEASE, release)
    return function(argument)
