import threading

from myofit.app.application import Supervisor


def test_an_unexpected_error_on_another_thread_is_told_too(live_window, qtbot):
    supervisor = Supervisor(live_window)
    try:
        threading.Thread(target=lambda: 1 / 0).start()
        qtbot.waitUntil(lambda: "myofit.log" in live_window.notice.text(), timeout=60_000)
    finally:
        supervisor.close()
    assert "division by zero" in live_window.notice.text()
