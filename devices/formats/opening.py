"""Opens any recording. The format is told by what is in the file, not by its name."""

import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from myofit.devices.formats.clocks import Clock
from myofit.devices.formats.contents import Annotation, Column, Contents, Decimal, Progress, no_progress
from myofit.devices.formats.edf import HEADER_BYTES, is_edf, read_edf
from myofit.devices.formats.guessing import guess_channels
from myofit.devices.formats.imported import Choices, ImportedRecording
from myofit.devices.formats.opensignals import read_hdf5
from myofit.devices.formats.table import read_table
from myofit.devices.formats.wav import read_wav
from myofit.devices.recording import Recording
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Kind

_HDF5 = b"\x89HDF\r\n\x1a\n"
_SOUND = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM")
_OWN_DOCUMENT = re.compile(rb'"format":\s*"(Myofit [a-z ]+)"')
_FOREIGN = {
    b"PK\x03\x04": "a workbook or a zip archive. Save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "a workbook. Save the sheet as CSV",
    b"MATLAB ": "a MATLAB file. Save the samples with writematrix, one column for each channel",
    b"\x93NUMPY": "a NumPy file. Save the samples with numpy.savetxt",
    b"%PDF": "a PDF document. Choose a recording",
}


def open_recording(
    path: Path | str,
    rate_hz: float | None = None,
    emg: Sequence[str] = (),
    piezo: str | None = None,
    *,
    kinds: Mapping[str, Kind] | None = None,
    decimal: Decimal | None = None,
    progress: Progress = no_progress,
) -> Recording:
    """Channels go by name or column number. A session comes as a `Session`, unless something is overruled."""
    path, choices = Path(path), Choices(rate_hz, tuple(emg), piezo, kinds or {})
    if choices == Choices() and (session := _session(path)):
        return session
    contents = read_contents(path, decimal, progress)
    try:
        return ImportedRecording(contents, guess_channels(contents), choices)
    except BaseException:
        contents.close()
        raise


def read_contents(path: Path, decimal: Decimal | None = None, progress: Progress = no_progress) -> Contents:
    """Everything in a file, for a caller that wants to try several choices without reading it again."""
    resources = ExitStack()
    try:
        return _read(path, resources, decimal, progress)
    except BaseException as error:
        resources.close()
        if isinstance(error, OSError):
            raise _unreadable(path, error) from error
        raise


def _read(path: Path, resources: ExitStack, decimal: Decimal | None, progress: Progress) -> Contents:
    if session := _session(path):
        return _contents_of(resources.enter_context(session), resources)
    start = _start(path)
    if start.startswith(_HDF5):
        return read_hdf5(path, resources)
    if start.startswith(_SOUND) and b"\0" in start:
        return read_wav(path, resources)
    if is_edf(start):
        return read_edf(path, resources, progress)
    if start.startswith(b"PK") and b"heading.npy" in start:
        raise MyofitError(f"{path.name} is a gesture model. Choose a recording.")
    if own := _OWN_DOCUMENT.search(start):
        raise MyofitError(f"{path.name} is a {own[1].decode()}, which holds no samples. Choose a recording.")
    for mark, advice in _FOREIGN.items():
        if start.startswith(mark) and (b"\0" in start or mark == b"%PDF"):
            raise MyofitError(f"{path.name} is {advice}.")
    return read_table(path, resources, progress, decimal)


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise MyofitError(f"{path} {what}. Check the name and the folder.")
        with path.open("rb") as file:
            start = file.read(HEADER_BYTES)
    except OSError as error:
        raise _unreadable(path, error) from error
    if not start:
        raise MyofitError(f"{path.name} is empty. Choose another recording.")
    return start


def _unreadable(path: Path, error: OSError) -> MyofitError:
    return MyofitError(
        f"Could not read {path}: {error.strerror or error}. "
        "Check that the file is whole, that you may read it, and that there is room for temporary files."
    )


def _session(path: Path) -> Recording | None:
    if not _start(path).startswith(_HDF5):
        return None
    from myofit.devices.session.reader import Session, is_session

    return Session(path) if is_session(path) else None


def _contents_of(session: Recording, resources: ExitStack) -> Contents:
    clock = Clock(session.samples, session.rate_hz)
    columns = [Column(channel, number, clock) for number, channel in enumerate(session.channels, 1)]
    annotations = [Annotation(event.data["text"], clock.time_of(event.sample)) for event in session.markers]
    annotations += [
        Annotation(name, clock.time_of(start), clock.time_of(stop - start))
        for name, start, stop in session.labels
    ]
    return Contents(
        session.path,
        session.format,
        columns,
        lambda wanted, start, stop: session.read(start, stop)[:, list(wanted)],
        resources,
        list(session.notes),
        annotations,
        has_roles=True,
    )
