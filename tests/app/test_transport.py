import pytest
from hypothesis import given
from hypothesis import strategies as st

from myofit.app.transport import SPEEDS, Transport


@pytest.mark.parametrize("speed", SPEEDS)
def test_playing_covers_real_time_times_the_speed_and_turns_the_page(speed):
    transport = Transport(3600, 300)
    transport.speed = speed
    transport.play(True)
    for _ in range(1000):
        transport.advance(0.03)
        assert transport.view[0] <= transport.at <= transport.view[1]
    assert transport.at == pytest.approx(30 * speed)


def test_a_loop_wraps_without_losing_time_and_the_end_stops_and_starts_again():
    transport = Transport(10, 300)
    transport.select(4, 2)
    transport.looping = True
    transport.play(True)
    transport.advance(2.5)
    assert transport.at == 2.5
    transport.looping = False
    transport.advance(60)
    assert (transport.at, transport.playing) == (10, False)
    transport.play(True)
    assert transport.at == 0


@given(
    st.sampled_from([0.5, 15, 3600]),
    st.lists(st.tuples(st.sampled_from(["seek", "zoom", "pan", "advance"]), st.floats(-50, 5000))),
)
def test_nothing_leaves_the_session(length, moves):
    transport = Transport(length, 300)
    transport.play(True)
    for name, amount in moves:
        getattr(transport, name)(abs(amount) if name == "advance" else amount)
        assert 0 <= transport.at <= length
        assert 0 <= transport.view[0] < transport.view[1] <= length + 1e-9
        assert transport.span <= 300 + 1e-9
