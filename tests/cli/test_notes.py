import json
import warnings
from pathlib import Path

import pytest

from fjsp import read
from fjsp.visual import html_report
from tests.shops import two_jobs_plan

SHOP = "job,op,machine,time\na,b,m,1\n<see the back>\n"
PLAN = "job,op,machine,start,end\na,b,m,0,1\n"
NOTE = 'shop.csv, row 3: ignored the row that begins "<see the back>"'


@pytest.fixture(autouse=True)
def _files(fjsp):
    Path("shop.csv").write_text(SHOP)
    Path("plan.csv").write_text(PLAN)


@pytest.mark.parametrize(
    "line",
    [
        "info shop.csv",
        "check shop.csv plan.csv",
        "solve shop.csv --algorithm dispatch",
        "reschedule shop.csv plan.csv --now 0 --algorithm dispatch",
    ],
)
def test_notes_reach_the_json_of_their_own_command_only(fjsp, line):
    assert json.loads(fjsp(f"{line} --json").stdout)["notes"] == [NOTE]
    assert json.loads(fjsp("info shop.json --json").stdout)["notes"] == []


@pytest.mark.parametrize(
    "line", ["plot shop.csv plan.csv --out", "solve shop.csv --algorithm dispatch --gantt"]
)
def test_notes_reach_the_page_as_plain_text(fjsp, line):
    fjsp(f"{line} page.html")
    assert "begins &#34;&lt;see the back&gt;&#34;</li>" in Path("page.html").read_text("utf-8")


def test_a_page_takes_recorded_warnings_and_texts():
    with warnings.catch_warnings(record=True, action="always") as notes:
        read("shop.csv")
    page = html_report(two_jobs_plan(), notes=[*notes, "Draft"])
    assert "<li>shop.csv, row 3: ignored" in page
    assert "<li>Draft</li>" in page
    assert 'id="notes"' not in html_report(two_jobs_plan())
