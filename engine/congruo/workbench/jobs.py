"""Long work, done on a thread of its own, whose progress the page can follow and which it can cancel."""

import logging
import secrets
from collections.abc import Callable
from threading import Event, Thread
from typing import Annotated, Any, Generic, TypeVar

from fastapi import APIRouter, Depends, Request
from typing_extensions import TypedDict

from congruo.errors import CongruoError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.workbench.answers import FAULT, PageRoute

Result = TypeVar("Result")

_MOST_JOBS = 64
_PATIENCE_SECONDS = 0.4


class JobProgress(TypedDict):
    what: str
    done: int
    total: int


class JobStatus(TypedDict, Generic[Result]):
    """How far a job has come. It has a `result` once it has `finished`."""

    job: str
    finished: bool
    progress: JobProgress | None
    result: Result | None


class _CancelledError(Exception):
    pass


class Job:
    """Work on a thread of its own. Once it is cancelled, it stops when it next reports progress."""

    def __init__(self, work: Callable[[Progress], object]) -> None:
        self.id = secrets.token_hex(8)
        self.finished, self.cancelled = Event(), Event()
        self._progress: JobProgress | None = None
        self._result: object = None
        self.failure: CongruoError | None = None
        Thread(target=self._run, args=[work], daemon=True).start()

    def status(self) -> JobStatus[Any]:
        """Waits a moment for the end, so that short work is answered in one call."""
        is_finished = self.finished.wait(_PATIENCE_SECONDS)
        return {"job": self.id, "finished": is_finished, "progress": self._progress, "result": self._result}

    def _run(self, work: Callable[[Progress], object]) -> None:
        try:
            self._result = work(self._report)
        except _CancelledError:
            pass
        except CongruoError as refusal:
            self.failure = refusal
        except BaseException:  # a panic in Polars is no `Exception`
            logging.getLogger(__name__).exception("A job failed.")
            self.failure = CongruoError(FAULT)
        self.finished.set()

    def _report(self, what: str, done: int, total: int) -> None:
        if self.cancelled.is_set():
            raise _CancelledError
        self._progress = {"what": what, "done": done, "total": total}


class Jobs:
    """The jobs whose end the page has not yet fetched."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}

    def start(self, work: Callable[[Progress], Result]) -> JobStatus[Result]:
        """A route returns this, and the page's `work()` follows it to its result."""
        for abandoned in list(self._jobs)[:-_MOST_JOBS]:
            self.cancel(abandoned)
        job = Job(work)
        self._jobs[job.id] = job
        return self.status(job.id)

    def status(self, id: str) -> JobStatus[Any]:
        if not (job := self._jobs.get(id)):
            raise UsageError(Problem("usage", "This work was cancelled, or the server was started again."))
        status = job.status()
        if status["finished"]:
            self._jobs.pop(id, None)
            if job.failure:
                raise job.failure
        return status

    def cancel(self, id: str) -> None:
        if job := self._jobs.pop(id, None):
            job.cancelled.set()


def _jobs(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


CurrentJobs = Annotated[Jobs, Depends(_jobs)]
router = APIRouter(route_class=PageRoute)


@router.get("/{id}")
def follow(id: str, jobs: CurrentJobs) -> JobStatus[Any]:
    return jobs.status(id)


@router.delete("/{id}")
def cancel(id: str, jobs: CurrentJobs) -> None:
    jobs.cancel(id)
