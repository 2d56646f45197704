import threading
import time
from contextlib import closing

import numpy as np
import pytest
from support.boards import BOARDS, CommandedBoard, muscle_counts, spikerbox_frames, spikerbox_message
from support.terminal import Terminal, collect, text_lines, wait_until

from myofit.devices import device_source, ports, probing
from myofit.devices.ports import Port, open_port
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.errors import MyofitError

TEXT = {"protocol": "text", "rate_hz": 1000}


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(probing, "PATIENCE_S", 1.0)


def serial(terminal, **spec):
    return closing(make_source(SourceSpec("serial", terminal.port, **spec)))


def read_until(source, condition):
    blocks = []
    wait_until(lambda: blocks.append(source.read()) or condition(blocks))
    return blocks


@pytest.mark.parametrize("protocol", BOARDS)
def test_a_board_that_is_already_sending_is_recognised_without_spending_a_sample(terminal, protocol):
    encode, channels, _ = BOARDS[protocol]
    counts = muscle_counts(3000, channels)
    terminal.play(encode(counts))
    with serial(terminal, rate_hz=1000) as source:
        source.open()
        assert source.spec.protocol == protocol
        np.testing.assert_array_equal(collect(source, len(counts)), counts)


@pytest.mark.parametrize(
    ("protocol", "given", "start", "replies", "rate_hz", "stop"),
    [
        ("cyton", True, b"b", {b"v": b"OpenBCI V3 8-16 channel\n$$$"}, 250, b"s"),
        ("cyton", True, b"b", {}, 250, b"s"),
        ("cyton", False, b"b", {b"v": b"$$$"}, 250, b"s"),
        ("chords", True, b"START", {b"WHORU": b"UNO-R4\r\n"}, 500, b"STOP\n"),
        ("chords", False, b"START", {b"WHORU": b"UNO-R3\r\n"}, 250, b"STOP\n"),
        ("spikerbox", True, b"start:;", {b"b:;": spikerbox_message(b"HWT:MSBPCDC;")}, 10_000, b"h:;\n"),
    ],
)
def test_a_silent_board_is_asked_started_and_stopped(
    terminal, protocol, given, start, replies, rate_hz, stop
):
    encode, channels, _ = BOARDS[protocol]
    counts = muscle_counts(500, channels)
    CommandedBoard(terminal, encode(counts), None, start, replies)
    with serial(terminal, protocol=protocol if given else None) as source:
        assert source.open().rate_hz == rate_hz
        np.testing.assert_array_equal(collect(source, len(counts)), counts)
    wait_until(lambda: terminal.received.endswith(stop))


def test_a_spikershield_is_switched_to_the_channels_wanted(terminal):
    counts = muscle_counts(500, 3)
    terminal.write(b"".join(spikerbox_frames(muscle_counts(500, 1))))
    CommandedBoard(terminal, spikerbox_frames(counts), None, b"c:3;", {})
    with serial(terminal, protocol="spikerbox", channels=(3, 1), rate_hz=3333) as source:
        stream = source.open()
        assert [(each.name, each.role) for each in stream.channels] == [("CH3", "close"), ("CH1", "open")]
        np.testing.assert_array_equal(collect(source, len(counts)), counts[:, [2, 0]])


def test_baud_rate_and_sample_rate_are_found(terminal):
    termios = pytest.importorskip("termios")

    def board():
        began, sent = time.monotonic(), 0
        while terminal.plugged:
            due = int((time.monotonic() - began) * 200)
            terminal.write(
                (b"512,300\r\n" if terminal.baud == termios.B9600 else b"\0\xf8\0\0\x80\xfe") * (due - sent)
            )
            sent = due
            time.sleep(0.005)

    terminal.run(board)
    with serial(terminal) as source:
        assert source.open().rate_hz == pytest.approx(200, rel=0.1)
        assert (source.spec.baud, source.spec.protocol) == (9600, "text")
        assert "sample rate" in source.notes[0]


def test_a_board_may_start_late_and_ask_for_an_odd_speed(terminal):
    counts = muscle_counts(100, 1)
    terminal.run(lambda: time.sleep(1.2) or terminal.write(b"".join(text_lines(counts))))
    with serial(terminal, baud=222222, **TEXT) as source:
        source.open()
        np.testing.assert_array_equal(collect(source, 100), counts)
    assert not terminal.received


def test_a_boot_message_shows_that_the_speed_is_right(terminal):
    terminal.write(b"Warming up\r\n")
    terminal.run(lambda: time.sleep(1.2) or terminal.write(b"7\n" * 9))
    with serial(terminal, **TEXT) as source:
        source.open()
        assert source.spec.baud == 115200


def test_the_port_is_drained_until_the_first_read(terminal):
    counts = muscle_counts(30_000, 2)
    player = terminal.play(text_lines(counts))
    with serial(terminal, **TEXT) as source:
        source.open()
        wait_until(lambda: not player.is_alive())
        np.testing.assert_array_equal(collect(source, len(counts)), counts)


def test_a_reader_that_was_held_up_does_not_blame_the_device(terminal):
    terminal.write(b"5\n" * 20)
    with serial(terminal, **TEXT) as source:
        source.open()
        collect(source, 20)
        terminal.write(b"5\n" * 100)
        time.sleep(0.5)
        source.warning = ""
        source.read()
        assert not source.warning


def test_many_short_lines_are_read_in_blocks(terminal):
    terminal.play([b"5\n"] * 20_000)
    with serial(terminal, **TEXT) as source:
        source.open()
        blocks = read_until(source, lambda blocks: sum(len(block.samples) for block in blocks) == 20_000)
    assert len(blocks) < 400


def test_every_third_packet_dropped_is_counted(terminal):
    encode, channels, _ = BOARDS["olimex"]
    frames = encode(muscle_counts(302, channels))
    del frames[2::3]
    terminal.play(frames)
    with serial(terminal, protocol="olimex") as source:
        source.open()
        blocks = read_until(source, lambda blocks: sum(len(block.samples) for block in blocks) == len(frames))
    assert sum(block.lost for block in blocks) == 100
    assert not any(block.estimated for block in blocks)


def test_a_stall_is_noticed_and_becomes_an_estimated_gap(terminal):
    terminal.write(b"1\n" * 10)
    with serial(terminal, **TEXT) as source:
        source.open()
        collect(source, 10)
        began = time.monotonic()
        read_until(source, lambda _: "No samples" in source.warning)
        terminal.write(b"2\n" * 10)
        block = read_until(source, lambda blocks: len(blocks[-1].samples))[-1]
        assert block.estimated
        assert 250 < block.lost <= 1000 * (time.monotonic() - began) + 100
        assert block.samples.tolist() == [[2]] * 10
        assert not source.warning


def test_a_pulled_cable_is_reported_and_mended(terminal):
    terminal.write(b"1\n" * 10)
    with serial(terminal, **TEXT) as source:
        source.open()
        began = time.monotonic()
        collect(source, 10)
        source.send(b"before")
        wait_until(lambda: terminal.received == b"before")
        terminal.unplug()
        read_until(source, lambda _: "Lost the link" in source.warning)
        with pytest.raises(MyofitError, match="cannot be reached"):
            source.send(b"never")
        terminal.plug()
        terminal.write(b"2\n" * 10)
        block = read_until(source, lambda blocks: len(blocks[-1].samples))[-1]
        assert block.estimated
        assert 200 < block.lost <= 1000 * (time.monotonic() - began)
        assert not source.warning
        source.send(b"after")
        wait_until(lambda: terminal.received == b"beforeafter")


def test_a_board_that_restarts_silently_is_started_again(terminal, monkeypatch):
    monkeypatch.setattr(device_source, "_GIVE_UP_AFTER_S", 0.5)
    encode, channels, _ = BOARDS["cyton"]
    frames = encode(muscle_counts(20, channels))
    CommandedBoard(terminal, frames, None, b"b", {b"v": b"$$$"})
    with serial(terminal, protocol="cyton") as source:
        source.open()
        collect(source, 20)
        CommandedBoard(terminal, frames, None, b"b", {b"v": b"$$$"})
        assert read_until(source, lambda blocks: len(blocks[-1].samples))[-1].lost > 100


def test_a_device_is_followed_to_its_new_port_but_a_stranger_is_refused(terminal, tmp_path, monkeypatch):
    listed = [Port(terminal.port, identity="uno 7")]
    monkeypatch.setattr(device_source, "list_ports", lambda: listed)
    terminal.write(b"1\n" * 10)
    with serial(terminal, **TEXT) as source, Terminal(tmp_path, "renamed") as renamed:
        source.open()
        collect(source, 10)
        terminal.unplug()
        listed[0] = Port(renamed.port, identity="uno 7")
        renamed.write(b"2,2\n" * 10)
        assert not any(
            len(each.samples) for each in read_until(source, lambda _: "other chan" in source.warning)
        )
        renamed.write(b"3\n" * 10)
        assert read_until(source, lambda blocks: len(blocks[-1].samples))[-1].samples[0, 0] == 3


def test_switching_between_two_sources_ten_times(terminal, tmp_path):
    with Terminal(tmp_path, "other") as other:
        for turn in range(10):
            board = (terminal, other)[turn % 2]
            board.write(b"%d\n" % turn * 8)
            with serial(board, **TEXT) as source:
                assert source.open() == source.open()
                assert collect(source, 8).tolist() == [[turn]] * 8
                source.close()


def test_closing_cancels_connecting_and_frees_the_port(terminal):
    with serial(terminal, protocol="cyton") as source:
        threading.Thread(target=lambda: wait_until(lambda: terminal.received) or source.close()).start()
        with pytest.raises(MyofitError, match="cancelled"):
            source.open()
    open_port(terminal.port, 9600).close()


def test_a_port_is_opened_by_one_user_only(terminal):
    with open_port(terminal.port, 9600), pytest.raises(MyofitError, match="busy"):
        open_port(terminal.port, 9600)


def test_an_absent_port_names_those_there_are(terminal, tmp_path, monkeypatch):
    monkeypatch.setattr(ports, "list_ports", lambda: [Port("COM7")])
    (tmp_path / "file").touch()
    for name, problem in [
        ("", "No serial port was chosen"),
        ("gone", "does not exist"),
        ("file", "not a serial"),
    ]:
        with pytest.raises(MyofitError, match=f"{problem}.*COM7"):
            open_port(name and str(tmp_path / name), 9600)


@pytest.mark.parametrize(
    ("data", "spec", "message"),
    [
        (b"", TEXT, "No data came"),
        (b"\xf8\x00\x13" * 99, {"baud": 9600}, "no sense as any known protocol at 9600 baud"),
        (b"1,2\n" * 99, {"protocol": "olimex"}, "look like text"),
        (b"1,2\n" * 99, {"channels": (3,)}, "no channel 3"),
        (b"1,2\n" * 99, {}, "--rate"),
        (b"", {"protocol": "morse"}, "no protocol called morse"),
    ],
    ids=["silent", "garbage", "other protocol", "channel", "rate", "protocol name"],
)
def test_what_cannot_be_connected_is_explained_and_let_go(terminal, impatient, data, spec, message):
    terminal.write(data)
    with serial(terminal, **spec) as source, pytest.raises(MyofitError, match=message):
        source.open()
    open_port(terminal.port, 9600).close()


def test_what_a_board_drops_at_a_full_port_is_counted(terminal):
    line, rate_hz, board = text_lines([[1000] * 32])[0], 2000, {"dropped": 0}

    def send():
        began, sent = time.monotonic(), 0
        while terminal.plugged:
            due = int((time.monotonic() - began) * rate_hz)
            kept = min(due - sent, 40)  # all that its own buffer holds
            board["dropped"] += due - sent - kept
            terminal.write(line * kept)
            sent = due
            time.sleep(0.001)

    def lost_in(seconds):
        end = time.monotonic() + seconds
        return sum(block.lost for block in iter(lambda: time.monotonic() < end and source.read(), False))

    terminal.run(send)
    with serial(terminal, protocol="text", rate_hz=rate_hz) as source:
        source.open()
        lost_in(2)
        before, lost = board["dropped"], 0
        for _ in range(4):
            time.sleep(0.2)  # too short to be taken for a silence
            lost += lost_in(0.8)
        assert lost == pytest.approx(board["dropped"] - before, rel=0.5)
        assert lost > 0
