"""The bin: restoring what was put away, or deleting it for good."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from myofit.app.bin import Binned, bin_contents
from myofit.app.pages.asking import confirm
from myofit.app.scores import short_date
from myofit.dsp.errors import MyofitError
from myofit.widgets.dialog import Dialog
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, Notice, action, row


class BinDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Bin")
        self.resize(620, 360)
        self.list, self.notice = Listing("Bin", ["What", "Patient", "Put away"]), Notice()
        self.list.empty_text = "The bin is empty."
        self.list.setSelectionMode(Listing.SelectionMode.ExtendedSelection)
        self.list.itemSelectionChanged.connect(self._follow)
        self.restore = action(self, "Restore", partial(self._do, Binned.restore), "restore")
        self.delete = action(self, "Delete for good…", self._delete, "delete-forever-outline")
        self.cancel.setText("Close")
        restore = Button(self.restore, "primary")
        restore.setDefault(True)
        self.lay_out(
            self.list,
            self.notice,
            row(Button(self.delete), None, self.cancel, restore),
        )
        self._fill()

    def _fill(self) -> None:
        self.list.clear()
        for binned in bin_contents():
            owner = (binned.owner.code or "No patient") if binned.owner else ""
            self.list.add(
                [binned.title, owner, f"{short_date(str(binned.when.date()))} {binned.when:%H:%M}"], binned
            )
        self._follow()

    def _follow(self) -> None:
        for each in (self.restore, self.delete):
            each.setEnabled(bool(self.list.selected()))

    def _delete(self) -> None:
        titles = "\n".join(binned.title for binned in self.list.selected())
        if confirm(self, "Delete for good", f"This cannot be brought back:\n\n{titles}"):
            self._do(Binned.delete)

    def _do(self, deed: Callable[[Binned], object]) -> None:
        self.notice.say("")
        try:
            for binned in self.list.selected():
                deed(binned)
        except MyofitError as error:
            self.notice.say(str(error), "bad")
        self._fill()
