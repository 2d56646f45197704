"""Writes the channels of any recording as CSV, EDF+, BDF+ or WAV, block by block."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from myofit.devices.atomic import check_free, writing
from myofit.devices.formats.contents import Progress, no_progress, signed_limits
from myofit.devices.formats.csv_writer import timed, write_csv
from myofit.devices.formats.edf_writer import write_edf
from myofit.devices.formats.outgoing import Outgoing
from myofit.devices.recording import Recording
from myofit.dsp.arrays import Array, Floats

SUFFIXES = (".csv", ".edf", ".bdf", ".wav")

_LARGEST_WAV_BYTES = 2**32 - 2**16


def export(
    recording: Recording,
    path: Path,
    counts: bool = False,
    labels: bool = False,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """The name's ending chooses the format. Returns notes on whatever the format could not hold."""
    check_free(path, overwrite, [recording.path], SUFFIXES)
    outgoing, suffix = Outgoing(recording, counts, progress), path.suffix.lower()
    if suffix == ".csv":
        names = [channel.name for channel in outgoing.channels]
        if labels and recording.labels:
            write_csv(path, [*names, "label", "repetition"], _labelled(outgoing), overwrite)
        else:
            write_csv(
                path, names, timed(map(outgoing.physical, outgoing.blocks()), outgoing.rate_hz), overwrite
            )
        return []
    with writing(path, overwrite) as scratch:
        return (
            _write_wav(outgoing, scratch)
            if suffix == ".wav"
            else write_edf(outgoing, scratch, suffix == ".bdf")
        )


def _labelled(outgoing: Outgoing) -> Iterator[tuple[Floats, list[Array]]]:
    labels = sorted(outgoing.recording.labels, key=lambda label: label.start)
    starts, stops = np.array([(-1, -1), *((label.start, label.stop) for label in labels)]).T
    names, done = np.array(["", *(label.name for label in labels)], dtype=object), 0
    for times, block in timed(outgoing.blocks(), outgoing.rate_hz):
        rows = done + np.arange(len(block))
        latest = np.searchsorted(starts, rows, side="right") - 1
        current = np.where(rows < stops[latest], latest, 0)
        yield times, [*outgoing.physical(block).T, names[current], np.where(current, current - 1, np.nan)]
        done += len(block)


def _write_wav(outgoing: Outgoing, path: Path) -> list[str]:
    """Whole counts become PCM of enough bits; all else becomes 32-bit floats in the channel's unit."""
    import soundfile

    extent, rate = outgoing.measure(), round(outgoing.rate_hz)
    unscaled = all((channel.scale, channel.offset) == (1, 0) for channel in outgoing.channels)
    fitting = (
        bits
        for bits in (16, 24, 32)
        if signed_limits(bits)[0] <= extent.low.min() and extent.high.max() <= signed_limits(bits)[1]
    )
    bits = next(fitting, None) if unscaled and extent.whole.all() else None
    size = outgoing.recording.samples * len(outgoing.channels) * (bits or 32) // 8
    form, subtype = "WAV" if size < _LARGEST_WAV_BYTES else "RF64", f"PCM_{bits}" if bits else "FLOAT"
    try:
        with soundfile.SoundFile(path, "w", rate, len(outgoing.channels), subtype, format=form) as sound:
            for block in outgoing.bridged():
                sound.write(block.astype(np.int32) << (32 - bits) if bits else outgoing.physical(block))
    except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts that all was written
        raise OSError("the sound file could not be written") from error
    notes = ["WAV cannot mark lost samples, so each repeats the one before it."] if extent.has_gaps else []
    if rate != outgoing.rate_hz:
        notes.append(f"WAV holds only whole rates, so it says {rate} Hz for {outgoing.rate_hz:.10g} Hz.")
    return notes
