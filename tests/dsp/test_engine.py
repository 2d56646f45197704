"""The engine as a whole: block sizes, changes in mid-stream, checkpoints and bad samples."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.signals import bursts, fixed_calibration, plain_stream

from myofit.dsp.engine import Engine, run
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

SECONDS = 3


def value_of(name):
    spec = SPECS[name]
    if spec.limits:
        return st.floats(*spec.limits)
    return st.sampled_from(list(spec.choices) or [False, True])


FREE = [name for name in SPECS if not name.endswith(("on_level", "max_level"))]
OFTEN = ["window_ms", "overlap", "envelope", "delay_ms", "mains", "denoise", "onset_gate", "onset_hold_ms"]
CHANGE = st.sampled_from(FREE + 6 * OFTEN).flatmap(
    lambda name: value_of(name).map(lambda value: {name: value})
)


@st.composite
def sittings(draw):
    """A stream, its samples with gaps and a wild value, a calibration, and events."""
    rate_hz = draw(st.sampled_from([200.0, 1000.0, 1259.259, 8000.0]))
    stream = plain_stream(rate_hz, draw(st.integers(1, 3)), draw(st.sampled_from([None, "force", "piezo"])))
    columns = [
        bursts([(0.5 + at, 1.4 + at)], SECONDS, rate_hz, seed=seed)
        for seed, at in enumerate([0, 1.2, 0.5, 0.4])
    ]
    counts = np.column_stack(columns[: len(stream.channels)]) + 100
    calibration = guess_calibration(stream, lambda: [counts], Settings())
    sample = st.integers(0, len(counts) - 1)
    counts[draw(sample), 0] = 1e9
    for start, length in draw(st.lists(st.tuples(sample, st.integers(1, int(rate_hz / 4))), max_size=2)):
        counts[start : start + length, draw(st.sampled_from([slice(None), 0]))] = np.nan
    events = [
        Event(at, "settings", change) for at, change in draw(st.lists(st.tuples(sample, CHANGE), max_size=8))
    ]
    renewed = fixed_calibration(stream, hum_hz=(50.0,)).to_dict()
    events += [Event(draw(sample), "calibration", renewed), Event(0, "hand", {"handling": "auto"})]
    return stream, counts, calibration, events


def outputs(engine, blocks, events=()):
    frames, filtered, edges = zip(*(output for _, output in run(engine, blocks, events)), strict=True)
    return np.concatenate(frames), np.concatenate(filtered), sorted(sum(edges, []) + engine.finish())  # noqa: RUF017


def assert_same(these, those):
    for name in these[0].dtype.names:
        np.testing.assert_array_equal(these[0][name], those[0][name], name)
    np.testing.assert_array_equal(these[1], those[1])
    assert these[2] == those[2]


@given(sittings(), st.integers(0, 99), st.sampled_from([3, 40, 700]))
def test_output_does_not_depend_on_block_sizes(sitting, seed, pieces):
    stream, counts, calibration, events = sitting
    cuts = np.sort(np.random.default_rng(seed).integers(0, len(counts), pieces))
    whole = outputs(Engine(stream, None, calibration), [counts], events)
    assert_same(whole, outputs(Engine(stream, None, calibration), np.split(counts, cuts), events))
    assert np.isfinite(whole[0]["force_n"]).all()
    assert (np.abs(whole[0]["drive"]) <= 1).all()


def as_stored(checkpoint):
    return replace(
        checkpoint, state={name: each.astype(float, order="C") for name, each in checkpoint.state.items()}
    )


@given(sittings(), st.floats(0.01, 0.7))
def test_an_engine_resumed_from_a_checkpoint_carries_on_exactly(sitting, share):
    stream, counts, calibration, events = sitting
    cut, first = int(share * len(counts)), Engine(stream, None, calibration)
    outputs(first, [counts[:cut]], events)
    second, later = (
        Engine.resume(stream, as_stored(first.checkpoint())),
        [each for each in events if each.sample >= cut],
    )
    assert_same(outputs(first, [counts[cut:]], later), outputs(second, [counts[cut:]], later))


def test_empty_blocks_change_nothing():
    stream, counts = plain_stream(), bursts([(0.3, 0.8)], 1)[:, None]
    plain, padded = (Engine(stream, None, fixed_calibration(stream)) for _ in range(2))
    parts = [padded.process(block).frames for block in (counts[:0], counts[:500], counts[:0], counts[500:])]
    np.testing.assert_array_equal(np.concatenate(parts), plain.process(counts).frames)


def steady_engine(**settings):
    stream = plain_stream()
    return Engine(stream, Settings(**settings), fixed_calibration(stream))


@pytest.mark.parametrize(
    "change",
    [
        {"window_ms": 400},
        {"window_ms": 40},
        {"overlap": 0.95},
        {"overlap": 0.3},
        {"delay_ms": 150},
        {"mains": "50"},
        {"envelope": "mav"},
        {"envelope": "rms"},
        {"envelope": "bayes"},
        {"onset_window_ms": 300},
        {"adaptive": False},
    ],
    ids=str,
)
def test_a_change_of_setting_makes_no_glitch_in_u(change):
    """On a steady tone, any lost state would show as a dip or a jump."""
    tone = 25 * np.sqrt(2) * np.sin(2 * np.pi * 123 * np.arange(8000) / 1000)[:, None]
    frames = outputs(steady_engine(), [tone], [Event(5003, "settings", change)])[0]
    before = frames["u"][(frames["sample"] > 4500) & (frames["sample"] <= 5000)].mean()
    after = frames["u"][frames["sample"] > 5000]
    assert before > 0.4
    assert np.abs(after / before - 1).max() < 0.2  # a tone is not Gaussian, so the envelopes differ a little


@pytest.mark.parametrize("wild", [1e3, -1e6, 1e300, np.inf, np.nan])
def test_a_lone_wild_value_does_not_move_the_hand(wild):
    counts = bursts([], 2)[:, None]
    counts[1000] = wild
    frames, _, edges = outputs(steady_engine(), [counts])
    assert not frames["emg_level"].any()
    assert not edges


def test_a_long_gap_holds_the_grip_and_then_control_returns():
    counts = bursts([(0.3, 6)], 6)[:, None]
    counts[3000:3500] = np.nan
    frames, filtered, _ = outputs(steady_engine(), [counts])
    gap = frames[(frames["sample"] > 3060) & (frames["sample"] <= 3500)]
    assert not gap["valid"].any()
    assert not gap["drive"].any()
    assert gap["force_n"].min() > 20
    assert np.isnan(filtered[3000:3500]).all()
    assert frames[-1]["drive"] > 0.2


def test_losing_every_third_packet_barely_changes_the_level():
    counts = bursts([(0, 6)], 6)[:, None]
    lossy = np.where((np.arange(6000) // 10 % 3 == 0)[:, None], np.nan, counts)
    whole, broken = (
        outputs(steady_engine(), [each])[0]["emg_level"][100:].mean() for each in (counts, lossy)
    )
    assert broken == pytest.approx(whole, rel=0.2)


def test_without_a_calibration_nothing_is_driven():
    frames = Engine(plain_stream()).process(bursts([(0, 1)], 1)[:, None]).frames
    assert frames["envelope"][-1, 0] > 20
    assert not frames["drive"].any()


def test_a_refused_event_changes_nothing():
    engine = steady_engine()
    with pytest.raises(MyofitError, match="20 to 800 ms"):
        engine.apply(Event(0, "settings", {"alpha": 2, "window_ms": 5}))
    with pytest.raises(MyofitError, match="for 2 channels"):
        engine.apply(Event(0, "calibration", fixed_calibration(plain_stream(sites=2)).to_dict()))
    assert engine.settings == Settings()
    assert len(engine.calibration.channels) == 1


def test_a_stream_without_emg_is_refused():
    with pytest.raises(MyofitError, match="--emg"):
        Engine(Stream(1000, (Channel("angle", "other"),)))
