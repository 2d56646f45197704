"""Scores in sessions and in a patient's record."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from support.fittings import SHORT, record_tests

from myofit.app.patients import create_patient
from myofit.app.scores import discard_score, keep_score, replayed_scores, stored_scores
from myofit.devices.session.reader import Session
from myofit.dsp.engine import Engine, run
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.catalogue import follow, measures_of, title_of
from myofit.dsp.outcomes.table import TABLE_TESTS, typed_score

FIXTURE = Path(__file__).parents[1] / "fixtures" / "scores_v1.json"


def test_a_replay_scores_the_same_although_requests_came_late(tmp_path):
    live = record_tests(tmp_path / "s.h5", SHORT, late_blocks=7)
    with Session(tmp_path / "s.h5") as session:
        assert list(replayed_scores(session)) == live

        # And so does a new engine, from the raw samples alone, cut into other blocks.
        engine = Engine.resume(session.stream, session.checkpoint_before(0))
        frames = [output.frames for _, output in run(engine, session.blocks(), session.events)]
        starts = [index for index, event in enumerate(session.events) if event.kind == "test"]
        for index, score in zip(starts, live, strict=True):
            since = (some[some["sample"] > session.events[index].sample] for some in frames)
            again = follow(replace(score, measures={}), session.rate_hz, since, session.events[index + 1 :])
            assert again.score.measures == pytest.approx(score.measures, abs=1e-9)


def test_scores_are_kept_by_visit_and_can_be_taken_out():
    patient = create_patient("P1")
    scores = [
        replace(typed_score(TABLE_TESTS[0], str(month)), when=f"2031-0{month}-01T09:00:00")
        for month in (1, 2, 3)
    ]
    for score in scores:
        keep_score(patient, score)
    assert stored_scores(patient, date(2031, 2, 1)) == scores[:2]
    discard_score(patient, scores[1])
    assert stored_scores(patient) == scores[::2]


def test_scores_of_version_1_are_read():
    patient = create_patient("P1")
    for data in json.loads(FIXTURE.read_text(encoding="utf-8")):
        patient.visit(date(2031, 4, 5)).add_score(data)
    shown = {
        title_of(score): measures_of(score)[0].show(score.value(measures_of(score)[0]))
        for score in stored_scores(patient)
    }
    assert shown == {"Target Achievement Control": "100 %", "Box and Block": "14 blocks"}


@pytest.mark.parametrize(("change", "why"), [({"version": 2}, "newer Myofit"), ({"measures": 3}, "damaged")])
def test_a_newer_or_damaged_score_is_refused_plainly(change, why):
    patient = create_patient("P1")
    patient.visit().add_score(typed_score(TABLE_TESTS[0], "3").to_dict() | change)
    with pytest.raises(MyofitError, match=why):
        stored_scores(patient)
