"""The answer to a question: a headline, and a sentence or two that explain it."""

from myofit.widgets.parts import Grade, Notice, column, label


class Answer(Notice):
    def __init__(self) -> None:
        super().__init__()
        self.headline = label(look="title")
        self.line.removeWidget(self._label)
        self.line.addLayout(column(self.headline, self._label, gap=1), 1)
        self.line.setContentsMargins(12, 6, 12, 8)
        self.line.setSpacing(12)

    def give(self, headline: str, detail: str, grade: Grade) -> None:
        self.headline.setText(headline)
        self.say(detail, grade)
