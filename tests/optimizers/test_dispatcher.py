"""Plans that are built step by step: by hand, by a function, and as an environment."""

import random
import warnings

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env

from fjsp import (
    Dispatcher,
    FjspError,
    Instance,
    Job,
    Machine,
    UnsupportedError,
    generate,
    solve,
)
from fjsp.domain.generator import FIELDS
from fjsp.learning import DispatchEnv
from fjsp.optimizers import Dispatch
from tests.domain.test_state import under_way
from tests.sharing import sharing_shop
from tests.shops import op, two_jobs, two_jobs_plan

TURN, KEYWAY, FACE, BORE = two_jobs().operations
SHOPS = {
    "floor": lambda seed: generate(6, 3, 3, fields=[*FIELDS, "travel", "costs"], seed=seed),
    "sharing": sharing_shop,
    "routes": lambda seed: generate(5, 3, 3, fields=["routes", "materials", "due"], seed=seed),
    "progress": lambda _: under_way(),
    "pins": lambda _: two_jobs().replace_operation(KEYWAY, pin={"start": 3}),
}


def one_machine(*jobs, **machine):
    return Instance(machines=[Machine(name="m", **machine)], jobs=jobs)


def test_a_plan_is_built_by_hand():
    dispatcher = Dispatcher(two_jobs())
    assert dispatcher.ready() == [(TURN, "lathe"), (TURN, "mill"), (FACE, "mill")]
    assert dispatcher.dispatch(FACE, "mill").end == 4
    assert dispatcher.candidate(TURN, "mill")[4:] == (0, 4, 9, 5, 5, 2)
    assert (len(dispatcher.schedule), dispatcher.done) == (1, False)
    for pair in (TURN, "lathe"), (BORE, "lathe"), (KEYWAY, "mill"):
        dispatcher.dispatch(*pair)
    assert (dispatcher.schedule, dispatcher.ready(), dispatcher.done) == (two_jobs_plan(), [], True)
    dispatcher.reset()
    assert (len(dispatcher.schedule), len(dispatcher.ready())) == (0, 3)


@pytest.mark.parametrize(
    ("operation", "machine", "batch", "message"),
    [
        (KEYWAY, "mill", [], "shaft/keyway is not ready: it waits for shaft/turn"),
        (KEYWAY, "lathe", [], 'cannot run on "lathe", only on "mill"'),
        (FACE, "mill", [], "placed already"),
        (TURN, "saw", [], "unknown machine"),
        ("turn", "mill", [], "is not a .job, operation. pair"),
        (TURN, "mill", [BORE], "cannot run together"),
    ],
)
def test_a_wrong_step_is_refused_and_changes_nothing(operation, machine, batch, message):
    dispatcher = Dispatcher(two_jobs())
    dispatcher.dispatch(FACE, "mill")
    before = dispatcher.ready(), dispatcher.schedule
    with pytest.raises(FjspError, match=message):
        dispatcher.dispatch(operation, machine, batch=batch)
    assert (dispatcher.ready(), dispatcher.schedule) == before


def test_a_shop_that_needs_a_search_is_refused_by_name():
    with pytest.raises(UnsupportedError, match="honour blocking"):
        Dispatcher(two_jobs().replace_operation(TURN, blocking=True))


def test_a_batch_runs_together_if_it_has_room():
    shop = one_machine(*(Job(operations=[op(m=time)]) for time in (2, 5, 3)), batch_capacity=2)
    (first, second, third), dispatcher = shop.operations, Dispatcher(shop)
    with pytest.raises(FjspError, match="cannot run together"):
        dispatcher.dispatch(first, "m", batch=[second, third])
    assert dispatcher.dispatch(first, "m", batch=[second]).end == 5
    assert solve(shop, Dispatch(rule=lambda each: -each.duration)).objective == 7


def test_routes_can_be_those_of_a_plan():
    shop = one_machine(
        Job(operations=[op("quick", m=1), op("slow", m=9)], routes=[["quick"], ["slow"]])
    )
    slow = solve(shop, objective=lambda plan: -plan.operations[0].duration, iterations=100).schedule
    assert [Dispatcher(shop, like).ready()[0][0].operation for like in (None, slow)] == [
        "quick",
        "slow",
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", SHOPS)
def test_any_choices_give_a_feasible_plan_with_the_times_that_were_promised(kind, seed):
    shop, rng = SHOPS[kind](seed), random.Random(seed)
    dispatcher, env, total = Dispatcher(shop), DispatchEnv(shop, "makespan + total_earliness"), 0
    observation, _ = env.reset()
    while pairs := dispatcher.ready():
        assert [env.actions[n] for n in observation["action_mask"].nonzero()[0]] == pairs
        promised = dispatcher.candidate(*(pair := rng.choice(pairs)))
        line, action = dispatcher.dispatch(*pair), env.actions.index(pair)
        assert (line.start, line.end) == (promised.start, promised.end)
        assert observation["actions"][action] * env.unit == pytest.approx([line.start, line.end])
        observation, reward, is_over, _, _ = env.step(action)
        assert (observation in env.observation_space, is_over) == (True, dispatcher.done)
        total += reward
    assert (dispatcher.schedule.check().violations, env.schedule) == ((), dispatcher.schedule)
    assert -total == pytest.approx(env.schedule.evaluate("makespan + total_earliness"))
    assert solve(shop, Dispatch(rule=lambda each: rng.random())).schedule.check()


@pytest.mark.parametrize(
    ("rule", "function", "order"),
    [
        ("spt", lambda c: c.duration, "BAC"),
        ("lpt", lambda c: -c.duration, "CAB"),
        ("mor", lambda c: (-c.operations_remaining, c.duration), "BCA"),
        ("cr", lambda c: (c.job.due - c.start) / c.work_remaining, "CBA"),
    ],
)
def test_the_rules_order_a_queue_as_their_functions_do(rule, function, order):
    jobs = [
        Job(name="A", due=12, operations=[op(m=3)]),
        Job(name="B", due=11, operations=[op(m=1), op(x=1), op(y=1)]),
        Job(name="C", due=20, operations=[op(m=5), op(z=5)]),
    ]
    for each in rule, function:
        plan = solve(Instance(jobs=jobs), Dispatch(rule=each), objective="makespan").schedule
        assert "".join(line.job for line in plan.on("m")) == order


def test_the_random_rule_follows_the_seed():
    shop = generate(8, 3, fields=())
    first, again, other = (solve(shop, "dispatch:rule=random", seed=n).schedule for n in (1, 1, 2))
    assert first == again != other


def test_a_wrong_rule_is_refused():
    with pytest.raises(FjspError, match='unknown rule "lpp"; did you mean "lpt"'):
        solve(two_jobs(), "dispatch:rule=lpp")
    with pytest.raises(FjspError, match="returned None; it must return a number"):
        solve(two_jobs(), Dispatch(rule=lambda each: None))
    with pytest.raises(ZeroDivisionError):
        solve(two_jobs(), Dispatch(rule=lambda each: 1 / 0))


def test_the_environment_passes_gymnasiums_checker():
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".* is not ready")
        check_env(gymnasium.make("fjsp/Dispatch-v0", shop=generate(4, 3)).unwrapped)


def test_the_environment_has_the_graphs_edges_and_minds_its_mask():
    env = DispatchEnv(two_jobs())
    env.reset()
    with pytest.warns(UserWarning, match="shaft/keyway is not ready"):
        assert env.step(env.actions.index((KEYWAY, "mill")))[1:] == (
            -2.5,
            False,
            False,
            {"masked": True},
        )
    for line in sorted(two_jobs_plan(), key=lambda line: line.start):
        observation, *_, info = env.step(env.actions.index((line.key, line.machine)))
    assert observation["edges"].T.tolist() == [[0, 1], [2, 3], [-1, -1], [2, 1], [-1, -1], [0, 3]]
    assert observation["operations"][1, :7] == pytest.approx([1, 0, 1.6, 2.4, 0.8, 0.8, 1])
    assert info == {"objective": 6}
    for action in -1, 99, 0.5:
        with pytest.raises(FjspError, match="no action from 0 to 5"):
            env.step(action)


def test_a_plan_of_another_shop_is_no_pattern():
    with pytest.raises(FjspError, match="lacks J1"):
        Dispatcher(generate(2, 2, 2), like=solve(two_jobs(), "dispatch").schedule)
