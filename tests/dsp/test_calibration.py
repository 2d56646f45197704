from dataclasses import replace

import numpy as np
import pytest
from support.signals import bursts, plain_stream

from myofit.dsp.calibration import Calibration
from myofit.dsp.capture import with_maxima, with_rest
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.placement import Place
from myofit.dsp.settings import Settings
from myofit.dsp.site_survey import candidates, levels, propose
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

TWO, SETTINGS = plain_stream(sites=2), Settings()


def take(*strengths, seed=0):
    return np.column_stack(
        [bursts([(0, 3, each)], 3, seed=seed + index) for index, each in enumerate(strengths)]
    )


def measured(closing, opening):
    return with_maxima(TWO, SETTINGS, with_rest(TWO, SETTINGS, None, take(1, 2)), [closing, opening], TWO.emg)


def test_a_survey_finds_rest_and_maximum_whatever_the_blocks():
    counts = np.column_stack([bursts([(2, 5, 40)], 12), bursts([], 12, seed=1)])
    whole, cut = (
        guess_calibration(TWO, lambda n=n: np.array_split(counts, n), SETTINGS).channels for n in (1, 37)
    )
    assert (whole[0].rest, whole[0].maximum) == pytest.approx((0.87, 45), rel=0.12)
    assert whole[1].maximum == pytest.approx(10 * whole[1].rest)
    assert (cut[0].rest, cut[0].maximum) == pytest.approx((whole[0].rest, whole[0].maximum))


def test_measured_levels_put_the_engine_between_0_and_1():
    calibration = measured(take(40, 4), take(3, 60))
    assert Calibration.from_dict(calibration.to_dict()) == calibration
    for strengths, expected in (((1, 2), (0, 0)), ((40, 60), (0.94, 0.94))):
        frames = Engine(TWO, SETTINGS, calibration).process(take(*strengths, seed=5)).frames
        assert frames["level"][50:].mean(axis=0) == pytest.approx(expected, abs=0.06)


def test_a_flat_and_a_railed_channel_are_named_and_refused():
    stream = Stream(1000, tuple(Channel(name, limits=(0, 1023)) for name in ("A1", "A2", "A3")))
    counts = np.round(512 + 3 * take(1, 1, 1))
    counts[:, 0], counts[:, 2] = 1023, 400
    with pytest.raises(MyofitError, match=r"A1: stuck at its limit\. Check.*A3: flat\. Check") as refusal:
        with_rest(stream, SETTINGS, None, counts)
    assert "A2" not in str(refusal.value)


def test_clipping_in_effort_is_refused():
    stream = Stream(1000, (Channel("A1", limits=(-100, 100)),))
    rest = with_rest(stream, SETTINGS, None, np.round(3 * take(1)))
    with pytest.raises(MyofitError, match=r"A1: clipping\. Turn the gain down"):
        with_maxima(stream, SETTINGS, rest, [np.clip(np.round(take(90)), -100, 100)], [0])


def test_a_weak_site_is_refused_with_a_remedy():
    with pytest.raises(MyofitError, match=r"emg2 is too weak.*Move the electrode"):
        measured(take(40, 2), take(1, 4))


def test_candidates_are_judged_by_strength_and_cross_talk():
    stream, takes = plain_stream(sites=4), [take(1, 1, 1, 1), take(41, 2, 21, 2), take(5, 6, 15, 1)]
    found = candidates(stream, SETTINGS, with_rest(stream, SETTINGS, None, takes[0]), takes)
    assert [each.verdict for each in found.values()] == [
        "Good for closing",
        "Fair for opening",
        "Much cross-talk",
        "Too weak",
    ]
    assert (found[0].strength, found[0].cross_talk) == pytest.approx((41, 0.1), rel=0.1)


def test_the_proposed_on_lines_clear_posture_and_cross_talk():
    closing, opening, raised = take(41, 14), take(1, 42), take(6, 2)
    calibration = measured(closing, opening)
    rests, *efforts = (levels(TWO, SETTINGS, calibration, [each]) for each in (raised, closing, opening))
    settings = SETTINGS.changed(
        propose(TWO, [rests], dict(zip(("close", "open"), efforts, strict=True))).settings
    )
    at_rest, at_work = (
        Engine(TWO, settings, calibration).process(each).frames[50:] for each in (raised, closing)
    )
    assert (at_rest["emg_level"] != 0).mean() < 0.03
    assert (at_work["open_level"] > 0).mean() < 0.05
    assert (at_work["close_level"] == 1).mean() > 0.5


def test_a_place_reads_as_words():
    assert str(Place(6, 350)) == "6 cm below the elbow, palm side"
    assert str(Place(4.5, 225)) == "4.5 cm below the elbow, back, towards the little finger"


def test_a_rest_that_has_risen_towards_the_maximum_makes_the_calibration_provisional():
    old = replace(measured(take(40, 4), take(3, 60)), origin="measured")
    assert with_rest(TWO, SETTINGS, old, take(2, 2)).origin == "measured"
    assert with_rest(TWO, SETTINGS, old, take(20, 2)).origin == "provisional"
