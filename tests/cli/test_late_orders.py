"""What the commands say and draw about late jobs."""

import json
from pathlib import Path

import pytest
from PIL import Image

from fjsp import Instance, Job, Machine, Operation, Schedule, read, write, write_schedule


@pytest.fixture
def saw(fjsp):
    """Twenty jobs of 10 in a row, each due just when it ends."""
    cut = [Operation(durations={"saw": 10})]
    jobs = [
        Job(name=f"j{n}", due=10 * n + 10, operations=cut, product="ab"[n % 2]) for n in range(20)
    ]
    shop = Instance(jobs=jobs, machines=[Machine(name="saw")])
    write(shop, "saw.json")
    plan = Schedule.from_sequences(shop, {"saw": [*shop.operations]})
    write_schedule(plan, "cuts.json")
    write(shop.replace_machine("saw", downtime=[(0, 5)]), "broken.json")
    return fjsp


def test_a_repair_leads_with_the_jobs_that_became_late(saw):
    command = "reschedule broken.json cuts.json --now 0 --iterations 50 --max-changes 0"
    lines = saw(command).stdout.splitlines()
    assert "20 jobs became late" in lines[0]
    assert sum("moved" in line for line in lines) < 20
    found = json.loads(saw(f"{command} --json").stdout)
    assert (len(found["became_late"]), found["became_on_time"]) == (20, [])
    assert len(found["changes"]) == 20


def test_a_repair_names_the_late_jobs_that_became_later(saw):
    options = "--now 0 --iterations 50 --max-changes 0"
    saw(f"reschedule broken.json cuts.json {options} --out late.json")
    write(read("saw.json").replace_machine("saw", downtime=[(0, 5), (195, 200)]), "worse.json")
    command = f"reschedule worse.json late.json {options}"
    lines = saw(command).stdout.splitlines()
    assert lines[0] == "No job became late, and 1 late job became later."
    assert lines[1].split()[:4] == ["j19", "late", "by", "10"]
    assert json.loads(saw(f"{command} --json").stdout)["became_later"] == ["j19"]


def test_remedies_are_ranked_against_searching_on(saw):
    saw("solve broken.json --iterations 50 --out late.json")
    found = json.loads(saw("remedies broken.json late.json --iterations 200 --json").stdout)
    assert found["baseline"]["objective"] == 100
    best = {"name": "another machine like saw", "bottleneck": "saw", "gain": 100}
    assert found["remedies"][0] == best | {"objective": 0, "late_jobs": 0}
    assert (
        "another machine like saw" in saw("remedies broken.json late.json --iterations 200").stdout
    )
    assert "None of these gains" in saw("remedies saw.json cuts.json --iterations 200").stdout


def test_a_chart_takes_colours_from_a_label_or_has_none(saw):
    saw("plot saw.json cuts.json --out grey.png --greyscale --color-by product")
    with Image.open("grey.png") as picture:
        red, green, blue = picture.convert("RGB").split()
    assert red.tobytes() == green.tobytes() == blue.tobytes()
    assert "product" in saw("plot saw.json cuts.json --out x.png --color-by prodcut", 2).stderr
    assert not Path("x.png").exists()


def test_a_gif_shows_the_plan_in_the_making(fjsp):
    fjsp("plot shop.json plan.json --out making.gif")
    with Image.open("making.gif") as picture:
        assert picture.n_frames > 3
