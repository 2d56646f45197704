import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFileDialog, QPushButton
from support.sessions import make_session
from support.tones import noisy_tones

from myofit.app.tasks import Task
from myofit.devices.formats.opening import open_recording
from myofit.devices.memory import MemoryRecording
from myofit.devices.source import SourceSpec
from myofit.dsp.frames import frame_dtype
from myofit.dsp.stream import Channel, Stream
from myofit.widgets import theme
from myofit.widgets.measures_card import MeasuresCard

PATIENCE_MS = 60_000


def analyse_page(window):
    window.pages.go("Analyse")
    return window.pages.page("Analyse")


def ask(qtbot, page, question):
    """Click the question's tab, and give its headline or its refusal."""
    bar = page.tabs.tabBar()
    qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(page.tabs.indexOf(question)).center())
    qtbot.waitUntil(lambda: question.answered or question.empty.text.text() != "", timeout=PATIENCE_MS)
    return question.answer.headline.text() if question.answered else question.empty.text.text()


def press(qtbot, widget, text):
    button = next(each for each in widget.findChildren(QPushButton) if each.text() == text)
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def stream_of(channels=1, rate_hz=1000, kind="raw"):
    return Stream(rate_hz, tuple(Channel(f"<b>{n}", kind=kind, unit="µV") for n in range(channels)))


def noise(seed, sizes, seconds=2):
    return np.random.default_rng(seed).normal(size=(round(1000 * seconds), len(sizes))) * sizes


def test_with_no_signal_it_says_what_to_do(window):
    assert "Connect a signal" in analyse_page(window).clean.empty.text.text()


def test_live_it_works_only_while_in_sight_and_unfrozen(hurried, live_window, qtbot):
    page = analyse_page(live_window)
    answer = page.clean.answer
    qtbot.waitUntil(
        lambda: "signal is clean" in answer.headline.text() and "50 Hz" in answer.text(), timeout=PATIENCE_MS
    )
    history = live_window.bench.run.history

    def stands_still():
        qtbot.waitUntil(
            lambda: not any(task.running for task in page.findChildren(Task)), timeout=PATIENCE_MS
        )
        shown, later = page.clean.plots.before.getData()[0][-1], history.end + 8000
        qtbot.waitUntil(lambda: history.end > later, timeout=PATIENCE_MS)
        return page.clean.plots.before.getData()[0][-1] == shown

    page.freeze.trigger()
    assert stands_still()
    page.freeze.trigger()
    qtbot.waitUntil(lambda: not stands_still(), timeout=PATIENCE_MS)
    live_window.pages.go("Tune")
    assert stands_still()


def test_the_switch_puts_noise_removal_into_the_live_chain(live_window, qtbot):
    qtbot.keyClick(analyse_page(live_window).clean.switches.findChild(QCheckBox), Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: live_window.bench.run.engine.settings.denoise, timeout=PATIENCE_MS)


def test_movements_are_recorded_live_compared_and_forgotten_with_the_source(hurried, live_window, qtbot):
    page = analyse_page(live_window)
    assert "record them" in ask(qtbot, page, page.compare)
    press(qtbot, page.compare, "Record the movements")
    assert page.compare.prompts.bar.isVisible()
    qtbot.waitUntil(lambda: page.compare.answered, timeout=PATIENCE_MS)
    assert page.compare.answer.headline.text() == "Yes, the two movements can be told apart."
    ask(qtbot, page, page.tones)
    assert page.tones.movements.topLevelItemCount() == 2
    assert "guessing gets 50 %" in page.tones.accuracy.text()
    live_window.bench.connect_to(SourceSpec(channels=tuple(range(1, 9))))
    qtbot.waitUntil(lambda: page.source.channels.count() == 8, timeout=PATIENCE_MS)
    assert "record them" in ask(qtbot, page, page.compare)


def test_live_contractions_gather_into_a_trend_that_can_start_again(hurried, live_window, qtbot):
    page = analyse_page(live_window)
    ask(qtbot, page, page.fatigue)
    qtbot.waitUntil(lambda: page.fatigue.answered, timeout=2 * PATIENCE_MS)
    times_s = page.fatigue.plots.dots[0].getData()[0]
    assert np.diff(times_s).min() > 0.4
    press(qtbot, page.fatigue, "Start again")
    assert "A trend needs" in ask(qtbot, page, page.fatigue)


def test_a_range_of_a_session_and_letting_go_of_it(window, qtbot, tmp_path):
    path = make_session(tmp_path / "visit.h5", 12)
    page = window.pages.page("Analyse")
    page.analyse(path, 2000, 10_000)
    window.pages.go("Analyse")
    assert "clean" in ask(qtbot, page, page.clean)
    assert page.clean.plots.before.getData()[0][[0, -1]] == pytest.approx([2, 10], abs=0.05)
    page.source.strip.span.setRegion((3, 3.2))
    assert page.source.stop.value() == 3.2
    assert "too short" in ask(qtbot, page, page.clean)
    window.pages.go("Tune")
    path.unlink()
    window.pages.go("Analyse")
    assert page.source.live


def test_a_tiring_biceps_from_the_file_dialog(window, qtbot, shared_data, monkeypatch):
    path = shared_data / "recordings/opensignals-h5/biceps_fatigue.h5"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr("myofit.app.pages.analyse.open_interactively", lambda _, path: open_recording(path))
    page = analyse_page(window)
    press(qtbot, page, "Analyse a recording")
    assert ask(qtbot, page, page.fatigue) == "Yes, the muscle shows signs of tiring."
    assert len(page.fatigue.plots.dots[0].getData()[0]) == 30


def test_pairs_and_the_ring(window, qtbot):
    patterns = {"fist": [9, 1, 1, 1], "grip": [9, 1, 1, 1], "point": [1, 1, 9, 1]}
    takes = [(name, noise(n, sizes)) for n, (name, sizes) in enumerate(3 * list(patterns.items()))]
    page = analyse_page(window)
    page.source.show_recording(MemoryRecording.of_takes(stream_of(4), takes))
    assert ask(qtbot, page, page.compare) == "2 of the 3 pairs of movements are clearly distinct."
    first = page.compare.pairs.topLevelItem(0)
    assert (first.text(0), first.text(2)) == ("fist and grip", "Alike")
    qtbot.keyClick(page.compare.pairs, Qt.Key.Key_Down)
    assert page.compare.ring.isVisible()
    assert [np.argmax(values) for values, _ in page.compare.ring.outlines] == [0, 2]

    ask(qtbot, page, page.clean)
    ring = page.clean.ring
    qtbot.mouseClick(ring, Qt.MouseButton.LeftButton, pos=ring.electrode_at(1).toPoint())
    assert page.source.channel == 1
    assert ask(qtbot, page, page.clean) == "No contraction stands out from rest."
    theme.apply("dark")
    assert not page.grab().isNull()
    theme.apply("light")


def test_all_four_estimators_are_drawn_and_a_bad_band_is_refused(window, qtbot):
    page = analyse_page(window)
    page.source.show_recording(MemoryRecording(stream_of(), noisy_tones((13.7, 17.57))[:, None]))
    assert ask(qtbot, page, page.tones) == "Mostly 13.70 + 17.57 Hz."
    for curve in page.tones.plots.curves.values():
        assert curve.getData()[1][-2] == pytest.approx(17.57, abs=0.05)
    page.tones.high.setValue(600)
    assert "half the sample rate" in ask(qtbot, page, page.tones)
    page.tones.high.setValue(5)
    assert "not a band" in ask(qtbot, page, page.tones)


def test_small_voltages_get_a_handy_unit(window, qtbot):
    page, stream = analyse_page(window), Stream(1000, (Channel("Flexor", unit="V"),))
    page.source.show_recording(MemoryRecording(stream, noise(0, [1e-5], 6)))
    ask(qtbot, page, page.clean)
    axis = page.clean.plots.before.getViewBox().parentItem().getAxis("left")
    assert (axis.labelText, axis.tickStrings([2e-5], axis.scale, 2e-5)) == ("EMG (µV)", ["20"])

    card, frames = MeasuresCard(stream, [0]), np.zeros(1, frame_dtype(1))
    frames["valid"], frames["envelope"] = True, 4.04e-5
    card.show_values(frames, frames, None)
    assert [cell.text() for cell in card.cells[1]] == ["Close (µV)", "40.4", "40.4", "40.4"]


def with_gaps(counts):
    counts[:300] = counts[2000:2600] = counts[3000::700] = np.nan
    return counts


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("stream", "counts", "answers"),
    [
        (stream_of(), np.zeros((5000, 1)), 0),
        (stream_of(), np.full((5000, 1), np.nan), 0),
        (stream_of(), noise(0, [1], 0.1), 0),
        (stream_of(), np.zeros((0, 1)), 0),
        (stream_of(rate_hz=20, kind="envelope"), noise(0, [1]), 0),
        (stream_of(4), with_gaps(noise(0, [1, 0, 1, 1], 6)), 3),
        (stream_of(rate_hz=44_100), noise(0, [1e-6], 150), 3),
    ],
)
def test_awkward_signals_get_an_answer_or_a_plain_refusal(window, qtbot, stream, counts, answers):
    page = analyse_page(window)
    halves = list(zip("ab", np.array_split(counts, 2), strict=True))
    page.source.show_recording(MemoryRecording.of_takes(stream, halves))
    questions = (page.clean, page.compare, page.fatigue, page.tones)
    for question in questions:
        said = ask(qtbot, page, question)
        assert "Unexpected" not in said
        assert "--" not in said
        page.grab()
    assert sum(question.answered for question in questions) == answers
