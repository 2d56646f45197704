"""The bin. A recording or profile waits in its patient's folder, so that it shares that patient's fate."""

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from uuid import uuid4

from myofit.app.folders import data_folder
from myofit.app.patients import UNASSIGNED, Entry, Patient, all_patients, changing, find_patient, move
from myofit.devices.filenames import free_path, safe_name
from myofit.devices.stored import blaming, build, read_document
from myofit.dsp.errors import MyofitError

_FORMAT, _VERSION = "Myofit bin entry", 1
_RECORD = "origin.json"


@dataclass(frozen=True)
class _Origin:
    folder: str
    """The folder that it lay in, beside the bin."""
    title: str
    binned: str


@dataclass(frozen=True)
class Binned:
    when: datetime
    title: str
    owner: Patient | None
    """None for a whole patient."""
    content: Path
    origin: Path

    def restore(self) -> Path:
        """Put it back. It replaces nothing: a file whose name is taken gets a number."""
        if self.owner is None and (other := find_patient(self.origin.name)):
            raise MyofitError(f"There is another patient {other.code} now. Rename that one, then restore.")
        restored = move(self.content, free_path(self.origin))
        self.delete()
        return restored

    def delete(self) -> None:
        """For good."""
        with changing(self.content):
            shutil.rmtree(self.content.parent.parent)


def bin_patient(patient: Patient) -> None:
    _put(patient.folder, f"Patient {patient.code}")


def bin_entry(entry: Entry) -> None:
    _put(entry.path, f"{entry.title}, {entry.when:%Y-%m-%d %H:%M}")


def _put(path: Path, title: str) -> None:
    folder = path.parent.parent / "bin" / uuid4().hex[:8]
    origin = _Origin(path.parent.name, title, datetime.now().isoformat())
    with changing(path):
        folder.mkdir(parents=True)
        text = json.dumps({"format": _FORMAT, "version": _VERSION, **vars(origin)})
        (folder / _RECORD).write_text(text, encoding="ascii")
    move(path, folder / "content" / path.name)


def bin_contents() -> list[Binned]:
    """From the newest to the oldest."""
    found = []
    for owner in (None, UNASSIGNED, *all_patients()):
        base = owner.folder if owner else data_folder()
        for content in base.glob("bin/*/content/[!.]*"):
            record = content.parent.with_name(_RECORD)
            with suppress(MyofitError), blaming(record):
                origin = build(_Origin, read_document(record, _FORMAT, _VERSION), "origin")
                path = base / safe_name(origin.folder) / content.name
                found.append(
                    Binned(datetime.fromisoformat(origin.binned), origin.title, owner, content, path)
                )
    return sorted(found, key=lambda binned: binned.when, reverse=True)
