"""Takes the manual's pictures from the real window, on a screen of 1366 × 768 or more."""

import os
import sys
import tempfile
from pathlib import Path

from myofit.app.pages.auto_tune import AutoTuneDialog
from myofit.app.patients import create_patient
from myofit.devices.source import SourceSpec
from myofit.dsp.placement import Place

IMAGES = Path(__file__).resolve().parent / "images"
sys.path.insert(0, str(IMAGES.parents[1] / "benchmarks"))

from live_window import open_window, wait  # noqa: E402

LONG_S = 300


def take_pictures(window) -> None:
    bench, pages = window.bench, window.pages

    def take(name, widget=window) -> None:
        bench.tell("")
        wait(0.2)
        widget.grab().save(str(IMAGES / f"{name}.png"))

    def go(name):
        pages.go(name)
        return pages.page(name)

    def force_n():
        return bench.run.history.last_frame()["force_n"]

    bench.set_patient(create_patient("P001", "Right", "Transradial"))
    bench.connect_to(SourceSpec())
    wait(0.2)
    go("Connect")
    wait(6.5)
    take("connect")

    page = go("Calibrate")
    for stage in range(3):
        page.stages.setCurrentRow(stage)
        page.go.trigger()
        wait(LONG_S, page.go.isEnabled)
    page.stages.setCurrentRow(0)
    for row, place in enumerate((Place(6, 345), Place(5, 165))):
        page.finder.show_rows(row)
        page.finder.sketch.chosen.emit(place)
    take("calibrate")
    page.stages.setCurrentRow(page.stages.count() - 1)
    page.go.trigger()

    path = bench.start_recording()
    wait(11)
    window.top_bar.mark.trigger()
    wait(2)
    wait(LONG_S, lambda: force_n() < 1)
    wait(LONG_S, lambda: force_n() > 40)
    wait(0.3)
    gripping_s = bench.run.recorder.samples / bench.stream.rate_hz
    take("tune")
    bench.change_settings({"beta": 0.7})
    wait(8)
    bench.stop_recording()

    dialog = AutoTuneDialog(bench, window)
    dialog.open()
    dialog.prompt.click()
    wait(LONG_S, lambda: dialog.tuned)
    take("auto-tune", dialog)
    dialog.reject()

    page = go("Test")
    for finish in (True, False):
        page.start.trigger()
        wait(LONG_S if finish else 14, lambda: page.examiner.task is None)
    take("test")
    page.stop.trigger()

    window.review(path)
    wait(2)
    pages.shown.replay.transport.seek(gripping_s)
    wait(1)
    take("replay")


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MYOFIT_DATA"] = scratch
        with open_window() as shown:
            take_pictures(shown)
