"""Sound files, as a sound card or Backyard Brains' Spike Recorder writes them."""

import re
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import chain, islice
from pathlib import Path
from threading import Lock

import numpy as np

from myofit.devices.formats.clocks import Clock
from myofit.devices.formats.contents import COUNTS, Annotation, Column, Contents, no_progress, signed_limits
from myofit.devices.formats.limits import MAX_ANNOTATIONS
from myofit.devices.formats.names import tidy
from myofit.devices.formats.text import TextFile
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_EVENT = re.compile(r"([^#,][^,]*),\s*(\d+(?:\.\d*)?)\s*")


def read_wav(path: Path, resources: ExitStack) -> Contents:
    import soundfile

    damaged = MyofitError(f"{path.name} is a damaged sound file. Export it again as WAV.")
    try:
        sound = resources.enter_context(soundfile.SoundFile(path))
    except soundfile.SoundFileError as error:
        raise damaged from error
    bits = _BITS.get(sound.subtype)
    clock, lock = Clock(sound.frames, float(sound.samplerate)), Lock()
    unit, limits = (COUNTS, signed_limits(bits)) if bits else ("", None)
    columns = [
        Column(Channel(f"Channel {number}", unit=unit, limits=limits), number, clock)
        for number in range(1, sound.channels + 1)
    ]

    def read(wanted: Sequence[int], start: int, stop: int) -> Floats:
        try:
            with lock:
                sound.seek(start)
                block = sound.read(stop - start, always_2d=True, fill_value=np.nan)[:, list(wanted)]
        except soundfile.SoundFileError as error:
            raise damaged from error
        return np.where(np.isinf(block), np.nan, block * (2.0 ** (bits - 1) if bits else 1.0))

    cut = re.search(r"^data : \d+ \(should be", sound.extra_info, re.MULTILINE)
    notes = ["The file is shorter than its header says. It was read up to its end."] if cut else []
    return Contents(path, "wav", columns, read, resources, notes, _events(path))


def _events(path: Path) -> list[Annotation]:
    """Spike Recorder keeps its markers beside the sound, as lines of a name and seconds."""
    beside = path.with_name(f"{path.stem}-events.txt")
    if not beside.is_file():
        return []
    text, lines = TextFile(beside, no_progress), list[str]()
    with suppress(MyofitError):  # the sound is still worth having
        lines += islice(chain.from_iterable(text.blocks()), MAX_ANNOTATIONS)
    matches = map(_EVENT.fullmatch, [*lines, text.unfinished])
    return [Annotation(tidy(match[1]), float(match[2])) for match in matches if match]
