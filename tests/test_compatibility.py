"""What users stored with a release still opens, whole."""

import csv
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fjsp
from fjsp.experiments import bench
from tests.io.constrained import pump_plan, pump_works

FIXTURES = Path(__file__).parent / "fixtures"
VERSION_1 = FIXTURES / "version-1"
VERSION_2 = FIXTURES / "version-2"
VERSION_3 = FIXTURES / "version-3"


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx"])
def test_a_version_1_shop_loads_whole(name):
    shop = fjsp.read(VERSION_1 / name)
    mill, (body, pump) = shop.machine("mill"), shop.jobs
    assert (shop.name, shop.start.isoformat(), shop.time_unit) == (
        "shop",
        "2027-03-01T06:00:00",
        "minute",
    )
    assert (mill.setups, mill.downtime) == ({"steel": {"brass": 5}}, ((60, 90),))
    assert mill.shifts == (fjsp.Shift(days="mon-fri", start="6:00", end="22:00"),)
    assert (body.release, body.due, pump.weight) == (10, 300, 2.5)
    assert body.operations[0] == fjsp.Operation(
        name="rough", durations={"mill": 70.5, "bench": 200}, family="steel", lag=4, resumable=True
    )
    assert [step.after for step in pump.operations] == [
        None,
        (),
        ("=cut", "007", ("Gehäuse", "rough")),
    ]


def test_a_version_1_table_loads_whole():
    assert fjsp.read(VERSION_1 / "shop.csv").jobs == fjsp.read(VERSION_1 / "shop.json").jobs


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_version_1_schedule_loads_whole(name):
    plan = fjsp.read_schedule(VERSION_1 / name, fjsp.read(VERSION_1 / "shop.json"))
    assert plan.check().feasible
    assert [(o.start, o.end) for o in plan.operations] == [
        (10, 110.5),
        (115.5, 123.5),
        (0, 6),
        (123.5, 143.5),
    ]


@pytest.mark.parametrize("format", ["fattahi", "kacem", "jobshop", "assembly"])
def test_a_version_1_text_file_loads_whole(format):
    shop = fjsp.read(VERSION_1 / f"{format}.txt")
    assert [dict(step.durations) for step in shop.operations.values()] == [
        {"M1": 3},
        {"M2": 4.5},
        {"M2": 2},
        {"M1": 7},
    ]


@pytest.fixture(scope="module")
def pickled():
    """One of each kind of object that version 1 gave out, pickled by it."""
    return pickle.loads((VERSION_1 / "objects.pickle").read_bytes())


def test_version_1_pickles_of_models_load_whole(pickled):
    shop = fjsp.read(VERSION_1 / "shop.json")
    plan = fjsp.read_schedule(VERSION_1 / "plan.json", shop)
    assert (pickled["shop"], pickled["plan"]) == (shop, plan)
    assert hash(pickled["plan"]) == hash(plan)
    assert pickled["shop"].replace(name="copy").jobs == shop.jobs
    assert pickled["plan"].check().feasible
    assert fjsp.solve(pickled["shop"], "dispatch").schedule.makespan == 134.5
    assert str(pickled["objective"]) == "makespan + 2*tardy_jobs"


def test_version_1_pickles_of_analyses_load_whole(pickled):
    plan, graph = pickled["plan"], pickled["graph"]
    assert [violation.kind for violation in pickled["report"].violations] == ["missing"]
    assert (pickled["explanation"].job, pickled["explanation"].steps[-1].end) == ("pump", 143.5)
    assert pickled["jobs"] == plan.job_summaries()
    assert pickled["machines"] == plan.machine_summaries()
    figures = [(graph.head(o.key), graph.tail(o.key), graph.slack(o.key)) for o in plan.operations]
    assert figures == pickled["graph_figures"]
    assert graph.left_shifted() == plan
    arcs = plan.instance.graph().conjunctive_arcs()
    assert list(pickled["unsolved"].conjunctive_arcs()) == list(arcs)


def test_version_1_pickles_of_searches_and_errors_load_whole(pickled):
    assert (pickled["result"].objective, pickled["result"].status) == (134.5, "feasible")
    assert pickled["repair"].schedule.check().feasible
    assert {change.kind for change in pickled["repair"].changes} == {"moved"}
    assert pickled["optimizers"] == [type(each)() for each in pickled["optimizers"]]
    assert len({type(each) for each in pickled["optimizers"]}) == 14
    assert (pickled["minimum"].evaluations, pickled["benchmark"].best_known) == (100, 40)
    assert [type(error) for error in pickled["errors"]] == [
        fjsp.FjspError,
        fjsp.CycleError,
        fjsp.ReadError,
        fjsp.UnsupportedError,
        fjsp.FjspWarning,
    ]


def test_a_version_1_experiment_keeps_its_runs_beside_the_new_ones(tmp_path):
    folder = shutil.copytree(VERSION_1 / "experiment", tmp_path / "experiment")
    [stored] = folder.glob("runs/*.json")
    before, new_runs = stored.read_bytes(), []
    shop = fjsp.read(VERSION_1 / "shop.json")
    with pytest.warns(fjsp.FjspWarning, match="1 run in the folder came from another version"):
        bench([shop], ["dolgoa"], folder, seeds=1, on_run=lambda *counts: new_runs.append(counts))
    [listed] = csv.DictReader((folder / "earlier-runs.csv").read_text().splitlines())
    assert (new_runs, stored.read_bytes()) == ([(1, 1)], before)
    assert (listed["algorithm"], float(listed["value"])) == ("dolgoa", json.loads(before)["value"])


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "orders.xlsx"])
@pytest.mark.parametrize("plan_name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_version_2_shops_and_schedules_load_whole(name, plan_name):
    shop = fjsp.read(VERSION_2 / name)
    first, second = shop.job("A").operations
    assert (shop.now, shop.job("A").product, shop.job("A").quantity) == (60, "shaft", 40)
    assert first.actual == fjsp.Actual(machine="saw", start=-30, end=20, estimated=["start"])
    assert second.actual == fjsp.Actual(machine="lathe 2", start=25, remaining=75.5)
    assert shop.operations["B", "20"].pin == fjsp.Pin(machine="lathe 1", start=120)
    plan = fjsp.read_schedule(VERSION_2 / plan_name, shop)
    assert plan.check().feasible
    assert [(o.start, o.end) for o in plan.operations] == [
        (-30, 20),
        (25, 135.5),
        (60, 75),
        (120, 170),
    ]


def test_version_2_pickles_load_whole():
    pickled = pickle.loads((VERSION_2 / "objects.pickle").read_bytes())
    assert pickled["shop"] == fjsp.read(VERSION_2 / "shop.json")
    assert pickled["book"].to_instance().job("B").min_duration == 65
    assert (pickled["quote"].job, pickled["quote"].end) == ("B", 170)
    assert pickled["error"].closest.check().violations[0].kind == "pin"


@pytest.mark.parametrize("name", ["crews.json", "crews.xlsx", "crews.csv"])
def test_version_2_needs_batches_and_limits_load_whole(name):
    shop = fjsp.read(VERSION_2 / name)
    turn, harden = shop.job("A").operations
    assert shop.machine("lathe").needs == (fjsp.Need(any_of=["ann", "bob"], first=10),)
    assert turn.needs == (fjsp.Need(durations={"jig": 30, "chuck": 35}, machine="lathe"),)
    assert (shop.machine("furnace").batch_capacity, harden.size) == (4, 2.5)
    assert (shop.job("A").deadline, turn.max_wait, turn.blocking) == (480, 60, True)
    if name != "crews.csv":  # One table cannot hold the rest.
        assert shop.travel == {"lathe": {"furnace": 5}}
        assert (shop.resource("jig").count, shop.resource("bob").downtime) == (2, ((240, 270),))
        assert shop.resource("ann").shifts == (fjsp.Shift(days="mon", start="6:00", end="14:00"),)


@pytest.mark.parametrize("name", ["crews-plan.json", "crews-plan.csv", "crews-plan.xlsx"])
def test_a_version_2_schedule_keeps_its_crews_and_its_batch(name):
    plan = fjsp.read_schedule(VERSION_2 / name, fjsp.read(VERSION_2 / "crews.json"))
    assert plan.check().feasible
    assert [(o.start, o.end, o.resources) for o in plan.operations] == [
        (0, 35, ("bob", "chuck")),
        (40, 160, ()),
        (40, 160, ()),
    ]


def test_version_2_pickles_with_crews_load_whole():
    plan = pickle.loads((VERSION_2 / "crews.pickle").read_bytes())
    shop = fjsp.read(VERSION_2 / "crews.json")
    assert plan == fjsp.read_schedule(VERSION_2 / "crews-plan.json", shop)
    assert plan.check().feasible


@pytest.mark.parametrize("name", ["midnight.xlsx", "midnight.csv"])
def test_a_version_2_midnight_is_still_the_beginning_of_its_day(name):
    shop = fjsp.read(VERSION_2 / name)
    assert (shop.jobs[0].due, shop.jobs[0].deadline) == (24, 48)
    assert shop.machines[0].downtime == (((72, 96),) if name.endswith("xlsx") else ())


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "orders.xlsx"])
@pytest.mark.parametrize("plan_name", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.filterwarnings("error")
def test_version_3_shops_and_schedules_load_whole(name, plan_name):
    shop = fjsp.read(VERSION_3 / name)
    assert (shop.time_zone, shop.now, shop.job("B").due) == ("Europe/Berlin", 0, 85)
    assert shop.machine("saw").downtime == ((-3, -2),)
    assert shop.operations["B", "10"].included_setup == {"saw": 1}
    plan = fjsp.read_schedule(VERSION_3 / plan_name, shop)
    assert plan.check().feasible
    assert [(o.start, o.end) for o in plan.operations] == [(-4, 3), (69, 72)]


@pytest.mark.parametrize("name", ["labelled.json", "labelled.xlsx", "labelled.csv"])
@pytest.mark.filterwarnings("ignore:.*has the remark")
def test_stamped_version_3_files_keep_their_labels_and_doubtful_values(name):
    shop = fjsp.read(VERSION_3 / name)
    assert [job.data for job in shop.jobs] == [{"Customer": "Acme"}, {"lot": 7}]
    assert shop.operations["A", "cut"].data == {"Remarks": "on hold"}
    assert shop.operations["A", "cut"].durations == {"Mill": 5, "Mil": 999}
    assert (shop.job("B").quantity, shop.operations["B", "cut"].durations) == (4, {"Mill": 8})
    plan = fjsp.read_schedule(VERSION_3 / name.replace(".", "-plan."), shop)
    assert [(o.start, o.end) for o in plan.operations] == [(0, 5), (5, 13)]


@pytest.mark.parametrize("name", ["pumps.json", "pumps.xlsx"])
@pytest.mark.filterwarnings("error")
def test_version_3_constraints_routes_and_costs_load_whole(name):
    shop = fjsp.read(VERSION_3 / name)
    assert shop == pump_works()
    assert fjsp.read_schedule(VERSION_3 / name.replace(".", "-plan."), shop) == pump_plan()


def test_a_version_3_pickle_with_constraints_loads_whole():
    plan = pickle.loads((VERSION_3 / "pumps.pickle").read_bytes())
    assert plan == pump_plan()
    assert plan.check().feasible


@pytest.mark.parametrize("name", ["factory.json", "factory.xlsx", "factory-orders.xlsx"])
@pytest.mark.parametrize("plan_name", ["factory-plan.json", "factory-plan.xlsx"])
def test_a_version_3_factory_loads_whole(name, plan_name):
    plan = fjsp.read_schedule(VERSION_3 / plan_name, fjsp.read(VERSION_3 / name))
    assert plan == pickle.loads((VERSION_3 / "factory.pickle").read_bytes())
    assert plan.check().feasible
    assert plan.purchases() == (("wheel", 25, 1440, 3090),)
    assert (plan["A", "10"].resources, plan.instance["A", "10"].overlap) == (("ann then bob",), 160)


def test_a_short_kacem_table_with_a_legend_is_parted_by_its_tabs(tmp_path):
    times = {"a": {"none": 10, "M4": 1000}, "b": {"a/b": 1000}}
    steps = [fjsp.Operation(name=name, durations=each) for name, each in times.items()]
    shop = fjsp.Instance(jobs=[fjsp.Job(name="J", operations=steps)])
    fjsp.write(shop, tmp_path / "shop.txt", format="kacem")
    assert fjsp.read(tmp_path / "shop.txt").jobs == shop.jobs


def test_version_3_pickles_load_whole():
    result = pickle.loads((VERSION_3 / "result.pickle").read_bytes())
    assert (result.minimized, result.tie_break) == ("total_tardiness", "makespan")
    assert result.schedule.instance == fjsp.read(VERSION_3 / "shop.json")


def test_version_2_pickles_of_searches_load_whole_in_a_new_process():
    program = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    stored = (VERSION_2 / "searches.pickle").read_bytes()
    pickled = pickle.loads(subprocess.check_output([sys.executable, "-c", program], input=stored))
    assert [point.values["makespan"] for point in pickled["front"].points] == [3, 4]
    [limit], [relaxation] = pickled["error"].limits, pickled["error"].relaxation
    assert (str(limit), relaxation.limit, relaxation.value) == ("the deadline of A", limit, 2)
    assert (type(pickled["repair"]), pickled["repair"].objective) == (fjsp.Repair, 8)
    assert pickled["optimizers"] == [type(each)() for each in pickled["optimizers"]]
    assert pickled["network"] == {"durations": {"m": 2, "n": 3}}
    assert pickled["graphs"][1].makespan == 3
