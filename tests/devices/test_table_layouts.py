"""One reader for the exports of many programs, each imitated with made-up samples."""

import json

import numpy as np
import pytest
from support.files import Opened, clock_times, envelope, lines, muscle, opensignals

X = muscle()
A, B = X.T
N = np.arange(len(X))
T = N / 1000
SLOW = np.round(np.sin(N / 300), 3)
TILT = muscle(seed=5)[:, 0] / 100
NOON = clock_times(43200 + T)
EIGHT = muscle(channels=8, seed=3) + 5000.25


def ended_early(values, rows=120):
    return [*values[:rows], *[""] * (len(N) - rows)]


LAYOUTS = {
    "bare columns": (lines(A, B), None, ["Column 1", "Column 2"], ""),
    "MATLAB save -ascii": (
        "".join(f"   {t:.7e}  {a: .7e}  {b: .7e}\n" for t, a, b in zip(T, A, B, strict=True)),
        1000,
        ["Column 2", "Column 3"],
        "",
    ),
    "pandas with its index": (",0,1,2\n" + lines(N, A, B, "1"), None, ["0", "1"], ""),
    "pandas with its index and two columns": (",0,1\n" + lines(N, A, B), None, ["0", "1"], ""),
    "a last column with no name": ("time,emg1,emg2\n" + lines(T, A, B, "7"), 1000, ["emg1", "emg2"], ""),
    "R's names of rows": (
        '"emg1","emg2"\n' + lines([f'"{n + 1}"' for n in N], A, B),
        None,
        ["emg1", "emg2"],
        "",
    ),
    "a status word": (
        "EMG_CH1,EMG_CH2,ECG_EMG_Status1\n" + lines(A, B, "128"),
        None,
        ["EMG_CH1", "EMG_CH2"],
        "",
    ),
    "a counter and a trigger": (
        "n,left,right,go\n" + lines(N % 256, A, B, N // 600),
        None,
        ["left", "right"],
        "",
    ),
    "millis": ("millis,A0,A1\n" + lines(5000 + 2 * N, A, B), 500, ["A0", "A1"], ""),
    "unnamed micros": (lines(123456 + 500 * N, A, B), 2000, ["Column 2", "Column 3"], ""),
    "epoch milliseconds": ("timestamp,emg1,emg2\n" + lines(1.7e12 + 5 * N, A, B), 200, ["emg1", "emg2"], ""),
    "times rounded to milliseconds": (
        "Time (s),EMG a,EMG b\n" + lines(np.round(N / 2000, 3), A, B),
        2000,
        ["EMG a", "EMG b"],
        "",
    ),
    "ISO times past midnight": (
        "when,a,b\n" + lines([f"2024-01-31T{t}Z" for t in clock_times(86399.5 + T)], A, B),
        1000,
        ["a", "b"],
        "",
    ),
    "names with blanks over aligned columns": (
        "Time (ms)  Flexor (mV)  Extensor (mV)\n" + lines(N, A, B, sep="  "),
        1000,
        ["Flexor (mV)", "Extensor (mV)"],
        "mV",
    ),
    "a rate in a comment": ("# notch frequency: 50 Hz\n# fs = 2 kHz\n" + lines(A, B), 2000, None, ""),
    "an IMU beside the muscles": (
        "t,ax,ay,gyroZ,ch1,ch2\n" + lines(T, TILT, TILT, TILT, A, B),
        1000,
        ["ch1", "ch2"],
        "",
    ),
    "EMGworks without labels": (
        "X [s],R BICEPS: EMG 1 [Volts],X [s],R BICEPS: ACC X 1 [g],X [s],R TRICEPS: EMG 2 [Volts]\n"
        + lines(T, A, ended_early(T * 10), ended_early(TILT), T, B),
        1000,
        ["R BICEPS: EMG 1 [Volts]", "R TRICEPS: EMG 2 [Volts]"],
        "V",
    ),
    "Trigno Discover 2": (
        "Application:, Trigno Discover (2.0)\nDate/Time:, 1/2/2024 3:04:05 PM\n"
        "Collection Length (seconds):, 1.2\n"
        "Left (101), , , , Right (102)\nsensor mode: 65, , , , sensor mode: 40\n"
        "EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G), "
        "EMG 1 Time Series (s), EMG 1 (mV)\n"
        ", 1000 Hz, , 100 Hz, , 1000 Hz\n, 0.001 s, , 0.01 s, , 0.001 s, , Type, Name\n"
        + lines(T, A, ended_early(T * 10), ended_early(TILT), T, B, "", "", "", sep=", "),
        1000,
        ["Left (101): EMG 1 (mV)", "Right (102): EMG 1 (mV)"],
        "mV",
    ),
    "Trigno Discover 1": (
        "Application:, Trigno Discover (1.6)\nCollection Length (seconds):, 1.2\n"
        "Left (101), , Right (102)\nsensor mode: 65, , sensor mode: 40\nEMG 1 (mV), ACC X (G), EMG 1 (mV)\n"
        "1259.2593 Hz, 148.1481 Hz, 1259.2593 Hz\n0.000794 s, 0.00675 s, 0.000794 s\n"
        + lines(A, ended_early(TILT), B, sep=", "),
        1259.2593,
        ["Left (101): EMG 1 (mV)", "Right (102): EMG 1 (mV)"],
        "mV",
    ),
    "Noraxon MR3": (
        '"type","begin_time","frequency","count","name"\n"record",0.0,1500,1200,"Trial 2"\n\n'
        '"time","Activity","Marker","BICEPS BR. RT (uV)","LAT. TRICEPS RT (uV)"\n'
        + lines(np.round(N / 1500, 5), '""', '""', A, B),
        1500,
        ["BICEPS BR. RT (uV)", "LAT. TRICEPS RT (uV)"],
        "uV",
    ),
    "Noraxon MyoResearch": (
        "Name\tTrial 2\nFrequency\t1000\nDate\t01.02.2024\n\nTime,s\tRT TIB.ANT.,uV\tRT SOLEUS,uV\tSync,On\n"
        + lines(T, A, B, "0", sep="\t"),
        1000,
        ["RT TIB.ANT.,uV", "RT SOLEUS,uV"],
        "uV",
    ),
    "Vicon after other sections": (
        "Events\n100\nSubject,Context,Name,Time (s)\nS,Left,Foot Strike,1.2\n\n"
        "Trajectories\n100\n,,S:HEAD\nFrame,Sub Frame,X\n,,mm\n" + lines(N, "0", SLOW) + "\n"
        "Devices\n2000\n,,Plate - Force,Delsys IM EMG - Sensor 1,Delsys IM EMG - Sensor 2\n"
        "Frame,Sub Frame,Fz,IM EMG1,IM EMG2\n,,N,V,V\n"
        + lines(N // 20 + 1, N % 20, TILT, A, B, end=",\n")
        + "\nJoints\n100\n,,S:Knee\nFrame,Sub Frame,RX\n,,deg\n"
        + lines(N, "0", SLOW),
        2000,
        ["IM EMG1", "IM EMG2"],
        "V",
    ),
    "LabVIEW": (
        "LabVIEW Measurement\t\nSeparator\tTab\nTime\t10:11:12.5\n***End_of_Header***\t\n\t\n"
        "Channels\t2\t\t\n"
        "Samples\t1200\t1200\t\nY_Unit_Label\tVolts\tVolts\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.0005\t0.0005\t\n"
        "***End_of_Header***\t\t\t\nX_Value\tVoltage_0\tVoltage_1\tComment\n" + lines("", A, B, sep="\t"),
        2000,
        ["Voltage_0", "Voltage_1"],
        "V",
    ),
    "LabChart": (
        "Interval=\t0.001 s\nTimeFormat=\tStartOfBlock\nChannelTitle=\tBiceps\tTriceps\n"
        "Range=\t2.0 mV\t2.0 mV\n" + lines(T, A, B, sep="\t"),
        1000,
        ["Biceps", "Triceps"],
        "",
    ),
    "BIOPAC": (
        "trial.acq\n0.5 msec/sample\n2 channels\nEMG100C\nmV\nEMG100C\nmV\nCH1\tCH2\t\n1200\t1200\t\n"
        + lines(A, B, sep="\t", end="\t\n"),
        2000,
        ["CH1", "CH2"],
        "",
    ),
    "Shimmer": (
        '"sep=\t"\nTimestamp\tEMG_CH1\tEMG_CH2\t\nCAL\tCAL\tCAL\t\nmSecs\tmVolts\tmVolts\t\n'
        + lines(N / 1.024, A, B, sep="\t", end="\t\n"),
        1024,
        ["EMG_CH1", "EMG_CH2"],
        "mV",
    ),
    "BioSPPy": (
        "# Simple Text Format\n# Sampling Rate (Hz):= 500.00\n# Labels:= EMG\tEMG2\tECG\n"
        + lines(A, B, TILT, sep="\t"),
        500,
        ["EMG", "EMG2"],
        "",
    ),
    "serial monitor with times": (
        "10:00:00.000 -> Starting...\n"
        + "".join(f"{t} -> {a:g},{b:g}\n" for t, a, b in zip(NOON, A, B, strict=True)),
        1000,
        None,
        "",
    ),
    "serial plotter": ("".join(f"left:{a:g},right:{b:g}\n" for a, b in X), None, ["left", "right"], ""),
    "chatty sketch": (
        "ets Jun  8 2016\nReady, 2 sensors\n"
        + "".join(f"Sensor 1 = {a:g}\tSensor 2 = {b:g} mV\n" for a, b in X),
        None,
        ["Sensor 1", "Sensor 2"],
        "",
    ),
    "channels that take turns": (
        "".join(f"EMG1: {a:g}\nEMG2: {b:g}\n" for a, b in X),
        None,
        ["EMG1", "EMG2"],
        "",
    ),
    "Python's lists": ("".join(f"[{a:g}, {b:g}]\n" for a, b in X), None, None, ""),
    "Python's bytes": ("".join(f"b'{a:g},{b:g}\\r\\n'\n" for a, b in X), None, None, ""),
    "JSON lines": (
        "".join(json.dumps({"t": t, "emg1": a, "emg2": b}) + "\n" for t, a, b in zip(T, A, B, strict=True)),
        1000,
        ["emg1", "emg2"],
        "",
    ),
    "PuTTY with half a first line": (
        "=~=~=~= PuTTY log 2024.01.02 10:11:12 =~=~=~=\n7\n" + lines(A, B, sep=" "),
        None,
        None,
        "",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_gives_its_two_muscles(tmp_path, layout):
    text, rate_hz, names, unit = LAYOUTS[layout]
    file = Opened(tmp_path / "export.txt", text)
    assert file.rate_hz == rate_hz
    assert file.names == (names or file.names)
    assert file.units == {unit}
    assert file.kinds == ["raw", "raw"]
    np.testing.assert_array_equal(file.emg, X)


OPENBCI = {
    "version 3": "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    "%Other Columns = EEG data in microvolts followed by Accel Data (in G)\n"
    + lines(N % 256, *EIGHT.T, TILT, TILT, TILT, NOON, sep=", "),
    "version 3 with decimal commas": "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n"
    + lines(N % 256, *EIGHT.T, TILT, TILT, TILT, sep=", ").replace(".", ","),
    "version 4": "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n"
    + lines(N % 256, *EIGHT.T, TILT, TILT, TILT, NOON, 1.6e12 + N // 4 * 16, sep=", "),
    "version 5": "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\nSample Index, "
    + "".join(f"EXG Channel {index}, " for index in range(8))
    + "Accel Channel 0, Other, Other, Analog Channel 0, Timestamp, Timestamp (Formatted)\n"
    + lines(
        N % 256,
        *EIGHT.T,
        TILT,
        "192.0",
        A,
        B,
        1.6e9 + N // 4 / 62,
        [f"2021-01-02 {t}" for t in NOON],
        sep=", ",
    ),
}


@pytest.mark.parametrize("version", OPENBCI)
def test_openbci(tmp_path, version):
    file = Opened(tmp_path / "OpenBCI-RAW.txt", OPENBCI[version])
    assert (file.rate_hz, file.units, file.names[-1]) == (250, {"uV"}, "EXG Channel 7")
    np.testing.assert_array_equal(file.emg, EIGHT)


def test_brainflow_has_no_header_at_all(tmp_path):
    text = lines(N % 256, *EIGHT.T, TILT, TILT, TILT, "192", A, B, *["0"] * 7, 1.6e9 + N / 250, "0", sep="\t")
    file = Opened(tmp_path / "BrainFlow-RAW.csv", text)
    assert file.rate_hz == 250
    np.testing.assert_array_equal(file.emg, EIGHT)


def test_opensignals_goes_by_sensor_and_scales_muscles_to_millivolts(tmp_path):
    counts = muscle(channels=6, spread=8) + np.array([512, 512, 512, 512, 32, 32])
    file = Opened(
        tmp_path / "a.txt", opensignals(counts, ["ECGBIT", "EMGBITREV", "PZTBIT", "ACC", "EMG", "LUX"])
    )
    assert [each.role for each in file.channels] == ["other", "close", "feedback", "other", "open", "other"]
    ten, six = file.channels[1], file.channels[4]
    assert 600 * ten.scale + ten.offset == pytest.approx((600 / 1024 - 0.5) * 3.3 / 1.009)
    assert (ten.unit, ten.limits, six.limits, file.channels[0].unit) == ("mV", (0, 1023), (0, 63), "counts")
    np.testing.assert_array_equal(file.counts, counts)


def test_opensignals_of_2015_lists_no_columns(tmp_path):
    device = {
        "device": "biosignalsplux",
        "sampling rate": 500,
        "resolution": 12,
        "channels": [3],
        "sensor": ["EMG"],
    }
    header = f"# OpenSignals Text File Format\n# {json.dumps({'00': device})}\n# EndOfHeader\n"
    file = Opened(tmp_path / "a.txt", header + lines(N, A + 2048, sep="\t"))
    assert (file.rate_hz, file.channels[0].scale) == (500, 3 / 4096)
    np.testing.assert_array_equal(file.emg[:, 0], A + 2048)


def test_opensignals_with_converted_values_is_not_scaled_again(tmp_path):
    file = Opened(tmp_path / "a.txt", opensignals(X / 1000, ["EMG", "EMG"], convertedValues=1))
    assert [(each.unit, each.scale, each.limits) for each in file.channels] == [("mV", 1, None)] * 2


@pytest.mark.parametrize(
    ("columns", "muscles", "kinds"),
    [
        ((envelope(), envelope(seed=1)), [1, 2], ["envelope"] * 2),
        ((np.abs(A),), [1], ["envelope"]),
        ((A + 512, envelope()), [1], ["raw"]),
        ((np.where(N % 3, 0, envelope()), A + 2048, np.round(SLOW * 20), "7"), [2], ["raw"]),
        ((A + 40000 + 2 * N,), [1], ["raw"]),
    ],
    ids=[
        "envelopes",
        "rectified",
        "raw with its envelope",
        "force, angle and a constant",
        "drifting electrode",
    ],
)
def test_unnamed_columns_go_by_their_look(tmp_path, columns, muscles, kinds):
    file = Opened(tmp_path / "a.csv", lines(*columns))
    assert (file.names, file.kinds) == ([f"Column {number}" for number in muscles], kinds)


def test_named_sensors_get_their_kinds(tmp_path):
    file = Opened(tmp_path / "a.csv", "EMG RMS,Piezo,Grip (N),emg\n" + lines(envelope(), B, envelope(), A))
    assert [(each.role, each.kind) for each in file.channels] == [
        ("close", "envelope"),
        ("feedback", "piezo"),
        ("other", "force"),
        ("open", "raw"),
    ]


def test_labels_break_at_each_repetition_and_markers_are_kept(tmp_path):
    names = np.where(N < 300, "rest", "hand_close")
    events = ["go" if row == 250 else "" for row in N]
    file = Opened(tmp_path / "a.csv", "emg,label,repetition,event\n" + lines(A, names, N // 600, events))
    assert file.labels == [("rest", 0, 300), ("hand_close", 300, 600), ("hand_close", 600, 1200)]
    assert [(each.sample, each.data["text"]) for each in file.markers] == [(250, "go")]
    assert len(file.channels) == 1


def test_a_counter_is_no_muscle_unless_chosen_and_its_skips_are_told(tmp_path):
    file = Opened(tmp_path / "a.csv", "ch1,ch2\n" + lines(np.delete(N, 700) % 256, A[1:]))
    assert file.names == ["ch2"]
    assert "lost: 1 time." in file.notes
    assert Opened(tmp_path / "a.csv", emg=["ch1"]).names == ["ch1"]
    assert Opened(tmp_path / "a.csv", lines(N)).names == ["Column 1"]


@pytest.mark.parametrize("first_line", [0, 3, 5])
def test_vicon_with_a_column_filled_down_beside_all_its_sections(tmp_path, first_line):
    text = (
        "Devices,,,\n2000,,,\n,,EMG,\nFrame,Sub Frame,VL,RF\n,,V,V\n"
        + lines(N // 20 + 1, N % 20, A, B)
        + ",,,\nTrajectories,,,\n100,,,\n,,S:HEAD,\nFrame,Sub Frame,X,Y\n,,mm,mm\n"
        + lines(N, "0", SLOW, SLOW)
    )
    rows = [line + ",7" * (index >= first_line) for index, line in enumerate(text.splitlines())]
    file = Opened(tmp_path / "a.csv", "\n".join(rows) + "\n")
    assert (file.rate_hz, file.names[:2]) == (2000, ["VL", "RF"])
    np.testing.assert_array_equal(file.emg[:, :2], X)


@pytest.mark.parametrize("row", ["0\t0\t0\t1\t1\t\x7fz\t512\t", "0\t?z", "~~~"])
def test_a_garbled_first_row_of_opensignals_is_told(tmp_path, row):
    text = opensignals(X + 512, ["EMG", "EMG"]).replace("EndOfHeader\n", f"EndOfHeader\n{row}\n")
    file = Opened(tmp_path / "a.txt", text)
    assert "1 line" in file.notes
    np.testing.assert_array_equal(file.emg[-len(X) :], X + 512)
    assert len(file.emg) == len(X) + row.startswith("0")
