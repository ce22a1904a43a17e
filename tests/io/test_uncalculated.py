"""A column or a sheet of formulas without results may hold anything, so it is never dropped."""

import pytest

from fjsp import ReadError, read
from tests.io.files import book, times


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("job,op,lathe,mill\na,1,5,=C2*2\na,2,,=C2*3", '"mill": the formula has no saved result'),
        ("job,op,lathe,mill\na,1,=1+1,=2+2", '"lathe": the formula has no saved result'),
        ("job,op,M1,M2,Bertha\na,1,5,,=C2*2\na,2,,6,=D3*2", "--column ignore=Bertha"),
        ("job,op,machine,time,setup\na,1,m,5,=D2/5", '"setup": the formula has no saved result'),
    ],
)
@pytest.mark.filterwarnings("ignore:.*added it to each duration")
def test_a_column_that_may_matter_is_refused(file, table, message):
    with pytest.raises(ReadError, match=message):
        read(file(book(Sheet=table), "shop.xlsx"))


def test_a_sheet_that_may_matter_is_refused(file):
    data = book(operations="job,op,machine,time\na,1,m,5", More="job,time\na,=1+1")
    with pytest.raises(ReadError, match="--ignore-sheet More"):
        read(file(data, "shop.xlsx"))


def test_a_label_needs_no_result(file):
    shop = read(file(book(Sheet="job,op,M1,M2,Cost\na,1,5,6,=C2+D2"), "shop.xlsx"))
    assert times(shop) == [[{"M1": 5, "M2": 6}]]
