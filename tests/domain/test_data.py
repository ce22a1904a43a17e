"""The user's own values are kept and shown, and change no plan."""

import pickle
from datetime import date

import pytest

from fjsp import Instance, Job, Machine, Resource, read, solve, write
from fjsp.visual import html_report
from tests.shops import op

DATA = {"customer": "<Acme>", "price": 4.5, "tags": ["a", {"b": None}], "rush": True}
SHOP = Instance(
    name="shop",
    jobs=[Job(name="A", operations=[op(saw=2).replace(data={"remarks": "by hand"})], data=DATA)],
    machines=[Machine(name="saw", data=DATA)],
    resources=[Resource(name="ann", data=DATA)],
    data=DATA,
)


def test_it_is_kept_whole_and_cannot_be_changed(tmp_path):
    write(SHOP, tmp_path / "shop.json")
    assert read(tmp_path / "shop.json") == SHOP == pickle.loads(pickle.dumps(SHOP))
    assert SHOP.replace(name="other").job("A").data == DATA
    assert hash(SHOP) == hash(SHOP.replace())
    with pytest.raises(TypeError):
        SHOP.data["tags"][0] = "c"


@pytest.mark.parametrize("value", [date(2027, 3, 1), float("nan"), {1: 2}, {"a"}])
def test_what_json_cannot_hold_is_refused(value):
    with pytest.raises(ValueError, match="is no JSON value"):
        Machine(name="saw", data={"x": value})


@pytest.mark.parametrize("algorithm", ["auto", "cpsat", "dispatch", "dolgoa"])
def test_it_reaches_the_report_as_text(algorithm):
    result = solve(SHOP, algorithm, iterations=5)
    page = html_report(result.schedule)
    assert result.objective == 2
    assert "<td>&lt;Acme&gt;</td><td>4.5</td>" in page
    assert "<td>by hand</td>" in page
