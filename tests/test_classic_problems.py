"""Each problem of the gallery is solved to the optimum that another solver proves."""

import runpy
from pathlib import Path

import pytest

from fjsp import solve

GALLERY = str(Path(__file__).parents[1] / "examples" / "classic_problems.py")
PROBLEMS = {state.__name__: state for state in runpy.run_path(GALLERY)["PROBLEMS"]}

# Proven by PyJobShop 0.0.9, on models written separately. It weights the maximum tardiness, so
# that model has weights of 1. It has no costs, so outsourcing was solved for every budget.
OPTIMA = {
    "single_machine_weighted_flow_time": 113,
    "single_machine_weighted_tardiness": 8,
    "single_machine_weighted_tardy_jobs": 1,
    "single_machine_maximum_tardiness": 3,
    "single_machine_weighted_earliness": 24,
    "just_in_time_scheduling": 26,
    "single_machine_with_deadlines": 138,
    "sequence_dependent_setup_times": 24,
    "total_setup_time": 7,
    "identical_parallel_machines": 11,
    "uniform_parallel_machines": 23,
    "unrelated_parallel_machines": 9,
    "flow_shop": 25,
    "permutation_flow_shop": 27,
    "no_wait_flow_shop": 28,
    "blocking_flow_shop": 28,
    "no_idle_flow_shop": 28,
    "hybrid_flow_shop": 22,
    "distributed_permutation_flow_shop": 19,
    "job_shop": 18,
    "flexible_job_shop": 15,
    "open_shop": 18,
    "assembly_job_shop": 20,
    "generalized_precedence_relations": 22,
    "time_windows": 22,
    "assignment_and_sequencing_constraints": 20,
    "non_resumable_availability_constraints": 26,
    "resumable_availability_constraints": 25,
    "parallel_machines_with_a_common_server": 15,
    "alternative_process_plans": 11,
    "flexible_project_structure": 21,
    "scheduling_with_outsourcing": 22,
    "resource_constrained_project_scheduling": 14,
    "multi_mode_project_scheduling": 12,
    "multi_mode_project_with_a_budget": 14,
}


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_the_optimum_is_found_and_proven(name, optimum):
    shop, objective = PROBLEMS[name]()
    result = solve(shop, "cpsat", objective=objective, iterations=200, workers=1)
    assert (result.objective, result.status) == (optimum, "optimal")


def test_the_gallery_prints_every_optimum(capsys):
    runpy.run_path(GALLERY, run_name="__main__")
    rows = [line.split(" optimal ") for line in capsys.readouterr().out.splitlines()]
    assert {"_".join(title.split()): int(rest.split()[0]) for title, rest in rows} == OPTIMA
