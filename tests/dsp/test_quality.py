import numpy as np
import pytest

from myofit.devices.formats.opening import open_recording
from myofit.dsp.quality import SPAN_S, assess
from myofit.dsp.stream import Channel, Stream

TEN_BITS = (0, 1023)


def signal(rate_hz, rest=3, burst=90, hum=0, hum_hz=50, wander=0):
    time = np.arange(round(SPAN_S * rate_hz)) / rate_hz
    held = max(1, rate_hz // 1000)  # keeps the noise in the EMG band
    noise = np.random.default_rng(0).standard_normal(len(time) // held).repeat(held)
    muscle = noise * np.where(time % 2 > 1, burst, rest)
    return np.round(512 + muscle + hum * np.sin(2 * np.pi * hum_hz * time) + wander * np.sin(5 * time))


def verdict(counts, rate_hz=1000, **channel):
    return assess(counts[:, None], Stream(rate_hz, (Channel("EMG", **channel),)))[0]


@pytest.mark.parametrize("limits", [TEN_BITS, None, (0, 65535)])
@pytest.mark.parametrize("rate_hz", [250, 1000, 10_000])
@pytest.mark.parametrize(
    ("shape", "title"),
    [
        ({}, "Good signal"),
        ({"burst": 3}, "Good signal"),
        ({"hum": 2}, "Good signal"),
        ({"hum": 40}, "Humming at 50 Hz"),
        ({"hum": 40, "hum_hz": 60}, "Humming at 60 Hz"),
        ({"rest": 50}, "Noisy"),
        ({"wander": 200, "burst": 30}, "Noisy baseline"),
        ({"burst": 400}, "Clipping"),
        ({"rest": 0, "burst": 0}, "Flat"),
    ],
)
def test_each_fault_is_named_at_any_rate(shape, title, rate_hz, limits):
    found = verdict(signal(rate_hz, **shape).clip(*TEN_BITS), rate_hz, limits=limits)
    assert found.title == title
    assert found.is_fault == bool(found.remedy) == (title != "Good signal")


def test_a_channel_held_at_full_scale():
    assert verdict(np.full(4000, 1023.0), limits=TEN_BITS).title == "Stuck at its limit"


@pytest.mark.parametrize("channel", [{"kind": "envelope"}, {"role": "feedback", "kind": "force"}])
def test_a_sensor_that_holds_a_level_may_rest_at_zero(channel):
    swell = np.round(900 * np.sin(np.linspace(0, 6, 4000)).clip(0))
    assert verdict(0 * swell, limits=TEN_BITS, **channel).state == "still"
    assert verdict(swell, limits=TEN_BITS, **channel).state == "good"
    assert verdict((2 * swell).clip(*TEN_BITS), limits=TEN_BITS, **channel).state == "clipping"


def test_gaps_and_too_little_signal():
    counts = signal(1000)
    counts[::3] = counts[:1500] = np.nan
    assert verdict(counts).state == "good"
    assert verdict(counts * np.nan).state == "absent"
    assert verdict(counts[:0]).state == "waiting"
    assert verdict(signal(20), 20).title == "Rate too low"


@pytest.mark.parametrize(
    ("name", "usual"),
    [
        ("opensignals-h5/biceps_bursts.h5", "good"),
        ("opensignals-txt/bitalino_2016.txt", "good"),
        ("wav/spikerbox_bursts.wav", "good"),
        ("opensignals-txt/forearm_rest_hum.txt", "humming"),
    ],
)
def test_real_recordings(shared_data, name, usual):
    with open_recording(shared_data / "recordings" / name) as recording:
        span, stream = round(SPAN_S * recording.rate_hz), recording.stream
        starts = range(0, recording.samples - span, span)
        states = [assess(recording.read(at, at + span), stream)[stream.close].state for at in starts]
    assert states.count(usual) >= 0.75 * len(states), states
