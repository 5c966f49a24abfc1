"""The work of each tab, kept so that a reload comes back to it. Only the page reads into it."""

from typing import Any

from videotex.errors import InputError

MOST_TABS = 32


class TabStates:
    def __init__(self) -> None:
        self._tabs: dict[str, dict[str, Any]] = {}

    def save(self, name: str, serial: int, work: object) -> None:
        """Requests may overtake one another, so the highest `serial` stands."""
        if not isinstance(work, dict):
            raise InputError("This is not a request that the page makes. Reload the page.")
        if name in self._tabs and self._tabs[name]["serial"] > serial:
            return
        self._tabs.pop(name, None)
        self._tabs[name] = {"name": name, "serial": serial, "work": work}
        if len(self._tabs) > MOST_TABS:
            del self._tabs[next(iter(self._tabs))]

    def latest_first(self) -> list[dict[str, Any]]:
        return list(reversed(self._tabs.values()))
