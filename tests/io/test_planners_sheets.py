"""People, batches, travel and limits as planners lay them out: read rightly, or refused."""

import pytest

from fjsp import Need, ReadError, read
from tests.io.files import book, questions, times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

STEPS = "Job,Op,Machine,Time (min)\nA,10,Lathe,30\nA,20,Oven,60\nB,10,Mill,20\nB,20,Oven,50"
PEOPLE = "Name,Skills\nAnn,Lathe\nBob,Mill"


@pytest.mark.parametrize(
    "sheets",
    [
        {"Training_Matrix": "Name,Notes,Lathe,Mill,Oven\nAnn,x,3,0,1\nBob,y,0,4,2"},
        {"Team": "Name,Lathe,Mill,Oven\nAnn,x,,x\nBob,,x,x"},
        {"Cross_training": "Machine,Ann,Bob\nLathe,Y,N\nMill,N,Y\nOven,Y,Y"},
    ],
)
def test_a_matrix_of_skills_has_many_titles(file, sheets):
    path, title = file(book(Ops=STEPS, **sheets)), next(iter(sheets)).replace("_", " ")
    assert questions(path)[title].suggestion == "operators"
    needs = {m.name: m.needs for m in read(path, answers={"sheets": {title: "operators"}}).machines}
    crews = {"Lathe": ["Ann"], "Mill": ["Bob"], "Oven": ["Ann", "Bob"]}
    assert needs == {name: (Need(any_of=crew),) for name, crew in crews.items()}


def test_two_people_may_share_a_first_name(file):
    people = "First name,Last name,Skills\nAnn,Lee,Lathe\nAnn,Ray,Mill"
    shop = read(file(book(Ops=STEPS, Operators=people)))
    assert shop.machine("Mill").needs == (Need(any_of="Ann Ray"),)


def test_a_level_that_a_step_needs_is_not_dropped(file):
    steps = "Job,Op,Machine,Time,Skill,Level\nA,1,m,5,weld,3"
    assert "Level" in questions(
        file(book(Ops=steps, Operators="Name,Skill,Level\nAnn,weld,1\nBob,weld,3"))
    )


def test_paid_time_off_is_an_absence(file):
    path = file(book(Ops=STEPS, Operators=PEOPLE, PTO="Employee,Date\nAnn,2027-03-02"))
    assert read(path, start="2027-03-01").resources[0].downtime == ((1440, 2880),)


@pytest.mark.parametrize(
    "matrix",
    [
        "To \\ From,Lathe,Oven,Mill\nLathe,0,9,0\nOven,5,0,0\nMill,0,0,0",
        ",,To\n,,Lathe,Oven,Mill\nFrom,Lathe,0,5,0\n,Oven,9,0,0\n,Mill,0,0,0",
        ",,From\n,,Lathe,Oven,Mill\nTo,Lathe,0,9,0\n,Oven,5,0,0\n,Mill,0,0,0",
    ],
)
def test_a_matrix_of_travel_runs_the_way_that_it_says(file, matrix):
    travel = read(file(book(Ops=STEPS, Travel=matrix))).travel
    assert (travel["Lathe"]["Oven"], travel["Oven"]["Lathe"]) == (5, 9)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Sheet2": "Operator,Machines\nAnn,Lathe; Oven"},
        {"Sheet2": "Who,Lathe,Mill\nAnn,x,\nBob,x,x"},
        {"Flow": "Job,Path\nA,Oven-Lathe\nB,Mill-Oven"},
        {"From-To Chart": ",Lathe,Oven\nLathe,-,2\nOven,2,-"},
        {"Logistics": "From,To,Minutes\nLathe,Oven,5"},
        {"Constraints": "Job,Rule\nA,no wait"},
        {"Operators": PEOPLE, "Rota": "Name,Mon\nAnn,Early"},
        {"Operators": "Name,Skills,FTE\nAnn,Lathe,0.5"},
        {"Operators": "Name,Cannot run\nAnn,Lathe"},
        {"Operators": "Name,Skills,Break\nAnn,all,10:00-10:30"},
        {"Operators": "Name,Skills,End date\nAnn,all,2027-03-02"},
        {"Operators": "Name,Skills,Machines at once\nAnn,all,2"},
        {"Tools": "Tool,Total\ndie,3"},
        {"Parameters": "Parameter,Value\nNumber of operators,2"},
        {"Machines": "Machine,Racks\nLathe,\nMill,\nOven,4"},
        {"Machines": "Machine,Batch\nLathe,no\nMill,no\nOven,yes"},
        {"Machines": "Machine,Min batch\nLathe,\nMill,\nOven,2"},
        {"Machines": "Machine,Buffer\nLathe,0\nMill,2\nOven,0"},
        {"Machines": "Machine,Blocking\nLathe,y\nMill,n\nOven,n"},
        {"Travel": "From,To,Time,Both ways\nOven,Lathe,5,yes"},
        {"Travel": "(m),Lathe,Oven\nLathe,0,20\nOven,20,0"},
    ],
)
def test_a_sheet_that_would_change_the_plan_is_asked_about(file, sheets):
    with pytest.raises(ReadError) as caught:
        read(file(book(Ops=STEPS, **sheets)))
    assert [*sheets][-1] in {question.place.sheet for question in caught.value.questions}


@pytest.mark.parametrize(
    ("heading", "first", "last"),
    [
        ("Q-Time (h)", 2, ""),
        ("Max gap", 5, ""),
        ("Max wait (before)", 5, 5),
        ("Max wait", "", 5),
        ("Zero wait", "Y", ""),
        ("Can wait", "N", ""),
        ("Deadline type", "hard", ""),
        ("Not later than", 100, ""),
        ("Transfer batch", 5, ""),
        ("Crane", "Y", ""),
        ("Persons", 2, 2),
        ("Operator %", 50, 100),
    ],
)
def test_a_column_that_would_change_the_plan_is_asked_about(file, heading, first, last):
    text = f"Job,Op,Machine,Time,{heading}\nA,10,mix,30,{first}\nA,20,fill,60,{last}"
    assert heading in questions(file(text))


def test_a_machine_may_be_called_crane_or_buffer(file):
    shop = read(
        file("Job,Saw,Crane,Buffer\nA,1,2,3\nB,4,5,6"),
        layout="flow",
        columns={"machine_time": ["Crane", "Buffer"]},
    )
    assert times(shop)[0] == [{"Saw": 1}, {"Crane": 2}, {"Buffer": 3}]


def test_recipes_are_not_mixed_in_a_batch_unasked(file):
    text = "Lot,Step,Machine,Recipe,Time,Max batch\nA,1,F1,oxide,60,4\nB,1,F1,nitride,50,4"
    with pytest.raises(ReadError, match="--column family=Recipe"):
        read(file(text))
    shop = read(file(text), columns={"family": "Recipe"})
    assert [step.family for step in shop.operations.values()] == ["oxide", "nitride"]
