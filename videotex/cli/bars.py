"""Progress bars on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from videotex.progress import Progress, silent


@contextmanager
def progress_bars(wanted: bool) -> Iterator[Progress]:
    """A bar on stderr for each stage, cleared at the end. A pipe or a log gets nothing."""
    if not (wanted and sys.stderr.isatty()):
        yield silent
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True, elapsed_when_finished=True),
    )
    stages: dict[str, progress.TaskID] = {}
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bars:

        def report(stage: str, done: int, total: int | None) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=total)
            elif done == 0:
                bars.reset(stages[stage])
            bars.update(stages[stage], completed=done, total=total)

        yield report
