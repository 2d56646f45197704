"""Connect: choose the source, check and name its channels, and choose the hand."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget

from myofit.app.bench import Bench
from myofit.app.pages.output_card import OutputCard
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.pages.source_card import SourceCard
from myofit.app.tasks import Task
from myofit.dsp.quality import SPAN_S, WAITING, Verdict, assess
from myofit.dsp.roles import with_channel
from myofit.dsp.stream import Channel
from myofit.widgets.channel_row import ChannelRow
from myofit.widgets.parts import Button, Card, Empty, Notice, column, label, row, scrolled, side_panel

_SIDE_WIDTH = 280
_ASSESS_MS = 700
_TALLEST_ROW = 260
_ABOUT_HANDS = "A real hand can move along with the simulated one, once you have calibrated and armed it."


class ConnectPage(Page):
    needs_signal = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.source = SourceCard(self)
        self.source.setFixedWidth(_SIDE_WIDTH)
        self.rows: list[ChannelRow] = []
        self._assessing: Task | None = None
        self.setLayout(layout := row(self.source))
        layout.addWidget(self._channels_card(), 1)
        self.output = OutputCard(bench)
        self.output.body.insertWidget(1, label(_ABOUT_HANDS, "muted", wrap=True))
        self.addActions([self.output.connect_hand, self.output.disconnect_hand])
        layout.addWidget(side_panel(column(self.output, None), _SIDE_WIDTH))
        self.source.chosen.connect(self._lead_on)
        bench.source_changed.connect(self._configure)
        bench.recording_changed.connect(self._lock)
        timer = QTimer(self, interval=_ASSESS_MS)
        timer.timeout.connect(self._assess)
        timer.start()
        self._configure()

    def _channels_card(self) -> Card:
        card = Card("Channels")
        card.setMinimumWidth(550)
        self.summary, self.notice = label(look="muted"), Notice()
        self._next = self.command("Go on to calibrate", partial(self.bench.page_wanted.emit, "Calibrate"))
        self._next.setIconText("Next: Calibrate")
        card.header.insertSpacing(1, 8)
        card.header.insertWidget(2, self.summary)
        self.next_button = Button(self._next)
        card.header.addWidget(self.next_button)
        self._column = column(None, gap=12)
        self._column.setContentsMargins(0, 0, 4, 0)
        self.empty = Empty("usb-port", "", "")
        self._views = QStackedWidget()
        self._views.addWidget(self.empty)
        self._views.addWidget(scrolled(self._column))
        card.body.addWidget(self.notice)
        card.body.addWidget(self._views, 1)
        return card

    def refresh(self) -> None:
        run = self.bench.run
        if run is None:
            return
        if run.source.warning:
            self.notice.say(run.source.warning, "warn")
        else:
            self.notice.say("End the recording to change the channels." * self.bench.recording)
        end, span = run.history.end, round(SPAN_S * run.engine.stream.rate_hz)
        counts = run.history.compact_counts(end - span, end)
        for index, each in enumerate(self.rows):
            if not each.visibleRegion().isEmpty():
                each.preview.draw(counts[:, index].astype(float), end, span, each.preview.width())

    def close_down(self) -> None:
        self.source.close_down()

    def _configure(self) -> None:
        stream, waiting = self.bench.stream, self.bench.connecting is not None
        count = len(stream.channels) if stream else 0
        while len(self.rows) > count:
            self.rows.pop().deleteLater()
        while len(self.rows) < count:
            self._add_row()
        self._views.setCurrentIndex(stream is not None)
        self._next.setEnabled(stream is not None)
        self.notice.say("")
        self.summary.setText(
            f"The last {SPAN_S:g} s, at {stream.rate_hz:,g} samples a second" if stream else ""
        )
        self.empty.title.setText("Connecting…" if waiting else "Nothing is connected")
        self.empty.text.setText(
            "Listening for the device. Recognising an unknown board can take ten seconds."
            if waiting
            else "Plug a device in, choose it on the left and press Connect. Its channels will show here."
        )
        if self._assessing:
            self._assessing.cancel()
        if stream:
            for each in self.rows:
                each.configure(stream)
                each.show_verdict(WAITING)
        self._lock()
        self._lead_on()

    def _lead_on(self) -> None:
        self.next_button.set_look("primary" if self.source.chosen_is_connected else "")

    def _add_row(self) -> None:
        new = ChannelRow(len(self.rows))
        new.setMaximumHeight(_TALLEST_ROW)
        new.edited.connect(self._edit)
        self._column.insertWidget(len(self.rows), new, 100)
        self.rows.append(new)

    def _lock(self) -> None:
        """Other channels mean a new run, which would end the recording."""
        for each in self.rows:
            each.set_editable(not self.bench.recording)

    def _edit(self, index: int, wanted: Channel) -> None:
        if stream := self.bench.stream:
            with telling_refusals(self.bench, "warn"):
                self.bench.set_channels(with_channel(stream.channels, index, wanted))
        self._configure()

    def _assess(self) -> None:
        run = self.bench.run
        if run and self.isVisible() and not (self._assessing and self._assessing.running):
            self._assessing = Task(self, lambda _: assess(run.history.last_counts(SPAN_S), run.engine.stream))
            self._assessing.done.connect(self._assessed)

    def _assessed(self, verdicts: list[Verdict]) -> None:
        for each, verdict in zip(self.rows, verdicts, strict=True):
            each.show_verdict(verdict)
