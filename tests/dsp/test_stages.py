"""Each stage against a calculation of its own."""

import numpy as np
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st
from support.signals import bursts, fixed_calibration, plain_stream

from myofit.dsp.contractions import contractions
from myofit.dsp.engine import Engine
from myofit.dsp.mains import find_hum
from myofit.dsp.response import reaction
from myofit.dsp.ring import Ring
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration


def through_engine(signal, rate_hz=1000.0, **settings):
    stream = plain_stream(rate_hz)
    return Engine(stream, Settings(**settings), fixed_calibration(stream)).process(signal[:, None])


def found(signal, rate_hz=1000.0, stream=None, **settings):
    """The contractions in seconds, calibrated on the signal itself."""
    stream, settings, counts = stream or plain_stream(rate_hz), Settings(**settings), signal[:, None]
    engine = Engine(stream, settings, guess_calibration(stream, lambda: [counts], settings))
    pairs = contractions(engine.process(counts).edges + engine.finish())
    return np.array([(start / rate_hz, stop / rate_hz) for start, stop, _ in pairs]).reshape(-1, 2)


def tone(hertz, seconds=3, rate_hz=1000):
    return np.sin(2 * np.pi * hertz * np.arange(seconds * rate_hz) / rate_hz)


def test_filters_agree_with_one_scipy_pass():
    signal = bursts([], 4) + 5000
    expected = signal - signal[0]
    for b, a in (
        scipy.signal.butter(4, 20, "highpass", fs=1000),
        scipy.signal.butter(2, 450, fs=1000),
        *(scipy.signal.iirnotch(line, line / 5, 1000) for line in range(60, 451, 60)),
    ):
        expected = scipy.signal.lfilter(b, a, expected)
    filtered = through_engine(signal, mains="60").filtered[:, 0]
    np.testing.assert_allclose(filtered[1000:], expected[1000 : len(filtered)], atol=1e-3)


@pytest.mark.parametrize(
    ("hertz", "least", "most"), [(3, 0, 0.001), (50, 0, 0.001), (150, 0, 0.001), (125, 0.97, 1.01)]
)
def test_the_filters_pass_emg_and_stop_drift_and_hum(hertz, least, most):
    assert least <= np.sqrt(2) * through_engine(tone(hertz), mains="50").filtered[1500:].std() <= most


def test_sound_card_rates_are_decimated_without_aliasing():
    kept, folded = (through_engine(tone(hertz, 2, 48000), 48000).filtered for hertz in (120, 1880))
    assert len(kept) == pytest.approx(4000, abs=30)
    assert np.sqrt(2) * kept[2000:].std() == pytest.approx(1, abs=0.02)
    assert folded[2000:].std() < 0.002


@given(st.floats(20, 300), st.floats(0, 0.95), st.sampled_from(["mav", "rms", "hilbert"]))
def test_features_smoothing_and_levels_follow_the_equations(window_ms, overlap, envelope):
    frames, filtered, _ = through_engine(
        bursts([(0.7, 1.4)], 2), window_ms=window_ms, overlap=overlap, envelope=envelope
    )
    window, hop = round(window_ms), max(1, round(window_ms * (1 - overlap)))
    np.testing.assert_array_equal(frames["sample"], np.arange(window, 2001, hop))
    smooth = 0.0
    for frame in frames:
        cut = filtered[frame["sample"] - window : frame["sample"], 0]
        mav, rms, hilbert = (
            np.abs(cut).mean(),
            np.sqrt((cut**2).mean()),
            np.abs(scipy.signal.hilbert(cut)).mean(),
        )
        new = {"mav": mav * np.sqrt(np.pi / 2), "rms": rms, "hilbert": hilbert / np.sqrt(np.pi / 2)}[envelope]
        smooth += hop / window * (new - smooth)
        got = [frame[name][0] for name in ("mav", "rms", "energy", "envelope")]
        np.testing.assert_allclose(got, [mav, rms, (cut**2).sum(), smooth], rtol=1e-5)
        level = np.clip(((smooth - 1) / 49 - 0.1) / 0.8, 0, 1) * frame["valid"]
        assert frame["emg_level"] == pytest.approx(level, abs=1e-9)


def test_switching_the_envelope_keeps_the_level():
    signal = bursts([(0, 20)], 20)
    means = [
        through_engine(signal, envelope=each).frames["envelope"][100:].mean()
        for each in ("mav", "rms", "hilbert", "bayes")
    ]
    assert max(means) / min(means) < 1.03


@pytest.mark.parametrize(
    ("window_ms", "expected"), [(40, (18, 46, 102)), (60, (27, 69, 153)), (80, (37, 92, 204))]
)
def test_reaction_times_match_the_reference(window_ms, expected):
    assert reaction(Settings(window_ms=window_ms)) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("low", "high"), [(1, 30), (10, 30), (15, 30)])
def test_the_bayesian_envelope_halves_the_ripple_and_rises_no_slower(low, high):
    signal = bursts([(at, at + 2, low if at % 4 == 0 else high) for at in range(0, 80, 2)], 80)
    figures = {}
    for method in ("hilbert", "bayes"):
        frames = through_engine(signal, envelope=method, overlap=5 / 6).frames
        cycles = np.interp(np.arange(0, 80000, 10), frames["sample"], frames["envelope"][:, 0]).reshape(
            20, 400
        )
        before, held = cycles[:, 100:200].mean(), cycles[:, 260:]
        rise = np.argmax(cycles[:, 200:].mean(axis=0) > before + 0.9 * (held.mean() - before))
        figures[method] = held.std() / held.mean(), rise
    assert figures["bayes"][0] <= figures["hilbert"][0] / 2
    assert 0 < figures["bayes"][1] <= figures["hilbert"][1]


def test_the_onset_statistic_is_the_mean_absolute_difference():
    frames, filtered, _ = through_engine(bursts([(0.7, 1.4)], 2), onset_window_ms=40)
    expected = [np.abs(np.diff(filtered[end - 41 : end, 0])).mean() for end in frames["sample"]]
    np.testing.assert_allclose(frames["onset_level"][:, 0], expected, atol=1e-3, rtol=1e-5)


@pytest.mark.parametrize("rate_hz", [200, 1000, 2000, 44100])
def test_the_same_bursts_come_out_at_any_rate(rate_hz):
    spans = [(1, 2), (3, 3.15), (4.5, 7)]
    np.testing.assert_allclose(found(bursts(spans, 8, rate_hz), rate_hz), spans, atol=0.07)


def test_a_pause_within_the_hold_does_not_end_a_contraction():
    signal = bursts([(1, 2), (2.15, 3)], 5)
    assert len(found(signal)) == 1
    assert len(found(signal, onset_hold_ms=50)) == 2


def test_a_faint_blip_is_not_counted_but_a_strong_twitch_is():
    assert found(bursts([(1, 2), (3, 3.09, 8), (4, 4.09)], 6))[:, 0] == pytest.approx([1, 4], abs=0.03)


def test_contractions_at_the_edges_are_closed_there():
    np.testing.assert_allclose(found(bursts([(0, 1), (4, 5)], 5)), [(0, 1), (4, 5)], atol=0.06)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e5])
def test_rest_under_heavy_hum_stays_at_rest(scale):
    assert not len(found(scale * (bursts([], 10) + 60 * tone(50.05, 10) + 8 * tone(150.15, 10) + 500)))


def test_a_flat_or_padded_signal_invents_nothing():
    assert not len(found(np.full(3000, 7.0)))
    assert len(found(np.r_[np.zeros(5000), bursts([(2, 3), (5, 6)], 8, strength=15)])) == 2
    assert len(found(bursts([(1, 2), (3, 4)], 5, strength=1e9).round(-3))) == 2  # whose rest is exactly 0


def test_an_envelope_sensor_skips_the_band_pass():
    level = 100 + np.random.default_rng(0).normal(0, 2, 1000)
    level[300:500] += 400
    stream = Stream(100, (Channel("env", "close", "envelope"),))
    np.testing.assert_allclose(found(level, 100, stream), [(3, 5)], atol=0.05)


def test_an_envelope_sensor_that_falls_below_its_rest_is_no_effort():
    level = 300 + np.random.default_rng(0).normal(0, 2, (1000, 1))
    level[300:500] += 400
    stream = Stream(100, (Channel("env", "close", "envelope"),))
    engine = Engine(stream, Settings(), guess_calibration(stream, lambda: [level], Settings()))
    assert engine.calibration.channels[0].rest < 3
    assert engine.process(level).frames["close_level"].max() == 1
    unplugged = engine.process(np.zeros((300, 1)))
    assert not unplugged.frames["close_level"].any() and not unplugged.edges


def test_the_gate_keeps_the_hand_still_outside_contractions():
    signal = bursts([(1, 2, 12)], 3)
    assert through_engine(signal, onset_threshold=30).frames["emg_level"].max() > 0.1
    assert not through_engine(signal, onset_threshold=30, onset_gate=True).frames["emg_level"].any()


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_found_with_the_harmonics_that_it_has(mains_hz):
    signal = bursts([(1, 8)], 12) + 3 * tone(mains_hz, 12) + tone(3 * mains_hz, 12)
    assert find_hum(signal[:, None], 1000) == (mains_hz, 3 * mains_hz)


@pytest.mark.parametrize("seconds", [1, 3, 30])
def test_no_hum_is_found_in_noise(seconds):
    assert not any(find_hum(bursts([], seconds, seed=seed)[:, None], 1000) for seed in range(10))


@given(st.lists(st.integers(0, 25), max_size=12), st.integers(-5, 200), st.integers(0, 30))
def test_a_ring_holds_the_newest_rows(sizes, start, length):
    ring, everything = Ring(10, (), int), np.arange(sum(sizes))
    for block in np.split(everything, np.cumsum(sizes, dtype=int)):
        ring.add(block)
    assert ring.read(start, start + length).tolist() == [
        row for row in everything[-10:] if start <= row < start + length
    ]
