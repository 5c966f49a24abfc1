"""Run a job for a Python caller. The engine is imported late, so that importing stays quick."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, ParamSpec, Protocol

from videotex.errors import InputError, VideotexError
from videotex.jobs.options.declared import JOBS, declared
from videotex.jobs.options.reading import read_options
from videotex.jobs.options.wording import as_keywords
from videotex.jobs.results.result import Result
from videotex.progress import Progress, silent

Keywords = ParamSpec("Keywords")


class Picture(Protocol):
    """A NumPy array, or what becomes one, such as a Pillow image."""

    @property
    def __array_interface__(self) -> Any: ...


File = str | os.PathLike[str]
Footage = File | Picture | Iterable[Picture]


class _Cancelled(BaseException):
    """Carries what a callback raised past the engine's own handlers, as of OSError."""


def forgiving(job: Callable[Keywords, Result]) -> Callable[Keywords, Result]:
    """Answer a wrong or missing keyword with an InputError that says what to give."""
    signature = inspect.signature(job)
    besides = signature.parameters.keys() - declared(JOBS[job.__name__]).keys()

    @functools.wraps(job)
    def checked(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Result:
        with _in_keywords():
            read_options(
                JOBS[job.__name__], {k: v for k, v in keywords.items() if k not in besides}
            )
        return job(*arguments, **keywords)

    return checked


def called(job: str, source: object, given: Mapping[str, Any]) -> Result:
    """`given` has all the parameters of the job's function."""
    from videotex.jobs.run import run_job

    try:
        with _in_keywords():
            options = read_options(JOBS[job], {name: given[name] for name in declared(JOBS[job])})
            result = run_job(source, given["output"], options, _guarded(given["progress"]))
    except _Cancelled as cancelled:
        raised = cancelled.args[0]
    else:
        notes, warnings = (tuple(map(as_keywords, x)) for x in (result.notes, result.warnings))
        return replace(result, notes=notes, warnings=warnings)
    raise raised


def _guarded(progress: Progress | None) -> Progress:
    if progress is None:
        return silent
    if not callable(progress):
        raise InputError(f"progress is {progress!r:.60}. Give a function of (stage, done, total).")

    def guarded(stage: str, done: int, total: int | None) -> None:
        try:
            progress(stage, done, total)
        except Exception as error:
            raise _Cancelled(error) from None

    return guarded


@contextmanager
def _in_keywords() -> Iterator[None]:
    try:
        yield
    except VideotexError as error:
        error.args = (as_keywords(str(error)),)
        raise
