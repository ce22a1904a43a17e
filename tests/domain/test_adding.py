import warnings

import pytest
from pydantic import ValidationError

from fjsp import FjspError, FjspWarning, Job, Machine, Precedence, Resource, SameOrder
from tests.shops import op, shop_of, two_jobs

SHOP = two_jobs()


def job(name="", **durations):
    return Job(name=name, operations=[op("cut", **durations)])


def test_things_of_all_kinds_are_added_at_once_and_in_any_order():
    first = Precedence(before=("pin", "cut"), after=("shaft", "keyway"))
    saw, order = Machine(name="saw", downtime=[(1, 2)]), SameOrder(machines=["mill", "saw"])
    shop = SHOP.add(first, job("pin", saw=1), [saw, Resource(name="ann")]).add(iter([order]))
    assert shop.jobs == (*SHOP.jobs, job("pin", saw=1))
    assert shop.machines == (*SHOP.machines, saw)
    assert (shop.resources, shop.constraints) == ((Resource(name="ann"),), (first, order))
    assert shop.predecessors(("shaft", "keyway")) == (("shaft", "turn"),)
    assert SHOP.add() == SHOP == two_jobs()


def test_a_new_job_brings_its_machines_and_takes_dates():
    dated = shop_of([{"mill 1": 1}], start="2027-03-01", time_unit="hour")
    with warnings.catch_warnings(action="error"):
        shop = dated.add(job(**{"mill 2": 1, "saw": 2}).replace(due="2027-03-01T05:00"))
    assert [machine.name for machine in shop.machines] == ["mill 1", "mill 2", "saw"]
    assert shop["J2"].due == 5


@pytest.mark.parametrize("name", ["lahte", "Lathe"])
def test_a_machine_that_looks_misspelt_gets_a_warning_unless_it_is_added_too(name):
    with pytest.warns(FjspWarning, match='new machine; did you mean "lathe"') as caught:
        SHOP.add(job(**{name: 1}))
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        SHOP.add(job(**{name: 1}), Machine(name=name))


def test_unnamed_jobs_get_names_that_are_free():
    shop = SHOP.replace(jobs=[job("J2", mill=1)]).add(job(mill=1), job(mill=1), job("J4", mill=1))
    assert [each.name for each in shop] == ["J2", "J3", "J5", "J4"]


@pytest.mark.parametrize(
    ("thing", "error", "message"),
    [
        (job("shaft", mill=1), FjspError, "already; to change it, use replace_job"),
        (Machine(name="mill"), FjspError, "use replace_machine"),
        (op(mill=1), FjspError, "put it in a Job"),
        ("saw", FjspError, "resources and materials, not 'saw'"),
        (SHOP, FjspError, "not Instance"),
        (SameOrder(machines=["mill", "lath"]), ValidationError, 'did you mean "lathe"'),
    ],
)
def test_what_cannot_be_added_is_refused(thing, error, message):
    with pytest.raises(error, match=message):
        SHOP.add(thing)
