import pickle

import numpy as np
import pytest
from support.boards import (
    BOARDS,
    bitalino_frame,
    bitalino_frames,
    chords_frames,
    cyton_frames,
    muscle_counts,
    spikerbox_frames,
    spikerbox_message,
)

from myofit.devices.protocols.bitalino import BitalinoDecoder
from myofit.devices.protocols.table import PROTOCOLS
from myofit.devices.source import SourceSpec

ENCODERS = {name: board[:2] for name, board in BOARDS.items()} | {"bitalino": (bitalino_frames, 2)}
COUNTED = ["bitalino", "olimex", "chords", "cyton"]


def decoder_of(name, channels=()):
    if name == "bitalino":
        return BitalinoDecoder(SourceSpec(channels=channels or (1, 2)))
    return PROTOCOLS[name](SourceSpec(channels=channels))


def decode(decoder, data, longest_piece=40, seed=0):
    """Feeds the bytes in pieces of random length."""
    rng, rows, at = np.random.default_rng(seed), [], 0
    while at < len(data):
        length = rng.integers(1, longest_piece + 1)
        rows += decoder.feed(data[at : at + length]).tolist()
        at += length
    return np.array(rows)


def sent(name, samples=600):
    encode, channels = ENCODERS[name]
    counts = muscle_counts(samples, channels)
    return counts.astype(float), encode(counts)


@pytest.mark.parametrize(
    ("frame", "sequence", "digital", "values"),
    [
        ("00 08 0E", 0, 0, [512]),
        ("01 FC 8F 11", 1, 8, [1023, 1]),
        ("00 4B C8 90 41 53", 5, 4, [100, 200, 300]),
        ("A0 6A 55 FF 03 30 9B", 9, 3, [0, 1023, 341, 682]),
        ("80 4A F8 01 01 FE A7 EE", 14, 10, [511, 513, 7, 900, 42]),
        ("D5 8F 7E C5 C8 ED F1 FC", 15, 15, [123, 456, 789, 1000, 63, 21]),
    ],
)
def test_bitalino_frames_as_the_vendor_reads_them(frame, sequence, digital, values):
    frame = bytes.fromhex(frame)
    decoder = decoder_of("bitalino", tuple(range(1, len(values) + 1)))
    assert (decoder.counter(frame), decoder.values(frame)) == (sequence, values)
    assert bitalino_frame(sequence, values, digital) == frame


@pytest.mark.parametrize(
    ("name", "frame", "values"),
    [
        ("spikerbox", "84 00", [512]),
        ("spikerbox", "FF 7F 00 01", [16383, 1]),
        ("olimex", "A5 5A 02 {} 03FF 0200 0001 0000 0100 00A5 0F", [1023, 512, 1, 0, 256, 165]),
        ("chords", "C7 7C {} 3FFF 0001 C77C 01", [16383, 1, 51068]),
        (
            "cyton",
            "A0 {} 7FFFFF 800000 FFFFFF" + " 000001" * 5 + " A0C0A0C0A0C0 C6",
            [2**23 - 1, -(2**23), -1] + [1] * 5,
        ),
    ],
)
def test_frames_written_out_by_hand(name, frame, values):
    data = b"".join(bytes.fromhex(frame.format(f"{index:02X}")) for index in range(80))
    assert decode(decoder_of(name), data).tolist() == [values] * 80


@pytest.mark.parametrize("longest_piece", [1, 40, 100_000])
@pytest.mark.parametrize("name", ENCODERS)
def test_every_sample_comes_out_however_the_bytes_are_cut(name, longest_piece):
    counts, frames = sent(name)
    np.testing.assert_array_equal(decode(decoder_of(name), b"".join(frames), longest_piece), counts)


@pytest.mark.parametrize("name", ENCODERS)
def test_a_frame_comes_out_with_its_last_byte(name):
    counts, frames = sent(name)
    decoder = decoder_of(name)
    decoder.feed(b"".join(frames[:50]))
    assert [decoder.feed(frame).tolist() for frame in frames[50:]] == counts[50:, None].tolist()


@pytest.mark.parametrize("name", BOARDS)
@pytest.mark.parametrize("level", [0, 3, 500, 1023])
def test_a_boards_own_decoder_is_the_first_to_know_it(name, level):
    encode, channels = ENCODERS[name]
    data = iter(b"".join(encode(np.full((400, channels), level))[130:])[1:])
    decoders = {other: decoder_of(other) for other in PROTOCOLS}
    while not (known := [other for other, decoder in decoders.items() if decoder.channels]):
        byte = bytes([next(data)])
        for decoder in decoders.values():
            decoder.feed(byte)
    assert known == [name]


@pytest.mark.parametrize("name", BOARDS)
def test_junk_and_half_a_frame_at_the_start_leave_no_trace(name):
    counts, frames = sent(name, 60)
    for seed in range(30):
        junk = np.random.default_rng(seed).bytes(seed * 7)
        data = junk + frames[0][len(frames[0]) // 2 :] + b"".join(frames[1:])
        np.testing.assert_array_equal(decode(decoder_of(name), data), counts[1:])


@pytest.mark.parametrize("name", ENCODERS)
def test_half_a_frame_is_one_lost_sample(name):
    counts, frames = sent(name, 120)
    for cut in range(1, len(frames[0]) - 2):
        data = b"".join(frames[:60]) + frames[60][:cut] + b"".join(frames[61:])
        rows = decode(decoder_of(name), data)
        kept = ~np.isnan(rows).any(axis=1)
        if name == "text":  # the stump runs into the next line, and nothing tells how many there were
            assert abs(len(rows) - len(counts)) <= 1
            np.testing.assert_array_equal(rows[:60], counts[:60])
            np.testing.assert_array_equal(rows[-58:], counts[-58:])
        else:
            assert np.flatnonzero(~kept).tolist() == [60]
            np.testing.assert_array_equal(rows[kept], counts[kept])


@pytest.mark.parametrize("name", ENCODERS)
def test_garbage_between_frames_shifts_nothing(name):
    counts, frames = sent(name, 120)
    exact = 0
    for seed in range(40):
        garbage = np.random.default_rng(seed).bytes(100) + b"\n" * (name == "text")
        rows = decode(decoder_of(name), b"".join(frames[:60]) + garbage + b"".join(frames[60:]))
        np.testing.assert_array_equal(rows[-59:], counts[-59:])
        exact += np.array_equal(rows, counts)
    assert exact >= 37


@pytest.mark.parametrize("dropped", [slice(2, None, 3), slice(1, None, 2), slice(100, 115)])
@pytest.mark.parametrize("name", COUNTED)
def test_dropped_frames_keep_their_places(name, dropped):
    counts, frames = sent(name)
    del frames[dropped]
    counts[dropped] = np.nan
    rows = decode(decoder_of(name), b"".join(frames))
    assert len(rows) > 585
    np.testing.assert_array_equal(rows, counts[: len(rows)])


@pytest.mark.parametrize(("name", "place"), [("olimex", 3), ("chords", 2), ("cyton", 1)])
def test_a_damaged_counter_costs_one_sample(name, place):
    counts, frames = sent(name, 100)
    counts[50] = np.nan
    for wrong in set(range(256)) - {50}:
        damaged = frames[50][:place] + bytes([wrong]) + frames[50][place + 1 :]
        data = b"".join([*frames[:50], damaged, *frames[51:]])
        np.testing.assert_array_equal(decoder_of(name).feed(data), counts, err_msg=str(wrong))


def flip_a_bit(frame, rng):
    return (int.from_bytes(frame) ^ 1 << int(rng.integers(8 * len(frame)))).to_bytes(len(frame))


def drop_a_byte(frame, rng):
    at = rng.integers(len(frame))
    return frame[:at] + frame[at + 1 :]


def add_a_byte(frame, rng):
    at = rng.integers(len(frame))
    return frame[:at] + rng.bytes(1) + frame[at:]


def scramble(frame, rng):
    return rng.bytes(len(frame))


@pytest.mark.parametrize("spoil", [flip_a_bit, drop_a_byte, add_a_byte, scramble])
@pytest.mark.parametrize("channels", [1, 2, 4])
def test_bitalino_with_one_frame_in_a_hundred_corrupted(channels, spoil):
    rng = np.random.default_rng(channels)
    counts = muscle_counts(10_000, channels)
    frames = [spoil(frame, rng) if rng.random() < 0.01 else frame for frame in bitalino_frames(counts)]
    rows = decode(decoder_of("bitalino", tuple(range(1, channels + 1))), b"".join(frames), 500)
    assert abs(len(rows) - len(counts)) < 5
    in_place = (rows == counts[: len(rows)]).all(axis=1)
    assert in_place.mean() > 0.98
    assert (~in_place & ~np.isnan(rows[:, 0])).mean() < 0.001


@pytest.mark.parametrize("name", [*PROTOCOLS, "bitalino"])
def test_fuzzing_finds_no_crash_hang_or_growing_buffer(name):
    frames = sent(name)[1] if name in ENCODERS else []
    words = [b"\n", b",", b":", b"1e999", b"nan", b"-", b"\0", b"\xff", b"7", b"\xa0", b"\xc7\x7c\x01"]
    words += [spikerbox_message(b"")[:6], spikerbox_message(b"HWT:HUMANSB;"), b"On Daisy$$$", b"UNO-R4"]
    for seed in range(6):
        rng, decoder = np.random.default_rng(seed), decoder_of(name)
        decoder.feed(b"".join(frames[: 50 * (seed % 2)]))
        for _ in range(60):
            start = rng.integers(600)
            data = [
                rng.bytes(rng.integers(300)),
                words[rng.integers(len(words))] * rng.integers(1, 300),
                b"".join(words[each] for each in rng.integers(len(words), size=30)),
                b"".join(frames[start : start + rng.integers(30)])[rng.integers(9) :],
            ][rng.integers(4)]
            rows = decoder.feed(data)
            assert rows.ndim == 2
            assert not len(rows) or rows.shape[1] == len(decoder.channels)
            assert not np.isinf(rows).any()
        for word in words[1::3]:
            decoder.feed(word * (20_000 // len(word)))
            assert len(pickle.dumps(decoder)) < 16_000


def test_spikerbox_messages_may_come_anywhere():
    counts = muscle_counts(100, 3) * 16
    data = b"".join(spikerbox_frames(counts))
    data = (
        data[:301]
        + spikerbox_message(b"EVNT:2;")
        + data[301:400]
        + spikerbox_message(b"HWT:HUMANSB;")
        + data[400:]
    )
    decoder = decoder_of("spikerbox")
    np.testing.assert_array_equal(decode(decoder, b"StartUp!\r\n" + data, 5), counts)
    assert (decoder.rates_hz, decoder.channels[0].limits) == ((5000,), (0, 16383))


@pytest.mark.parametrize(
    ("kind", "channels", "rate_hz"),
    [(b"MUSCLESS", 1, 10_000), (b"MUSCLESS", 4, 2500), (b"MSBPCDC", 2, 10_000), (b"MSBPCDC", 3, 5000)],
)
def test_a_spikerbox_type_gives_its_rate(kind, channels, rate_hz):
    decoder = decoder_of("spikerbox")
    decoder.feed(
        spikerbox_message(b"HWT:%s;" % kind) + b"".join(spikerbox_frames(muscle_counts(80, channels)))
    )
    assert (decoder.rates_hz, len(decoder.channels)) == ((rate_hz,), channels)


def test_an_unnamed_spikerbox_may_outgrow_ten_bits():
    counts = muscle_counts(100, 2)
    counts[50:] *= 16
    np.testing.assert_array_equal(decode(decoder_of("spikerbox"), b"".join(spikerbox_frames(counts))), counts)


@pytest.mark.parametrize(
    ("board", "channels", "top", "rate_hz"),
    [(b"UNO-R4", 6, 16383, 500), (b"MEGA-2560-CLONE", 16, 1023, 250), (b"NPG-LITE", 4, 4095, 500)],
)
def test_a_chords_board_is_known_by_its_name(board, channels, top, rate_hz):
    counts, decoder = muscle_counts(20, channels), decoder_of("chords")
    np.testing.assert_array_equal(
        decode(decoder, board + b"\r\n" + b"".join(chords_frames(counts)), 3), counts
    )
    assert (decoder.rates_hz, decoder.channels[-1].limits) == ((rate_hz,), (0, top))


def test_a_cyton_with_a_daisy_pairs_its_frames():
    counts = muscle_counts(200, 16) - 600.0
    frames = cyton_frames(np.vstack([np.zeros((1, 8)), counts.reshape(-1, 8)]))
    del frames[101]
    counts[50] = np.nan
    decoder = decoder_of("cyton")
    rows = decode(decoder, b"On Daisy ADS1299 Device ID: 0x3E\n$$$" + b"".join(frames))
    np.testing.assert_array_equal(rows, counts)
    assert decoder.rates_hz == (125,)
    assert decoder.channels[0].scale == pytest.approx(0.02235, abs=1e-5)


@pytest.mark.parametrize(
    ("header", "line", "names"),
    [
        (b"", b"%d %d\n", ["CH1", "CH2"]),
        (b"", b"%d\t%d\t\r\n", ["CH1", "CH2"]),
        (b"", b" %d.0 ,  %de0\r", ["CH1", "CH2"]),
        (b"", b"flexor:%d,piezo:%d\r\n", ["flexor", "piezo"]),
        (b"", b"left arm: %d  right arm = %d\r\n", ["left arm", "right arm"]),
        (b"Starting up...\r\nemg,fsr\r\n", b"%d,%d\r\n", ["emg", "fsr"]),
        (b"emg: fsr:\r\n", b"%d;%d\r\n", ["emg", "fsr"]),
    ],
)
def test_dialects_of_text(header, line, names):
    counts, decoder = muscle_counts(20, 2) - 500, decoder_of("text")
    data = b"\n" + header + b"".join(line % tuple(row) for row in counts)
    np.testing.assert_array_equal(decode(decoder, data), counts)
    assert [channel.name for channel in decoder.channels] == names


def test_labels_give_roles_and_kinds():
    decoder = decoder_of("text")
    decoder.feed(b"millis:1 emg:2 env:3 piezo:4\n" * 9)
    assert [(each.role, each.kind) for each in decoder.channels] == [
        ("other", "raw"),
        ("emg", "raw"),
        ("emg", "envelope"),
        ("feedback", "piezo"),
    ]


@pytest.mark.parametrize(("first", "kept"), [(b"23", False), (b"023", False), (b"1019", True)])
def test_the_first_line_is_dropped_only_if_it_may_be_a_tail(first, kept):
    rows = decoder_of("text").feed(first + b"\r\n1023\r\n1015\r\n1020\r\n1011\r\n")
    assert rows[:, 0].tolist() == [1019] * kept + [1023, 1015, 1020, 1011]


def test_odd_lines_in_mid_stream():
    decoder = decoder_of("text")
    decoder.feed(b"100,200\n" * 9)
    rows = decoder.feed(
        b"nan,1\n2,inf\novf,-3\n\nBattery at 90 percent\n100,200100,200\n1x0,200\n99999,200\n"
    )
    nan = np.nan
    np.testing.assert_array_equal(rows, [[nan, 1], [2, nan], [nan, -3], *[[nan, nan]] * 3, [99999, 200]])


@pytest.mark.parametrize("channels", [1, 3, 32])
def test_text_reads_the_same_in_bulk_as_line_by_line(channels):
    rng = np.random.default_rng(channels)
    lines = [b",".join(b"%d" % value for value in row) for row in rng.integers(-999, 9999, (3000, channels))]
    odd = [b"", b" ", b"-", b"1-2", b"7.5", b"ovf", b"ready", b"9" * 30, b"1,2", b"\xff12", b"#1", b"a:1"]
    for at, text in zip(range(100, 3000, 120), odd * 2, strict=False):
        lines[at] = text if at < 1500 else lines[at] + text
    data, one_by_one = b"\r\n".join(lines) + b"\r\n", decoder_of("text")
    expected = [
        rows
        for line in lines
        for rows in (one_by_one.feed(bytes([byte])) for byte in line + b"\n")
        if len(rows)
    ]
    bulk = decoder_of("text")
    found = [rows for at in range(0, len(data), 1000) if len(rows := bulk.feed(data[at : at + 1000]))]
    np.testing.assert_array_equal(np.concatenate(found), np.concatenate(expected))
    assert len(np.concatenate(found)) > 2980
