import pytest
from matplotlib import pyplot

from fjsp import FjspError, Instance, Job, Machine, Operation, Schedule
from fjsp.visual import plot_changes, plot_gantt, save_chart
from tests.shops import changed, mixed_shop, op, random_schedule, shop_of, two_jobs_plan


def layer(ax, name):
    return next((each for each in ax.collections if each.get_label() == name), None)


def spans(ax, name):
    return sorted(
        (p.vertices[:, 0].min(), p.vertices[:, 0].max()) for p in layer(ax, name).get_paths()
    )


def texts(artists):
    return [artist.get_text() for artist in artists]


@pytest.mark.parametrize(
    ("by", "rows"), [("machine", ["lathe", "mill"]), ("job", ["shaft", "plate"])]
)
def test_there_is_a_bar_for_each_operation_and_a_colour_for_each_job(by, rows):
    _, given = pyplot.subplots()
    ax = plot_gantt(two_jobs_plan(), given, by=by)
    assert ax is given
    assert texts(ax.get_yticklabels()) == rows
    assert spans(ax, "operations") == [(0, 3), (0, 4), (4, 5), (4, 6)]
    assert len({tuple(colour) for colour in layer(ax, "operations").get_facecolor()}) == 2
    assert texts(ax.get_legend().get_texts()) == ["shaft", "plate"]


def test_only_labels_that_fit_are_drawn():
    shop = shop_of([{"m": 1000}], [{"m": 1}])
    ax = plot_gantt(Schedule.from_sequences(shop, {"m": list(shop.operations)}))
    assert texts(ax.texts) == ["J1\nO1"]


def test_the_critical_path_is_outlined_on_request():
    assert layer(plot_gantt(two_jobs_plan()), "critical path") is None
    assert spans(plot_gantt(two_jobs_plan(), critical_path=True), "critical path") == [
        (0, 4),
        (4, 6),
    ]


def test_violations_are_marked_and_counted():
    plan = changed(two_jobs_plan(), ("shaft", "keyway"), start=3, end=5)
    ax = plot_gantt(plan.replace(operations=plan.operations[:3]), critical_path=True)
    assert spans(ax, "violation") == [(0, 4), (3, 5)]
    assert "infeasible: 2 violations, 1 operation missing" in ax.get_title("left")


def test_names_stay_text_and_do_not_squeeze_the_chart():
    names = ["$x^{$", "_hidden", "bell\a", "long " * 60]
    shop = Instance(name="$a$", jobs=[Job(name=n, operations=[op(n, **{n: 5})]) for n in names])
    ax = plot_gantt(random_schedule(shop, 0))
    ax.figure.canvas.draw()
    assert texts(ax.get_legend().get_texts())[:3] == [r"\$x^{\$", "_hidden", r"bell\x07"]
    assert ax.get_position().width > 0.5


@pytest.mark.parametrize("seed", range(6))
def test_any_schedule_can_be_drawn(seed):
    schedule = random_schedule(mixed_shop(seed), seed)
    stray = schedule.operations[0].replace(job="?", machine="?", start=-3)
    for each in (
        schedule.replace(operations=[]),
        schedule.replace(operations=[stray, *schedule.operations]),
    ):
        ax = plot_gantt(each, by=["machine", "job"][seed % 2], critical_path=True)
        assert len(spans(ax, "operations")) == len(each.operations)


@pytest.mark.parametrize(
    ("ending", "magic"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_ending_chooses_the_kind_of_file(tmp_path, ending, magic):
    save_chart(two_jobs_plan(), tmp_path / f"plan.{ending}")
    assert (tmp_path / f"plan.{ending}").read_bytes().startswith(magic)


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(FjspError, match="must end in"):
        save_chart(two_jobs_plan(), tmp_path / "plan.gif")


def test_setups_downtime_due_dates_and_lateness_are_drawn():
    steps = [Operation(durations={"m": 2}, family=f, resumable=True) for f in "ab"]
    machine = Machine(name="m", setups={"a": {"b": 2}}, downtime=[(3, 4), (6, 9)])
    shop = shop_of(steps[:1], steps[1:], machines=[machine]).replace_job("J2", due=8)
    plan = Schedule.from_sequences(shop, {"m": list(shop.operations)})
    ax = plot_gantt(plan)
    assert spans(ax, "setup") == [(2, 3), (4, 5)]
    assert spans(ax, "not working") == [(3, 4), (6, 9)]
    assert spans(ax, "past due") == [(8, 10)]
    assert layer(ax, "due date").get_offsets()[0, 0] == 8
    assert "J2 (late)" in texts(ax.get_legend().get_texts())

    dated = plot_gantt(plan.replace(instance=shop.replace(start="2027-03-01", time_unit="day")))
    dated.figure.canvas.draw()
    assert "Tue 02" in texts(dated.get_xticklabels())


def test_due_dates_that_coincide_are_all_seen(show):
    plan = two_jobs_plan()
    plan = plan.replace(
        instance=plan.instance.replace_job("shaft", due=6).replace_job("plate", due=6)
    )
    (x1, y1), (x2, y2) = layer(plot_gantt(plan), "due date").get_offsets()
    assert (x1, x2, y2 - y1 > 0.1) == (6, 6, True)
    y1, y2 = show(plan).evaluate(
        "gantt.layers.find(({name}) => name === 'due date').marks.map(mark => mark[1])"
    )
    assert y2 - y1 > 0.1


def test_before_and_after_pick_out_what_changed_on_one_scale():
    after = changed(two_jobs_plan(), ("plate", "bore"), start=8, end=9)
    upper, lower = plot_changes(two_jobs_plan(), after, now=3)
    assert [spans(ax, "critical path") for ax in (upper, lower)] == [[(4, 5)], [(8, 9)]]
    assert upper.get_xlim() == lower.get_xlim()
    assert {"changed", "now"} <= set(texts(lower.get_legend().get_texts()))


def test_a_pdf_has_no_type_3_fonts(tmp_path):
    save_chart(two_jobs_plan(), tmp_path / "plan.pdf")
    content = (tmp_path / "plan.pdf").read_bytes()
    assert b"/Type3" not in content
    assert b"/FontFile2" in content
