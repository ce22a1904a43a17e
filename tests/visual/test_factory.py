"""Stock, hand-overs and waits in pictures."""

import pickle
from pathlib import Path

import pytest

from fjsp import FjspError
from fjsp.visual import html_report, plot_gantt, plot_stock
from fjsp.visual.layout import Layout
from tests.shops import two_jobs_plan

STORED = Path(__file__).parents[1] / "fixtures" / "version-3" / "factory.pickle"


@pytest.fixture
def plan():
    return pickle.loads(STORED.read_bytes())


def test_stock_is_drawn_in_steps(plan):
    assert [*plot_stock(plan, "wheel").lines[-1].get_ydata()] == [15, 40, 20, 0, 0]
    with pytest.raises(FjspError, match="no operation consumes"):
        plot_stock(two_jobs_plan())


def test_the_report_says_what_to_buy_and_when_each_takes_over(plan):
    page = html_report(plan)
    assert page.count("<polygon points=") == 3
    assert "<td>to be bought</td>" in page
    assert "Mon 2027-03-01 14:00" in page.partition("<summary>bob")[2].partition("</td>")[0]


def test_each_turn_has_its_own_bar_and_label(plan):
    assert [box[:2] for _, box in Layout(plan, "resource").bars] == [(60, 480), (480, 715)]
    first, second = (text.get_position()[0] for text in plot_gantt(plan, by="resource").texts)
    assert (second - first) * 1440 == pytest.approx(327.5)


def test_a_wait_does_not_keep_the_nights_from_folding(plan):
    assert Layout(plan, "machine").folding.gaps == [(960, 1440), (2400, 2880)]
