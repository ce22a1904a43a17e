"""Choosing between commas and spaces where no heading decides."""

import pytest

from fjsp import read
from tests.io.files import times

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")


def test_labels_with_spaces_do_not_make_spaces_the_separator(file):
    path = file("What,Where,How long\nJob 1 Op 1,Lathe 2,5\nJob 2 Op 1,Mill,6\n")
    columns = {"job": "What", "machine": "Where", "duration": "How long"}
    assert times(read(path, columns=columns)) == [[{"Lathe 2": 5}], [{"Mill": 6}]]


@pytest.mark.parametrize(
    "header", ["", "Job Op M1 M2\n", "Table 1, from a paper, of 2002, adapted\n"]
)
def test_commas_in_numbers_do_not_make_commas_the_separator(file, header):
    path = file(header + "J1 O1,1 5,5 3,5\nJ1 O1,2 2,5 4,5\n")
    assert times(read(path)) == [[{"M1": 5.5, "M2": 3.5}, {"M1": 2.5, "M2": 4.5}]]


@pytest.mark.parametrize("sign", ";|\t")
def test_a_sign_in_quotation_marks_is_no_separator(file, sign):
    remark = sign.join(["job", "operation", "machine", "time", "5"])
    rows = f'job,machine,time,"{remark}"\n' + f'a,m,5,"{remark}"\n' * 2
    assert times(read(file(rows), columns={"ignore": remark})) == [[{"m": 5}, {"m": 5}]]
