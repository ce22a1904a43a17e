import gc
import importlib.util
import os
import shutil
import signal
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "Agg"
# A shell starts its background jobs with Ctrl-C ignored, and a test that sends it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED = Path(__file__).parents[2] / "shared"
FIRST_SEEDS = 4


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "benchmarks").is_dir():
        pytest.skip("the folder ../shared, with the public instances, is absent")
    return SHARED


@pytest.fixture(scope="session")
def verifier(shared):
    """The independent checker that comes with the public instances."""
    spec = importlib.util.spec_from_file_location("verify", shared / "tools" / "verify.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def archive(shared, monkeypatch):
    """Makes the public instances available by name."""
    folder = shared / "benchmarks" / "archive"
    monkeypatch.setenv("FJSP_DATA", str(folder))
    return folder


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch):
    """An address that cannot be opened, so that no test can reach the network by mistake."""
    monkeypatch.setattr("fjsp.io.catalog._DOWNLOADS", "offline://nowhere")


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a new file, and returns its path."""

    def write(content, name="shop.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="module")
def browser():
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if program is None:
        pytest.skip("Chromium is not installed, so the pages are not tested in a browser")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


def pytest_itemcollected(item):
    seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
    if (isinstance(seed, int) and seed >= FIRST_SEEDS) or "browser" in item.fixturenames:
        item.add_marker("thorough")


def pytest_collection_finish():
    """The collector would walk through every library and collected test, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)
