"""Adds to the site the pages that live outside this folder, and the API reference."""

import os
import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).parent
ROOT = DOCS.parent
MODULES = ("io", "optimizers", "optimizers.swarm", "visual", "experiments", "learning", "board")
# The place in the site of each file that pages link to outside this folder.
GUESTS = {
    ROOT / "README.md": "index.md",
    ROOT / "CHANGELOG.md": "changelog.md",
    ROOT / "CONTRIBUTING.md": "contributing.md",
    ROOT / "CITATION.cff": "citation.md",
    ROOT / "LICENSE": "licence.md",
    **{path: f"examples/{path.stem}.md" for path in sorted(ROOT.glob("examples/*.py"))},
}
_TYPES = """
| In a field's type | You give |
| --- | --- |
| `Items[X]`, `ByName[X]` | A list, or a dict by name |
| `Name` | Text |
| `Duration`, `Time`, `Amount` | A number |
| `Moment`, `Until` | A time, or a date if the shop has a start. For `Until`, a day means its end. |
| `OperationKey` | A `(job, operation)` pair |

Every `Model` is an immutable pydantic model, whose `replace(**fields)` returns a changed copy.
"""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add those pages."""
    pages = {place: _as_page(path) for path, place in GUESTS.items()} | _reference()
    for place, text in pages.items():
        files.append(File.generated(config, place, content=text))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Links are written for the checkout, so point them at the same pages in the site."""
    place = DOCS / page.file.src_uri
    source = next((path for path, own in GUESTS.items() if DOCS / own == place), place)

    def moved(link: re.Match[str]) -> str:
        target = (source.parent / link[1]).resolve()
        target = DOCS / GUESTS[target] if target in GUESTS else target
        return f"]({Path(os.path.relpath(target, place.parent)).as_posix()}"

    return re.sub(r"\]\((?!http)([^)#]+)", moved, markdown)


def _as_page(path: Path) -> str:
    text, language = path.read_text("utf-8"), "python" if path.suffix == ".py" else "text"
    return text if path.suffix == ".md" else f"# {path.name}\n\n```{language}\n{text}\n```\n"


def _reference() -> dict[str, str]:
    """Return a page for each public module. A name that several export is on the first's."""
    pages, seen = {}, set()
    for module in map(import_module, ["fjsp", *(f"fjsp.{name}" for name in MODULES)]):
        lines = [f"# {module.__name__}", module.__doc__]
        for name in sorted({*module.__all__} - seen, key=lambda name: (name[0].isupper(), name)):
            lines.append(f"::: {module.__name__}.{name}")
        if shared := sorted(seen & {*module.__all__}):
            lines.insert(
                2, f"It also has {', '.join(f'`{name}`' for name in shared)}, listed earlier."
            )
        if module.__name__ == "fjsp":
            lines.insert(2, _TYPES)
        seen.update(module.__all__)
        pages[f"api/{module.__name__.rpartition('.')[2]}.md"] = "\n\n".join(lines)
    return pages
