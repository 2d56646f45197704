"""The list of what happened in a session, in which markers and labels are added and edited."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLineEdit, QWidget

from myofit.app.moments import Moment, moments, with_annotation
from myofit.app.pages.asking import Form
from myofit.app.pages.page import Page
from myofit.app.transport import Transport
from myofit.devices.session.annotations import annotations_of, save_annotations
from myofit.devices.session.reader import Session
from myofit.devices.stored import blaming
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.patient import GESTURES
from myofit.widgets import theme
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, column, icon_button, row
from myofit.widgets.timeline import TINTS, clock

_ICONS = {"marker": "flag", "label": "label", "gap": "alert-outline", "change": "tune-variant"}
_LONGEST_TEXT = 200


class ReplayMarks(QWidget):
    changed = Signal()
    chosen = Signal(object)

    def __init__(self, page: Page, session: Session, transport: Transport) -> None:
        super().__init__()
        self._session, self._transport = session, transport
        self.moments: list[Moment] = []
        page.separate_commands()
        self.add_marker = page.command(
            "Add a marker…", self._add_marker, "flag-outline", "M", "Mark the playhead"
        )
        self.add_label = page.command(
            "Label the range…",
            self._add_label,
            "label-outline",
            "N",
            "Name the movement in the selected range",
        )
        self.add_marker.setIconText("Marker")
        self.add_label.setIconText("Label")
        self.edit = page.command("Edit the marker or label…", self._edit, "pencil-outline", "F2")
        self.delete = page.command("Delete the marker or label", self._delete, "delete-outline", "Del")
        self.list = Listing("Markers, labels and changes", ["Time", "What happened"], stretch=1)
        self.list.empty_text = "No markers, labels or changes of setting."
        self.list.itemSelectionChanged.connect(self._follow)
        self.list.itemClicked.connect(self._follow)
        self.list.itemActivated.connect(self.edit.trigger)
        adders = (Button(self.add_marker), Button(self.add_label))
        self.setLayout(
            column(self.list, row(*adders, None, icon_button(self.edit), icon_button(self.delete)))
        )
        self._fill()

    def _fill(self) -> None:
        with blaming(self._session.path):
            self.moments = moments(self._session)
        icons = {kind: theme.icon(name, TINTS[kind]) for kind, name in _ICONS.items()}
        self.list.clear()
        for moment in self.moments:
            item = self.list.add([clock(moment.start_s, 1), moment.text], moment)
            item.setIcon(1, icons[moment.kind])
        self._follow()

    def _selected(self) -> Event | None:
        return next((moment.event for moment in self.list.selected()), None)

    def _follow(self) -> None:
        for action in (self.edit, self.delete):
            action.setEnabled(self._selected() is not None)
        for moment in self.list.selected():
            self.chosen.emit(moment)

    def _add_marker(self) -> None:
        self._ask_marker("Add a marker", "", self._transport.at, None)

    def _add_label(self) -> None:
        if self._transport.selection is None:
            raise MyofitError("No range is selected. Drag across the plots to select one, then label it.")
        self._ask_label("Label the range", "", self._transport.selection, None)

    def _edit(self) -> None:
        (moment,) = self.list.selected()
        if moment.kind == "marker":
            self._ask_marker("Edit the marker", moment.event.data["text"], moment.start_s, moment.event)
        else:
            self._ask_label("Edit the label", moment.text, (moment.start_s, moment.stop_s), moment.event)

    def _delete(self) -> None:
        self._save(self._selected(), None)

    def _ask_marker(self, heading: str, text: str, at: float, old: Event | None) -> None:
        editor, (time, sample) = QLineEdit(text), self._time_editor(at)
        editor.setMaxLength(max(_LONGEST_TEXT, len(text)))
        Form(self, heading, "Save", {"Text": editor, "At": time}).ask(
            lambda: self._save(old, Event(sample(), "marker", {"text": editor.text().strip()}))
        )

    def _ask_label(self, heading: str, text: str, span: tuple[float, float], old: Event | None) -> None:
        names = {
            gesture_title(name): name for name in (*GESTURES, *(label.name for label in self._session.labels))
        }
        editor = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        editor.addItems(list(names))
        editor.setCurrentText(text)
        (first, start), (last, stop) = map(self._time_editor, span)

        def save() -> None:
            name = editor.currentText().strip()[:_LONGEST_TEXT]
            if not name:
                raise MyofitError("The label has no name. Choose a movement, or type one.")
            if stop() <= start():
                raise MyofitError("The range ends before it starts. Give a later end.")
            data = {"name": names.get(gesture_title(name), name), "samples": stop() - start()}
            self._save(old, Event(start(), "label", data))

        Form(self, heading, "Save", {"Movement": editor, "From": first, "To": last}).ask(save)

    def _time_editor(self, at: float) -> tuple[QDoubleSpinBox, Callable[[], int]]:
        """An editor, and how to read it as a sample. Unless it is changed, it rounds nothing."""
        box = QDoubleSpinBox(decimals=3, suffix=" s", singleStep=0.1)
        box.setMaximum(self._transport.length)
        box.setValue(at)
        shown, session = box.value(), self._session
        return box, lambda: min(
            round((at if box.value() == shown else box.value()) * session.rate_hz), session.samples
        )

    def _save(self, old: Event | None, new: Event | None) -> None:
        events = annotations_of(self._session)
        if old:
            events.remove(old)
        save_annotations(self._session, with_annotation(events, new) if new else events)
        self._fill()
        self.changed.emit()
