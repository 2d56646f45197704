"""What can be done with a recording, be it selected in the list or open in the replay view."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton

from myofit.app.pages.asking import with_progress
from myofit.app.pages.page import Page
from myofit.app.verification import verify
from myofit.devices.session.copying import anonymise
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError


class FilePage(Page):
    """A page whose commands touch files, and so may be refused."""

    needs_signal = False

    def command(
        self, text: str, slot: Callable[[], object], icon: str = "", shortcut: str = "", tip: str = ""
    ) -> QAction:
        return super().command(text, lambda: self.attempt(slot), icon, shortcut, tip)

    def attempt(self, deed: Callable[[], object]) -> None:
        try:
            deed()
        except MyofitError as error:
            self.bench.tell(str(error), "bad")


def menu_button(text: str, *entries: QAction | None) -> QPushButton:
    """None is a separator."""
    button = QPushButton(text)
    button.setProperty("hasMenu", True)
    menu = QMenu(button)
    for entry in entries:
        menu.addAction(entry) if entry else menu.addSeparator()
    button.setMenu(menu)
    return button


class SessionCommands:
    def __init__(self, page: FilePage, path: Callable[[], Path]) -> None:
        self._page, self._path = page, path
        self.export = page.command(
            "Export…", self._export, "export-variant", "Ctrl+E", "Save as CSV, EDF+ or WAV"
        )
        self.report = page.command("Report…", self._report, "file-document-outline")
        self.anonymise = page.command("Anonymised copy…", self._anonymise, "incognito")
        self.verify = page.command("Verify", self._verify, "check-decagram-outline")
        self.play_live = page.command("Play as the live source", self._play_live, "play-network-outline")
        self.all = (self.export, self.report, self.anonymise, self.verify, self.play_live)

    def _export(self) -> None:
        from myofit.app.exporting import export_interactively

        export_interactively(self._page, self._path())

    def _report(self) -> None:
        from myofit.app.report.dialog import ReportDialog

        ReportDialog(self._page, self._page.bench, self._path()).open()

    def _anonymise(self) -> None:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        proposed = str(Path(documents) / "anonymised.h5")
        name, _ = QFileDialog.getSaveFileName(
            self._page, "Save an anonymised copy", proposed, "Sessions (*.h5)"
        )
        if not name:
            return
        path = Path(name if name.lower().endswith(".h5") else f"{name}.h5")
        agreed = path == Path(name)  # the dialog has asked about replacing only the name that was typed
        with Session(self._path()) as session:
            if with_progress(
                self._page, "Copying", lambda progress: anonymise(session, path, agreed, progress)
            ):
                self._page.bench.tell(f"Saved {path.name}, with no code, date, device or typed text.", "good")

    def _verify(self) -> None:
        with Session(self._path()) as session:
            if verified := with_progress(self._page, "Verifying", lambda progress: verify(session, progress)):
                self._page.bench.tell(f"The session {verified}.", "good")

    def _play_live(self) -> None:
        self._page.bench.connect_to(Session(self._path()))
        self._page.bench.page_wanted.emit("Tune")
