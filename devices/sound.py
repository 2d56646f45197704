"""Sound cards, through PortAudio. Nothing else needs that library, so it is loaded on first use."""

import math
import queue
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from myofit.devices.connection import Connection
from myofit.devices.ports import READ_TIMEOUT_S
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Array, Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel, Stream, site_role

USUAL_RATES_HZ = (8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000)
_LIMITS = (-(2**15), 2**15 - 1)
_BLOCK_S = 0.005
_BUFFER_S = 0.1
_CLIPPING_SHOWN_S = 2.0
_MME_NAME_LENGTH = 31

_lock = threading.RLock()  # PortAudio is not thread-safe
_streaming: set["SoundConnection"] = set()


class SoundInput(NamedTuple):
    name: str
    channels: int
    rate_hz: float
    """The rate that the system prefers."""
    number: int
    """PortAudio's index, good until the list is next made."""
    is_default: bool


def _portaudio() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise MyofitError(
            "Sound cards need the PortAudio library, which is not installed. "
            "On Debian or Ubuntu run `sudo apt-get install libportaudio2`."
        ) from error
    return sounddevice


def list_inputs() -> list[SoundInput]:
    """The sound inputs. One that is new shows only while none is streaming, as a rescan would end that."""
    with _lock:
        audio = _portaudio()
        try:
            if not _streaming:
                with suppress(audio.PortAudioError):  # not initialised, if the last rescan failed
                    audio._terminate()
                audio._initialize()
            found = [device for device in audio.query_devices() if device["max_input_channels"] > 0]
            systems = [system["name"] for system in audio.query_hostapis()]
            default = audio.default.device[0]
        except audio.PortAudioError as error:
            raise MyofitError(f"The sound system cannot be reached ({error}). Restart it.") from error
    names = [device["name"] for device in found]
    return [
        SoundInput(
            name if names.count(name) == 1 else f"{name}, {systems[device['hostapi']]}",
            device["max_input_channels"],
            device["default_samplerate"],
            device["index"],
            device["index"] == default,
        )
        for name, device in zip(names, found, strict=True)
    ]


def find_input(name: str) -> SoundInput:
    """The input with this name, or with it in its name; the system's default if the name is empty."""
    inputs = list_inputs()
    if not inputs:
        raise MyofitError("This computer has no sound input. Plug one in and try again.")
    if not name:
        return next((each for each in inputs if each.is_default), inputs[0])
    words = name.casefold().split()
    matches = [each for each in inputs if each.name == name] or [
        each for each in inputs if all(word in each.name.casefold() for word in words)
    ]
    # Windows lists one card once for each of its sound systems.
    if len({each.name.rsplit(", ", 1)[0][:_MME_NAME_LENGTH] for each in matches}) == 1:
        return matches[0]
    problem = f"“{name}” fits several sound inputs" if matches else f"There is no sound input called “{name}”"
    raise MyofitError(f"{problem}. Choose one of: {'; '.join(each.name for each in matches or inputs)}.")


def connect_sound(spec: SourceSpec, cancelled: threading.Event) -> "SoundConnection":
    with _lock:
        return SoundConnection(spec, find_input(spec.port))


class SoundConnection(Connection):
    """Of the channels chosen, the first is EMG and the second the piezo."""

    def __init__(self, spec: SourceSpec, card: SoundInput) -> None:
        self._audio = _portaudio()
        stereo = min(2, card.channels)
        numbers = spec.channels or tuple(range(1, stereo + 1))
        if max(numbers) > card.channels:
            raise MyofitError(f"{card.name} has no channel {max(numbers)}. Choose from 1 to {card.channels}.")
        rate_hz = float(spec.rate_hz or card.rate_hz)
        self.spec = replace(spec, port=card.name, rate_hz=rate_hz, channels=numbers)
        self.title = f"Sound input {card.name}"
        self.stream = Stream(rate_hz, tuple(_channel(*each) for each in enumerate(numbers)))
        self._columns = [number - 1 for number in numbers]
        self._arrived: queue.SimpleQueue[tuple[Array, bool, float]] = queue.SimpleQueue()
        self._last_arrival = time.perf_counter()
        self._clipping, self._clipped_at = "", -math.inf
        # Asked for one channel, a stereo card would mix its two sides.
        self._start({"device": card.number, "channels": max(stereo, *numbers), "dtype": "int16"})

    def _start(self, settings: dict[str, Any]) -> None:
        rate_hz = self.stream.rate_hz
        if not self._accepts(settings, rate_hz) and (
            offered := [str(rate) for rate in USUAL_RATES_HZ if self._accepts(settings, rate)]
        ):
            raise MyofitError(
                f"{self.title} does not offer {rate_hz:g} Hz. Choose from {', '.join(offered)} Hz."
            )
        self._input: Any = None
        try:
            self._input = self._audio.InputStream(
                **settings,
                samplerate=rate_hz,
                blocksize=max(1, round(_BLOCK_S * rate_hz)),
                latency=_BUFFER_S,
                dither_off=True,
                callback=self._take,
            )
            self._input.start()
        except self._audio.PortAudioError as error:
            self.close()
            raise MyofitError(
                f"{self.title} could not be opened ({error}). "
                "Close other programs that record, and allow Myofit to use the microphone."
            ) from error
        _streaming.add(self)

    def _accepts(self, settings: dict[str, Any], rate_hz: float) -> bool:
        try:
            self._audio.check_input_settings(**settings, samplerate=rate_hz)
        except self._audio.PortAudioError:
            return False
        return True

    def _take(self, data: Array, frames: int, times: Any, status: Any) -> None:
        self._arrived.put((data.take(self._columns, axis=1), status.input_overflow, time.perf_counter()))

    @property
    def warning(self) -> str:
        if time.perf_counter() - self._clipped_at > _CLIPPING_SHOWN_S:
            return ""
        return f"{self._clipping} is clipping. Turn the input's gain down in the system's sound settings."

    def read(self) -> Floats:
        try:
            arrivals = [self._arrived.get(timeout=READ_TIMEOUT_S)]
        except queue.Empty:
            if not self._input.active:
                raise OSError("the stream has ended") from None
            return np.empty((0, len(self._columns)))
        arrivals += [self._arrived.get() for _ in range(self._arrived.qsize())]
        pieces = []
        for data, overflowed, when in arrivals:
            if overflowed:  # PortAudio does not say how much it discarded
                lost = max(1, round((when - self._last_arrival) * self.stream.rate_hz) - len(data))
                pieces.append(np.full((lost, len(self._columns)), math.nan))
            pieces.append(data)
            self._last_arrival = when
        rows = np.concatenate(pieces, dtype=float)
        clipped = (np.abs(rows) >= _LIMITS[1]).any(axis=0)
        if clipped.any():
            self._clipping, self._clipped_at = self.stream.channels[clipped.argmax()].name, self._last_arrival
        return rows

    def close(self) -> None:
        with _lock:
            if self._input:
                self._input.close(ignore_errors=True)
            _streaming.discard(self)


def _channel(position: int, number: int) -> Channel:
    name = {1: "Left", 2: "Right"}.get(number, f"CH{number}")
    if position == 1:
        return Channel(name, "feedback", "piezo", unit="counts", limits=_LIMITS)
    return Channel(name, site_role(max(0, position - 1)), unit="counts", limits=_LIMITS)
