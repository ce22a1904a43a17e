import csv

import pytest

from fjsp import Instance, Job, read, read_schedule, solve, write, write_schedule
from tests.shops import op


@pytest.mark.parametrize("separator", ",;|\t")
@pytest.mark.parametrize("name", ["=1+1", "x;=1+1;", "x,@a", "x|-2", 'x;"=1+1', "x;'=1", "a-b; +c"])
def test_no_list_separator_makes_a_formula_of_a_name(tmp_path, name, separator):
    shop = Instance(name="shop", jobs=[Job(name=name, operations=[op(name, **{name: 1})])])
    plan = solve(shop, "dispatch").schedule
    write(shop, tmp_path / "shop.csv")
    write_schedule(plan, tmp_path / "plan.csv")
    for path in tmp_path.iterdir():
        rows = csv.reader(path.read_text().splitlines(), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert read(tmp_path / "shop.csv") == shop
    assert read_schedule(tmp_path / "plan.csv", shop) == plan
