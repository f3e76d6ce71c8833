import math
from dataclasses import replace

from navapp.simulation.scenario import Options, Scenario
from navapp.simulation.trips import random_trip
from navapp.traffic.edits import Edit, EditKind

CLOSURE = Edit(EditKind.CLOSE, ((1.0, 2.0),), from_s=30)
PICKY = Options(least_gain_s=5)


def test_two_scenarios_agree_until_their_first_difference():
    plain, closed = Scenario(), Scenario(edits=(CLOSURE,))
    assert plain.same_until_s(plain) == math.inf
    assert plain.same_until_s(replace(plain, seed=1)) == 0
    assert plain.same_until_s(closed) == closed.same_until_s(plain) == 30
    assert closed.same_until_s(Scenario(edits=(replace(CLOSURE, until_s=90),))) == 90
    assert closed.same_until_s(closed.with_options(PICKY, at_s=60)) == 60


def test_options_hold_from_their_moment_and_replace_later_ones():
    scenario = Scenario().with_options(Options(least_gain_s=9), at_s=90).with_options(PICKY, at_s=60)
    assert [scenario.options_at(time_s) for time_s in (59, 60, 100)] == [Options(), PICKY, PICKY]


def test_random_trips_follow_their_seed(monaco):
    assert random_trip(monaco, 1) == random_trip(monaco, 1)
    assert len({random_trip(monaco, seed) for seed in range(20)}) == 20
