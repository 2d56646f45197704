from myofit.app.tuning import Tuning
from myofit.dsp.settings import Settings


def test_undo_keeps_only_the_last_200_steps():
    tuning = Tuning(Settings())
    for step in range(300):
        tuning.change(tuning.settings.changed({("alpha", "beta")[step % 2]: 2 + step / 100}))
    for _ in range(300):
        tuning.undo()
    assert (tuning.settings.alpha, tuning.settings.beta) == (2.98, 2.99)
