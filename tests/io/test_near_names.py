"""Names that are nearly one are never silently two."""

import pytest

from fjsp import FjspWarning, read
from tests.io.files import questions

TABLE = "job,machine,time\na,mill (1),5\nb,{},7\n"


@pytest.mark.parametrize("name", ["ｍｉｌｌ (1)", "mill （１）"])
def test_full_width_signs_spell_the_same_name(file, name):
    with pytest.warns(FjspWarning, match="to be"):
        shop = read(file(TABLE.format(name)))
    assert [machine.name for machine in shop.machines] == ["mill (1)"]


def test_a_stray_full_stop_is_a_question(file):
    assert questions(file(TABLE.format("mill (1).")))["mill (1)."].suggestion == "mill (1)"


NUMBERED = "job,machine,time\na,10,5\nb,{},7\n"


@pytest.mark.parametrize("name", ["1E+01", "1.00E+01"])
def test_a_number_in_scientific_format_is_the_same_name(file, name):
    with pytest.warns(FjspWarning, match='to be "10"'):
        assert len(read(file(NUMBERED.format(name))).machines) == 1


@pytest.mark.parametrize("name", ["010", "10.0"])
def test_spare_zeros_are_mentioned(file, name):
    with pytest.warns(FjspWarning, match="for two names"):
        assert len(read(file(NUMBERED.format(name))).machines) == 2


@pytest.mark.parametrize("name", ["1E1", "1.05E+01"])
def test_other_codes_stay_apart(file, name):
    assert len(read(file(NUMBERED.format(name))).machines) == 2
