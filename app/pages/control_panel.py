"""Control: the scheme, the switching, and what the patient's attempts come to."""

from PySide6.QtWidgets import QWidget

from myofit.app.bench import Bench
from myofit.app.pages.page import BenchSettings
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.switch_sound import CueReader
from myofit.dsp.cues import Cue, explain
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import Frames
from myofit.dsp.plan import TWO_SITE_SCHEMES, Plan
from myofit.dsp.routes import RULES, caveat, routes, settings_in_force
from myofit.dsp.settings import GROUPS
from myofit.dsp.tables import State
from myofit.widgets.attempts import SPAN_S, AttemptList, Legend, SiteTraces
from myofit.widgets.parts import Card, Notice, action, column, icon_button, label, row, scrolled
from myofit.widgets.state_diagram import StateDiagram
from myofit.widgets.words import GRASP_NAMES, with_minus

_HINT = "Each attempt to switch is listed here, with why it did or did not count."
_HINT_WHILE_OFF = "Turn on Multi-grasp and wrist to practise switching."
_KEYS_HINT = "Try it with the keys C and O"


class ControlPanel(QWidget):
    """Its page calls `refresh` while it is in sight."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._cues = bench, CueReader(bench, self)
        self.traces, self.diagram, self.hand = SiteTraces(), StateDiagram(), PatientHand(bench)
        self.traces.edited.connect(bench.change_settings)
        self.legend, self.keys = Legend(), label(_KEYS_HINT, "muted")
        signals = Card("Signals", self.traces)
        signals.header.insertWidget(1, self.legend)
        signals.header.addWidget(self.keys)
        state = Card("State")
        state.body.addWidget(self.diagram, 1)
        left = column(signals, state)
        left.setStretch(0, 6)
        left.setStretch(1, 5)

        self.reading = label(look="muted")
        hand = Card("Simulated hand", self.hand)
        hand.header.addWidget(self.reading)
        middle = column(hand, self._attempts_card())
        middle.setStretch(0, 4)
        middle.setStretch(1, 5)
        layout = row(left, middle, self._settings_card())
        layout.setStretch(0, 9)
        layout.setStretch(1, 4)
        self.setLayout(layout)

        for signal in (bench.settings_changed, bench.source_changed, bench.model_changed):
            signal.connect(self._configure)
        bench.source_changed.connect(self._start_again)
        bench.ticked.connect(self._list_attempts)
        self._configure()
        self._start_again()

    def _attempts_card(self) -> Card:
        self.attempts, self.tally = AttemptList(), label(look="muted")
        card = Card("Attempts")
        card.setMinimumWidth(250)
        card.header.addWidget(self.tally)
        self.clear = action(self, "Clear the attempts", self._start_again, "broom")
        card.header.addWidget(icon_button(self.clear))
        card.body.addWidget(self.attempts, 1)
        return card

    def _settings_card(self) -> Card:
        scheme, *details = GROUPS["Control scheme"]
        groups = [scheme], details, GROUPS["Switching"][:1], GROUPS["Switching"][1:]
        panels = [BenchSettings(self._bench, names) for names in groups]
        self.editors = {name: editor for panel in panels for name, editor in panel.editors.items()}
        self.rule, self.caveat = label(look="muted", wrap=True), Notice()
        content = column(
            panels[0], self.rule, panels[1], label("Switching", "heading"), *panels[2:], None, gap=4
        )
        content.setContentsMargins(0, 0, 4, 0)
        card = Card("Control scheme", self.caveat)
        card.body.addWidget(scrolled(content), 1)
        card.body.setContentsMargins(12, 7, 6, 10)
        card.setFixedWidth(322)
        return card

    def refresh(self) -> None:
        run, settings = self._bench.run, self._bench.settings
        if run is None:
            return
        rate_hz, end = run.engine.stream.rate_hz, run.history.end
        frames = run.history.frames(end - round(SPAN_S * rate_hz), end)
        self.traces.draw((frames["sample"] - end) / rate_hz, self._plan.signals(frames), frames["cue"])
        if len(frames):
            frame = frames[-1]
            self.hand.show_grasping(frame, settings)
            reading = f"{frame['force_n']:.0f} N, wrist {round(frame['wrist_deg'])}°"
            self.reading.setText(with_minus(reading))
            state = State(int(frame["state"])) if self._plan.table else None
            self.diagram.show_state(state, int(frame["grasp"]))

    def _configure(self) -> None:
        bench, settings = self._bench, self._bench.settings
        model = bench.model if bench.model and bench.stream and _fits(bench) else None
        two_sites = bench.stream is None or bench.stream.open is not None
        self._plan = plan = Plan.of(settings, two_sites, model.gestures if model else ())
        in_force = settings_in_force(plan, settings)
        for name, editor in self.editors.items():
            editor.setVisible(name in in_force)
        self.traces.show_levels({} if plan.roles else {name: getattr(settings, name) for name in in_force})
        self.rule.setText(RULES[plan.scheme])
        self.caveat.say(caveat(plan, settings))
        self.diagram.show_routes(routes(plan, settings))
        self.attempts.hint.setText(_HINT if settings.multi_grasp else _HINT_WHILE_OFF)
        self.keys.setVisible(bench.simulated_patient is not None)
        names = self._signal_names()
        self.legend.show_names(names)
        self.traces.show_second(len(names) > 1)

    def _signal_names(self) -> list[str]:
        stream, plan = self._bench.stream, self._plan
        if plan.roles:
            return ["Closing gesture", "Opening gesture"]
        if stream is None or stream.close is None:
            return []
        if stream.open is None or plan.scheme not in TWO_SITE_SCHEMES:
            return [stream.channels[stream.close].name]
        verbs = ("opens", "closes") if plan.swapped else ("closes", "opens")
        sites = stream.channels[stream.close], stream.channels[stream.open]
        return [f"{site.name} {verb}" for site, verb in zip(sites, verbs, strict=True)]

    def _start_again(self) -> None:
        self._switched = self._refused = 0
        self.attempts.clear()
        self.tally.clear()

    def _list_attempts(self) -> None:
        for frame in self._cues.read():
            cue = Cue(int(frame["cue"]))
            heading, detail = explain(cue, self._bench.settings)
            self.attempts.add(cue, f"{heading}: {_outcome(frame)}" if cue.switched else heading, detail)
            self._switched += cue.switched and cue != Cue.IDLE
            self._refused += cue.refused
            if total := self._switched + self._refused:
                self.tally.setText(f"{self._switched} of {total} counted")


def _fits(bench: Bench) -> bool:
    """Whether the bench's model is one for its stream, and so in use."""
    assert bench.model and bench.stream
    try:
        bench.model.check(bench.stream)
    except MyofitError:
        return False
    return True


def _outcome(frame: Frames) -> str:
    return "Wrist" if frame["state"] >= State.WRIST_REST else GRASP_NAMES[int(frame["grasp"])]
