import pytest

from fourop.tx81z.envelope import FULL_RANGE, Envelope, attack_seconds, curve, fall_speed


@pytest.mark.parametrize(
    ("rate", "fall", "attack"),
    [(3, 128.6, 9.118), (11, 32.14, 2.279), (21, 5.624, 0.398), (41, 0.1758, 0.0124)],
)
def test_times_are_those_measured_on_the_chip_model(rate, fall, attack):
    assert FULL_RANGE / fall_speed(rate) == pytest.approx(fall, rel=0.01)
    assert attack_seconds(rate) == pytest.approx(attack, rel=0.01)


def test_a_sustained_note_rests_at_d1l_then_falls_at_the_release_rate():
    shape = curve(Envelope(ar=31, d1r=10, d1l=7, d2r=0, rr=7))
    assert shape.points[-2] == (shape.key_up, pytest.approx(24.08))
    assert shape.seconds - shape.key_up == pytest.approx(1.004 * 0.75, rel=0.01)


def test_reverb_lengthens_the_release_and_shift_narrows_the_range():
    plain = Envelope(ar=31, d1r=31, d1l=15, d2r=0, rr=15)
    assert curve(plain._replace(reverb=2)).seconds > 20 > curve(plain).seconds
    assert curve(plain._replace(shift=2)).points[-1][1] == pytest.approx(24, abs=0.1)
