"""Running a page as its reader would, for the tests and for `draw_pictures.py`."""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

from typer.testing import CliRunner

from fjsp.cli.app import app

_BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.M | re.S)
# These take an hour, or serve until Ctrl-C, so only their options are checked.
_ENDLESS = ("reproduce", "board")


def blocks(page: Path, language: str) -> list[str]:
    """Return a page's blocks of code in one language."""
    return [code for own, _, code in _BLOCK.findall(page.read_text("utf-8")) if own == language]


def run(page: Path) -> None:
    """Save a page's files and run its code, in order and in the current folder.

    What a comment after a `print` or a block titled "Output" says must have been printed.
    """
    names, printed = {"__name__": "page"}, io.StringIO()
    for language, title, code in _BLOCK.findall(page.read_text("utf-8")):
        expected = re.findall(r"^print\(.*\)  # (.*)", code, re.M)
        if title == "Output":
            expected = code.splitlines()
        elif title:
            Path(title).parent.mkdir(exist_ok=True)
            Path(title).write_text(code, "utf-8")
        elif language == "python":
            with redirect_stdout(printed):
                exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in re.findall(r"^fjsp (.*)", code, re.M):
                printed.write(_command(line))
        missing = [line for line in expected if line not in printed.getvalue().splitlines()]
        assert not missing, f"{page.name} says {missing}, but printed:\n{printed.getvalue()}"


def _command(line: str) -> str:
    words = shlex.split(line, comments=True) + ["--help"] * line.startswith(_ENDLESS)
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    if "cannot download" not in result.output:  # The public instances are not at hand.
        assert result.exit_code == line.endswith("# exits with 1"), f"{line}\n{result.output}"
    return result.output
