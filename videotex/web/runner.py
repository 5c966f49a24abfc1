"""Run each job in a process of its own, so that it can be cancelled at any moment."""

import asyncio
import json
import os
import pickle
import secrets
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from videotex.web.job_spec import JobSpec

AT_ONCE = 2
DIED = "The job ended early, most likely for want of memory. Trim the clip, or ask for less."
TEMPORARY = ("TMPDIR", "TEMP", "TMP")  # libraries on Windows read only the last two

# Ctrl-C is for the server, which then ends its jobs.
if sys.platform == "win32":
    OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP: dict[str, Any] = {"start_new_session": True}


@dataclass
class Job:
    folder: Path
    state: dict[str, Any] = field(
        default_factory=lambda: {"status": "running", "stage": "Starting"}
    )
    files: dict[str, str] = field(default_factory=dict)  # by name, all that may be fetched


class Runner:
    def __init__(self, folder: Path) -> None:
        self._folder, self._slots = folder, asyncio.Semaphore(AT_ONCE)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self.jobs: dict[str, Job] = {}

    def start(self, step: str, spec: JobSpec) -> str:
        key = secrets.token_hex(8)
        job = self.jobs[key] = Job(self._folder / key)
        job.folder.mkdir(parents=True)
        self._tasks[key] = asyncio.create_task(self._run(job, step, spec))
        return key

    async def remove(self, key: str) -> None:
        """Stop the job if it is running, and delete its files."""
        if job := self.jobs.pop(key, None):
            task = self._tasks.pop(key)
            task.cancel()
            await asyncio.wait([task])
            shutil.rmtree(job.folder, ignore_errors=True)

    async def close(self) -> None:
        await asyncio.gather(*map(self.remove, list(self.jobs)))

    async def _run(self, job: Job, step: str, spec: JobSpec) -> None:
        try:
            async with self._slots:
                await self._watch(job, pickle.dumps((step, spec, job.folder)))
        finally:
            if job.state["status"] == "running":
                job.state = {"status": "failed", "error": DIED}

    async def _watch(self, job: Job, request: bytes) -> None:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "videotex.web.worker"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | dict.fromkeys(TEMPORARY, str(job.folder)),
            limit=2**20,
            **OWN_GROUP,
        )
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            async for line in process.stdout:
                job.state = json.loads(line)
                job.files = job.state.pop("paths", {})
        finally:
            process.stdin.close()
            with suppress(ProcessLookupError):
                if not process.stdout.at_eof():
                    process.kill()
            await process.wait()
