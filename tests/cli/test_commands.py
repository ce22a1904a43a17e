import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from fjsp import generate, read, write, write_schedule
from tests.shops import changed, two_jobs, two_jobs_plan


def test_solve_writes_a_plan_and_a_chart_and_prints_one_object(fjsp):
    result = fjsp("solve shop.json --algorithm dolgoa --seed 3 --out p.csv --gantt p.png --json")
    figures = json.loads(result.stdout)
    expected = {"objective": 6, "makespan": 6, "lower_bound": 6, "status": "optimal", "seed": 3}
    assert figures.items() >= (expected | {"algorithm": "dolgoa"}).items()
    assert figures["runtime"] >= 0
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert fjsp("check shop.json p.csv").stdout == "Feasible, with makespan 6.\n"


def test_without_a_file_the_schedule_is_printed(fjsp):
    assert "shaft  keyway     mill     4      6" in fjsp("solve shop.json").stdout


def test_the_summary_gives_no_gap_from_a_weak_bound(fjsp):
    write(generate(12, 3, 3, fields=["setups"], seed=1), "setups.json")
    summary = fjsp("solve setups.json --algorithm dispatch --objective total_setup_time").stdout
    assert "too weak" in summary
    assert "%" not in summary


def test_check_lists_violations_and_exits_with_1(fjsp):
    write_schedule(changed(two_jobs_plan(), ("shaft", "keyway"), start=3, end=5), "bad.json")
    report = json.loads(fjsp("check shop.json bad.json --json", 1).stdout)
    assert (report["feasible"], report["makespan"]) == (False, 5)
    assert [(v["kind"], v["constraint"]) for v in report["violations"]] == [("overlap", 4)]
    assert report["violations"][0]["message"] in fjsp("check shop.json bad.json", 1).stdout
    assert "marks 1 violation" in fjsp("plot shop.json bad.json --out bad.svg --by job").stderr


def test_a_plot_by_resource_needs_resources(fjsp):
    write_schedule(two_jobs_plan(), "plan.json")
    assert "no resources" in fjsp("plot shop.json plan.json --out plan.svg --by resource", 2).stderr


def test_info_counts_the_shop(fjsp):
    facts = json.loads(fjsp("info shop.json --json").stdout)
    expected = {"jobs": 2, "machines": 2, "operations": 4, "format": "json", "lower_bound": 6}
    assert facts.items() >= expected.items()


def test_info_shows_how_a_table_was_read(fjsp):
    Path("line.csv").write_text("Teil,saw,mill,Wagen,Due\na,5,7,1,20\nb,6,0,2,30\n")
    line = "info line.csv --layout flow --column job=Teil --column ignore=Wagen --zero cannot"
    facts = json.loads(fjsp(f"{line} --json").stdout)
    assert (facts["layout"], facts["operations"]) == ("flow", 3)
    assert [(column["heading"], column["role"]) for column in facts["columns"]] == [
        ("Teil", "job"),
        ("saw", "time on this machine"),
        ("mill", "time on this machine"),
        ("Wagen", "ignored"),
        ("Due", "due"),
    ]
    assert facts["first_job"]["operations"][1] == {"name": "O2", "durations": {"mill": 7}}
    assert fjsp(line).stdout.endswith("The first job, a:\n  O1  saw (5)\n  O2  mill (7)\n")


def test_convert_changes_the_format_but_drops_no_field(fjsp):
    fjsp("convert shop.json two.txt --to kacem")
    assert read("two.txt") == two_jobs()
    write(two_jobs().replace_job("shaft", due=9), "due.json")
    assert "cannot hold due" in fjsp("convert due.json due.fjs", 2).stderr
    assert not Path("due.fjs").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nothing.fjs", "nothing.fjs: cannot read it"),
        ("solve kacem_4", 'did you mean "kacem4"'),
        ("solve plan.json", '"fjsp-instance" is needed'),
        ("solve shop.json --algorithm dolgao", 'did you mean "dolgoa"'),
        ("solve shop.json --objective makespam", 'did you mean "makespan"'),
        ("solve shop.json --time-limit -1", "time_limit"),
        ("solve shop.json --time-limit nan", "time_limit"),
        ("solve shop.json --workers 0", "workers"),
        ("solve shop.json --seed -1", "seed"),
        ("solve shop.json --format fjs", "unknown format"),
        ("solve shop.json --encoding klingon", "unknown encoding"),
        ("solve shop.json --out shop.json", "this is an input"),
        ("solve shop.json --out no/plan.json", "does not exist"),
        ("solve shop.json --out plan.doc", "must end in"),
        ("solve shop.json --gantt plan.gif", "must end in"),
        ("check shop.json shop.json", '"fjsp-schedule" is needed'),
        ("convert shop.json shop.doc", "name the format"),
        ("info shop.json --column machine", "FIELD=HEADING"),
        ("info .", "holds no CSV files"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(fjsp, line, message):
    result = fjsp(line, 2)
    assert message in result.stderr
    assert not result.stdout


def test_names_cannot_disturb_the_terminal(fjsp):
    write(two_jobs().replace_job("shaft", name="[red]\x1b[2J"), "odd.json")
    assert r"[red]\x1b[2J" in fjsp("solve odd.json").stdout


def test_the_independent_checker_accepts_a_plan_for_a_public_instance(fjsp, archive, verifier):
    figures = json.loads(fjsp("solve mfjs10 --algorithm dolgoa --out p.json --json").stdout)
    [instance] = archive.rglob("fattahi20.txt")
    assert verifier.verify_files(instance, Path("p.json"))["makespan"] == figures["makespan"]
    assert figures["best_known"] == 1196


def test_modelling_reading_and_checking_load_no_heavy_library(fjsp):
    program = (
        "import sys, fjsp, fjsp.cli; shop = fjsp.read('shop.json');"
        "assert fjsp.read_schedule('plan.json', shop).check().feasible;"
        "print(*{'numba', 'ortools', 'matplotlib', 'numpy', 'pandas'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_reschedule_reports_what_changed(fjsp):
    broken = two_jobs().replace(start="2027-03-01T06:00", time_unit="hour")
    write(broken.replace_machine("mill", downtime=[(2, 5)]), "broken.xlsx")
    line = "reschedule broken.xlsx plan.json --iterations 500 --out new.xlsx --now"
    figures = json.loads(fjsp(f"{line} '1 March 2027 08:00' --json").stdout)
    face = next(change for change in figures["changes"] if change["operation"] == "face")
    assert (face["kind"], face["after"]) == ("restarted", {"machine": "mill", "start": 5, "end": 9})
    assert "3 operations changed." in fjsp(f"{line} 2").stdout
    fjsp("check broken.xlsx new.xlsx")
    assert "--date-order" in fjsp(f"{line} 01/03/2027", 2).stderr


def test_explain_answers_in_words(fjsp):
    assert fjsp("explain shop.json plan.json").stdout.startswith("shaft ends at 6.")
    assert (
        "- 4: plate/bore runs on lathe (1)."
        in fjsp("explain shop.json plan.json --job plate").stdout
    )


def test_bench_prints_its_table(fjsp):
    result = fjsp("bench shop.json -a de,gwo --seeds 2 --evaluations 200 --processes 1")
    assert "| shop.json | gwo | 2 | 6 |" in result.stdout


def test_a_note_goes_to_standard_error(fjsp):
    Path("shop.csv").write_text("job,op,machine,time\na,b,m,1\nTotal,,,1\n")
    result = fjsp("info shop.csv --json")
    assert result.stderr == 'note: shop.csv, row 3: ignored the row that begins "Total"\n'
    assert json.loads(result.stdout)["format"] == "table"


@pytest.mark.skipif(os.name == "nt", reason="it needs a pseudo-terminal and signals")
def test_a_terminal_shows_progress_and_ctrl_c_still_writes_the_plan(fjsp):
    write(generate(30, 8, 8, fields=()), "large.json")
    screen, terminal = os.openpty()
    words = [
        sys.executable,
        "-m",
        "fjsp",
        "solve",
        "large.json",
        "--time-limit",
        "500",
        "--out",
        "p.json",
    ]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        words, stderr=terminal, stdout=subprocess.DEVNULL, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"makespan" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert (process.returncode, b"interrupted" in shown) == (0, True)
    fjsp("check large.json p.json")
