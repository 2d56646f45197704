import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myofit.dsp.denoise import Denoiser, noise_spectrum
from myofit.dsp.engine import Engine, run
from myofit.dsp.events import Event
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration


def rest_then_effort(rate_hz, channels=2):
    signal = np.random.default_rng(0).normal(size=(4 * rate_hz, channels))
    signal[3 * rate_hz :] *= 10
    return signal


def taught(signal, rate_hz):
    denoiser = Denoiser(rate_hz, signal.shape[1])
    denoiser.configure(Settings(), noise_spectrum(signal[: 2 * rate_hz], rate_hz))
    return denoiser


def decibels(after, before):
    return 20 * np.log10(after.std() / before.std())


def test_white_noise_has_its_variance_in_every_bin():
    rest = 3 * np.random.default_rng(0).normal(size=(60_000, 1))
    rest[500:900] = np.nan
    assert noise_spectrum(rest, 1000) == pytest.approx(np.full((1, 25), 9), rel=0.15)


def test_without_a_noise_spectrum_it_only_delays():
    signal = rest_then_effort(1000)
    denoiser = Denoiser(1000, 2)
    denoiser.configure(Settings(), noise_spectrum(signal[:5], 1000))
    assert denoiser.delay_s == denoiser.delay / 1000 == 0.048
    assert denoiser.process(signal)[48:] == pytest.approx(signal[:-48])


@pytest.mark.parametrize("rate_hz", [200, 1000, 2205])
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_rest_falls_and_effort_stays(rate_hz, scale):
    signal = scale * rest_then_effort(rate_hz)
    cleaned = taught(signal, rate_hz).process(signal)
    rest, effort = slice(2 * rate_hz, 3 * rate_hz), slice(-rate_hz * 3 // 4, None)
    assert decibels(cleaned[rest], signal[rest]) < -10
    assert abs(decibels(cleaned[effort], signal[effort])) < 0.5


@given(st.lists(st.integers(0, 800), max_size=12))
def test_blocks_and_checkpoints_change_no_bit(cuts):
    signal = rest_then_effort(200)
    denoiser, pieces = taught(signal, 200), []
    for block in np.split(signal, [0, *sorted(cuts), len(signal)]):
        pieces.append(denoiser.process(block))
        state, denoiser = denoiser.state(), taught(signal, 200)
        denoiser.restore(state)
    assert np.array_equal(np.vstack(pieces), taught(signal, 200).process(signal))


def test_switching_on_in_a_contraction_leaves_no_hole():
    signal = rest_then_effort(1000, channels=64)
    cleaned = taught(signal, 1000).process(signal[3000:3200])
    assert np.sqrt((cleaned.reshape(-1, 4 * 64) ** 2).mean(axis=1)) == pytest.approx(10, rel=0.2)


def test_in_the_engine_it_quietens_rest_and_switches_without_a_jolt():
    signal = np.random.default_rng(0).normal(size=(12_000, 1)) * np.repeat([1, 20], 6000)[:, None]
    stream = Stream(1000, (Channel("emg"),))
    calibration = guess_calibration(stream, lambda: [signal], Settings())

    def envelope(*switches):
        events = [Event(sample, "settings", {"denoise": on}) for sample, on in switches]
        outputs = run(Engine(stream, Settings(), calibration), [signal], events)
        frames = np.concatenate([output.frames for _, output in outputs])
        return frames["envelope"][:, 0], frames["sample"]

    plain, sample = envelope()
    switched, _ = envelope((2000, True), (7000, False), (8003, True), (9011, False), (10_000, True))
    rest, effort = (sample > 3000) & (sample < 5900), sample > 6600
    assert 20 * np.log10(switched[rest].mean() / plain[rest].mean()) < -10
    assert 0.9 * plain[effort].min() < switched[effort].min()
    assert switched[effort].max() < 1.1 * plain[effort].max()


def test_silence_stays_silent():
    silence = np.zeros((4000, 1))
    assert not taught(silence, 1000).process(silence).any()
