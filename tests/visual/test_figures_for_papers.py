from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image, ImageSequence

from fjsp import FjspError, Instance, Job, Machine, Operation, Resource, Schedule, generate, solve
from fjsp.visual import plot_gantt, save_animation, save_chart
from tests.shops import changed, two_jobs, two_jobs_plan


def layers(ax, label):
    return [each for each in ax.collections if each.get_label() == label]


def fills(ax):
    return [*map(to_hex, layers(ax, "operations")[0].get_facecolors())]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def labelled():
    shop = two_jobs().replace_job("shaft", due=5, data={"customer": "Acme"})
    return two_jobs_plan().replace(instance=shop.replace_job("plate", due=9, product="lid"))


@pytest.mark.parametrize(
    ("by", "names"),
    [
        ("lateness", ["late", "on time"]),
        ("product", ["lid", "(none)"]),
        ("customer", ["Acme", "(none)"]),
        (lambda line: line.job.upper(), ["PLATE", "SHAFT"]),
    ],
)
def test_colour_follows_any_category(by, names):
    ax = plot_gantt(labelled(), color_by=by)
    turn, bore, face, keyway = fills(ax)
    assert (legend(ax)[:2], turn, bore) == (names, keyway, face)
    assert turn != bore


@pytest.mark.parametrize(
    ("colors", "shaft", "plate"),
    [
        ({"plate": "red"}, "#3f90da", "#ff0000"),
        (["black", (0, 1, 0)], "#000000", "#00ff00"),
        ("tab10", "#1f77b4", "#ff7f0e"),
        ("red", "#ff0000", "#ff0000"),
    ],
)
def test_colours_can_be_chosen(colors, shaft, plate):
    assert fills(plot_gantt(two_jobs_plan(), colors=colors)) == [shaft, plate, plate, shaft]


@pytest.mark.parametrize(
    ("labels", "texts"),
    [
        (False, []),
        ("{customer}{product}:{duration}", ["Acme:3", "lid:1", "lid:4", "Acme:2"]),
        (lambda line: line.start or None, ["4", "4"]),
    ],
)
def test_labels_can_be_chosen(labels, texts):
    assert [text.get_text() for text in plot_gantt(labelled(), labels=labels).texts] == texts


def test_greyscale_has_no_colour_and_a_pattern_for_each_job(tmp_path):
    plan = solve(generate(5, 3), "dispatch").schedule
    plan = changed(plan, plan.operations[1].key, start=0)
    save_chart(plan, tmp_path / "grey.png", greyscale=True)
    pixels = np.asarray(Image.open(tmp_path / "grey.png").convert("RGB"), int)
    assert np.ptp(pixels, axis=2).max() <= 2
    handles = plot_gantt(plan, greyscale=True).get_legend().legend_handles
    assert len({each.get_hatch() for each in handles[:5]}) == 5


def test_text_follows_the_users_sizes():
    with rc_context({"font.size": 20, "legend.fontsize": 5, "axes.titlesize": 7}):
        ax = plot_gantt(two_jobs_plan())
    texts = ax.texts[0], ax.get_yticklabels()[0], ax.get_xticklabels()[0], ax.get_legend().texts[0]
    assert [text.get_fontsize() for text in texts] == [15, 18, 18, 5]


def test_mathematics_is_typeset_only_when_asked_for():
    name = r"$\mathcal{J}_{\mathrm{rush}}^{(1)}$"
    plan = solve(two_jobs().replace_job("shaft", name=name), "dispatch").schedule
    assert legend(plot_gantt(plan, math=True))[0] == name
    assert legend(plot_gantt(plan))[0].startswith(r"\$")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"color_by": "lateness"}, 'color_by: unknown field or label "lateness"'),
        ({"colors": {"plat": "red"}}, 'did you mean "plate"'),
        ({"colors": ["rouge"]}, "'rouge' is no colour"),
        ({"colors": "red", "greyscale": True}, "either"),
        ({"labels": "{jb}"}, 'unknown field "jb"'),
        ({"labels": "{job"}, "is no format"),
        ({"title": r"$\nonsense$", "math": True}, "cannot typeset"),
    ],
)
def test_a_wrong_option_is_refused(options, message):
    with pytest.raises(FjspError, match=message):
        plot_gantt(two_jobs_plan(), **options)


def test_a_pool_of_many_units_is_one_profile_that_shows_a_shortage():
    step = Operation(durations={"site": 4}, needs="fitter")
    shop = Instance(
        machines=[Machine(name="site", unlimited=True)],
        resources=[Resource(name="fitter", count=77)],
        jobs=[Job(operations=[step])] * 80,
    )
    starts = {key: ("site", 2 * (number >= 50)) for number, key in enumerate(shop.operations)}
    lines = [line.replace(resources=["fitter"]) for line in Schedule.from_starts(shop, starts)]
    ax = plot_gantt(Schedule(instance=shop, operations=lines), by="resource")
    assert [text.get_text() for text in ax.get_yticklabels()] == ["77 × fitter"]
    used, short = (
        [np.ptp(path.vertices[:, 1]) for path in layers(ax, label)[0].get_paths()]
        for label in ("units in use", "units short")
    )
    assert [80 * height / max(used) for height in used + short] == pytest.approx([50, 80, 30, 3])


def test_a_missing_operation_is_marked_where_it_would_be_ready():
    plan = two_jobs_plan()
    ax = plot_gantt(plan.replace(operations=[o for o in plan if o.operation != "keyway"]))
    [mark] = [line for line in ax.lines if line.get_label() == "missing"]
    assert mark.get_xydata().tolist() == [[3, 1]]


def test_an_animation_adds_one_operation_after_another_in_the_order_given(tmp_path):
    save_animation(
        two_jobs_plan(), path := tmp_path / "plan.gif", order=[("plate", "bore")], legend=False
    )
    frames = [
        np.asarray(each.convert("RGB"), int) for each in ImageSequence.Iterator(Image.open(path))
    ]
    coloured = [(np.ptp(frame, axis=2) > 60).sum() for frame in frames]
    assert [10 * count / coloured[-1] for count in coloured] == pytest.approx(
        [0, 1, 4, 8, 10], abs=0.3
    )
    with pytest.raises(FjspError, match=r"must end in \.gif"):
        save_animation(two_jobs_plan(), tmp_path / "plan.mp4")


@pytest.mark.parametrize("inches", [3.5, 5, 8])
def test_the_labels_of_a_narrow_folded_axis_do_not_touch(inches):
    shop = generate(12, 3, 4, fields=("shifts", "resumable"))
    ax = Figure((inches, 2), layout="constrained").subplots()
    plot_gantt(solve(shop, "dispatch").schedule, ax, fold=True, legend=False)
    ax.figure.draw_without_rendering()
    ticks = [*ax.get_xticklabels(), *ax.get_xticklabels(minor=True)]
    boxes = sorted((each.get_window_extent() for each in ticks), key=lambda box: box.x0)
    days = [each.get_window_extent() for each in ax.get_xticklabels()]
    assert len(days) >= 2
    assert not any(a.overlaps(b) for a, b in combinations(days, 2))
    assert all(b.x0 - a.x0 > 2.8 * ticks[0].get_size() * 100 / 72 for a, b in pairwise(boxes))
