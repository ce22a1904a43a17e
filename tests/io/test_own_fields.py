import pytest

from fjsp import (
    FjspError,
    Instance,
    Job,
    Operation,
    ScheduledOperation,
    read,
    write,
    write_schedule,
)
from fjsp.io import to_rows
from tests.shops import op, two_jobs_plan


class Order(Job):
    customer: str = ""


class Step(Operation):
    drawing: int = 0


class Plant(Instance):
    site: str = ""


class Booking(ScheduledOperation):
    remark: str = ""


@pytest.mark.parametrize("ending", ["json", "xlsx", "csv", "fjs"])
@pytest.mark.parametrize(
    ("shop", "field"),
    [
        (Instance(jobs=[Order(operations=[op(M1=1)], customer="Acme")]), "customer"),
        (Instance(jobs=[Job(operations=[Step(durations={"M1": 1}, drawing=7)])]), "drawing"),
        (Plant(jobs=[Job(operations=[op(M1=1)])], site="north"), "site"),
    ],
)
def test_a_field_of_a_subclass_is_not_dropped(tmp_path, shop, field, ending):
    with pytest.raises(FjspError, match=f"no format holds {field}"):
        write(shop, tmp_path / f"shop.{ending}")
    with pytest.raises(FjspError, match=field):
        to_rows(shop)


def test_a_subclass_with_nothing_to_lose_is_written(tmp_path):
    write(Instance(jobs=[Order(name="A", operations=[op(M1=1)])]), tmp_path / "shop.json")
    assert read(tmp_path / "shop.json").jobs[0].name == "A"


def test_a_field_of_a_line_is_not_dropped(tmp_path):
    plan = two_jobs_plan()
    lines = [Booking(**dict(line), remark="by hand") for line in plan.operations]
    with pytest.raises(FjspError, match="remark"):
        write_schedule(plan.replace(operations=lines), tmp_path / "plan.json")
