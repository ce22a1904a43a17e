import json

import pytest

from fjsp import write
from fjsp.domain.time.ticks import to_ticks
from fjsp.domain.time.wording import spell_length, spell_roughly
from tests.shops import two_jobs


def test_every_summary_counts_the_late_jobs(fjsp):
    write(two_jobs().replace_job("shaft", due=1).replace_job("plate", due=99), "shop.json")
    solved = fjsp("solve shop.json --objective tardy_jobs")
    assert ("1 of 2: shaft" in solved.stdout, solved.stderr.count("ignores")) == (True, 0)
    careless = fjsp("solve shop.json --objective makespan")
    assert "makespan, ignores the due dates (1 of 2" in careless.stderr
    assert "1 of 2 jobs late: shaft." in fjsp("check shop.json plan.json").stdout
    for line in (
        "check shop.json plan.json",
        "reschedule shop.json plan.json --now 1 --iterations 9",
    ):
        assert json.loads(fjsp(f"{line} --json").stdout)["late_jobs"] == 1


def test_earliness_alone_is_said_to_allow_lateness(fjsp):
    write(two_jobs().replace_job("shaft", due=1), "shop.json")
    notes = fjsp("solve shop.json --objective total_earliness --iterations 9").stderr
    assert "total_earliness, puts no cost on ending late (1 of 2" in notes
    assert '--objective "total_tardiness + total_earliness"' in notes


@pytest.mark.parametrize(
    ("time", "unit", "exact", "rough"),
    [
        (11930, "minute", "198 h 50 min", "198 h 50 min"),
        (0.333333, "hour", "20 min", "20 min"),
        (90.5, "minute", "1 h 30 min 30 s", "1 h 30 min"),
        (0.123, "minute", "0.123 min", "7 s"),
        (0, "hour", "0 h", "0 h"),
        (1.5, "day", "1.5 d", "1.5 d"),
        (90, None, "90", "90"),
    ],
)
def test_lengths_are_hours_and_minutes(time, unit, exact, rough):
    assert (spell_length(to_ticks(time), unit), spell_roughly(time, unit)) == (exact, rough)
