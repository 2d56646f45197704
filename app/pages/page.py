"""What the window asks of a page."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtGui import QAction, QHideEvent
from PySide6.QtWidgets import QWidget

from myofit.app.bench import Bench
from myofit.app.history import History
from myofit.app.prompter import Prompter
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Grade, action
from myofit.widgets.settings_panel import SettingsPanel
from myofit.widgets.traces import Traces


@contextmanager
def telling_refusals(bench: Bench, grade: Grade = "bad") -> Iterator[None]:
    """A MyofitError ends the block, and is shown above the page."""
    try:
        yield
    except MyofitError as error:
        bench.tell(str(error), grade)


class Page(QWidget):
    """Built when first shown, and again after a change of patient, so that it keeps nothing of the last."""

    needs_signal = True
    """Whether the window should show how to connect in place of this page while there is no source."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench

    def command(
        self, text: str, slot: Callable[[], object], icon: str = "", shortcut: str = "", tip: str = ""
    ) -> QAction:
        """An action that is in this page's menu, and whose shortcut works while the page is in sight.

        `slot` may refuse with a MyofitError.
        """
        result = action(self, text, telling_refusals(self.bench)(slot), icon, shortcut, tip)
        self.addAction(result)
        return result

    def separate_commands(self) -> None:
        """Draw a line in this page's menu, under the commands so far."""
        self.command("", lambda: None).setSeparator(True)

    def refresh(self) -> None:
        """Draw the newest data. Called some 35 times a second while the page is in sight."""

    def unsaved_work(self) -> str:
        """What would be lost if the page went now, such as "recorded gestures"; empty if nothing."""
        return ""

    def close_down(self) -> None:
        """Cancel tasks and close files. Called before the page goes."""

    def hideEvent(self, event: QHideEvent) -> None:
        """Prompts end with the sight of them, or the patient would be measured without being asked."""
        for prompter in () if event.spontaneous() else self.findChildren(Prompter):
            if prompter.running:
                prompter.cancel()
                self.bench.tell("The prompts were stopped, as their page was left.")


class BenchSettings(SettingsPanel):
    """Editors that show and change the bench's settings."""

    def __init__(
        self, bench: Bench, names: Sequence[str], folded: Sequence[str] = (), without: Sequence[str] = ()
    ) -> None:
        super().__init__(names, folded, without)
        self._bench = bench
        self.edited.connect(bench.change_settings)
        bench.settings_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.show_settings(self._bench.settings)


def draw_live(traces: Traces, history: History, seconds: float) -> None:
    """The last seconds, with now at 0."""
    rate_hz, end = history.stream.rate_hz, history.end
    now_s = end / rate_hz
    traces.draw(history.excerpt(end - round(seconds * rate_hz), end), now_s - seconds, now_s, now_s)
