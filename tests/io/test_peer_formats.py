"""Taillard's matrices, files of several shops, and the JSON of other libraries."""

import json

import pytest

from fjsp import FjspError, FjspWarning, ReadError, read, write
from tests.io.files import times

SHOP = [[{"M2": 15}, {"M1": 27}, {"M3": 8}], [{"M3": 11}, {"M2": 9}, {"M1": 30}]]
FLOW = [[{"M1": 15}, {"M2": 27}, {"M3": 8}], [{"M1": 11}, {"M2": 9}, {"M3": 30}]]
TIMES, ROUTES = "15 27 8\n11 9 30\n", "2 1 3\n3 2 1\n"
PAIRS = "2 3\n1 15 0 27 2 8\n2 11 1 9 0 30\n"
JOB_SHOP = f"Nb of jobs, Nb of Machines, Time seed, Machine seed\n2 3 77 88\nTimes\n{TIMES}"
JOB_SHOP += f"Machines\n{ROUTES}"
FLOW_TITLE = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
STEPS = [
    (job, step, int(machine[1]) - 1, time)
    for job, route in enumerate(SHOP)
    for step, durations in enumerate(route)
    for machine, time in durations.items()
]
LIBRARY = {"duration_matrix": [[15, 27, 8], [11, 9, 30]], "machines_matrix": [[1, 0, 2], [2, 1, 0]]}
OPTIONS = [
    {"operation": 3 * j + o, "option": 0, "machine": m, "duration": t} for j, o, m, t in STEPS
]
ARCS = [[0, 1, 0], [1, 2, 0], [3, 4, 1], [4, 5, 1]]


@pytest.mark.parametrize(
    "content",
    [
        JOB_SHOP,
        f"2 3\n{TIMES}{ROUTES}",
        f"2 3\n{ROUTES}\n{TIMES}",
        f"2 3\n{TIMES}1 0 2\n2 1 0\n",
        f"2 3\nTimes:\n{TIMES}Machines:\n{ROUTES}",
        f"2 3 77 88 60 50\n{TIMES}{ROUTES}",
        "2 3\n1 15 0 27 2 8 -1 -1\n2 11 1 9 0 30 -1 -1\n",
        f"+++++\ninstance one\n+++++\nA shop\n{PAIRS}+++++\n",
    ],
)
def test_a_job_shop_reads_as_each_collection_prints_it(file, content):
    assert times(read(file(content))) == SHOP


def test_routes_that_end_in_minus_one_may_return_to_a_machine(file):
    shop = read(file("2 2\n1 1 1 4 -1 -1\n0 2 -1 -1 -1 -1\n"))
    assert times(shop) == [[{"M2": 1}, {"M2": 4}], [{"M1": 2}]]


@pytest.mark.parametrize("matrix", [TIMES, "15 11\n27 9\n8 30\n"])
@pytest.mark.filterwarnings("ignore:.*took the header for")
def test_one_matrix_is_a_flow_shop_or_a_choice_as_its_user_says(file, matrix):
    path = file(f"2 3\n{matrix}")
    with pytest.raises(ReadError, match=r"(?s)in turn, use --layout flow.*--layout wide"):
        read(path)
    assert times(read(path, layout="flow")) == FLOW
    assert times(read(path, layout="wide"))[0] == [{"M1": 15, "M2": 27, "M3": 8}]


def test_taillards_flow_shops_have_a_row_for_each_machine(file):
    shop = read(file(f"{FLOW_TITLE}2 2 99 0 0\nprocessing times :\n15 11\n27 9\n"))
    assert times(shop) == [route[:2] for route in FLOW]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (JOB_SHOP.replace("Nb", "number"), "open shops.*--layout routes"),
        (JOB_SHOP.replace("3 2 1", "3 2 7"), "line 8: there is no machine 7"),
        (JOB_SHOP.replace("3 2 1\n", ""), "line 2: expected a matrix of 2 by 3"),
        ("2 4\n 3 5 3 2\n 4 1 2 9\n", "(?s)--layout flow.*--format jobshop"),
    ],
)
def test_a_doubtful_matrix_is_refused(file, content, message):
    with pytest.raises(ReadError, match=message):
        read(file(content))


def test_taillards_format_is_not_written(file, tmp_path):
    with pytest.raises(FjspError, match="only read"):
        write(read(file(JOB_SHOP)), tmp_path / "copy.txt", "taillard")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (
            f"About\n+++\ninstance a\n+++\n1 1\n0 5\n+++\ninstance b\n+++\n2 jobs\n{PAIRS}+++ EOF",
            "B",
        ),
        (JOB_SHOP.replace("15", "16") + JOB_SHOP, 2),
        (json.dumps({"a": LIBRARY | {"duration_matrix": [[1] * 3] * 2}, "b": LIBRARY}), "b"),
    ],
)
def test_one_shop_is_picked_from_a_file_of_several(file, content, name):
    with pytest.raises(ReadError, match=r"(?s)it holds 2 shops.*--instance"):
        read(file(content))
    with pytest.raises(ReadError, match='unknown instance "z"'):
        read(file(content), instance="z")
    assert times(read(file(content), instance=name)) == SHOP


def test_a_fault_in_a_collection_has_the_files_own_line(file):
    with pytest.raises(ReadError, match=r'line 6: .*"x" is not a number'):
        read(file("instance a\n1 1\n0 5\ninstance b\n1 1\n1 x\n"), instance="b")


@pytest.mark.parametrize("option", [{"instance": "b"}, {"zero": "cannot"}, {"layout": "long"}])
def test_an_option_that_has_no_effect_is_refused(file, option):
    with pytest.raises(ReadError, match="matches nothing"):
        read(file(PAIRS), **option)


def test_the_ending_settles_a_list_that_is_also_a_job_shop(file):
    with pytest.warns(FjspWarning, match="also fits --format jobshop"):
        assert times(read(file("1 2\n1 1 2 5\n", "shop.fjs"))) == [[{"M2": 5}]]
    with pytest.warns(FjspWarning, match="also fits --format fattahi"):
        assert times(read(file("1 2\n1 1 2 5\n", "shop.jsp"))) == [[{"M1": 1}, {"M2": 5}]]


def test_arcs_may_name_their_jobs(file):
    shop = read(file("4 2 1\n0 1 left\n2 3 right\n" + "1 0 5\n" * 4))
    assert [job.name for job in shop.jobs] == ["left", "right"]


@pytest.mark.parametrize(
    "document",
    [
        LIBRARY | {"metadata": {"optimum": 60}, "release_dates_matrix": [[0] * 3] * 2},
        {
            "machines": 3,
            "jobs": [
                [[{"machine": m, "processing": t}] for j, _, m, t in STEPS if j == n]
                for n in (0, 1)
            ],
        },
        {
            "jobs": 2,
            "machines": 3,
            "data": [
                {"job": j, "operation": o, "machine": m, "duration": t}
                for j, o, m, t in STEPS[::-1]
            ],
        },
        {"format": "fajsp", "year": "2027", "operations": OPTIONS, "precedences": ARCS},
        {
            "operations": OPTIONS,
            "precedences": [{"before": a, "after": b, "job": j} for a, b, j in ARCS],
        },
    ],
)
def test_the_json_of_peers_is_read(file, document):
    assert times(read(file(json.dumps(document)))) == SHOP


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (LIBRARY | {"due_dates_matrix": [[None, None, 9]] * 2}, '"due_dates_matrix" may change'),
        (LIBRARY | {"machines_matrix": [[0, 1, 2]]}, "differ in shape"),
        ({"jobs": [[[{"machine": 0, "processing": 1, "setup": 2}]]]}, '"setup" may change'),
        ({"jobs": [[[0, 3], [1, 2]]]}, 'expected an object with "machine"'),
        ({"machines": 1, "jobs": [[{"machine": 5, "processing": 1}]]}, "no machine 5"),
        ({"operations": OPTIONS, "precedences": [[0, 9]]}, "operation 9, which has no row"),
    ],
)
def test_whatever_else_a_peer_says_is_refused(file, document, message):
    with pytest.raises(ReadError, match=message):
        read(file(json.dumps(document)))


def test_operations_of_two_jobs_are_not_merged_by_their_number(file):
    rows = [{"job": n, "operation": 0, "machine": n, "duration": 5} for n in (0, 1)]
    assert times(read(file(json.dumps({"data": rows})))) == [[{"M1": 5}], [{"M2": 5}]]
    with pytest.raises(ReadError, match="two jobs have an operation 0"):
        read(file(json.dumps({"data": rows, "precedences": []})))
