import json

import pytest

from fjsp import ReadError, read, read_schedule, write, write_schedule
from tests.shops import kinds, mixed_shop, random_schedule, two_jobs, two_jobs_plan

SHOP = (
    '{"format": "fjsp-instance", "version": 1, "jobs": [{"operations": [{"durations": {"m": 2}}]}]}'
)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:no operation has the family")
def test_shops_and_schedules_survive_a_round_trip(tmp_path, seed):
    shop = mixed_shop(seed)
    schedule = random_schedule(shop, seed)
    write(shop, tmp_path / "shop.json")
    assert read(tmp_path / "shop.json") == shop
    for name in ("plan.json", "plan.csv"):
        write_schedule(schedule, tmp_path / name)
        assert read_schedule(tmp_path / name, shop) == schedule


def test_a_schedule_is_written_in_the_documented_form(tmp_path):
    write_schedule(two_jobs_plan(), tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text(), parse_float=str)
    first = {"job": "shaft", "operation": "turn", "machine": "lathe", "start": 0, "end": 3}
    assert document.pop("operations")[0] == first
    assert document == {"format": "fjsp-schedule", "version": 1, "makespan": 6}


def test_a_false_makespan_is_kept_for_the_checker(tmp_path):
    write_schedule(two_jobs_plan().replace(stated_makespan=5), tmp_path / "plan.json")
    assert kinds(read_schedule(tmp_path / "plan.json", two_jobs())) == ["stated_makespan"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SHOP.replace('"version": 1', '"version": 4'), "version 4.*upgrade"),
        (SHOP.replace("instance", "schedule"), 'its format is "fjsp-schedule"'),
        (SHOP.replace("2}", "-2}"), r"jobs\[0\].operations\[0\].durations.m: -2 is negative"),
        (SHOP.replace("2}", "NaN}"), "not a finite number"),
        (SHOP.replace("2}", "9" * 5000 + "}"), "not a finite number"),
        (SHOP.replace("2}", '2, "m": 3}'), 'the key "m" is given twice'),
        (SHOP.replace('"jobs"', '"colour": 1, "jobs"'), "colour: there is no such field"),
        ("{\n\n  oops", "line 3: not valid JSON"),
        ("// mine\n" + SHOP, "line 1: not valid JSON"),
        (SHOP.replace('"jobs"', '"start": "\\ud800", "jobs"'), "half of a character"),
        ("[1]", "expected an object"),
        ("[" * 100_000, "nested deeper than the limit"),
    ],
    ids=range(12),
)
def test_broken_json_says_where_and_why(file, content, message):
    with pytest.raises(ReadError, match=f"shop.json.*{message}"):
        read(file(content, "shop.json"))


def test_too_many_operations_are_refused_before_any_is_built(file, monkeypatch):
    monkeypatch.setattr("fjsp.io.formats.json_format.MAX_OPERATIONS", 0)
    with pytest.raises(ReadError, match="more operations than the limit"):
        read(file(SHOP.replace("2}", "-2}")))


def test_options_give_a_shop_a_clock_but_never_change_one(file):
    assert read(file(SHOP), start="2027-03-01", time_unit="hour").date_of(25).day == 2
    with pytest.raises(ReadError, match="own time_unit is day"):
        read(file(SHOP.replace('"jobs"', '"time_unit": "day", "jobs"')), time_unit="hour")
