"""The bin: restoring what was put away, or deleting it for good."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QDialog, QWidget

from myofit.app.bin import Binned, bin_contents
from myofit.app.pages.asking import confirm
from myofit.dsp.errors import MyofitError
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, Notice, action, column, row


class BinDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Bin")
        self.resize(620, 360)
        self.list, self.notice = Listing("Bin", ["What", "Patient", "Put away"]), Notice()
        self.list.empty_text = "The bin is empty."
        self.list.setSelectionMode(Listing.SelectionMode.ExtendedSelection)
        self.list.itemSelectionChanged.connect(self._follow)
        self.restore = action(self, "Restore", partial(self._do, Binned.restore), "restore")
        self.delete = action(self, "Delete for good…", self._delete, "delete-forever-outline")
        close = action(self, "Close", self.accept)
        buttons = [Button(self.delete), Button(close), Button(self.restore, "primary")]
        for button in buttons:
            button.setAutoDefault(False)
        layout = column(self.list, self.notice, row(buttons[0], None, *buttons[1:]), gap=12)
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)
        self._fill()

    def _fill(self) -> None:
        self.list.clear()
        for binned in bin_contents():
            owner = (binned.owner.code or "No patient") if binned.owner else ""
            self.list.add([binned.title, owner, f"{binned.when:%Y-%m-%d %H:%M}"], binned)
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
