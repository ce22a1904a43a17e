import json
from pathlib import Path

import pytest

from fjsp import FjspError, generate, read, read_schedule, solve, write, write_schedule
from tests.shops import two_jobs, two_jobs_plan

WRITERS = [
    "solve shop.json --out",
    "reschedule shop.json plan.json --now 1 --iterations 10 --out",
    "quote shop.json plan.json --now 1 --job shaft --iterations 10 --out",
    "check shop.json plan.json --assign",
    "front shop.json --objective makespan --objective total_workload --pick 1 --out",
]


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("name", ["other.xlsx", "other.json", "other.csv"])
def test_a_plan_replaces_another_shop_only_by_force(fjsp, command, name):
    write(two_jobs(), name)
    assert "--force" in fjsp(f"{command} {name}", status=2).stderr
    assert read(name).operations == two_jobs().operations
    fjsp(f"{command} {name} --force")
    assert read_schedule(name, two_jobs()).check()


@pytest.mark.parametrize("ending", ["xlsx", "json", "csv"])
@pytest.mark.parametrize("fields", [(), ("shifts", "due", "needs")])
def test_a_plan_replaces_any_plan(fjsp, ending, fields):
    write_schedule(solve(generate(fields=fields), "dispatch").schedule, f"old.{ending}")
    fjsp(f"solve shop.json --out old.{ending}")
    assert read_schedule(f"old.{ending}", two_jobs()).check()


@pytest.mark.parametrize(
    "text",
    [
        "order,step,status,machine,start,end\nA,10,done,saw,0,5\n",
        "job,due\nA,5\n",
        "job,operation,machine,start,end,remarks\nA,10,saw,0,5,call the customer\n",
        "A letter.",
    ],
)
def test_a_plan_replaces_no_other_table(file, text):
    path = file(text, "mine.csv")
    with pytest.raises(FjspError, match="something other than a schedule"):
        write_schedule(two_jobs_plan(), path)
    assert path.read_text() == text


def test_the_numbered_plans_of_a_front_replace_no_shop(fjsp):
    write(two_jobs(), "week-1.xlsx")
    command = "front shop.json --objective makespan --objective total_workload --out week.xlsx"
    assert "week-1.xlsx: this file holds" in fjsp(command, status=2).stderr


def test_a_report_does_not_tell_where_its_input_lies(fjsp, tmp_path):
    (folder := tmp_path / "private-folder").mkdir()
    write(two_jobs().replace(name=""), folder / "shop.json")
    (folder / "plan.csv").write_text("job,operation,machine,start\n1,1,1,0\n")
    fjsp(f"plot {folder}/shop.json {folder}/plan.csv --out plan.html")
    page = Path("plan.html").read_text()
    assert "plan.csv" in page
    assert "private-folder" not in page


def test_a_folder_with_the_name_of_a_public_instance_is_the_users(fjsp):
    Path("mk01").mkdir()
    write(two_jobs(), "mk01/routing.csv")
    assert "shaft" in fjsp("info mk01").stdout


@pytest.mark.parametrize("command", ["solve big.json", "reschedule big.json old.json --now 1"])
def test_a_plan_that_is_too_long_to_show_is_kept(fjsp, command):
    write(shop := generate(30, 5, 4, fields=()), "big.json")
    write_schedule(solve(shop, "dispatch").schedule, "old.json")
    result = fjsp(f"{command} --algorithm dispatch --json")
    figures = json.loads(result.stdout)
    assert figures["file"] in result.stderr
    assert read_schedule(figures["file"], shop).makespan == figures["makespan"]


def test_converting_replaces_only_a_workbook_of_the_same_shop(fjsp):
    fjsp("template week.xlsx")
    assert "--force" in fjsp("convert shop.json week.xlsx", status=2).stderr
    fjsp("convert shop.json week.xlsx --force")
    fjsp("convert shop.json week.xlsx")
    assert read("week.xlsx") == two_jobs()
