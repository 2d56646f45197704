from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.gestures import NAMES, examples_of, performed, taught

from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.gestures.adaptation import Adaptation
from myofit.dsp.gestures.scoring import evaluate
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

FIELDS = ("gesture", "gesture_speed", "probabilities", "projection", "drive")
RAIL = 32767


@cache
def calibration():
    stream, counts, _ = performed()
    return guess_calibration(stream, lambda: [counts], Settings())


def engine(classifier="lda", **changes):
    result = Engine(performed(cycles=1)[0], Settings(**changes), calibration())
    result.apply(Event(0, "model", taught(classifier).to_dict()))
    return result


def during(frames, label, after=250):
    return frames[(frames["sample"] > label.start + after) & (frames["sample"] <= label.stop)]


def assert_same(found, wanted):
    for name in FIELDS:
        assert np.array_equal(found[name], wanted[name]), name


def test_the_engine_names_each_gesture_and_decides_as_scoring_does():
    stream, counts, labels = performed(cycles=1, seed=3)
    frames = engine().process(counts).frames
    for index, label in enumerate(labels):
        assert (during(frames, label)["gesture"] == index).all()
    places = evaluate(taught(), examples_of(stream, counts, labels[1:2])).places
    live = frames["projection"][np.searchsorted(frames["sample"], labels[1].start + 200 + 100 * np.arange(9))]
    assert live == pytest.approx(places, abs=0.02)


@settings(max_examples=6)
@pytest.mark.parametrize("classifier", ["lda", "knn", "cnn"])
@given(cuts=st.lists(st.integers(0, 3900), min_size=1, max_size=40))
def test_no_bit_depends_on_the_blocks_or_on_resuming(classifier, cuts):
    stream, counts, _ = performed(NAMES[:3], cycles=1, seed=4)
    wanted = engine(classifier, gesture_adaptation=True).process(counts).frames
    running, pieces = engine(classifier, gesture_adaptation=True), []
    for index, block in enumerate(np.split(counts, sorted(cuts))):
        if index == (len(cuts) + 1) // 2:
            running = Engine.resume(stream, running.checkpoint())
        pieces.append(running.process(block).frames)
    assert_same(np.concatenate(pieces), wanted)


def test_speed_follows_effort_unless_switched_off():
    def speed(effort, **changes):
        _, counts, labels = performed(["hand_close"], cycles=1, seed=5, effort=effort)
        return np.median(during(engine(**changes).process(counts).frames, labels[0])["gesture_speed"])

    assert 0.2 < speed(0.25) < speed(0.5) < speed(0.9) == 1
    assert speed(0.25, gesture_proportional=False) == 1


def test_falling_below_the_on_level_overrides_the_vote():
    _, counts, labels = performed(["hand_close"], cycles=1, seed=5, effort=0.3)
    frames = during(engine(on_level=0.9, max_level=1).process(counts).frames, labels[0])
    assert (frames["probabilities"].argmax(axis=1) == 1).all()
    assert not frames["gesture"].any()
    assert not frames["gesture_speed"].any()


FAULTS = {
    "dead": lambda counts: 0 * counts,
    "lost": lambda counts: np.nan * counts,
    "at a rail": lambda counts: 0 * counts + RAIL,
    "at a rail no higher than a contraction": lambda counts: 0 * counts + 4000,
    "clipping": lambda counts: np.clip(500 * counts, -4000, 4000),
    "lead off": lambda counts: np.clip(800 * counts, -RAIL, RAIL),
}


@pytest.mark.parametrize("classifier", ["lda", "cnn"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_channel_never_moves_a_resting_hand(classifier, fault):
    for channel, start in enumerate(range(600, 650, 7)):
        _, counts, _ = performed(["rest"], cycles=1, seed=channel, seconds=1.5)
        counts[start : start + 500, channel] = FAULTS[fault](counts[start : start + 500, channel])
        frames = engine(classifier).process(counts).frames
        assert all(np.isfinite(frames[name]).all() for name in FIELDS)
        assert not frames["gesture"].any(), start


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_channel_stops_a_moving_hand_until_it_is_well_again(fault):
    _, counts, _ = performed(["hand_close"], cycles=1, seed=6, seconds=2.7)
    counts[1000:2000, 4] = FAULTS[fault](counts[1000:2000, 4])
    frames = engine().process(counts).frames
    assert not frames["gesture"][(frames["sample"] > 1320) & (frames["sample"] < 2000)].any()
    assert frames["gesture"][-1] == 1


def test_adaptation_follows_a_creeping_pattern_and_switching_it_off_undoes_that():
    close, turn = (performed([name], 1, seed=seed, seconds=30)[1] for seed, name in enumerate(NAMES[1::2]))
    share = np.linspace(0, 1, len(close))[:, None]
    tired = (1 - share) * close + share * turn
    fixed, adapting = engine(), engine(gesture_adaptation=True)
    before, after = (each.process(tired).frames["gesture"] for each in (fixed, adapting))
    assert np.sum(after == 1) > np.sum(before == 1)
    adapting.apply(Event(0, "settings", {"gesture_adaptation": False}))
    assert not any("adaptation" in name for name in adapting.state())
    before, after = (each.process(tired[15_000:16_000]).frames[-20:] for each in (fixed, adapting))
    assert np.array_equal(before["probabilities"], after["probabilities"])


def test_adaptation_cannot_be_led_onto_another_gesture():
    model = taught()
    adaptation = Adaptation(model)
    other = model.arrays["centres"][model.arrays["owners"][:, 2] > 0][1]
    for _ in range(5000):
        adaptation.follow(1, other)
    assert np.linalg.norm(adaptation.shifts[1]) == pytest.approx(adaptation.reach[1])
    assert evaluate(adaptation.model, examples_of(*performed(seed=8))).accuracy_pct > 95
