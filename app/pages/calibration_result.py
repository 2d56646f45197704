"""What Calibrate has measured so far, and what it proposes, above the live signal."""

from PySide6.QtWidgets import QWidget

from myofit.dsp.calibration import Calibration
from myofit.dsp.site_survey import Proposed
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Notice, column
from myofit.widgets.traces import Traces
from myofit.widgets.words import quantity

_HEADINGS = ("Channel", "Rest", "Maximum", "Range", "Cross-talk", "Gain", "On level")


class CalibrationResult(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table, self.warnings = Listing("Calibration", _HEADINGS, stretch=-1), Notice()
        self.table.setSelectionMode(Listing.SelectionMode.NoSelection)
        self.table.setFixedHeight(116)
        self.traces = Traces(draggable=False)
        layout = column(self.table, self.warnings, self.traces)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def show_result(
        self,
        stream: Stream,
        calibration: Calibration | None,
        with_maximum: list[int],
        proposed: Proposed | None,
    ) -> None:
        rows, by_channel = [], {site.channel: site for site in sites(stream)}
        in_use = [*by_channel, stream.feedback]
        for index, channel in sorted(enumerate(stream.channels), key=lambda each: each[0] not in in_use):
            if channel.role == "other":
                continue
            cells = [channel.name]
            if calibration:
                levels, site = calibration.channels[index], by_channel.get(index)
                cells.append(quantity(levels.rest, channel.unit))
                if index in with_maximum:
                    cells += [
                        quantity(levels.maximum, channel.unit),
                        f"{levels.maximum / levels.rest:.0f} × rest",
                    ]
                if proposed and site:
                    leak = proposed.cross_talk.get(site.role)
                    gain, on = (proposed.settings[site.setting(name)] for name in ("gain", "on_level"))
                    on_value = levels.rest + on / gain * (levels.maximum - levels.rest)
                    cells += ["–" if leak is None else f"{100 * leak:.0f} %", f"{gain:.2f}"]
                    cells.append(f"{on:.2f} ({quantity(on_value, channel.unit)})")
            rows.append(cells + ["–"] * (len(_HEADINGS) - len(cells)))
        self.table.show_rows(rows)
        self.warnings.say(" ".join(proposed.warnings) if proposed else "", "warn")
