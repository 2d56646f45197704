"""Two sets of settings, A and B, each with its own undo."""

import time
from dataclasses import dataclass, field

from myofit.dsp.settings import Settings

_ONE_GESTURE_S = 0.8
_MOST_UNDOS = 200


@dataclass
class _Track:
    settings: Settings
    past: list[Settings] = field(default_factory=list)
    future: list[Settings] = field(default_factory=list)


class Tuning:
    def __init__(self, settings: Settings) -> None:
        self.side = "A"
        self._tracks = {"A": _Track(settings)}
        self._last: tuple[set[str], float] = (set(), 0.0)

    @property
    def _track(self) -> _Track:
        return self._tracks[self.side]

    @property
    def settings(self) -> Settings:
        return self._track.settings

    @property
    def can_undo(self) -> bool:
        return bool(self._track.past)

    @property
    def can_redo(self) -> bool:
        return bool(self._track.future)

    def change(self, settings: Settings) -> None:
        """Quick changes of the same setting, as in one drag of a slider, are undone together."""
        track, now = self._track, time.monotonic()
        names = set(track.settings.differences(settings))
        if not names:
            return
        if names != self._last[0] or now - self._last[1] > _ONE_GESTURE_S:
            track.past = [*track.past[1 - _MOST_UNDOS :], track.settings]
        track.settings, track.future, self._last = settings, [], (names, now)

    def undo(self) -> None:
        self._move(self._track.past, self._track.future)

    def redo(self) -> None:
        self._move(self._track.future, self._track.past)

    def choose(self, side: str) -> None:
        """B starts as a copy of A."""
        self._tracks.setdefault(side, _Track(self.settings))
        self.side, self._last = side, (set(), 0.0)

    def _move(self, source: list[Settings], target: list[Settings]) -> None:
        if source:
            target.append(self._track.settings)
            self._track.settings, self._last = source.pop(), (set(), 0.0)
