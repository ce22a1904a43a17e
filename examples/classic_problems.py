"""The classic scheduling problems, each as a small shop and an objective. Run it for the optima."""

from itertools import product

from fjsp import (
    Consecutive,
    DifferentMachines,
    Instance,
    Job,
    Machine,
    Material,
    Need,
    NoOverlap,
    Operation,
    Precedence,
    Resource,
    SameMachine,
    SameOrder,
    solve,
)

PROBLEMS = []

LINE = ["saw", "lathe", "mill", "bench"]
LINE_TIMES = {"A": [5, 1, 2, 7], "B": [1, 6, 7, 2], "C": [6, 3, 1, 4], "D": [2, 8, 3, 1]}

# By job: its time, release, due date, weight and colour.
ORDERS = {
    "A": (4, 0, 9, 2, "white"),
    "B": (7, 1, 11, 3, "black"),
    "C": (2, 5, 8, 1, "red"),
    "D": (5, 2, 26, 4, "white"),
    "E": (3, 8, 14, 2, "black"),
}
CLEANING = {
    "white": {"red": 1, "black": 2},
    "red": {"white": 4, "black": 2},
    "black": {"white": 6, "red": 3},
}


def problem(function):
    """Add a function that returns a shop and its objective to the gallery."""
    PROBLEMS.append(function)
    return function


def step(name, **durations):
    """Return an operation with its time on each machine."""
    return Operation(name=name, durations=durations)


def line_jobs(**fields):
    """Return jobs that go down the line, with these fields on every operation."""
    return [
        Job(
            name=name,
            operations=[
                Operation(name=machine, durations={machine: time}, **fields)
                for machine, time in zip(LINE, times, strict=True)
            ],
        )
        for name, times in LINE_TIMES.items()
    ]


def paint_shop(machines=("booth",), *, resumable=False, **fields):
    """Return the orders as jobs of one operation, with these fields on every machine."""
    jobs = []
    for name, (time, release, due, weight, colour) in ORDERS.items():
        times = dict.fromkeys(machines, time)
        paint = Operation(name="paint", durations=times, family=colour, resumable=resumable)
        jobs.append(Job(name=name, operations=[paint], release=release, due=due, weight=weight))
    return Instance(jobs=jobs, machines=[Machine(name=name, **fields) for name in machines])


# One machine, under each objective


@problem
def single_machine_weighted_flow_time():
    """1 | r_j | sum w_j F_j."""
    return paint_shop(), "total_flow_time"


@problem
def single_machine_weighted_tardiness():
    """1 | r_j | sum w_j T_j."""
    return paint_shop(), "total_tardiness"


@problem
def single_machine_weighted_tardy_jobs():
    """1 | r_j | sum w_j U_j."""
    return paint_shop(), "tardy_jobs"


@problem
def single_machine_maximum_tardiness():
    """1 | r_j | T_max. Weights do not count in it."""
    return paint_shop(), "max_tardiness"


@problem
def single_machine_weighted_earliness():
    """1 | r_j, deadlines | sum w_j E_j, where all must be done by 22."""
    shop = paint_shop()
    jobs = [job.replace(deadline=22) for job in shop]
    return shop.replace(jobs=jobs), "total_earliness"


@problem
def just_in_time_scheduling():
    """1 | r_j | sum w_j (E_j + 2 T_j)."""
    return paint_shop(), "total_earliness + 2*total_tardiness"


@problem
def single_machine_with_deadlines():
    """1 | r_j, deadlines | sum w_j F_j."""
    return paint_shop().replace_job("B", deadline=10), "total_flow_time"


@problem
def sequence_dependent_setup_times():
    """1 | r_j, s_jk | C_max."""
    return paint_shop(setups=CLEANING), "makespan"


@problem
def total_setup_time():
    """1 | r_j, s_jk, deadlines | sum s_jk, where a black job cannot wait."""
    return paint_shop(setups=CLEANING).replace_job("B", deadline=10), "total_setup_time"


# Parallel machines


@problem
def identical_parallel_machines():
    """P2 | r_j | C_max."""
    return paint_shop(["left", "right"]), "makespan"


@problem
def uniform_parallel_machines():
    """Q2 || C_max, where one machine is three times as fast."""
    jobs = [Job(operations=[step("cut", new=size, old=3 * size)]) for size in (2, 4, 4, 5, 7, 8)]
    return Instance(jobs=jobs), "makespan"


@problem
def unrelated_parallel_machines():
    """R3 || C_max."""
    times = [(4, 9, 6), (7, 3, 8), (5, 6, 9), (8, 7, 2), (3, 5, 7), (6, 8, 5)]
    jobs = [Job(operations=[step("cut", laser=a, plasma=b, water=c)]) for a, b, c in times]
    return Instance(jobs=jobs), "makespan"


# Flow shops


@problem
def flow_shop():
    """F4 || C_max: jobs may overtake each other between machines."""
    return Instance(jobs=line_jobs()), "makespan"


@problem
def permutation_flow_shop():
    """F4 | prmu | C_max: every machine takes the jobs in the same order."""
    return Instance(jobs=line_jobs(), constraints=[SameOrder(machines=LINE)]), "makespan"


@problem
def no_wait_flow_shop():
    """F4 | nwt | C_max: a job never waits once it has begun."""
    return Instance(jobs=line_jobs(max_wait=0)), "makespan"


@problem
def blocking_flow_shop():
    """F4 | block | C_max: a job stays on its machine until the next one takes it."""
    return Instance(jobs=line_jobs(blocking=True)), "makespan"


@problem
def no_idle_flow_shop():
    """F4 | prmu, no-idle | C_max: a machine never waits once it has begun."""
    shop, objective = permutation_flow_shop()
    return shop.replace(machines=[Machine(name=name, no_idle=True) for name in LINE]), objective


@problem
def hybrid_flow_shop():
    """FF3 || C_max: a stage may have several machines."""
    jobs = [
        Job(operations=[step("mix", m1=a, m2=a), step("fill", f1=b), step("pack", p1=c, p2=c)])
        for a, b, c in [(6, 2, 7), (4, 3, 9), (8, 2, 4), (5, 4, 6)]
    ]
    return Instance(jobs=jobs), "makespan"


@problem
def distributed_permutation_flow_shop():
    """DF | prmu | C_max: each job goes down the line of one of two factories."""
    lines = [[f"{factory} {machine}" for machine in LINE] for factory in ("north", "south")]
    jobs = [
        Job(
            name=name,
            operations=[
                Operation(name=machine, durations={machine: time})
                for line in lines
                for machine, time in zip(line, times, strict=True)
            ],
            routes=lines,
        )
        for name, times in LINE_TIMES.items()
    ]
    return Instance(jobs=jobs, constraints=[SameOrder(machines=line) for line in lines]), "makespan"


# Job shops and open shops


@problem
def job_shop():
    """J3 || C_max: each job has its own way through the machines."""
    routings = [
        [step("cut", saw=4), step("turn", lathe=3), step("slot", mill=5)],
        [step("turn", lathe=6), step("cut", saw=2), step("slot", mill=4)],
        [step("cut", saw=3), step("slot", mill=6), step("turn", lathe=2)],
    ]
    return Instance(jobs=[Job(operations=routing) for routing in routings]), "makespan"


@problem
def flexible_job_shop():
    """FJ3 || C_max: an operation has a choice of machines."""
    routings = [
        [step("cut", saw=4, mill=6), step("turn", lathe=3), step("slot", mill=5, lathe=7)],
        [step("turn", lathe=6, mill=8), step("cut", saw=2), step("slot", mill=4, saw=5)],
        [step("cut", saw=3, lathe=4), step("slot", mill=6), step("turn", lathe=2, mill=3)],
    ]
    return Instance(jobs=[Job(operations=routing) for routing in routings]), "makespan"


@problem
def open_shop():
    """O4 || C_max: a job visits the machines in any order, but one at a time."""
    jobs = line_jobs(after=[])
    apart = [NoOverlap(operations=[(job.name, machine) for machine in LINE]) for job in jobs]
    return Instance(jobs=jobs, constraints=apart), "makespan"


# Precedences and sequencing


@problem
def assembly_job_shop():
    """Arbitrary precedences: a job's last step also waits for the other jobs."""
    shop, objective = job_shop()
    parts = [("J1", "slot"), ("J2", "slot")]
    return shop.add([Precedence(before=part, after=("J3", "turn")) for part in parts]), objective


@problem
def generalized_precedence_relations():
    """Least and greatest time lags between starts and ends."""
    shop, objective = job_shop()
    lags = [
        Precedence(before=("J1", "cut"), after=("J2", "turn"), kind="start_to_start", min_lag=2),
        Precedence(before=("J2", "cut"), after=("J3", "slot"), kind="end_to_end", max_lag=3),
        Precedence(before=("J3", "turn"), after=("J1", "slot"), kind="start_to_end", min_lag=6),
        Precedence(before=("J1", "turn"), after=("J1", "slot"), min_lag=1, max_lag=4),
    ]
    return shop.add(lags), objective


@problem
def time_windows():
    """An operation has an earliest start or a latest end of its own."""
    shop, objective = job_shop()
    shop = shop.replace_operation(("J3", "slot"), release=6)
    return shop.replace_operation(("J1", "turn"), deadline=8), objective


@problem
def assignment_and_sequencing_constraints():
    """Operations share a machine, avoid each other's, or follow with nothing between."""
    shop, objective = flexible_job_shop()
    rules = [
        SameMachine(operations=[("J1", "cut"), ("J2", "slot")]),
        DifferentMachines(operations=[("J1", "cut"), ("J3", "cut")]),
        Consecutive(operations=[("J1", "turn"), ("J2", "turn")]),
    ]
    return shop.add(rules), objective


# Breaks


@problem
def non_resumable_availability_constraints():
    """1 | r_j, nr-a | C_max: an operation must fit between the breaks."""
    return paint_shop(downtime=[(8, 10), (18, 20)]), "makespan"


@problem
def resumable_availability_constraints():
    """1 | r_j, r-a | C_max: an operation pauses over a break."""
    return paint_shop(downtime=[(8, 10), (18, 20)], resumable=True), "makespan"


@problem
def parallel_machines_with_a_common_server():
    """P2, S1 | r_j | C_max: one operator, who takes a break, attends the start of every job."""
    shop = paint_shop(["left", "right"])
    machines = [m.replace(needs=Need(any_of="operator", first=2)) for m in shop.machines]
    operator = Resource(name="operator", downtime=[(5, 9)])
    return shop.replace(machines=machines, resources=[operator]), "makespan"


# Optional operations


@problem
def alternative_process_plans():
    """A part is turned and then slotted, or made in one go."""
    jobs = [
        Job(
            operations=[step("turn", lathe=a), step("slot", mill=b), step("both", centre=c)],
            routes=[["turn", "slot"], ["both"]],
        )
        for a, b, c in [(3, 4, 6), (5, 2, 8), (4, 4, 5), (2, 6, 9)]
    ]
    return Instance(jobs=jobs), "makespan"


@problem
def flexible_project_structure():
    """Choices depend on each other: a wall of blocks needs a finish, and one of panels does not."""
    steps = [
        step("footing", builders=3),
        step("blocks", builders=4),
        step("panels", crane=9),
        step("render", finishers=3),
        step("cladding", builders=2),
        step("roof", crane=2),
    ]
    routes = [["panels"], *product(["blocks"], ["render", "cladding"])]
    return Instance(jobs=[Job(operations=steps, routes=routes) for _ in range(3)]), "makespan"


@problem
def scheduling_with_outsourcing():
    """The makespan trades off against the price of work that is sent out."""
    offers = [(4, 3), (7, 9), (6, 2), (5, 6), (8, 5)]
    steps = [
        Operation(durations={"press": time, "supplier": 10}, costs={"supplier": price})
        for time, price in offers
    ]
    machines = [Machine(name="press"), Machine(name="supplier", unlimited=True)]
    jobs = [Job(operations=[operation]) for operation in steps]
    return Instance(jobs=jobs, machines=machines), "makespan + total_cost"


# Projects. Every operation needs a machine, so activities take place on a site without a limit.


def activity(name, time, after, **units):
    """Return an operation on the site that holds so many units of each resource."""
    needs = [Need(any_of=resource, count=count) for resource, count in units.items()]
    return Operation(name=name, durations={"site": time}, after=after, needs=needs)


def project(jobs):
    """Return a shop with four workers and two hoists."""
    resources = [Resource(name="workers", count=4), Resource(name="hoists", count=2)]
    return Instance(jobs=jobs, machines=[Machine(name="site", unlimited=True)], resources=resources)


@problem
def resource_constrained_project_scheduling():
    """RCPSP: activities share renewable resources."""
    activities = [
        activity("dig", 3, [], workers=3),
        activity("fence", 4, [], workers=2),
        activity("frame", 5, ["dig"], workers=2, hoists=2),
        activity("drains", 2, ["dig"], workers=2, hoists=1),
        activity("roof", 3, ["frame"], workers=3, hoists=1),
        activity("paths", 4, ["fence", "drains"], workers=2),
    ]
    return project([Job(name="barn", operations=activities)]), "makespan"


@problem
def multi_mode_project_scheduling():
    """MRCPSP with renewable resources: an activity is a job, and each of its modes a route."""
    activities = {  # Its predecessors, and the time and the workers of each mode.
        "dig": ([], {"slow": (6, 1), "fast": (3, 3)}),
        "fence": ([], {"slow": (7, 1), "fast": (4, 2)}),
        "frame": (["dig"], {"slow": (8, 2), "fast": (5, 4)}),
        "paths": (["dig", "fence"], {"slow": (5, 2), "fast": (2, 3)}),
    }
    jobs = []
    for name, (before, modes) in activities.items():
        after = list(product(before, ["slow", "fast"]))
        steps = [activity(mode, time, after, workers=n) for mode, (time, n) in modes.items()]
        jobs.append(Job(name=name, operations=steps, routes=[[mode] for mode in modes]))
    return project(jobs), "makespan"


@problem
def multi_mode_project_with_a_budget():
    """MRCPSP with a resource that is used up: each fast mode takes some of a material."""
    shop, objective = multi_mode_project_scheduling()
    shop = shop.add(Material(name="money", stock=4))
    for job, price in {"dig": 5, "fence": 2, "frame": 4, "paths": 3}.items():
        shop = shop.replace_operation((job, "fast"), consumes={"money": price})
    return shop, objective


if __name__ == "__main__":
    for state in PROBLEMS:
        shop, objective = state()
        result = solve(shop, "cpsat", objective=objective, workers=1)
        title = state.__name__.replace("_", " ")
        print(f"{title:42}{result.status:9}{result.objective:4}  {objective}")
