import sys
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.errors import MyofitError


class FakePortAudio:
    """Stands in for what no sound server does on request: overflow, refusing a rate, being unplugged."""

    class PortAudioError(Exception):
        pass

    def __init__(self):
        self.cards = [("Microphone", 0), ("USB Audio Device", 0)]
        self.streams, self.rescans = [], 0
        self.default = SimpleNamespace(device=(0, 0))

    def _terminate(self):
        self.rescans += 1

    def _initialize(self):
        pass

    def query_hostapis(self):
        return [{"name": "MME"}, {"name": "WASAPI"}]

    def query_devices(self):
        common = {"max_input_channels": 2, "default_samplerate": 48000.0}
        return [
            {"name": name, "hostapi": api, "index": at, **common} for at, (name, api) in enumerate(self.cards)
        ]

    def check_input_settings(self, samplerate, **settings):
        if samplerate != 48000:
            raise self.PortAudioError("Invalid sample rate")

    def InputStream(self, **settings):
        self.streams.append(
            SimpleNamespace(active=True, start=lambda: None, close=lambda **_: None, **settings)
        )
        return self.streams[-1]

    def deliver(self, rows, overflow=False):
        self.streams[-1].callback(
            np.array(rows, np.int16), len(rows), None, SimpleNamespace(input_overflow=overflow)
        )


@pytest.fixture
def audio(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", FakePortAudio())
    return sys.modules["sounddevice"]


def sound(name="usb", **spec):
    return closing(make_source(SourceSpec("sound", name, **spec)))


@pytest.mark.parametrize(
    ("channels", "roles", "row"),
    [
        ((), [("Left", "close"), ("Right", "feedback")], [1, 2]),
        ((2, 1), [("Right", "close"), ("Left", "feedback")], [2, 1]),
        ((1,), [("Left", "close")], [1]),
    ],
)
def test_emg_on_one_side_and_piezo_on_the_other(audio, channels, roles, row):
    with sound(channels=channels) as source:
        assert [(each.name, each.role) for each in source.open().channels] == roles
        assert audio.streams[0].channels == 2
        audio.deliver([[1, 2]])
        assert source.read().samples.tolist() == [row]


def test_clipping_is_warned_of(audio):
    with sound() as source:
        source.open()
        audio.deliver([[0, -32768]])
        source.read()
        assert source.warning.startswith("Right is clipping")


def test_an_overflow_is_an_estimated_gap(audio):
    with sound() as source:
        source.open()
        time.sleep(0.05)
        audio.deliver([[1, 2]], overflow=True)
        block = source.read()
        assert block.estimated
        assert block.lost >= 0.04 * 48000


def test_an_unplugged_card_is_found_again_by_name(audio):
    with sound() as source:
        source.open()
        audio.cards.reverse()
        audio.streams[0].active = False
        while len(audio.streams) < 2:
            source.read()
        assert "Lost the link" in source.warning
        assert [stream.device for stream in audio.streams] == [1, 0]


def test_listing_does_not_break_a_stream(audio, myofit):
    with sound() as source:
        source.open()
        before = audio.rescans
        assert [each["name"] for each in myofit("devices")["sound_inputs"]] == [
            "Microphone",
            "USB Audio Device",
        ]
        assert audio.rescans == before
    myofit("devices")
    assert audio.rescans == before + 1


def test_a_card_that_windows_lists_twice_is_not_ambiguous(audio):
    audio.cards.append(("USB Audio Device", 1))
    for name, chosen in [("usb audio", "MME"), ("usb wasapi", "WASAPI")]:
        with sound(name) as source:
            source.open()
            assert source.spec.port == f"USB Audio Device, {chosen}"


@pytest.mark.parametrize(
    ("name", "spec", "message"),
    [
        ("usb", {"rate_hz": 8000}, "does not offer 8000 Hz. Choose from 48000 Hz"),
        ("usb", {"channels": (3,)}, "no channel 3"),
        ("Scarlett", {}, "no sound input called “Scarlett”.*Microphone; USB Audio Device"),
        ("i", {}, "fits several"),
    ],
)
def test_refusals(audio, name, spec, message):
    with sound(name, **spec) as source, pytest.raises(MyofitError, match=message):
        source.open()


def test_without_portaudio_the_rest_still_works(tmp_path, monkeypatch, myofit):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    assert myofit("devices")["sound_inputs"] == []
    with sound() as source, pytest.raises(MyofitError, match="libportaudio2"):
        source.open()
