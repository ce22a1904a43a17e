"""The text formats of FJSSP-W and of Knopp, Dauzère-Pérès and Yugma."""

import csv
import json
import subprocess
import sys

import pytest

from fjsp import FjspWarning, Need, ReadError, read
from tests.io.files import times

WORKERS = "2 2 3\n1 2 1 2 1 5 3 7 2 1 2 4\n2 1 2 1 3 6 1 1 1 1 9\n"
KNOPP = "2 2 2\nTWT\n3 20 2 2 0 1\n0 9 1 1 1\n1\n3\n1 0 5\n2 0 8 1 6\n0 4\n2 0\n"


def test_workers_have_their_own_times(file):
    shop = read(file(WORKERS))
    assert times(shop) == [[{"M1": 5, "M2": 4}], [{"M2": 6}, {"M1": 9}]]
    assert shop.job("J1").operations[0].needs == (
        Need(machine="M1", durations={"W1": 5, "W3": 7}),
        Need(machine="M2", durations={"W2": 4}),
    )


def test_a_list_with_a_whole_flexibility_stays_a_list(file):
    assert not read(file("2 2 1\n1 1 1 5\n1 1 2 6\n")).resources


def test_knopps_families_have_batches_and_setups(file):
    with pytest.warns(FjspWarning, match="objective total_flow_time"):
        read(file(KNOPP.replace("TWT", "TWC")))
    shop = read(file(KNOPP))
    assert times(shop) == [[{"M1": 5}, {"M1": 8, "M2": 6}], [{"M1": 8, "M2": 6}]]
    assert [(job.release, job.due, job.weight) for job in shop.jobs] == [(3, 20, 2), (0, 9, 1)]
    assert [machine.batch_capacity for machine in shop.machines] == [None, 3]
    assert shop.machine("M1").setups == {"F0": {"F1": 4}, "F1": {"F0": 2}}


@pytest.mark.parametrize(
    ("text", "format", "fault"),
    [
        (WORKERS.replace("3 6", "4 6"), "workers", "line 3: there is no worker 4"),
        (WORKERS[:-3], "workers", "ends too soon"),
        (KNOPP[:-3], None, "a setup time is missing"),
        (KNOPP.replace("2 0 1\n", "2 0 2\n"), None, "line 3: a family, 2, is past"),
    ],
)
def test_a_fault_has_its_line(file, text, format, fault):
    with pytest.raises(ReadError, match=fault):
        read(file(text), format)


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("ending", ["Fattahi20.fjsw", "random01.cjs.input", "industry01.cjs.input"])
def test_public_files_agree_with_another_reader(shared, file, ending):
    cases = csv.DictReader((shared / "benchmarks" / "cases.csv").read_text().splitlines())
    case = next(row for row in cases if row["file"].endswith(ending))
    command = [sys.executable, shared / "tools" / "cases.py", case["name"]]
    theirs = read(file(json.dumps(json.loads(subprocess.check_output(command)))))
    ours = read(file((shared / "benchmarks" / case["file"]).read_text()))
    assert (ours.jobs, ours.resources) == (theirs.jobs, theirs.resources)
    assert set(ours.machines) == set(theirs.machines)
