"""Each layout is read as what it is, and a table that fits two shops is refused."""

import pytest

from fjsp import ReadError, read
from fjsp.io import instance_from_rows
from tests.io.files import book, questions, times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

ROUTES, TIMES = "job,O1,O2,O3\na,2,1,3\nb,3,2,1", "job,O1,O2,O3\na,15,27,8\nb,11,9,30"
SHOP = [[{"2": 15}, {"1": 27}, {"3": 8}], [{"3": 11}, {"2": 9}, {"1": 30}]]
FLOW = [[{"M1": 15}, {"M2": 27}], [{"M1": 11}, {"M2": 9}]]
FLEXIBLE = [[{"M1": 5, "M2": 7}, {"M2": 4}], [{"M1": 6}]]
LONG = "job,op,machine,time\n"

JOB_SHOPS = {
    "titled sheets": book(Machines_Sequence=ROUTES, Processing_Time=TIMES),
    "times first": book(Times=TIMES, Machines=ROUTES),
    "chinese titles": book(加工时间=TIMES, 机器顺序=ROUTES),
    "titles and margins": book(
        Sheet1="Routes\n\n,2,1,3\n,3,2,1", Sheet2="Times\n\n,15,27,8\n,11,9,30"
    ),
    "rows in another order": book(Routes="job,O1,O2,O3\nb,3,2,1\na,2,1,3", Times=TIMES),
    "on their side": book(
        Routes=",J1,J2\nO1,2,3\nO2,1,2\nO3,3,1", Times=",J1,J2\nO1,15,11\nO2,27,9\nO3,8,30"
    ),
    "an empty row": book(Routes=ROUTES.replace("\nb", "\n\nb"), Times=TIMES),
    "steps in another order": book(Routes="job,O3,O2,O1\na,3,1,2\nb,1,2,3", Times=TIMES),
    "pairs in another order": "Job, Machine 3, Time 3, Machine 1, Time 1, Machine 2, Time 2\n"
    "a, 3.0, 8, 2, 15, 1, 27\nb, 1.0, 30, 3, 11, 2, 9\n",
    "times by machine": book(Routes=ROUTES, Times="job,M1,M2,M3\na,27,15,8\nb,30,9,11"),
    "one above the other": f"Times\n{TIMES}\nMachines\n{ROUTES}\n",
    "parted by spaces": "Times\n" + f"{TIMES}\nMachines\n{ROUTES}\n".replace(",", " "),
    "pairs": "Job,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\n"
    "a,2,15,1,27,3,8\nb,3,11,2,9,1,30\n",
    "pairs under one heading": ",Machine,Time,Machine,Time,Machine,Time\n"
    "a,2,15,1,27,3,8\nb,3,11,2,9,1,30\n",
    "pairs by step": "job,op1_machine,op1_time,op2_machine,op2_time,op3_machine,op3_time\n"
    "a,2,15,1,27,3,8\nb,3,11,2,9,1,30\n",
    "pairs side by side": "Job,M1,M2,M3,T1,T2,T3\na,2,1,3,15,27,8\nb,3,2,1,11,9,30\n",
    "chinese pairs": "工件,机器1,时间1,机器2,时间2,机器3,时间3\na,2,15,1,27,3,8\nb,3,11,2,9,1,30\n",
    "pairs in cells": "Job,Op 1,Op 2,Op 3\na,2(15),1(27),3(8)\nb,3(11),2(9),1(30)\n",
    "tuples in cells": 'Job,Op 1,Op 2,Op 3\na,"(2,15)","(1, 27)","(3,8)"\n'
    'b,"(3,11)","(2,9)","(1,30)"\n',
    "routes in a cell": "job,machine sequence,processing times\n"
    'a,2-1-3,"15,27,8"\nb,3>2>1,11 9 30\n',
}


UNTITLED = {
    "untitled sheets": book(Sheet1=ROUTES, Sheet2=TIMES),
    "no labels": book(a="2,1,3\n3,2,1", b="15,27,8\n11,9,30"),
    "only row labels": book(a="x,2,1,3\ny,3,2,1", b="x,15,27,8\ny,11,9,30"),
    "a frame's index": book(a=",0,1,2\n0,2,1,3\n1,3,2,1", b=",0,1,2\n0,15,27,8\n1,11,9,30"),
    "parted by a gap": "a,15,27,8\nb,11,9,30\n\na,2,1,3\nb,3,2,1\n",
}


@pytest.mark.parametrize("content", UNTITLED.values(), ids=UNTITLED)
def test_routes_that_only_their_numbers_suggest_are_a_question(file, content):
    assert questions(file(content))["layout"].suggestion == "routes"
    assert times(read(file(content), layout="routes")) == SHOP


@pytest.mark.parametrize("content", JOB_SHOPS.values(), ids=JOB_SHOPS)
def test_a_row_for_each_job_gives_its_route(file, content):
    shop = read(file(content))
    assert times(shop) == SHOP
    assert [machine.name for machine in shop.machines] == ["1", "2", "3"]


def test_a_grid_of_times_may_have_due_dates_beside_it(file):
    shop = read(file(book(Routes=ROUTES, Times="job,O1,O2,O3,Due\na,15,27,8,60\nb,11,9,30,70")))
    assert (times(shop), [job.due for job in shop.jobs]) == (SHOP, [60, 70])


def test_naming_one_sheet_of_the_two_still_reads_both(file):
    assert times(read(file(JOB_SHOPS["titled sheets"]), sheet="Processing Time")) == SHOP


@pytest.mark.parametrize(
    ("routes", "durations", "expected"),
    [
        ("a,saw,mill\nb,mill,", "a,5,7\nb,4,", [[{"saw": 5}, {"mill": 7}], [{"mill": 4}]]),
        ("a,1,2\nb,2,0", "a,5,7\nb,4,0", [[{"1": 5}, {"2": 7}], [{"2": 4}]]),
        ("a,0,1\nb,0,0", "a,5,7\nb,4,0", [[{"0": 5}, {"1": 7}], [{"0": 4}]]),
        ("a,0,1\nb,1,0", "a,5,7\nb,4,0", [[{"0": 5}, {"1": 7}], [{"1": 4}, {"0": 0}]]),
        ('a,"M1,M2",M2\nb,M1,0', 'a,"5,7",4\nb,6,0', FLEXIBLE),
    ],
)
def test_routes_may_be_short_or_have_choices(file, routes, durations, expected):
    content = book(Machines=f",O1,O2\n{routes}", Times=f",O1,O2\n{durations}")
    assert times(read(file(content))) == expected


CHOICES = {
    "lists of both": LONG + 'a,x,"M1,M2","5,7"\na,y,M2,4\nb,x,M1,6\n',
    "python lists": LONG + "a,x,\"['M1', 'M2']\",\"[5, 7]\"\na,y,['M2'],[4]\nb,x,['M1'],[6]\n",
    "bars": "job,op,eligible machines,times\na,x,M1|M2,5|7\na,y,M2,4\nb,x,M1,6\n",
    "chinese": "工件,工序,可选机器,加工时间（分钟）\na,1,M1、M2,5、7\na,2,M2,4\nb,1,M1,6\n",
    "pairs": "job,op,machine 1,time 1,machine 2,time 2\na,x,M1,5,M2,7\na,y,M2,4,,\nb,x,M1,6,,\n",
    "an alternative": "job,op,machine,time,alt machine,alt time\n"
    "a,x,M1,5,M2,7\na,y,M2,4,,\nb,x,M1,6,,\n",
    "pairs in a cell": 'job,op,options\na,x,"M1:5, M2:7"\na,y,M2:4\nb,x,M1:6\n',
    "codes": ",M1,M2\nJ1-1,5,7\nJ1-2,,4\nJ2-1,6,\n",
    "codes under job": "Job,M1,M2\nJ1O2,,4\nJ1O1,5,7\nJ2O1,6,\n",
    "codes of papers": "Job,M1,M2\nO11,5,7\nO12,,4\nO21,6,\n",
    "codes of numbers": ",M1,M2\n1.1,5,7\n1.2,,4\n2.1,6,\n",
    "codes across": ",O11,O12,O21\nM1,5,,6\nM2,7,4,\n",
    "two rows of headings": "Job,Op,Machines,\n,,M1,M2\na,1,5,7\n,2,,4\nb,1,6,\n",
    "slashes": "job,op,M1,M2\na,1,5,7\na,2,/,4\nb,1,6,/\n",
    "minus one": "job,op,M1,M2\na,1,5,7\na,2,-1,4\nb,1,6,-1\n",
    "labels beside machines": "job,op,Price,M1,M2,Length (mm)\n"
    "a,1,3,5,7,90\na,2,3,,4,90\nb,1,2,6,,40\n",
    "labels with no corner": ",,M1,M2,Total\na,1,5,7,12\na,2,,4,4\nb,1,6,,6\n",
}


@pytest.mark.parametrize("content", CHOICES.values(), ids=CHOICES)
def test_choices_of_machines_are_read_however_they_are_written(file, content):
    assert times(read(file(content))) == FLEXIBLE


def test_a_machines_letter_is_no_unit_of_time(file):
    shop = read(file("job,op,Machine D,Machine H\na,1,5,7\n"))
    assert (times(shop), shop.time_unit) == ([[{"Machine D": 5, "Machine H": 7}]], None)


def test_further_columns_of_machines_share_the_time(file):
    shop = read(file("job,op,machine,machine 2,time\na,1,M1,M2,5\na,2,M2,,4\n"))
    assert times(shop) == [[{"M1": 5, "M2": 5}, {"M2": 4}]]


def test_no_column_is_a_machine_for_the_sizes_of_its_numbers(file):
    path = file("job,op,Dreher,Fräse\na,1,5,7\na,2,4,\n")
    assert questions(path).keys() == {"layout"}
    shop = read(path, layout="wide")
    assert times(shop) == [[{"Dreher": 5, "Fräse": 7}, {"Dreher": 4}]]


def test_workers_are_machines_unless_there_are_machines_too(file):
    assert times(read(file("job,op,Worker 1,Worker 2\na,1,5,7\n"))) == [
        [{"Worker 1": 5, "Worker 2": 7}]
    ]
    assert "Worker 1" in questions(file("job,op,M1,M2,Worker 1,Worker 2\na,1,3,4,5,7\n"))


def test_a_tenth_step_is_not_a_new_job(file):
    rows = "".join(f"O1{step} 5 X\n" for step in range(1, 12))
    shop = read(file(f"M1 M2\n{rows}O21 X 4\n"))
    assert [len(job.operations) for job in shop.jobs] == [11, 1]


@pytest.mark.parametrize("cell", ["M1,M2", "M1, M2", "M1;M2", "M1/M2", "M1 M2", "M1 or M2"])
def test_a_list_of_machines_may_share_one_time(file, cell):
    assert times(read(file(f'{LONG}a,x,"{cell}",5\n'))) == [[{"M1": 5, "M2": 5}]]


@pytest.mark.parametrize("name", ["Smith, J", "Lathe 2", "Mill (old)"])
def test_a_name_is_not_taken_apart(file, name):
    assert times(read(file(f'{LONG}a,x,"{name}",5\na,y,"Jones, J",1\n')))[0][0] == {name: 5}


def test_a_sheet_of_machines_settles_what_is_a_name(file):
    content = book(operations=LONG + 'a,x,"L1,L2",5\n', machines='machine\n"L1,L2"\nL1\nL2')
    assert times(read(file(content))) == [[{"L1,L2": 5}]]


QUESTIONS = {
    "flow": ("Job,M1,M2\na,15,27\nb,11,9\n", {"layout": "flow"}, FLOW),
    "flow by spaces": ("Job M1 M2\na 15 27\nb 11 9\n", {"layout": "flow"}, FLOW),
    "flow on its side": ("Machine,J1,J2\nM1,15,11\nM2,27,9\n", {"layout": "flow"}, FLOW),
    "flow with an index": (",,M1,M2\n0,a,15,27\n1,b,11,9\n", {"layout": "flow"}, FLOW),
    "flow under any corner": ("Teil,M1,M2\na,15,27\nb,11,9\n", {"layout": "flow"}, FLOW),
    "flow with a task": ("Job,Task,M1,M2\na,cap,15,27\nb,lid,11,9\n", {"layout": "flow"}, FLOW),
    "flow by machine": ("Machine,a,b\nM1,15,11\nM2,27,9\n", {"layout": "flow"}, FLOW),
    "flow by machine alone": ("M1 15 11\nM2 27 9\n", {"layout": "flow"}, FLOW),
    "flow from a frame": (",0,1,2\n0,5,3,2\n1,4,6,1\n", {"layout": "flow"}, None),
    "letters": (
        "job,op,M,T\na,1,2,9\n",
        {"columns": {"machine": "M", "duration": "T"}},
        [[{"2": 9}]],
    ),
    "short pairs": ("job,op,M1,T1,M2,T2\na,1,3,5,8,7\n", {"layout": "pairs"}, [[{"3": 5, "8": 7}]]),
    "flow with a margin": (book(a=",,M1,M2\n,a,15,27\n,b,11,9"), {"layout": "flow"}, FLOW),
    "flow with no labels": (book(a="15,27,3\n11,9,4"), {"layout": "flow"}, None),
    "steps without routes": (TIMES, {"layout": "flow"}, None),
    "parallel machines": ("Job,M1,M2\na,15,27\n", {"layout": "wide"}, [[{"M1": 15, "M2": 27}]]),
    "codes or jobs": (",M1,M2\nA-1,5,7\nA-2,,4\nB-1,6,\n", {"layout": "wide"}, FLEXIBLE),
    "zero": ("job,op,M1,M2\na,1,5,7\na,2,0,4\nb,1,6,0\n", {"zero": "cannot"}, FLEXIBLE),
    "true zero": ("job,op,M1,M2\na,1,0,7\n", {"zero": "instant"}, [[{"M1": 0, "M2": 7}]]),
    "zero in a long table": (
        LONG + "a,1,M1,5\na,1,M2,7\na,2,M1,0\na,2,M2,4\nb,1,M1,6\nb,1,M2,0\n",
        {"zero": "cannot"},
        FLEXIBLE,
    ),
    "other headings": (
        "Job,Op,Anlage,Länge\na,1,2,15\n",
        {"columns": {"machine": "Anlage", "duration": "Länge"}},
        [[{"2": 15}]],
    ),
    "a department": ("Job,Op,Dept,Time\na,1,x,5\n", {"columns": {"machine": "Dept"}}, [[{"x": 5}]]),
    "a column of numbers": (
        "job,op,M1,M2,Paletten\na,1,5,7,3\na,2,,4,3\nb,1,6,,2\n",
        {"columns": {"ignore": "Paletten"}},
        FLEXIBLE,
    ),
    "a column with gaps": (
        "job,op,M1,M2,Scrap\na,1,5,7,3\na,2,,4,\nb,1,6,,2\n",
        {"columns": {"ignore": "Scrap"}},
        FLEXIBLE,
    ),
    "a column of steps": (
        "job,Folge,machine,time\na,1,M1,5\na,1,M2,7\na,2,M2,4\nb,1,M1,6\n",
        {"columns": {"step": "Folge"}},
        FLEXIBLE,
    ),
    "a list": (
        LONG + 'a,x,"ann,bo",5\n',
        {"columns": {"machines": "machine"}},
        [[{"ann": 5, "bo": 5}]],
    ),
    "a name": (LONG + 'a,x,"ann,bo",5\n', {"columns": {"machine": "machine"}}, [[{"ann,bo": 5}]]),
    "a route or a choice": (
        "job,machines,times\na,M1;M2,15;27\nb,M1;M2,11;9\n",
        {"layout": "routes"},
        FLOW,
    ),
    "one time or two": (
        "job;op;machine;time\na;x;M1/M2;1,5\n",
        {"decimal": ","},
        [[{"M1": 1.5, "M2": 1.5}]],
    ),
    "times by place": (
        book(Routes=ROUTES.replace("O", "M"), Times=TIMES.replace("O", "M")),
        {"layout": "routes"},
        SHOP,
    ),
    "several shops": (
        "instance," + LONG + "p,a,x,m,1\nq,a,x,m,2\n",
        {"instance": "q"},
        [[{"m": 2}]],
    ),
}


@pytest.mark.parametrize(("content", "options", "expected"), QUESTIONS.values(), ids=QUESTIONS)
def test_what_fits_two_shops_is_refused_with_the_option_that_settles_it(
    file, content, options, expected
):
    [name] = options
    with pytest.raises(ReadError, match=f"--{name.removesuffix('s')} .*in Python, {name}="):
        read(file(content))
    shop = read(file(content), **options)
    assert times(shop) == expected if expected else len(shop.operations) == 6


def test_each_reading_has_a_line(file):
    with pytest.raises(ReadError) as caught:
        read(file("Job,saw,mill\na,15,27\n"))
    assert [line.partition(" (in Python")[0] for line in caught.value.problems[1:-1]] == [
        '  if "a" visits saw (15), then mill (27), use --layout flow',
        '  if "a" runs once, on saw (15) or mill (27), use --layout wide',
    ]


def test_a_flow_table_keeps_the_fields_of_its_jobs(file):
    shop = read(file("Job,Stage 1,Stage 2,Due\na,15,27,50\nb,,9,20\n"))
    assert times(shop) == [[{"Stage 1": 15}, {"Stage 2": 27}], [{"Stage 2": 9}]]
    assert [job.due for job in shop.jobs] == [50, 20]


def test_pairs_need_no_headings_once_they_are_asked_for(file):
    assert times(read(file("a,2,15,1,27,3,8\nb,3,11,2,9,1,30\n"), layout="pairs")) == SHOP


def test_a_zero_among_gaps_is_a_question_too(file):
    path = file("Job Op M1 M2\nJ1 O1 0 7\nJ1 O2 X 4\n")
    assert "zero" in questions(path)
    assert times(read(path, zero="instant"))[0][0] == {"M1": 0, "M2": 7}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("J1,1,2,15\nJ1,2,1,27\nJ2,1,1,11\nJ2,2,2,9\n", "has no headings"),
        (
            "job,what,1,2\na,machine,2,1\na,time,15,27\nb,time,3,4\n",
            '"what": what does this column hold',
        ),
        (LONG + "a,x,M1|M2|M3,5|7\n", '"5|7" is 2 times for 3 machines'),
        (book(Routes=ROUTES, Times=TIMES + "\nc,1,2,3"), "add a sheet of routes"),
        (
            book(Routes=ROUTES, Times=TIMES.replace("27", "")),
            'row 2, column "O2": the cell is empty',
        ),
        (LONG + "a,x,M1-M3,5\n", "stand for several machines"),
        (LONG + "a,x,saw+jig,5\na,y,saw,1\na,z,jig,1\n", "stand for several machines"),
        (LONG + "a,x,any,5\n", "stand for several machines"),
        (",M1,M2\nJ1-1,about 5,7\nJ1-2,3,4\n", '"about 5" is not a number'),
        (
            book(Routes=ROUTES, Times=TIMES.replace("O3", "O3,Setup") + ",4"),
            '"Setup": what does this column hold',
        ),
        (",J1,J2\nO1,1,2\nO2,2,1\n", "steps"),
        (",O11,O12,O21\nM1,5,,6\nM2,7,?,\n", 'row 3, column "O12": "\\?" is not a number'),
    ],
)
def test_a_table_that_fits_no_shop_says_why(file, content, message):
    with pytest.raises(ReadError, match=message):
        read(file(content))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "machine=Dept"}, "is columns="),
        ({"columns": ["machine=Dept"]}, "give the heading of each field"),
        ({"columns": {"machine": "Dep"}}, 'did you mean "Dept"'),
        ({"columns": {"mashine": "Dept"}}, 'unknown field "mashine"'),
        ({"layout": "routes"}, "does not fit --layout routes"),
    ],
)
def test_a_wrong_option_names_its_cure(file, options, message):
    with pytest.raises(ReadError, match=message):
        read(file("Job,Op,Dept,Time\na,1,x,5\n"), **options)
    with pytest.raises(ReadError, match=message):
        instance_from_rows([{"Job": "a", "Op": 1, "Dept": "x", "Time": 5}], **options)


def test_pairs_may_stand_below_headings_for_their_groups(file):
    shop = read(file("Job,Machine,,Time,\nJob,Machine 1,Machine 2,Time 1,Time 2\na,x,y,5,6\n"))
    assert times(shop) == [[{"x": 5}, {"y": 6}]]


@pytest.mark.parametrize("form", ["{1} ({0})", '"({0}, {1})"', '"{0},{1}"', "{0}/{1}", "{0}-{1}"])
def test_a_cell_may_hold_a_machine_and_its_time_in_any_usual_form(file, form):
    cells = [form.format(*pair) for route in FLOW for step in route for pair in step.items()]
    assert times(read(file("job,Op 1,Op 2\na,{},{}\nb,{},{}".format(*cells)))) == FLOW


def test_tuples_that_do_not_begin_with_a_machines_number_are_refused(file):
    with pytest.raises(ReadError):
        read(file('job,Op 1,Op 2\na,"(15,1)","(27,2)"\nb,"(11,1)","(9,2)"'))


@pytest.mark.parametrize("options", [{}, {"layout": "flow"}])
@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Sequence", "M2-M1-M3", "M3-M2-M1"),
        ("Route", "2 1 3", "3 2 1"),
        ("Processing order", "1;0;2", "2;1;0"),
        ("Via", "m2 > m1 > m3", "M3→M2→M1"),
    ],
)
def test_a_column_may_give_the_order_of_the_machines(file, heading, first, second, options):
    shop = read(file(f"Job,M1,M2,M3,{heading}\na,27,15,8,{first}\nb,30,9,11,{second}"), **options)
    assert times(shop) == [[{f"M{m}": t for m, t in step.items()} for step in job] for job in SHOP]


@pytest.mark.parametrize("route", ["M2-M1", "M2-M1-M3-M1", "M2-M1-M4"])
def test_a_route_must_match_the_times_beside_it(file, route):
    with pytest.raises(ReadError, match="Sequence"):
        read(file(f"Job,M1,M2,M3,Sequence\na,27,15,8,{route}\nb,30,9,11,M3-M2-M1"))


@pytest.mark.parametrize(
    ("top", "first", "second"),
    [
        ("Job,1,2,3", "Machine A", "Machine B"),
        ("Jobs,A,B,C", "M1", "M2"),
        ("Job,1,2,3", "M/c I", "M/c II"),
        ("Book,1,2,3", "Printing", "Cutting"),
        ("Machines \\ Jobs,1,2,3", "1", "2"),
        ("Machine/Job,1,2,3", "A", "B"),
        ("机器\\工件,1,2,3", "1", "2"),
        ("Process,Shirt,Coat,Hat", "Cutting", "Sewing"),
        ("Stage,Shirt,Coat,Hat", "1", "2"),
    ],
)
def test_a_corner_may_head_the_jobs_beside_it(file, top, first, second):
    shop = read(file(f"{top}\n{first},5,1,9\n{second},2,6,7"), layout="flow")
    assert times(shop) == [[{first: a}, {second: b}] for a, b in [(5, 2), (1, 6), (9, 7)]]


@pytest.mark.parametrize("top", ["Task,A,B,C", "Machine/Job,saw,mill,drill", "Job/Machine,1,2,3"])
def test_a_corner_that_may_head_the_rows_turns_nothing(file, top):
    shop = read(file(f"{top}\nx,5,1,9\ny,2,6,7"), layout="flow")
    assert [job.name for job in shop.jobs] == ["x", "y"]


def test_a_row_that_counts_the_columns_is_no_job(file):
    shop = read(file("Book,1,2,3\nEmma,5,1,9\nIvanhoe,2,6,7"), layout="flow")
    assert [job.name for job in shop.jobs] == ["Emma", "Ivanhoe"]


def test_the_layout_flow_makes_no_machine_of_a_further_column(file):
    table = "Job,M1,M2,{}\na,15,27,42\nb,11,9,20"
    for heading in ("Total hours", "Price"):
        assert times(read(file(table.format(heading)), layout="flow")) == FLOW
    with pytest.raises(ReadError, match="ignore=Kanban"):
        read(file(table.format("Kanban")), layout="flow")


def test_cells_of_pairs_follow_the_numbers_of_their_steps(file):
    assert times(read(file("Op 2,Op 1,Job\n27 (M2),15 (M1),a\n9 (M2),11 (M1),b\n"))) == FLOW


@pytest.mark.parametrize("cell", ["", "X", "inf", "tbd"])
def test_a_machine_on_the_route_must_have_a_time(file, cell):
    with pytest.raises(ReadError, match=r'row 2, column "M2".*route visits this machine'):
        read(file(f"Job,M1,M2,Sequence\na,27,{cell},M2-M1\nb,30,9,M1-M2"))


@pytest.mark.parametrize(
    "table",
    [
        "工件,工序1机器,工序1时间,工序2机器,工序2时间\n1,2,12,1,7\n2,1,9,2,31",
        "工件,工序1时间,工序2时间,工序1机器,工序2机器\n1,12,7,2,1\n2,9,31,1,2",
    ],
)
def test_pairs_may_be_headed_in_chinese(file, table):
    assert times(read(file(table))) == [[{"2": 12}, {"1": 7}], [{"1": 9}, {"2": 31}]]


@pytest.mark.parametrize("cell", ["M1：12；M2：15", "M1[12] M2[15]"])
def test_choices_may_have_square_brackets_or_full_width_signs(file, cell):
    assert times(read(file(f"job,op,choices\na,1,{cell}\n"))) == [[{"M1": 12, "M2": 15}]]


def test_four_digits_may_hold_a_job_and_its_step(file):
    path = file(",M1,M2\nj0101,12,15\nj0102,5,7\nj0201,9,6\n")
    with pytest.raises(ReadError, match="is a step of a job"):
        read(path)
    assert [len(job.operations) for job in read(path, layout="wide").jobs] == [2, 1]
