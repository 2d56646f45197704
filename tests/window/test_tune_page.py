"""The Tune page, through clicks and keys."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from support.signals import bursts, plain_stream
from support.terminal import Terminal, text_lines
from support.user import choose, click, drag, keys, pixels_of, type_into, until

from myofit.app.patients import create_patient
from myofit.devices.formats.opening import open_recording
from myofit.devices.memory import MemoryRecording
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.dsp.settings import SPECS, Settings
from myofit.widgets import theme
from myofit.widgets.live_curve import LiveCurve
from myofit.widgets.setting_editors import ChoiceEditor, NumberEditor


@pytest.fixture
def page(hurried, live_window):
    return live_window.pages.page("Tune")


def last(page, field):
    return page.bench.run.history.last_frame()[field]


def curve_pixels(page):
    """How much of the ground the first site's curves cover."""
    page.refresh()
    ground = pixels_of(page.traces, theme.colour("surface"))
    for item in page.traces.rows[0].plot.items:
        item.setVisible(not isinstance(item, LiveCurve))
    return pixels_of(page.traces, theme.colour("surface")) - ground


@pytest.fixture(params=["made up", "real"])
def counts(request):
    if request.param == "made up":
        return np.round(512 + 2 * bursts([(at, at + 1.5) for at in range(2, 22, 3)], 22))[:, None]
    folder = request.getfixturevalue("shared_data") / "recordings"
    with open_recording(folder / "opensignals-txt" / "bitalino_2016.txt") as recording:
        return recording.read(0, 22_000)[:, [recording.stream.close]]


def test_the_main_job_on_arduino_text(window, qtbot, myofit, tmp_path, counts):
    bench, page, lines = window.bench, window.pages.page("Tune"), text_lines(counts)
    with Terminal(tmp_path) as board:
        bench.connect_to(SourceSpec("serial", board.port, 115200, "text", 1000))
        board.play(lines[:1] * 100_000, 1000, going=lambda: bench.run is None)
        until(qtbot, lambda: bench.run)
        qtbot.wait(300)
        click(window, "Record")
        path, start = bench.run.recorder.path, bench.run.history.end
        for half, alpha in ((lines[:9000], None), (lines[9000:], "0.5")):
            if alpha:
                type_into(page.settings.main.editors["alpha"].box, alpha)
            sender = board.play(half, 4000)
            until(qtbot, lambda sender=sender: not sender.is_alive())
        until(qtbot, lambda: bench.run.history.end - bench.run.lost >= start + len(lines))
        assert curve_pixels(page) > 500
        keys(window, "Ctrl+R")
    with Session(path) as session:
        recorded, frames = session.read(0, session.samples), session.frames(0, session.samples)
        (change,) = (event for event in session.events if event.kind == "settings" and event.sample)
    np.testing.assert_array_equal(recorded[np.isfinite(recorded)][-len(counts) :], counts[:, 0])
    before, after = frames[frames["sample"] <= change.sample], frames[frames["sample"] > change.sample]
    assert after["emg_level"].max() > 0.7
    assert after["u"].max() <= 0.5 < before["u"].max()
    assert myofit("verify", path)["max_difference"] == 0


def test_samples_that_are_not_numbers_are_drawn_as_a_gap(hurried, window, qtbot):
    counts = bursts([(0.5, 1.5), (3, 3.5)], 4)[:, None]
    counts[2000:2500] = np.nan
    bench, traces = window.bench, window.pages.page("Tune").traces
    bench.connect_to(MemoryRecording(plain_stream(), counts))
    until(qtbot, lambda: bench.run and bench.run.ended.is_set())
    window.pages.page("Tune").refresh()
    path = traces.rows[0]._envelope._path
    points = [path.elementAt(index) for index in range(path.elementCount())]
    strokes = [(one.x, other.x) for one, other in pairwise(points) if other.isLineTo()]
    assert not any(start < -1.75 < stop for start, stop in strokes)
    assert strokes[0][0] < -3 and strokes[-1][1] > -0.5


def test_a_slider_is_dragged_stepped_undone_and_reset(page, qtbot):
    editor, bench = page.settings.main.editors["overlap"], page.bench
    width, middle = editor.slider.width(), editor.slider.height() // 2
    drag(editor.slider, QPoint(round(0.78 * width), middle), QPoint(width // 2, middle))
    assert bench.settings.overlap == pytest.approx(0.48, abs=0.03)
    until(qtbot, lambda: bench.run.engine.settings.overlap == bench.settings.overlap)
    keys(page.window(), "Ctrl+Z")
    assert bench.settings.overlap == editor.box.value() == 0.75
    QTest.keyClick(editor.slider, Qt.Key.Key_Left)
    assert bench.settings.overlap == 0.74
    QTest.mouseClick(editor.reset, Qt.MouseButton.LeftButton)
    assert bench.settings == Settings()


def test_a_and_b_are_two_sets_of_settings(page, qtbot):
    click(page, "B")
    type_into(page.settings.main.editors["window_ms"].box, "80")
    assert [figure.text() for figure in page.reactions] == ["37", "92", "204"]
    keys(page.window(), "F6")
    assert (page.bench.settings.window_ms, page.reactions[1].text()) == (60, "69")
    keys(page.window(), "F6")
    until(qtbot, lambda: page.bench.run.engine.settings.window_ms == 80)


def test_beta_is_warned_of_near_and_past_its_limit(page, qtbot):
    page.bench.connect_to(SourceSpec(channels=(1,)))
    for beta, words in (("0.5", "stable up to β = 1.94"), ("1.6", "near its limit"), ("2.2", "will ring")):
        type_into(page.settings.main.editors["beta"].box, beta)
        until(qtbot, lambda words=words: words in page.settings.advice.text())
    assert page.settings.map.isVisible()


def test_the_on_line_is_dragged_but_not_past_the_maximum_line(page):
    page.bench.set_calibration(replace(page.bench.calibration, origin="measured"))
    row, view = page.traces.rows[0], page.traces

    def spot(value):
        return view.mapFromScene(row.plot.vb.mapViewToScene(QPointF(-5, value)))

    on, top = (line.value() for line in row.lines.values())
    QTest.mouseMove(view.viewport(), spot(on))
    drag(view.viewport(), spot(on), spot((on + top) / 2))
    assert page.bench.settings.on_level == pytest.approx(0.5, abs=0.06)
    drag(view.viewport(), spot((on + top) / 2), spot(1.2 * top))
    assert page.bench.settings.on_level == 0.88


def test_the_keyboard_takes_over_the_muscles_and_escape_stops_the_hand(page, qtbot):
    window, box = page.window(), page.settings.main.editors["alpha"].box
    QTest.keyPress(box, Qt.Key.Key_C)
    until(qtbot, lambda: last(page, "force_n") > 10 and not page.muscles.roaming.isChecked())
    QTest.keyRelease(box, Qt.Key.Key_C)
    keys(window, "Esc")
    until(qtbot, lambda: page.bench.run.engine.mode.halted)
    QTest.keyPress(box, Qt.Key.Key_O)
    until(qtbot, lambda: last(page, "open_level") > 0.2 and window.top_bar.arm.isEnabled())
    assert last(page, "force_n") > 10
    click(window, "Resume")
    until(qtbot, lambda: last(page, "closure") == 0)


def test_capturing_rest_and_maximum_ends_the_provisional_calibration(page, qtbot):
    bench = page.bench
    for button, says in (("Rest", "Now capture the maximum"), ("Maximum", "measured and in use")):
        assert bench.calibration.origin == "provisional"
        click(page, button)
        until(qtbot, lambda says=says: says in page.window().notice.text())
    levels, end = bench.calibration.channels[0], bench.run.history.end
    assert (levels.rest, levels.maximum) == pytest.approx((4.6, 420), rel=0.2)
    until(qtbot, lambda: bench.run.history.end > end + 5000)
    assert bench.run.engine.calibration == bench.calibration


def test_every_setting_returns_after_a_restart(page, qtbot, open_window):
    first = page.window()
    first.bench.set_patient(create_patient("P1"))
    qtbot.wait(20)
    page = first.pages.page("Tune")
    for fold in page.settings.folded.folds.values():
        fold.button.click()
    editors = page.settings.main.editors | page.settings.folded.editors | page.object.editors
    assert editors.keys() == SPECS.keys()
    for editor in editors.values():
        if isinstance(editor, NumberEditor):
            at_top = editor.box.value() == editor.box.maximum()
            QTest.keyClick(editor.slider, Qt.Key.Key_Left if at_top else Qt.Key.Key_Right)
        elif isinstance(editor, ChoiceEditor):
            QTest.keyClick(editor.box, Qt.Key.Key_Up if editor.box.currentIndex() else Qt.Key.Key_Down)
        else:
            editor.box.click()
    changed = first.bench.settings
    assert Settings().differences(changed).keys() == SPECS.keys()
    click(page, "Save profile")
    first.shut_down()

    second = open_window()
    assert second.bench.settings == Settings(mains=changed.mains)
    choose(second, "P1")
    until(qtbot, lambda: second.bench.run and second.bench.run.engine.settings == changed)
    assert second.pages.page("Tune").settings.main.editors["beta"].box.value() == changed.beta
    choose(second, "Restore the defaults")
    until(qtbot, lambda: second.bench.run.engine.settings == Settings(mains=changed.mains))


def test_plot_items_are_reused_or_freed_as_the_channels_change(page, qtbot):
    bench, counts = page.bench, []
    for channels in (8, 1, 16, 2) * 3:
        bench.connect_to(SourceSpec(channels=tuple(range(1, channels + 1))))
        until(qtbot, lambda: not bench.connecting)
        counts.append(len(page.traces.scene().items()))
    assert counts[-4:] == counts[:4]
    rows = page.traces.rows
    bench.reconnect()
    until(qtbot, lambda: not bench.connecting)
    assert page.traces.rows is rows
