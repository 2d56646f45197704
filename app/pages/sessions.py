"""Sessions: the patients' records, and in their place the replay of one recording."""

from pathlib import Path

from PySide6.QtWidgets import QStackedLayout

from myofit.app.bench import Bench
from myofit.app.conversion import convert, scratch_path
from myofit.app.pages.asking import confirm, with_progress
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.pages.records_view import RecordsView
from myofit.app.pages.replay_view import ReplayView
from myofit.devices.session.reader import Session, is_session


class SessionsPage(Page):
    needs_signal = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.replay: ReplayView | None = None
        self.records = RecordsView(bench)
        self.records.replay_wanted.connect(self.review)
        self._stack = QStackedLayout(self)
        self._show(self.records)

    def review(self, path: Path) -> None:
        """Show a session, or a recording of any other format, in the replay view."""
        if self._may_leave_replay():
            with telling_refusals(self.bench):
                self._open(path) if is_session(path) else self._import(path)

    def _import(self, path: Path) -> None:
        from myofit.app.importing import open_interactively

        if recording := open_interactively(self, path):
            scratch, settings = scratch_path(), self.bench.settings
            with recording:
                made = with_progress(
                    self, "Processing", lambda progress: convert(recording, scratch, settings, progress)
                )
            if made:
                self._open(scratch, temporary=True)
                self.bench.tell(" ".join(recording.notes))

    def _open(self, path: Path, temporary: bool = False) -> None:
        session = Session(path)
        try:
            replay = ReplayView(self.bench, session, temporary)
        except BaseException:
            session.close()
            raise
        self._close_replay()
        self.replay = replay
        replay.left.connect(self._leave)
        replay.saved.connect(self._carry_on_in)
        self._show(replay)
        replay.setFocus()

    def _carry_on_in(self, path: Path) -> None:
        """Replay the saved copy from now on, from where the user was."""
        old = self.replay
        self._open(path)
        if old and self.replay:
            self.replay.take_over(old)
        self.bench.tell(f"Saved as a session of {self.bench.patient.code or 'no patient'}.", "good")
        self.bench.records_changed.emit()

    def _may_leave_replay(self) -> bool:
        work = self.replay.unsaved_work() if self.replay else ""
        return not work or confirm(self, "Close the replay", f"This will be lost: {work}.")

    def _leave(self) -> None:
        if self._may_leave_replay():
            self._close_replay()
            self._show(self.records)

    def _close_replay(self) -> None:
        if replay := self.replay:
            self.replay = None
            replay.close_down()
            self._stack.removeWidget(replay)
            replay.hide()
            replay.deleteLater()

    def _show(self, view: Page) -> None:
        """The Page menu lists this page's actions, so they are those of the view in sight."""
        for action in self.actions():
            self.removeAction(action)
        self.addActions(view.actions())
        if self._stack.indexOf(view) < 0:
            self._stack.addWidget(view)
        self._stack.setCurrentWidget(view)

    def refresh(self) -> None:
        if self.replay:
            self.replay.refresh()

    def unsaved_work(self) -> str:
        return " and ".join(
            work for view in (self.records, self.replay) if view and (work := view.unsaved_work())
        )

    def close_down(self) -> None:
        self.records.close_down()
        self._close_replay()
