"""Does long work in a process of its own, where it holds up nobody and can be stopped."""

from __future__ import annotations

import multiprocessing
import os
import secrets
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Annotated, Any, TypeVarTuple
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse

from provisions.diagnostics import ProvisionsError
from provisions.files.scratch import Scratch
from provisions.operations.rendering import Rendition
from provisions.web.server import limits
from provisions.web.server.forms import Form
from provisions.web.server.guard import POLICY, SELF_CONTAINED
from provisions.web.server.refusals import Refusal, report_fault
from provisions.web.server.wording import AS_FIELDS

_LOOK_SECONDS = 0.1
_Arguments = TypeVarTuple("_Arguments")


@dataclass(frozen=True)
class Download:
    """A file for the browser to save. It is held in memory, so that none lingers on disk."""

    label: str
    name: str
    content: bytes
    # A web page that opens in a tab, to be read or printed.
    opens: bool = False

    @staticmethod
    def of(label: str, path: Path) -> Download:
        return Download(label, path.name, path.read_bytes())

    @staticmethod
    def written(label: str, name: str, write: Callable[[Path], object]) -> Download:
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            return Download.of(label, path)

    @staticmethod
    def report(name: str, rendition: Rendition, label: str = "Report", opens: bool = False) -> Download:
        return Download(label, name, rendition.render("html", AS_FIELDS).encode(), opens)

    def response(self) -> Response:
        if self.opens:
            return Response(self.content, headers={POLICY: SELF_CONTAINED}, media_type="text/html")
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(self.name, safe='')}"}
        return Response(self.content, headers=headers, media_type="application/octet-stream")


@dataclass(frozen=True)
class JobResult:
    text: str
    downloads: list[Download] = field(default_factory=list)
    # For later requests, as a table of members is.
    kept: object = None


@dataclass(frozen=True)
class Progress:
    """Tells the server what is being done, and how many of how many are done. With a total of 0, that is not known."""

    pipe: Connection

    def __call__(self, doing: str, done: int = 0, total: int = 0) -> None:
        self.pipe.send((doing, done, total))


# It is sent to another process, so it must be a module's own function, with arguments that can be pickled.
Work = Callable[[Progress], JobResult]


def _in_worker(work: Work, pipe: Connection, folder: str) -> None:
    # Its own temporary files may hold members' data, and must go even if it is killed.
    tempfile.tempdir = folder
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        pipe.send(work(Progress(pipe)))
    except ProvisionsError as error:
        pipe.send(error)
    except BrokenPipeError:
        pass
    except Exception as error:
        pipe.send(Refusal(500, report_fault(error)))


class Job:
    """`scratch` holds its uploads, and is removed before the outcome is known."""

    def __init__(self, work: Work, scratch: Scratch) -> None:
        self.token = secrets.token_urlsafe(24)
        self.progress: tuple[str, int, int] = ("Starting", 0, 0)
        self.outcome: JobResult | ProvisionsError | None = None
        self._stopped = threading.Event()
        self._watcher = threading.Thread(target=self._watch, args=(work, scratch), daemon=True)
        self._watcher.start()

    def _watch(self, work: Work, scratch: Scratch) -> None:
        # A forked copy of a process with threads may hang.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=_in_worker, args=(work, theirs, str(scratch.path)), daemon=True)
        try:
            process.start()
            theirs.close()
            outcome = self._follow(ours)
        except (EOFError, OSError):
            outcome = Refusal(500, "The work stopped part-way. The machine may be short of memory.")
        except Exception as error:
            outcome = Refusal(500, report_fault(error))
        if process.pid:
            process.kill()
            process.join()
        scratch.remove()
        self.outcome = outcome

    def _follow(self, pipe: Any) -> JobResult | ProvisionsError:
        deadline = time.monotonic() + limits.JOB_SECONDS
        while not self._stopped.is_set() and time.monotonic() < deadline:
            if pipe.poll(_LOOK_SECONDS):
                if isinstance(message := pipe.recv(), JobResult | ProvisionsError):
                    return message
                self.progress = message
        return Refusal(
            422, f"This took more than the limit of {limits.JOB_SECONDS} seconds. The command line has no such limit."
        )

    def stop(self) -> None:
        self._stopped.set()
        self._watcher.join()

    def result(self) -> JobResult:
        """Waits for it, and raises what it raised."""
        self._watcher.join()
        if not isinstance(self.outcome, JobResult):
            raise self.outcome or Refusal(500, "The work could not be started.")
        return self.outcome


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, tuple[Job, threading.Timer]] = {}
        self._lock = threading.RLock()

    def start(
        self, form: Form, work: Callable[[*_Arguments, Progress], JobResult], *arguments: *_Arguments
    ) -> Response:
        """Answers a form with the address to watch, unless the form has mistakes. The job takes over its uploads."""
        form.check()
        job = self._started(form.hand_over(), work, *arguments)
        return JSONResponse({"job": f"/jobs/{job.token}"}, 202)

    def wait_for(self, work: Callable[[*_Arguments, Progress], JobResult], *arguments: *_Arguments) -> JobResult:
        job = self._started(Scratch(), work, *arguments)
        try:
            return job.result()
        finally:
            self.forget(job.token)

    def _started(self, scratch: Scratch, work: Callable[..., JobResult], *arguments: object) -> Job:
        with self._lock:
            finished = [token for token, (job, _) in self._jobs.items() if job.outcome is not None]
            if len(self._jobs) - len(finished) >= limits.JOBS_AT_ONCE:
                scratch.remove()
                raise Refusal(429, f"The workbench is at its limit of {limits.JOBS_AT_ONCE} tasks. Try again shortly.")
            for token in finished[: -limits.RESULTS_KEPT]:
                self.forget(token)
            job = Job(partial(work, *arguments), scratch)
            expiry = threading.Timer(limits.RESULT_SECONDS, self.forget, [job.token])
            expiry.daemon = True
            expiry.start()
            self._jobs[job.token] = job, expiry
            return job

    def find(self, token: str) -> Job:
        if not (found := self._jobs.get(token)):
            raise Refusal(404, "These results are no longer kept. Run it again.")
        return found[0]

    def forget(self, token: str) -> None:
        with self._lock:
            found = self._jobs.pop(token, None)
        if found:
            found[1].cancel()
            found[0].stop()

    def close(self) -> None:
        for token in list(self._jobs):
            self.forget(token)


def _jobs(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


TheJobs = Annotated[Jobs, Depends(_jobs)]
router = APIRouter(prefix="/jobs/{token}")


@router.get("")
def state(token: str, jobs: TheJobs) -> Mapping[str, Any]:
    if (job := jobs.find(token)).outcome is None:
        return {"progress": job.progress}
    downloads = job.result().downloads
    opens = [number for number, each in enumerate(downloads) if each.opens]
    return {"html": job.result().text, "downloads": [each.label for each in downloads], "opens": opens}


@router.get("/{number}")
def download(token: str, number: int, jobs: TheJobs) -> Response:
    outcome = jobs.find(token).outcome
    if not isinstance(outcome, JobResult) or number not in range(len(outcome.downloads)):
        raise Refusal(404, "There is no such file.")
    return outcome.downloads[number].response()


@router.delete("", status_code=204)
def forget(token: str, jobs: TheJobs) -> None:
    jobs.forget(token)
