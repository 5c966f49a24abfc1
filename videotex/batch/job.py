"""One job of a batch, and how it ended."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from videotex.jobs.options.declared import OutputOptions
from videotex.jobs.options.paths import read_files, written_files


@dataclass(frozen=True)
class Job:
    task: str
    inputs: tuple[Path, ...]  # one, unless it is a merge
    output: Path
    options: OutputOptions
    job_file: Path  # the file that it is in
    lines: Mapping[str, int]  # of each key there; of the job itself under ""

    @property
    def input(self) -> Path:
        return self.inputs[0]

    @property
    def home(self) -> Path:
        """The folder that its job file's paths start from."""
        return self.job_file.parent

    @property
    def reads(self) -> list[Path]:
        return [*self.inputs, *read_files(self.options)]

    @property
    def writes(self) -> list[Path]:
        return written_files(self.output, self.options)

    def line_of(self, message: str) -> int:
        """The line of the key that an error message starts with, or else of the job."""
        key = message.split(" ")[0].removeprefix("--").replace("-", "_")
        return self.lines.get(key, self.lines[""])


@dataclass(frozen=True)
class Outcome:
    status: Literal["done", "skipped", "failed", "pending"]
    result: Mapping[str, Any] | None = None  # as JSON
    error: str | None = None
    memory: float | None = None  # the estimate for a pending job, in bytes
