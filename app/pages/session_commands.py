"""What can be done with a recording, be it selected in the list or open in the replay view."""

from collections.abc import Callable
from pathlib import Path

from myofit.app.choosing_files import ask_save
from myofit.app.pages.asking import with_progress
from myofit.app.pages.page import Page
from myofit.app.verification import verify
from myofit.devices.session.copying import anonymise
from myofit.devices.session.reader import Session


class SessionCommands:
    def __init__(self, page: Page, path: Callable[[], Path]) -> None:
        self._page, self._path = page, path
        page.separate_commands()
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
        target = ask_save(self._page, "Save an anonymised copy", "anonymised.h5", "Sessions (*.h5)")
        if target is None:
            return
        with Session(self._path()) as session:
            if with_progress(self._page, "Copying", lambda progress: anonymise(session, *target, progress)):
                self._page.bench.tell(
                    f"Saved {target.path.name}, with no code, date, device or typed text.", "good"
                )

    def _verify(self) -> None:
        with Session(self._path()) as session:
            if verified := with_progress(self._page, "Verifying", lambda progress: verify(session, progress)):
                self._page.bench.tell(f"The session {verified}.", "good")

    def _play_live(self) -> None:
        self._page.bench.connect_to(Session(self._path()))
        self._page.bench.page_wanted.emit("Tune")
