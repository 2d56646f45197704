import os
from contextlib import closing

import numpy as np
import pytest
from support.boards import Bitalino, muscle_counts
from support.terminal import collect, wait_until

from myofit.devices import bitalino
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.errors import MyofitError

COUNTS = muscle_counts(2000, 6)
AS_SIX = COUNTS >> np.array([0, 0, 0, 0, 4, 4])


def source_on(terminal, **spec):
    return closing(make_source(SourceSpec("bitalino", terminal.port, **spec)))


@pytest.mark.parametrize("version", ["BITalino_v4.0", "BITalino_v5.1", "BITalino_v5.2"])
def test_the_vendors_client_accepts_the_emulator(terminal, version):
    vendor = pytest.importorskip("bitalino", reason="needs `pip install --no-deps bitalino`")
    Bitalino(terminal, COUNTS, version)
    client = vendor.BITalino(os.path.realpath(terminal.port), timeout=30)
    assert client.version() == version
    if client.isBitalino2:
        assert client.state()["battery"] == 600
    client.start(1000, list(range(6)))
    rows = client.read(200)
    client.stop()
    client.close()
    np.testing.assert_array_equal(rows[:, 5:], AS_SIX[:200])
    np.testing.assert_array_equal(rows[:, 0], np.arange(200) % 16)


@pytest.mark.parametrize(
    ("version", "channels", "rate_hz", "expected"),
    [
        ("BITalino_v5.2", (), None, COUNTS[:, :1]),
        ("BITalino_v5.1", (5, 2), 100, COUNTS[:, [4, 1]]),
        ("BITalino_v4.0", (1, 2, 3, 4, 5, 6), 1000, AS_SIX),
    ],
    ids=["default", "out of order", "old firmware"],
)
def test_any_firmware_channels_and_rate(terminal, version, channels, rate_hz, expected):
    board = Bitalino(terminal, COUNTS, version)
    with source_on(terminal, channels=channels, rate_hz=rate_hz) as source:
        stream = source.open()
        np.testing.assert_array_equal(collect(source, len(COUNTS)), expected)
        assert stream.rate_hz == board.rate_hz == (rate_hz or 1000)
        assert not source.warning
    wait_until(lambda: not board.streaming)
    assert (0x0B in terminal.received) == (version != "BITalino_v4.0")
    half_span_mv = 1.637 if version == "BITalino_v4.0" else 1.635
    np.testing.assert_allclose(stream.physical(0.0), -half_span_mv, atol=5e-4)
    middles = np.array([(channel.limits[1] + 1) / 2 for channel in stream.channels])
    np.testing.assert_allclose(stream.physical(middles), 0, atol=1e-12)


def test_a_board_left_streaming_with_a_low_battery(terminal):
    board = Bitalino(terminal, COUNTS, battery=530, real_time=True)
    board.obey(0xFD)
    board.real_time = False
    with source_on(terminal, channels=(2,)) as source:
        source.open()
        np.testing.assert_array_equal(collect(source, 500), COUNTS[:500, 1:2])
        assert "battery is low (3.4 V)" in source.warning


def test_a_reply_with_a_wrong_checksum_is_not_a_lost_link(terminal):
    Bitalino(terminal, COUNTS, battery=0).state_crc_flip = 1
    with source_on(terminal) as source:
        source.open()
        np.testing.assert_array_equal(collect(source, 100), COUNTS[:100, :1])
        assert not source.warning


def test_an_unknown_version_is_named_and_read(terminal):
    Bitalino(terminal, COUNTS, "BITalino-next")
    with source_on(terminal) as source:
        source.open()
        assert "BITalino-next" in source.notes[0]
        np.testing.assert_array_equal(collect(source, 100), COUNTS[:100, :1])


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"rate_hz": 500}, "1, 10, 100 or 1000"),
        ({"channels": (7,)}, "no channel 7"),
        ({}, "No BITalino answers"),
    ],
)
def test_refusals(terminal, monkeypatch, spec, message):
    monkeypatch.setattr(bitalino, "ATTEMPTS", 1)
    with source_on(terminal, **spec) as source, pytest.raises(MyofitError, match=message):
        source.open()
