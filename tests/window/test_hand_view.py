import itertools

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage, QRegion
from PySide6.QtWidgets import QWidget

from myofit.dsp.objects import BROKEN, DROPPED, FREE, HELD, MATERIALS, SLIPPING
from myofit.widgets.hand import HandView
from myofit.widgets.hand_scene import POSES, grasping
from myofit.widgets.hand_shape import SHAPES, joints


class CountingView(HandView):
    paints = 0

    def paintEvent(self, event):
        self.paints += 1
        super().paintEvent(event)


@pytest.fixture
def view(qtbot):
    view = CountingView()
    view.resize(290, 225)
    qtbot.addWidget(view)
    return view


def frame(closure=0.0, grasp=0, wrist_deg=0.0, force_n=0.0, object_state=FREE):
    return locals()


def pixels(view):
    image = QImage(view.size(), QImage.Format.Format_RGBA8888)
    image.fill(0)
    view.render(image, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
    return np.array(image.constBits()).reshape(view.height(), view.width(), 4)


def assert_whole_and_distinct(pictures):
    for picture in pictures:
        solid = picture[..., 3] > 200
        assert solid.mean() > 0.1
        assert not (solid[[0, -1]].any() or solid[:, [0, -1]].any())
    assert len({picture.tobytes() for picture in pictures}) == len(pictures)


@pytest.mark.parametrize("size", [(120, 120), (900, 400)])
def test_every_gesture_has_a_picture_of_its_own_that_fits(view, size):
    view.resize(*size)
    assert_whole_and_distinct([view.show_pose(name) or pixels(view) for name in POSES])


def test_every_grasp_fits_at_every_turn_of_the_wrist(view):
    frames = [
        frame(*values, 5, HELD) for values in itertools.product((0, 0.4), range(4), (-90, -45, 0, 45, 90))
    ]
    assert_whole_and_distinct([view.show_frame(each, "rigid") or pixels(view) for each in frames])


def test_every_object_and_mishap_looks_different(view):
    cases = itertools.product(MATERIALS, (FREE, HELD, SLIPPING, DROPPED, BROKEN))
    assert_whole_and_distinct(
        [view.show_frame(frame(0.4, object_state=state), thing) or pixels(view) for thing, state in cases]
    )


@pytest.mark.parametrize("grasp", range(4))
@pytest.mark.parametrize("contact", [0.2, 0.6])
def test_the_fingers_stop_on_a_hard_object_and_sink_into_a_soft_one(grasp, contact):
    def thumb_gap(closure, thing):
        thumb = joints(grasping(grasp, closure, 0, 0, thing, FREE, contact).digits)[-1, -1]
        return np.linalg.norm(thumb - SHAPES[grasp].centre) - SHAPES[grasp].radius

    touching = thumb_gap(contact, "rigid")
    assert thumb_gap(0.9 * contact, "rigid") > touching == thumb_gap(1, "rigid") > thumb_gap(1, "soft")
    assert touching < 14


def test_it_repaints_only_for_a_visible_change(view, qtbot):
    view.show_frame(frame(0.2), "rigid")
    view.show()
    qtbot.waitUntil(lambda: view.paints > 0)
    qtbot.wait(100)
    paints = view.paints
    for each in (frame(0.2), frame(0.2001), frame(np.nan)):
        view.show_frame(each, "rigid")
        qtbot.wait(10)
    assert view.paints == paints
    view.show_frame(frame(0.3), "rigid")
    qtbot.waitUntil(lambda: view.paints > paints)


def test_a_new_pose_glides_to_the_same_picture(view, qtbot):
    view.show_pose("hand_close")
    wanted = pixels(view)
    view.show_frame(frame(), "soft")
    view.show()
    view.show_pose("hand_close")
    assert not np.array_equal(pixels(view), wanted)
    qtbot.waitUntil(lambda: np.array_equal(pixels(view), wanted))


def test_a_left_hand_is_the_mirror_image(view):
    right = pixels(view)[..., 3] > 128
    view.set_side("left")
    assert ((pixels(view)[:, ::-1, 3] > 128) != right).mean() < 0.01


def test_a_target_shows_until_the_hand_covers_it(view):
    def ghost():
        alpha = pixels(view)[..., 3]
        return ((alpha > 90) & (alpha < 115)).mean()

    view.show_frame(frame(0.9))
    view.show_target(0.1, 50)
    assert ghost() > 0.03
    view.show_frame(frame(0.1, wrist_deg=50))
    assert ghost() < 0.005
    view.show_frame(frame(0.9))
    view.clear_target()
    assert ghost() < 0.005
