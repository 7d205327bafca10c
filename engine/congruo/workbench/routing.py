"""How an operation becomes a route of the page, and how a long one runs as a job that can be followed and cancelled."""

import logging
import secrets
from collections.abc import Callable, Container
from contextlib import nullcontext
from contextvars import copy_context
from inspect import Parameter, Signature, signature
from threading import Event, Thread
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, get_args

from fastapi import APIRouter, Body, Depends, Header, Request, Response, params
from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.errors import CongruoError, Problem, UsageError
from congruo.messages import say
from congruo.operations.workspace import Workspace
from congruo.workbench.answers import FAULT, FOR_THE_PAGE, JsonAnswer, worded

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Progress

Result = TypeVar("Result")

_MOST_JOBS = 64
_PATIENCE_SECONDS = 0.4
_SUPPLIED = ("workspace", "jobs", "phrasing", "progress", "run")


class JobProgress(TypedDict):
    """What a job last reported."""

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
    """Raised in a cancelled job's thread, to stop its work."""


class Job:
    """Work on a thread of its own, in its request's language. Once cancelled, it stops at its next report."""

    def __init__(self, work: Callable[["Progress"], object]) -> None:
        self.id = secrets.token_hex(8)
        self.finished, self.cancelled = Event(), Event()
        self._progress: JobProgress | None = None
        self._result: object = None
        self.failure: CongruoError | None = None
        Thread(target=copy_context().run, args=[self._run, work], daemon=True).start()

    def status(self) -> JobStatus[Any]:
        """Waits a moment for the end, so that short work is answered in one call."""
        is_finished = self.finished.wait(_PATIENCE_SECONDS)
        return {"job": self.id, "finished": is_finished, "progress": self._progress, "result": self._result}

    def _run(self, work: Callable[["Progress"], object]) -> None:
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

    def start(self, work: Callable[["Progress"], Result]) -> JobStatus[Result]:
        """A route returns this, and the page's `work()` follows it to its result."""
        for abandoned in list(self._jobs)[:-_MOST_JOBS]:
            self.cancel(abandoned)
        job = Job(work)
        self._jobs[job.id] = job
        return self.status(job.id)

    def status(self, id: str) -> JobStatus[Any]:
        if not (job := self._jobs.get(id)):
            raise UsageError(Problem("usage", say("This work was cancelled, or the server was started again.")))
        status = job.status()
        if status["finished"]:
            self._jobs.pop(id, None)
            if job.failure:
                raise job.failure
        return status

    def cancel(self, id: str) -> None:
        if job := self._jobs.pop(id, None):
            job.cancelled.set()


class PageRouter(APIRouter):
    """The page's routes. Any operation is one as it stands, and the page's types are generated from its signature.

    Its parameters come from the path, and else from the JSON of a POST or the query of a GET. These are supplied:
    `workspace`, `jobs`, `phrasing`, a job's `progress`, and the held `run` that the path names as `{id}`.
    """

    def add_api_route(self, path: str, endpoint: Callable[..., Any], is_job: bool = False, **options: Any) -> None:
        declared, is_posted = signature(endpoint), "POST" in options["methods"]
        sent = [
            _in_body(each) if is_posted and f"{{{name}}}" not in path else each
            for name, each in declared.parameters.items()
            if name not in _SUPPLIED
        ]
        answering: Any = _answering(endpoint, declared.parameters, is_job)
        answering.__signature__ = Signature(
            [Parameter("request", Parameter.POSITIONAL_OR_KEYWORD, annotation=Request), *sent],
            return_annotation=JobStatus[declared.return_annotation] if is_job else declared.return_annotation,  # type: ignore[name-defined]
        )
        options["response_model"] = None
        super().add_api_route(path, answering, **options)


def _in_body(parameter: Parameter) -> Parameter:
    """Each parameter is a field of the body. Only a model that comes alone is the whole body."""
    kind = parameter.annotation
    if any(isinstance(each, params.Body) for each in get_args(kind)):
        return parameter
    is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
    return parameter.replace(annotation=Annotated[kind, Body(embed=not is_model)])


def _answering(operation: Callable[..., Any], takes: Container[str], is_job: bool) -> Callable[..., Response]:
    def answering(request: Request, **sent: Any) -> Response:
        workspace, jobs = request.app.state.workspace, request.app.state.jobs
        held = workspace.results.get(request.path_params["id"]) if "run" in takes else None

        def work(progress: "Progress | None") -> Any:
            with held.using(progress) if held else nullcontext() as run:
                supplied = zip(_SUPPLIED, (workspace, jobs, FOR_THE_PAGE, progress, run), strict=True)
                return operation(**sent, **{name: value for name, value in supplied if name in takes})

        answer = jobs.start(work) if is_job else work(None)
        return answer if isinstance(answer, Response) else JsonAnswer(worded(answer, FOR_THE_PAGE))

    return answering


def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


CurrentWorkspace = Annotated[Workspace, Depends(_workspace)]


def refuse_old_page(workspace: CurrentWorkspace, congruo_workspace: Annotated[str, Header()] = "") -> None:
    """A page that names one project in its heading must not be answered from the rules of another."""
    if congruo_workspace not in ("", workspace.id):
        message = say("congruo has been started again, or has opened another project, since this page was opened.")
        raise UsageError(
            Problem("usage", message, hint=say("Reload the page. Your unsaved changes to the rules are kept."))
        )
