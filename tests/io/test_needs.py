"""Operators and tools: beside steps and machines, in sheets of their own, and in progress."""

import pytest

from fjsp import FjspWarning, Need, ReadError, Shift, read
from tests.io.files import book, questions, times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

STEPS = "job,op,machine,duration\na,cut,saw,5\nb,face,mill,7"
SKILLS = "operator,skills\nAnn,saw;mill\nBob,mill"
CLOCK = {"start": "2027-03-01", "time_unit": "hour"}


def with_columns(headings, first, second=None):
    second = "," * headings.count(",") if second is None else second
    return f"job,op,machine,duration,{headings}\na,cut,saw,5,{first}\nb,face,mill,7,{second}\n"


def crews(shop):
    """Return who qualifies for each need of each operation on each of its machines."""

    def needs(step, machine):
        own = [need for need in step.needs if need.machine in (None, machine)]
        return ["|".join(need.any_of) for need in (*shop.machine(machine).needs, *own)]

    return [needs(step, machine) for step in shop.operations.values() for machine in step.machines]


@pytest.mark.parametrize(
    "heading",
    [
        *("Operator", "Worker", "operator_id", "Employee Name", "Assigned to", "Technician"),
        *("Required operator", "Operator(s)", "Mitarbeiter", "操作员", "工人编号", "Staff"),
        *("Tool", "Tool No.", "Fixture", "Die", "Mould", "Tooling", "Secondary resource", "needs"),
    ],
)
def test_a_name_beside_a_step_is_needed(file, heading):
    shop = read(file(with_columns(heading, "X7", "x7")))
    assert crews(shop) == [["X7"], ["X7"]]
    assert [(each.name, each.count) for each in shop.resources] == [("X7", 1)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((c, ["Ann|Bob"]) for c in ("Ann or Bob", "Ann/Bob", "Ann|Bob")),
        *((c, ["Ann", "Bob"]) for c in ("Ann + Bob", "Ann & Bob", "Ann and Bob")),
        *((c, []) for c in ("", "-", "none", "N/A", "0")),
        ("W1 W2", ["W1|W2"]),
        ("Mary Ann", ["Mary Ann"]),
        ('"Smith, J."', ["Smith, J."]),
        ("Ann or Bob + Cy", ["Ann|Bob", "Cy"]),
    ],
)
def test_a_cell_lists_a_choice_or_all_that_are_needed(file, cell, expected):
    assert crews(read(file(with_columns("Operator", cell, "Bob")))) == [expected, ["Bob"]]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Operator,Tool,Fixture", "Ann,T1,F1", ["Ann", "T1", "F1"]),
        ("Operator ID,Operator Name", "17,Ann", ["Ann"]),
        ("Operator,Backup operator", "Ann,Bob", ["Ann|Bob"]),
        ("Worker ID", "3", ["3"]),
    ],
)
def test_several_columns_are_read_together(file, headings, cells, expected):
    assert crews(read(file(with_columns(headings, cells))))[0] == expected


@pytest.mark.parametrize(
    ("headings", "cells", "cure"),
    [
        ("Tools", "T1;T2", "--column all_of=Tools"),
        ("Operator", '"Smith, John"', "a sheet"),
        ("Operator", "Fitter (2)", "2 x fitter"),
        ("Operator", "TBD", "not a name"),
        ("Operator", "any", 'sheet "operators"'),
        ("Operator", "1", "--column operator=Operator"),
        ("Operator 1,Operator 2", "Ann,Bob", "--column operator="),
        ("Eligible operators,Assigned operator", "Ann;Bob,Ann", "--column ignore="),
        ("Crew size", "2", 'sheet "operators"'),
        ("Setter", "Ann", "for how long"),
    ],
)
def test_a_doubtful_need_is_refused_with_its_cure(file, headings, cells, cure):
    with pytest.raises(ReadError, match=cure):
        read(file(with_columns(headings, cells)))


@pytest.mark.parametrize(
    ("field", "expected"), [("tool", ["a|b"]), ("operator", ["a|b"]), ("all_of", ["a", "b"])]
)
def test_an_option_says_what_a_column_needs(file, field, expected):
    assert crews(read(file(with_columns("Kit", "a;b")), columns={field: "Kit"}))[0] == expected


def test_rows_for_several_operators_give_each_a_time(file):
    rows = "a,1,saw,Ann,5\na,1,saw,Bob,8\na,1,mill,Bob,6\na,2,saw,Ann,3\na,2,saw,Bob,3"
    first, second = read(file(f"job,op,machine,worker,time\n{rows}")).job("a").operations
    assert first.durations == {"saw": 5, "mill": 6}
    assert first.needs == (
        Need(durations={"Ann": 5, "Bob": 8}, machine="saw"),
        Need(any_of="Bob", machine="mill"),
    )
    assert second.needs == (Need(any_of=["Ann", "Bob"]),)


@pytest.mark.parametrize("rows", ["Ann,T1,5\na,1,saw,Bob,T2,8", "Ann,,5\na,1,saw,,,8"])
def test_rows_that_are_no_choice_of_one_need_are_refused(file, rows):
    with pytest.raises(ReadError, match=r"row 3.*each name another person"):
        read(file(f"job,op,machine,worker,tool,time\na,1,saw,{rows}"))


def test_a_wide_table_has_operators_too(file):
    shop = read(file("job,op,M1,M2,operator\na,1,5,6,Ann\na,2,,3,"))
    assert crews(shop) == [["Ann"], ["Ann"], []]


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("Operators", SKILLS),
        ("Staff list", 'Staff\n\nID,Name,Can run,Phone\n1,Ann,"saw, mill",55\n2,Bob,MILL,56'),
        ("Workers", "worker,machine\nAnn,saw\nAnn,mill\nBob,mill"),
        ("Workers", "worker,machine,level\nAnn,saw,2\n,mill,1\nBob,mill,3\nBob,saw,0"),
        ("Employees", "name,skill 1,skill 2\nAnn,saw,mill\nBob,mill,"),
        ("Skills matrix", "Operator,saw,mill\nAnn,x,X\nBob,,x"),
        ("Skills", ",saw,mill\nAnn,3,1\nBob,0,2"),
        ("Skills", "Machine,Ann,Bob\nsaw,yes,no\nmill,yes,yes"),
        ("Skills", "Machine,Operators\nsaw,Ann\nmill,Ann;Bob"),
        ("People", "name,skills\nAnn,all\nBob,mill;first aid"),
        ("Resources", "name,skills\nAnn,saw;mill\nBob,mill"),
        ("Operators", "name,skills\nAnn,cut;face\nBob,face"),
    ],
)
def test_skills_say_who_can_run_each_machine(file, title, text):
    assert crews(read(file(book(Week=STEPS, **{title: text})))) == [["Ann"], ["Ann|Bob"]]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("name,skills\nAnn,saw;mil", r'row 2.*"mil".*mill'),
        ("name,saw,mill\nAnn,1.2,0.8", "neither yes, no nor a level"),
        ("name,skills,efficiency\nAnn,saw,80%", '"efficiency": what does'),
        ("name,skills,hours per week\nAnn,saw,20", '"hours per week": what does'),
        ("name,skills,active\nAnn,saw,perhaps", "neither yes nor no"),
        ("name,skills,shift\nAnn,saw,early", "hours of .early. are not given"),
        ("name,skills,count\nAnn,saw,0", "not a count"),
        ("name,area\nAnn,saw or mill", "--column skills=area|column .skills."),
    ],
)
def test_a_sheet_of_people_is_understood_or_refused(file, text, fault):
    with pytest.raises(ReadError, match=fault):
        read(file(book(Week=STEPS, Operators=text)))


def test_a_machine_for_which_nobody_has_a_skill_is_mentioned(file):
    with pytest.warns(FjspWarning, match="nobody has a skill for mill"):
        assert crews(read(file(book(Week=STEPS, Operators="name,skills\nAnn,saw")))) == [
            ["Ann"],
            [],
        ]


def test_a_named_operator_replaces_the_machines_own(file):
    steps = with_columns("operator", "", "Bob") + "c,face,mill,2,\nd,face,mill,2,none"
    shop = read(file(book(Week=steps, Operators=SKILLS)))
    assert crews(shop) == [["Ann"], ["Bob"], ["Ann|Bob"], []]


@pytest.mark.parametrize(("name", "fault"), [("Bob", "cannot work on"), ("Anne", "unknown")])
def test_a_named_operator_must_be_listed_with_the_skill(file, name, fault):
    with pytest.raises(ReadError, match=f"row 2.*{fault}"):
        read(file(book(Week=with_columns("operator", name), Operators=SKILLS)))


def test_a_step_asks_for_a_skill_a_role_or_a_code(file):
    people = "id,name,role,skills\nE1,Ann,fitter,tig\nE2,Bob,fitter,tig;mig"
    for heading, cells, expected in [
        ("required skill", ("tig", "mig"), [["Ann|Bob"], ["Bob"]]),
        ("operator", ("fitter", "Ann"), [["Ann|Bob"], ["Ann"]]),
        ("operator", ("E2", "any"), [["E2"], ["E1|E2"]]),
        ("operators required", ("2", "0"), [["Ann|Bob"] * 2, []]),
    ]:
        assert crews(read(file(book(Week=with_columns(heading, *cells), Staff=people)))) == expected


def test_tools_have_counts_and_fit_some_machines(file):
    steps = "job,op,machine,duration,tool\na,1,M1;M2,5,2 x clamp\nb,1,M1;M2,7,die"
    shop = read(file(book(Week=steps, Tools="tool,qty,machines\nclamp,4,\ndie,1,M2")))
    assert [each.count for each in shop.resources] == [4, 1]
    assert times(shop) == [[{"M1": 5, "M2": 5}], [{"M2": 7}]]
    assert crews(shop) == [["clamp", "clamp"], ["clamp", "clamp"], ["die"]]


def test_one_sheet_may_list_machines_people_and_tools(file):
    listed = "resource,type,count\nsaw,machine,1\nmill,machine,1\nfitter,labor,3\ndie,tool,2"
    shop = read(file(book(Week=with_columns("operator,tool", "fitter,die"), Resources=listed)))
    assert [each.name for each in shop.machines] == ["saw", "mill"]
    assert [(each.name, each.count) for each in shop.resources] == [("fitter", 3), ("die", 2)]


@pytest.mark.parametrize(
    "machines",
    [
        "machine,operator,first (min)\nsaw,Ann,30\nmill,,",
        "machine,setter,setter time\nsaw,Ann,0.5\nmill,,",
        "machine,needs\nsaw,Ann (first 30 min)\nmill,",
    ],
)
def test_a_machine_may_need_someone_only_at_first(file, machines):
    shop = read(file(book(Week=STEPS, Machines=machines)), time_unit="hour")
    assert [each.needs for each in shop.machines] == [(Need(any_of="Ann", first=0.5),), ()]


def test_a_machines_row_says_how_many_of_the_skilled_it_needs(file):
    machines = "machine,operators required,attended time\nsaw,0,\nmill,2,3"
    shop = read(file(book(Week=STEPS, Machines=machines, Operators=SKILLS)))
    assert [m.needs for m in shop.machines] == [(), (Need(any_of=["Ann", "Bob"], first=3),) * 2]


def test_a_setter_stays_for_the_setup(file):
    shop = read(file(with_columns("setup,setter", "2,Ann", "0,Ann")))
    assert [step.needs for step in shop.operations.values()] == [(Need(any_of="Ann", first=2),), ()]


EARLY = (Shift(days="mon-fri", start="6:00", end="14:00"),)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Staff": "name,skills,days,from,to\nAnn,all,mon-fri,6:00,14:00"},
        {"Staff": "name,skills,shift\nAnn,all,Mon-Fri 06:00-14:00"},
        {"Shifts": "operator,days,start,end\nAnn,mon-fri,6:00,14:00"},
        {"Shifts": "resource,days,start,end\nall,mon-sat,5:00,23:00\nann,mon-fri,6:00,14:00"},
        {"Shifts": "machine,worker,days,start,end\nsaw,,sat,5:00,23:00\n,Ann,mon-fri,6:00,14:00"},
        {"Operator_shifts": "name,days,start,end\nAnn,mon-fri,6:00,14:00"},
        {
            "Staff": "name,skills,shift\nAnn,all,early",
            "Shifts": "shift,days,start,end\nEarly,mon-fri,6:00,14:00\nLate,mon-fri,14:00,22:00",
        },
    ],
)
def test_people_have_shifts_of_their_own(file, sheets):
    sheets = {"Staff": "name,skills\nAnn,all"} | sheets
    steps = STEPS.replace("saw,5", "mill,5") + "\nc,x,saw,1" * ("machine,worker" in str(sheets))
    if "saw,,sat" in str(sheets):
        sheets["Staff"] = "name,skills\nAnn,mill"
    shop = read(file(book(Week=steps, **sheets)), **CLOCK)
    assert shop.resource("Ann").shifts == EARLY
    assert shop.machine("mill").shifts != EARLY


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("Absences", "employee,from,to,reason\nBob,2027-03-02,2027-03-02,course"),
        ("Leave", "name,date\nBob,2027-03-02"),
        ("Holidays", "date,operator\n2027-03-02,Bob"),
        ("Holidays", "date,name\n2027-03-02,Bob"),
        ("Downtime", "machine,start,end\nBob,24,48"),
        ("Downtime", "operator,start,end\nBob,24,48"),
    ],
)
def test_an_absence_stops_a_person_and_no_machine(file, title, text):
    shop = read(file(book(Week=STEPS, Operators=SKILLS, **{title: text})), **CLOCK)
    assert [each.downtime for each in (*shop.resources, *shop.machines)] == [
        (),
        ((24, 48),),
        (),
        (),
    ]


def test_several_files_are_read_as_those_sheets(tmp_path):
    texts = {
        "routing": STEPS,
        "operator_skills": SKILLS,
        "travel_times": "from,to,time\nsaw,mill,2",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    shop = read(tmp_path, answers={"way_back": "none"})
    assert (crews(shop), shop.travel) == ([["Ann"], ["Ann|Bob"]], {"saw": {"mill": 2}})


def test_times_by_operator_follow_each_orders_quantity(file):
    routing = (
        "product,step,work centre,operator,setup,time per piece\np,1,saw,Ann,5,1\np,1,saw,Bob,0,2"
    )
    shop = read(file(book(Routing=routing, Orders="order,product,qty\nA,p,2\nB,p,10")))
    assert [step.needs[0].durations for step in shop.operations.values()] == [
        {"Ann": 7, "Bob": 4},
        {"Ann": 15, "Bob": 20},
    ]


def test_progress_says_who_is_at_work(file):
    def held(progress, steps=STEPS):
        shop = read(file(book(Week=steps, Operators=SKILLS, Progress=progress)))
        return [step.actual and step.actual.resources for step in shop.operations.values()]

    assert held("job,op,status,operator\nb,face,running,bob") == [None, ("Bob",)]
    assert held("job,op,status\na,cut,running") == [("Ann",), None]
    assert held("job,op,status\nb,face,running") == [None, ()]
    with pytest.raises(ReadError, match=r'row 2.*unknown resource "Rob"'):
        held("job,op,status,operator\nb,face,running,Rob")


@pytest.mark.parametrize("heading", ["Operator", "Tool"])
@pytest.mark.parametrize("cell", ["Ann;Bob", '"Ann, Bob"', "\"['Ann', 'Bob']\""])
def test_a_plain_list_may_be_a_choice_or_all_be_needed(file, heading, cell):
    path = file(with_columns(heading, cell))
    assert heading in questions(path)
    assert crews(read(path, columns={heading.lower(): heading}))[0] == ["Ann|Bob"]
    assert crews(read(path, columns={"all_of": heading}))[0] == ["Ann", "Bob"]
