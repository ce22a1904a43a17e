"""People and tools: modelling them, and checking, summing up and explaining their schedules."""

import pickle

import networkx as nx
import pytest

from fjsp import Instance, Job, Machine, Need, Operation, Resource, Schedule, Shift, read, write
from tests.shops import changed, kinds, shop_of

A, B, C = ("J1", "O1"), ("J2", "O1"), ("J3", "O1")
WEEK = {"start": "2027-03-01T00:00", "time_unit": "hour"}
DAYS, NIGHTS = Shift(start="6:00", end="14:00"), Shift(start="22:00", end="6:00")


def step(needs=(), resumable=False, **durations):
    return Operation(durations=durations, needs=needs, resumable=resumable)


def plan_for(shop, *lines):
    """Each line is a machine, a start, an end and any resources, for the operations in order."""
    rows = [
        {"job": job, "operation": name, "machine": m, "start": a, "end": b, "resources": crew}
        for (job, name), (m, a, b, *crew) in zip(shop.operations, lines, strict=True)
    ]
    return Schedule(instance=shop, operations=rows)


def one_setter(first=None, **setter):
    need = Need(any_of=["setter"], first=first)
    resources = [Resource(name="setter", **setter)]
    return shop_of([step([need], lathe=10)], [step([need], mill=8)], resources=resources)


def test_the_common_needs_are_short_to_write():
    machines = [Machine(name="lathe", needs=[["ann", "bob"]]), Machine(name="mill", needs="ann")]
    shop = shop_of([step("die", lathe=3)], machines=machines, resources=["ann", "bob", "die"])
    assert shop.machine("lathe").needs == (Need(any_of=["ann", "bob"]),)
    assert shop.machine("mill").needs == (Need(any_of="ann"),)
    assert shop.operations[A].needs == (Need(any_of=["die"]),)
    assert Need(durations={"ann": 3, "bob": 4}).any_of == ("ann", "bob")
    assert shop.replace_resource("die", count=3).resource("die").count == 3


@pytest.mark.parametrize(
    ("operation", "fields", "words"),
    [
        (
            step("anne", saw=1),
            {"resources": ["ann"]},
            'unknown resource "anne"; did you mean "ann"',
        ),
        (step("ann", saw=1), {}, "list it in the shop's resources"),
        (step(saw=1), {"machines": [Machine(name="saw", needs="x")]}, 'machine "saw" needs an unk'),
        (step([{"any_of": "a", "machine": "m"}], saw=1), {"resources": ["a"]}, 'need on "m", but'),
        (step(["a", "a"], saw=1), {"resources": ["a"]}, "needs 2 of a at once, and the shop has 1"),
        (step([{"durations": {"a": 1}}] * 2, saw=1), {"resources": ["a"]}, "at most one may set"),
        (step(saw=1), {"resources": ["a", "a"]}, "duplicate resource"),
        (step(saw=1), {"travel": {"saw": {"was": 1}}}, 'travel: unknown machine "was"'),
        (step("a", saw=1), {"resources": [Resource(name="a", shifts=[DAYS])]}, "start"),
    ],
)
def test_a_shop_that_cannot_be_is_refused_with_the_cause(operation, fields, words):
    with pytest.raises(ValueError, match=words):
        shop_of([operation], **fields)


@pytest.mark.parametrize(
    ("need", "hours", "shift", "words"),
    [
        ("ann", 2, NIGHTS, "needs ann, but no shift of theirs meets the machine's"),
        ("ann", 6, Shift(start="10:00", end="18:00"), "work together for 4 at most"),
        ({"any_of": "ann", "first": 3}, 7, Shift(start="5:00", end="8:00"), "no shift has ann"),
    ],
)
def test_a_need_that_no_shift_can_meet_is_refused(need, hours, shift, words):
    fields = {"machines": [Machine(name="saw", shifts=[DAYS])], **WEEK}
    with pytest.raises(ValueError, match=words):
        shop_of(
            [step([need], saw=hours)], resources=[Resource(name="ann", shifts=[shift])], **fields
        )


@pytest.mark.parametrize(
    "need",
    [
        {},
        {"any_of": ["a", "a"]},
        {"any_of": "a", "first": 0},
        {"any_of": "a", "durations": {"b": 1}},
    ],
)
def test_a_need_must_make_sense(need):
    with pytest.raises(
        ValueError, match=r"must name a resource|duplicate|above 0|not in its any_of"
    ):
        Need(**need)


def test_a_resource_serves_as_many_at_once_as_it_has_units():
    lines = ("lathe", 0, 10, "setter"), ("mill", 9, 17, "setter")
    [fault] = plan_for(one_setter(), *lines).check().violations
    assert (fault.kind, fault.resource, fault.operations) == ("shortage", "setter", (A, B))
    assert fault.message == "J2/O1 needs setter at 9, but setter is with J1/O1 until 10."
    assert plan_for(one_setter(count=2), *lines).check()
    assert plan_for(one_setter(first=9), *lines).check()


def test_a_pile_of_n_gives_fewer_than_n_shortages():
    shop = shop_of(*([step("ann", **{f"m{n}": 5})] for n in range(500)), resources=["ann"])
    plan = plan_for(shop, *((f"m{n}", 0, 5, "ann") for n in range(500)))
    assert kinds(plan) == ["shortage"] * 499


@pytest.mark.parametrize(("first", "faults"), [(None, ["absence"]), (5, ["absence"]), (4, [])])
def test_a_resource_must_be_at_work_while_it_is_needed(first, faults):
    shop = one_setter(first, downtime=[(4, 6)])
    assert kinds(plan_for(shop, ("lathe", 0, 10, "setter"), ("mill", 10, 18, "setter"))) == faults


def test_resumable_work_pauses_while_its_operator_is_away_and_keeps_both():
    ann = Resource(name="ann", downtime=[(4, 6)])
    shop = shop_of([step("ann", True, saw=10)], resources=[ann])
    assert kinds(plan_for(shop, ("saw", 0, 10, "ann"))) == ["absence"]
    plan = plan_for(shop, ("saw", 0, 12, "ann"))
    assert plan.check()
    assert plan.evaluate("total_workload") == 10
    assert plan.machine_summaries()["saw"][:3] == (10, 0, 2)
    assert plan.resource_summaries()["ann"] == (10, 0, 2)


def test_a_person_may_set_the_time_and_a_need_may_apply_on_one_machine():
    need = Need(any_of=["ann", "bob"], machine="saw", durations={"ann": 3})
    shop = shop_of([step([need], saw=5, mill=7)], resources=["ann", "bob", "cy"])
    assert shop.lower_bound() == 3
    for line, faults in [
        (("saw", 0, 3, "ann"), []),
        (("saw", 0, 5, "bob"), []),
        (("mill", 0, 7), []),
        (("saw", 0, 5, "ann"), ["duration"]),
        (("saw", 0, 5, "cy"), ["unqualified"]),
        (("saw", 0, 5, "dee"), ["unknown"]),
        (("saw", 0, 3, "ann", "bob"), ["unassigned"]),
        (("mill", 0, 7, "ann"), ["unassigned"]),
    ]:
        assert kinds(plan_for(shop, line)) == faults


def test_a_schedule_that_names_no_resources_is_told_so_once():
    [fault] = plan_for(one_setter(), ("lathe", 0, 10), ("mill", 0, 8)).check().violations
    assert (fault.kind, fault.operations) == ("unassigned", (A, B))
    assert "--assign" in fault.message


@pytest.mark.parametrize("names", [["setter"], []])
@pytest.mark.parametrize(("first", "free"), [(1, 6), (8, 8), (None, 10)])
def test_running_work_holds_its_crew_for_as_long_as_it_needs_it(names, first, free):
    actual = {"machine": "lathe", "start": 0, "remaining": 4, "resources": names}
    shop = one_setter(first=first).replace(now=6).replace_operation(A, actual=actual)
    for start in (6, 7, 8, 10):
        plan = plan_for(shop, ("lathe", 0, 10), ("mill", start, start + 8, "setter"))
        assert kinds(plan) == ["shortage"] * (start < free)
    assert Schedule.from_sequences(shop, {"lathe": [A], "mill": [B]})[B].start == free


@pytest.mark.parametrize(("first", "passed_on"), [(None, 10), (3, 3)])
def test_the_explanation_says_who_is_waited_for(first, passed_on):
    lines = ("lathe", 0, 10, "setter"), ("mill", passed_on, passed_on + 8, "setter")
    why = plan_for(one_setter(first), *lines).explain("J2")
    assert [(s.kind, s.start, s.end) for s in why.steps] == [
        ("operation", 0, passed_on),
        ("resource", passed_on, passed_on),
        ("operation", passed_on, passed_on + 8),
    ]
    assert f"J2/O1 waits for setter, taken until then by J1/O1 ({passed_on})" in str(why)
    assert ("with setter (only the first 3)" in str(why)) == bool(first)
    assert why.bottleneck == ("mill" if first else "setter")


def test_the_explanation_says_who_is_away():
    plan = Schedule.from_sequences(one_setter(downtime=[(0, 5)]), {"lathe": [A], "mill": [B]})
    assert "waits, because setter is not working (5)" in str(plan.explain())


@pytest.mark.parametrize(("first", "weight", "makespan"), [(None, 10, 18), (3, 3, 11)])
def test_the_graph_has_the_arcs_of_resources(first, weight, makespan):
    shop = one_setter(first)
    graph = plan_for(shop, ("lathe", 5, 15, "setter"), ("mill", 20, 28, "setter")).graph()
    arcs = graph.to_networkx()
    assert arcs[A][B] == {"kind": "resource", "resource": "setter", "weight": weight}
    assert nx.dag_longest_path_length(arcs) == graph.makespan == makespan
    assert (graph.critical_path(), graph.slack(A)) == ((A, B), 0)
    assert graph.left_shifted().check()
    assert pickle.loads(pickle.dumps(graph)).left_shifted() == graph.left_shifted()
    assert list(shop.graph().disjunctive_edges()) == [(A, B, "setter")]


def test_a_resource_lists_its_work():
    plan = plan_for(one_setter(), ("lathe", 8, 18, "setter"), ("mill", 0, 8, "setter"))
    assert [line.key for line in plan.using("setter")] == [B, A]
    assert plan.resource_summaries()["setter"].utilization == 1
    assert kinds(changed(plan, B, resources=[])) == ["unassigned"]


def test_a_shop_with_resources_is_stored_as_version_2(tmp_path):
    ann = Resource(name="ann", count=2, shifts=[DAYS], downtime=[("2027-03-02", "2027-03-02")])
    machines = [Machine(name="saw", needs=[{"any_of": "ann", "first": 1}], batch_capacity=2.5)]
    jobs = [Job(operations=[Operation(durations={"saw": 2}, size=0.5, needs="ann")])]
    shop = Instance(
        jobs=jobs, machines=machines, resources=[ann], travel={"saw": {"saw": 1}}, **WEEK
    )
    assert shop.resource("ann").downtime == ((24, 48),)
    write(shop, path := tmp_path / "shop.json")
    assert '"version": 2' in path.read_text()
    assert read(path) == shop


@pytest.mark.parametrize("resumable", [False, True])
def test_an_order_takes_the_next_shift_s_person_rather_than_wait_a_day(resumable):
    early, late = (
        Shift(days="mon-fri", start=a, end=b) for a, b in [("6:00", "14:00"), ("14:00", "22:00")]
    )
    shop = shop_of(
        [Operation(durations={"M": 3}, needs=[["ann", "bob"]], resumable=resumable)],
        resources=[Resource(name="ann", shifts=[early]), Resource(name="bob", shifts=[late])],
        start="2027-03-01T13:00",
        time_unit="hour",
    )
    [line] = Schedule.from_sequences(shop, {"M": [("J1", "O1")]}).operations
    assert (line.start, line.end, line.resources) == (1, 4, ("bob",))


def test_a_wait_for_someone_who_is_away_is_not_blamed_on_the_machine():
    people = [Resource(name="Ann", downtime=[(0, 20)]), Resource(name="Bob")]
    shop = shop_of([step(["Ann"], press=5)], resources=people)
    assert plan_for(shop, ("press", 20, 25, "Ann")).explain().bottleneck == "Ann"
