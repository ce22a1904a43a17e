"""A family that only a workbook's setups name."""

import warnings

import pytest

from fjsp import FjspWarning, read, write
from tests.io.files import book


def test_reading_gives_one_note_with_its_place_and_writing_none(file, tmp_path):
    data = book(
        operations="job,op,machine,time,family\na,1,m,5,steel\na,2,m,5,brass",
        setups="machine,from,to,setup\nm,stel,brass,2",
    )
    with pytest.warns(FjspWarning) as notes:
        shop = read(
            file(data, "shop.xlsx"), answers={"values": {"setups": {"before": {"stel": "stel"}}}}
        )
    [note] = notes
    assert 'sheet "setups": no operation has the family "stel" (did you mean "steel"?)' in str(
        note.message
    )
    with warnings.catch_warnings(action="error"):
        write(shop, tmp_path / "copy.xlsx")
        write(shop, tmp_path / "copy.json")
