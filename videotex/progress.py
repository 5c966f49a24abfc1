"""How long-running steps tell their caller where they are."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

Progress = Callable[[str, int, int | None], None]
"""Called with a stage's name, the steps done, and the total where it is known."""


def silent(stage: str, done: int, total: int | None) -> None:
    """Report to no one."""


def track(
    items: Iterable[Item], progress: Progress, stage: str, total: int | None
) -> Iterator[Item]:
    """Yield `items` and report each. `total` may be an estimate; the last report is exact."""
    done = 0
    progress(stage, done, total)
    for item in items:
        yield item
        done += 1
        progress(stage, done, None if total is None else max(total, done))
    progress(stage, done, done)
