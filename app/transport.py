"""Where a replay stands: the playhead, the part in view and the selected range, all in seconds."""

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)

_FIRST_SPAN_S, _SHORTEST_SPAN_S = 20.0, 0.1
_MARGIN = 0.05


class Transport:
    """The view turns like a page when the playhead leaves it, so that traces stand still to be read."""

    def __init__(self, length: float, longest_span: float) -> None:
        self.length = length
        self.at = 0.0
        self.selection: tuple[float, float] | None = None
        self.playing = self.looping = False
        self.speed = 1.0
        self._longest = max(min(length, longest_span), _SHORTEST_SPAN_S)
        self.view = (0.0, min(_FIRST_SPAN_S, self._longest))

    @property
    def span(self) -> float:
        return self.view[1] - self.view[0]

    def seek(self, at: float) -> None:
        self.at = min(max(at, 0.0), self.length)
        if not self._in_view(self.at):
            self._show(self.at - self.span / 2, self.span)

    def select(self, one: float, other: float) -> None:
        start, stop = (min(max(each, 0.0), self.length) for each in sorted((one, other)))
        self.selection = (start, stop) if stop > start else None

    def zoom(self, factor: float, around: float | None = None) -> None:
        """Above 1 shows more. What lies at `around`, or else the playhead if in view, stays in place."""
        if around is None:
            around = self.at if self._in_view(self.at) else sum(self.view) / 2
        span = self._allowed(self.span * factor)
        self._show(around - (around - self.view[0]) * span / self.span, span)

    def zoom_to_selection(self) -> None:
        """With none, to as much as there is room for."""
        start, stop = self.selection or (self.at - self.length, self.at + self.length)
        span = self._allowed((stop - start) * (1 + 2 * _MARGIN))
        self._show((start + stop - span) / 2, span)

    def pan(self, spans: float) -> None:
        self._show(self.view[0] + spans * self.span, self.span)

    def play(self, playing: bool) -> None:
        self.playing = playing
        start, stop = self._bounds()
        if playing and not start <= self.at < stop:
            self.seek(start)

    def advance(self, elapsed: float) -> None:
        """Move on by this much real time, if playing."""
        if not self.playing:
            return
        (start, stop), at = self._bounds(), self.at + elapsed * self.speed
        if self.looping and stop > start and not start <= at < stop:
            at = start + (at - stop) % (stop - start) if start <= self.at < stop else start
        elif at >= stop:
            at, self.playing = stop, False
        self.at = at
        if not self._in_view(at):
            self._show(at - _MARGIN * self.span, self.span)

    def _bounds(self) -> tuple[float, float]:
        return self.selection if self.looping and self.selection else (0.0, self.length)

    def _in_view(self, at: float) -> bool:
        return self.view[0] <= at <= self.view[1]

    def _allowed(self, span: float) -> float:
        return min(max(span, _SHORTEST_SPAN_S), self._longest)

    def _show(self, start: float, span: float) -> None:
        self.view = (0.0, span) if start <= 0 or span >= self.length else (start, start + span)
        if self.view[1] > self.length > span:
            self.view = (self.length - span, self.length)
