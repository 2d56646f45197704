"""The first step of Calibrate: comparing electrode sites, and marking them on the limb."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QWidget

from myofit.app.pages.page import Page
from myofit.app.prompter import Takes
from myofit.dsp.capture import with_rest
from myofit.dsp.placement import Place
from myofit.dsp.site_survey import Candidate, candidates
from myofit.dsp.stream import Role
from myofit.widgets import theme
from myofit.widgets.limb_sketch import LimbSketch
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, column, label, row
from myofit.widgets.words import ROLES, quantity

_CHOICES: dict[Role, str] = {"close": "Use to close", "open": "Use to open"}


@dataclass
class _Trial:
    channel: int
    candidate: Candidate | None = None
    place: Place | None = None


class SiteFinder(QWidget):
    """Each try adds a row for every electrode. An electrode lies where it was last tried or chosen."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._bench = page.bench
        self.table = Listing(
            "Sites tried",
            ("", "Electrode", "Strength", "Cross-talk", "Verdict", "In use", "Place"),
            stretch=-1,
        )
        self.sketch = LimbSketch()
        self.use = {role: page.command(text, partial(self._use, role)) for role, text in _CHOICES.items()}
        hint = label("Choose a row, then click where that electrode lies.", "muted", wrap=True)
        line = row(hint, *map(Button, self.use.values()))
        line.setStretch(0, 1)
        layout = column(self.table, line, self.sketch)
        layout.setStretch(0, 3)
        layout.setStretch(2, 2)
        self.setLayout(layout)
        self.table.itemSelectionChanged.connect(self._show_marks)
        self.sketch.chosen.connect(self._mark)
        self.start_again()

    def start_again(self) -> None:
        stream, calibration = self._bench.stream, self._bench.calibration
        self._trials = [_Trial(index) for index in stream.emg] if stream else []
        for trial in self._trials if calibration else ():
            place = calibration.channels[trial.channel].place if calibration else ()
            trial.place = Place(*place) if place else None
        self._present = {trial.channel: trial for trial in self._trials}
        self.show_rows(0)

    @property
    def places(self) -> dict[int, Place]:
        return {channel: trial.place for channel, trial in self._present.items() if trial.place}

    @property
    def _chosen(self) -> int:
        """The current row, or −1."""
        return self.table.currentIndex().row()

    def add_try(self, takes: Takes) -> None:
        """From takes of rest, closing and opening. Raises MyofitError for a faulty channel."""
        stream, settings = self._bench.stream, self._bench.settings
        assert stream
        counts = [counts for _, counts in takes]
        found = candidates(stream, settings, with_rest(stream, settings, None, counts[0]), counts)
        untried = {trial.channel: trial.place for trial in self._trials if trial.candidate is None}
        self._trials = [trial for trial in self._trials if trial.candidate]
        self._present = {
            index: _Trial(index, candidate, untried.get(index)) for index, candidate in found.items()
        }
        self._trials += self._present.values()
        self.show_rows(len(self._trials) - len(found))

    def _role(self, trial: _Trial) -> Role | None:
        stream = self._bench.stream
        if stream is None or self._present.get(trial.channel) is not trial:
            return None
        return "close" if trial.channel == stream.close else "open" if trial.channel == stream.open else None

    def show_rows(self, chosen: int | None = None) -> None:
        stream, rows = self._bench.stream, []
        for number, trial in enumerate(self._trials if stream else (), 1):
            assert stream
            channel, found, role = stream.channels[trial.channel], trial.candidate, self._role(trial)
            figures = ("", "", "Not tried")
            if found:
                strength = f"{quantity(found.strongest, channel.unit)}, {found.strength:.0f} × rest"
                figures = (strength, f"{100 * found.cross_talk:.0f} %", found.verdict)
            rows.append(
                (
                    str(number),
                    channel.name,
                    *figures,
                    ROLES[role] if role else "",
                    str(trial.place or ""),
                )
            )
        chosen = self._chosen if chosen is None else chosen
        self.table.show_rows(rows)
        self.table.choose(chosen)
        self._show_marks()

    def _show_marks(self) -> None:
        tints = {"close": partial(theme.series_colour, 0), "open": partial(theme.series_colour, 1)}
        marks = [
            (trial.place, str(number), tints.get(self._role(trial) or "", "muted"))
            for number, trial in enumerate(self._trials, 1)
            if trial.place
        ]
        chosen = self._chosen
        self.sketch.show_marks(marks, self._trials[chosen].place if 0 <= chosen < len(self._trials) else None)

    def _mark(self, place: Place) -> None:
        if self._chosen >= 0:
            self._trials[self._chosen].place = place
            self.show_rows()

    def _use(self, role: Role) -> None:
        """The channel that had this role takes the chosen one's in exchange."""
        stream = self._bench.stream
        if stream is None or self._chosen < 0:
            return
        if self._bench.recording:
            self._bench.tell("Other sites would end the recording. End it first.", "warn")
            return
        trial = self._trials[self._chosen]
        if self._present[trial.channel] is not trial:
            self._bench.tell(f"Put {stream.channels[trial.channel].name} back on site {self._chosen + 1}.")
        self._present[trial.channel], given_up = trial, stream.channels[trial.channel].role
        channels = [replace(each, role=given_up) if each.role == role else each for each in stream.channels]
        channels[trial.channel] = replace(channels[trial.channel], role=role)
        self._bench.set_channels(channels)
        self.show_rows()
