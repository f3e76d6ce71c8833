from navapp.guidance.announcer import Announcer
from navapp.guidance.manoeuvres import Kind, Manoeuvre
from navapp.guidance.steps import Step

STEP = Step(Manoeuvre(Kind.TURN, -90, "Mill Lane"), 2000, 100, 0, 0)


def told(pace_m_per_s):
    announcer = Announcer()
    return [
        words
        for left_m in range(2000, 0, -10)
        if (words := announcer.words_for(STEP, left_m, pace_m_per_s, False))
    ]


def test_a_step_is_told_twice_and_earlier_at_speed():
    assert told(10) == ["In 250 metres, turn left onto Mill Lane", "Turn left onto Mill Lane"]
    assert told(30)[0] == "In 600 metres, turn left onto Mill Lane"
