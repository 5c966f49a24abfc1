"""The work of each tab, kept so that a reload comes back to it. Only the page reads into it."""

from typing import Any

from videotex.errors import InputError

MOST_DESKS = 32


class Desks:
    def __init__(self) -> None:
        self._desks: dict[str, dict[str, Any]] = {}

    def keep(self, name: str, serial: int, work: object) -> None:
        """Requests may overtake one another, so the highest `serial` stands."""
        if not isinstance(work, dict):
            raise InputError("This is not a request that the page makes. Reload the page.")
        if name in self._desks and self._desks[name]["serial"] > serial:
            return
        self._desks.pop(name, None)
        self._desks[name] = {"name": name, "serial": serial, "work": work}
        if len(self._desks) > MOST_DESKS:
            del self._desks[next(iter(self._desks))]

    def latest_first(self) -> list[dict[str, Any]]:
        return list(reversed(self._desks.values()))
