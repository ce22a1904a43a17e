import warnings
from pathlib import Path

import pytest
from matplotlib import font_manager, get_data_path, rcParams

from fjsp import FjspWarning, solve
from fjsp.visual import fonts, plot_graph, plot_utilization, save_chart
from tests.shops import shop_of

# Of the fonts that come with matplotlib, STIX has this hiragana and the default does not.
PLAN = solve(shop_of([{"の": 3}], name="の"), "dispatch").schedule


@pytest.fixture
def install(monkeypatch):
    fonts._fallbacks.cache_clear()  # noqa: SLF001
    yield lambda *names: monkeypatch.setattr(
        font_manager,
        "findSystemFonts",
        lambda: [str(Path(get_data_path(), "fonts", "ttf", name)) for name in names],
    )
    fonts._fallbacks.cache_clear()  # noqa: SLF001


@pytest.mark.parametrize("plot", [plot_graph, plot_utilization, None])
def test_an_installed_font_supplies_what_the_default_lacks(install, plot, tmp_path):
    install("cmr10.ttf", "STIXGeneral.ttf", "absent.ttf")
    families = [*rcParams["font.family"]]
    with warnings.catch_warnings(record=True, action="always") as caught:
        if plot:
            plot(PLAN).figure.savefig(tmp_path / "plan.png")
        else:
            save_chart(PLAN, tmp_path / "plan.png")
    assert ([str(each.message) for each in caught], rcParams["font.family"]) == ([], families)


@pytest.mark.filterwarnings("ignore:Glyph")
def test_letters_that_no_font_has_are_named(install, tmp_path):
    install("cmr10.ttf")
    with pytest.warns(FjspWarning, match="no installed font has the letters の"):
        save_chart(PLAN, tmp_path / "plan.png")
