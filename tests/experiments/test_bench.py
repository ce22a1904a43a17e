import csv
import json
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, stdev

import pytest
from typer.testing import CliRunner

from fjsp import FjspError, generate, solve, write
from fjsp.cli.app import app
from fjsp.experiments import bench, cluster
from fjsp.experiments.significance import compare
from tests.experiments.algorithms import FatalOnce, Plain, Unreliable

SHOP = generate(6, 4, 4, fields=(), seed=1)


@pytest.fixture
def thread():
    with ThreadPoolExecutor(1) as executor:
        yield executor


def values(experiment):
    return [run["value"] for run in experiment.runs]


def test_tables_and_plots_are_written(tmp_path, thread):
    experiment = bench([SHOP], ["gwo", "its"], tmp_path, seeds=4, evaluations=300, executor=thread)
    direct = [solve(SHOP, "gwo", iterations=3, seed=seed).objective for seed in range(4)]
    first = next(csv.DictReader((tmp_path / "summary.csv").read_text().splitlines()))
    assert [float(first[n]) for n in ("best", "mean", "deviation")] == pytest.approx(
        [min(direct), fmean(direct), stdev(direct)]
    )
    assert [(test["algorithm"], test["against"]) for test in experiment.tests] == [("gwo", "its")]
    assert "| random-6x4-1 | gwo | 4 |" in (tmp_path / "summary.md").read_text()
    assert len(list(tmp_path.glob("convergence-*.png"))) == 1
    budgets = {json.loads(path.read_text())["history"][-1][1] for path in tmp_path.glob("runs/*")}
    assert budgets == {300}


def test_a_public_instance_gets_its_gap(tmp_path, thread, archive):
    [row] = bench(["sfjs10"], ["dolgoa"], tmp_path, seeds=2, executor=thread).summary
    assert (row["best_known"], row["best_gap"]) == (516, pytest.approx(100 * 17 / 516))


def test_results_do_not_depend_on_where_the_runs_are_made(tmp_path, thread):
    def run(name, **where):
        return values(
            bench([SHOP], ["pso", "tabu"], tmp_path / name, seeds=3, evaluations=200, **where)
        )

    assert run("a", executor=thread) == run("b", processes=2)


@pytest.mark.filterwarnings("ignore:.* has no budget")
def test_a_killed_experiment_resumes_without_repeating_a_run(tmp_path):
    def kill(done, wanted):
        if done == 2:
            raise KeyboardInterrupt

    arguments = [SHOP], [Plain(tmp_path)], tmp_path / "out"
    with pytest.raises(KeyboardInterrupt):
        bench(*arguments, seeds=4, processes=1, on_run=kill)
    assert len(list(tmp_path.glob("out/runs/*"))) == 2
    assert len(bench(*arguments, seeds=4, processes=1).runs) == 4
    assert [path.read_text() for path in tmp_path.glob("seed-*")] == ["x"] * 4


def test_a_changed_shop_or_setting_is_run_anew(tmp_path, thread):
    slower = SHOP.replace_operation(("J1", "O1"), durations={"M1": 5000})
    for shop, algorithm in [(SHOP, "de"), (slower, "de"), (SHOP, "de:scale=0.9"), (SHOP, "de")]:
        bench([shop], {"mine": algorithm}, tmp_path, seeds=1, iterations=2, executor=thread)
    assert len(list(tmp_path.glob("runs/*"))) == 3


@pytest.mark.filterwarnings("ignore:.* has no budget")
def test_a_run_that_fails_or_crashes_does_not_end_the_rest(tmp_path):
    experiment = bench([SHOP], [Unreliable()], tmp_path, seeds=4, processes=2)
    assert [run["error"].split(":")[0] for run in experiment.failures] == [
        "RuntimeError",
        "BrokenProcessPool",
    ]
    assert experiment.summary[0]["runs"] == 2


@pytest.mark.filterwarnings("ignore:.* has no budget")
def test_a_cluster_survives_the_loss_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **settings) as local,
        cluster(local.scheduler_address) as executor,
    ):
        experiment = bench(
            [SHOP], [FatalOnce(tmp_path)], tmp_path / "out", seeds=4, executor=executor
        )
        write(SHOP, tmp_path / "shop.json")
        words = ["bench", tmp_path / "shop.json", "-a", "dispatch", "--out", tmp_path / "cli"]
        result = CliRunner().invoke(app, [*map(str, words), "--scheduler", local.scheduler_address])
    assert "| dispatch | 10 |" in result.stdout
    assert values(experiment) == [solve(SHOP, "dispatch").objective] * 4
    assert (tmp_path / "seed-1").read_text() == "xx"


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        (([], ["de"]), {}),
        (([SHOP], ["de", "de"]), {}),
        (([SHOP], ["de"]), {"seeds": 0}),
        (([SHOP], ["de"]), {"processes": 0}),
    ],
)
def test_a_bad_experiment_is_refused(tmp_path, arguments, options):
    with pytest.raises(FjspError):
        bench(*arguments, tmp_path, **options)


def test_the_tests_have_their_textbook_values():
    # Means 2 and 6, variances 1 and 4: t = -4 / sqrt(5 / 3). One of 20 rankings is as extreme.
    test = compare([1, 2, 3], [4, 6, 8])
    assert test == pytest.approx((-3.0984, 0.0548, 0.1), abs=1e-4)
    assert [compare([5, 5], other).verdict for other in ([5, 5], [6, 6], [4, 4])] == [
        "same",
        "better",
        "worse",
    ]
