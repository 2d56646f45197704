import json
from dataclasses import replace

import numpy as np
import pytest
from support.gestures import NAMES, examples_of, performed, taught

from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Label
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recalibration import recalibrate
from myofit.dsp.gestures.recipe import Recipe, usable
from myofit.dsp.gestures.scoring import cross_validate, evaluate, folds
from myofit.dsp.gestures.training import train
from myofit.dsp.stream import Stream

EVERY_KIND = [*((name, "default") for name in CLASSIFIERS), ("lda", "classic"), ("lda", "amplitude")]


@pytest.mark.parametrize(("classifier", "features"), EVERY_KIND)
def test_each_model_knows_new_repetitions_also_after_a_trip_through_json(classifier, features):
    model, later = taught(classifier, features), examples_of(*performed(seed=1, cycles=1, effort=0.45))
    score = evaluate(model, later)
    assert score.accuracy_pct > 95
    assert len(score.asked) == 9 * len(NAMES)
    again = Model.from_dict(json.loads(json.dumps(model.to_dict())))
    assert np.array_equal(evaluate(again, later).places, score.places)


def test_the_same_examples_give_the_same_model():
    assert train(examples_of(*performed()), Recipe()).to_dict() == taught().to_dict()


@pytest.mark.parametrize(("channels", "rate_hz"), [(1, 1000), (2, 200), (4, 8000)])
def test_few_channels_and_any_rate(channels, rate_hz):
    first, later = (performed(NAMES[:2], 2, rate_hz, seed, channels) for seed in (0, 1))
    for classifier in ("lda", "mlp"):
        assert evaluate(train(examples_of(*first), Recipe(classifier)), examples_of(*later)).accuracy_pct > 95


def test_the_unit_and_the_offset_do_not_matter():
    def places(scale, offset):
        stream, counts, labels = performed(cycles=2)
        examples = examples_of(stream, counts * scale + offset, labels)
        return np.abs(evaluate(train(examples, Recipe()), examples).places)

    assert places(1e-6, 2.5) == pytest.approx(places(1, 0), abs=1e-3)


def test_envelope_sensors_get_amplitude_features():
    def envelopes(seed):
        stream, counts, labels = performed(seed=seed)
        smooth = np.abs(counts).reshape(-1, 20, 8).mean(axis=1)
        channels = tuple(replace(each, kind="envelope") for each in stream.channels)
        labels = [Label(name, start // 20, stop // 20) for name, start, stop in labels]
        return examples_of(Stream(50, channels), np.maximum(smooth - 100, 0), labels)

    model = train(envelopes(0), Recipe(features="classic"))
    assert model.features == "amplitude"
    assert evaluate(model, envelopes(1)).voted_accuracy_pct > 90


def test_a_channel_that_is_dead_in_training_is_named_and_left_out():
    stream, counts, labels = performed()
    counts[:, 2] = 512
    model = train(examples_of(stream, counts, labels), Recipe())
    assert "EMG 3 is flat" in advice.on_model(model)[0]
    assert evaluate(model, examples_of(*performed(seed=1))).voted_accuracy_pct > 90


def test_windows_with_lost_samples_are_left_out():
    stream, counts, labels = performed(cycles=1)
    counts[labels[1].start + 450] = np.nan
    assert len(evaluate(taught(), examples_of(stream, counts, labels)).asked) == 9 * len(NAMES) - 2


def test_cross_validation_holds_out_whole_repetitions():
    """Each repetition is its own pattern, unrelated to its label. Shuffled windows would score 100 %."""
    stream, counts, labels = performed([f"pattern {number}" for number in range(16)], cycles=1, rate_hz=200)
    examples = examples_of(stream, counts, [each._replace(name="ab"[n % 2]) for n, each in enumerate(labels)])
    assert folds(examples).tolist() == np.repeat(range(4), 4).tolist()
    assert cross_validate(examples, Recipe()).accuracy_pct < 80


def test_advice_names_the_confused_pair_and_the_bad_repetition():
    stream, counts, labels = performed(cycles=4, rate_hz=200)
    wrong, instead = labels[8], labels[9]
    counts[wrong.start : wrong.stop] = counts[instead.start : instead.stop][::-1]
    examples = examples_of(stream, counts, labels)
    score = cross_validate(examples, Recipe())
    repetition, pair, *_ = advice.on_score(score, examples)
    assert repetition == "Repetition 2 of pronation is unlike the others. Record it again."
    assert pair.startswith("Pronation is taken for supination 25 %")


def test_one_long_rest_is_enough_but_one_of_a_gesture_is_not():
    stream, counts, labels = performed(cycles=2)
    assert usable(examples_of(stream, counts, labels[1:]), Recipe()).counts["rest"] == 2
    with pytest.raises(MyofitError, match="supination has 1"):
        usable(examples_of(stream, counts, labels[:-1]), Recipe())


@pytest.mark.parametrize("turn", [-2, 0, 1, 4])
def test_recalibration_finds_the_turn_of_the_ring(turn):
    def turned(seed):
        stream, counts, labels = performed(cycles=1, seed=seed)
        return examples_of(stream, np.roll(counts, turn, axis=1), labels)

    result = recalibrate(taught(), examples_of(*performed()), turned(1))
    assert result.turn == turn
    assert result.model.gestures == NAMES
    assert evaluate(result.model, turned(2)).accuracy_pct > 95
    assert turn == 0 or evaluate(taught(), turned(2)).accuracy_pct < 80


def test_recalibrating_again_and_again_forgets_the_oldest():
    model, examples = taught(rate_hz=200.0), examples_of(*performed(rate_hz=200))
    for seed in range(1, 9):
        model, examples, _ = recalibrate(model, examples, examples_of(*performed(NAMES, 1, 200, seed)))
    assert len(examples.repetitions) <= 6 * len(NAMES)


@pytest.mark.parametrize(
    "damage",
    [
        lambda values: values.pop("arrays"),
        lambda values: values["arrays"].pop("centres"),
        lambda values: values["arrays"]["projection"].update(base64="AAAA"),
        lambda values: values["gestures"].pop(),
        lambda values: values.update(classifier="oracle"),
        lambda values: values.update(window=10**12),
        lambda values: values.update(step=0),
        lambda values: values.update(inputs=[9] * 8),
    ],
)
def test_a_damaged_model_is_refused_before_it_can_run(damage):
    values = taught().to_dict()
    damage(values)
    with pytest.raises(MyofitError, match="damaged"):
        Model.from_dict(values)
