"""The board's edits and scenarios, in an SQLite file that outlives the server."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from fjsp._files import require_writable
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.model import kept_with_model
from fjsp.io.formats import json_format
from fjsp.io.options import Options
from fjsp.io.source import Source

MOST_STEPS = 200
_APPLICATION, _VERSION = int.from_bytes(b"fjsp"), 1
_TABLES = f"""
BEGIN;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE shops (id INTEGER PRIMARY KEY AUTOINCREMENT, content BLOB);
CREATE TABLE plans (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    is_scenario INTEGER, facts TEXT, shop INTEGER, content BLOB
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Entry(NamedTuple):
    """A plan in the journal, with the number of its shop and what the board says of it."""

    id: int
    shop: int
    facts: dict[str, Any]


class Journal:
    """Whole plans and shops, as compressed JSON. One process holds it, and one thread at a time.

    The steps are the plans that undo and redo pass through, and the scenarios stand beside them.
    """

    def __init__(self, path: Path) -> None:
        require_writable(path)
        if not path.exists():
            path.touch(0o600)  # It holds a copy of the shop, which may be private.
        self.path, self._last_shop = path, dict[int, Instance]()
        self._db = sqlite3.connect(path, timeout=0, check_same_thread=False)
        try:
            self._open()
        except (sqlite3.Error, FjspError) as error:
            self._db.close()
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise FjspError(f"{path}: another board has this plan open; use its link") from None
            raise FjspError(f"{path}: cannot keep edits here ({error}); move it away") from None

    def _open(self) -> None:
        db = self._db
        db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        if not db.execute("SELECT * FROM sqlite_master").fetchone():
            db.executescript(_TABLES)
        application, version = (
            db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if application != _APPLICATION or version > _VERSION:
            raise FjspError("it is another program's, or a later release's")

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Keep all changes or none."""
        try:
            with self._db:
                yield
                self._db.execute("DELETE FROM shops WHERE id NOT IN (SELECT shop FROM plans)")
        except sqlite3.Error as error:
            self._last_shop = {}
            raise FjspError(f"{self.path}: cannot keep that edit: {error}") from None

    def __getitem__(self, name: str) -> Any:
        found = self._db.execute("SELECT value FROM settings WHERE name = ?", [name]).fetchone()
        return found and json.loads(found[0])

    def __setitem__(self, name: str, value: object) -> None:
        self._db.execute("REPLACE INTO settings VALUES (?, ?)", [name, json.dumps(value)])

    def entries(self, *, scenarios: bool = False) -> list[Entry]:
        """Return the steps or the scenarios, the oldest first."""
        query = "SELECT id, shop, facts FROM plans WHERE is_scenario = ? ORDER BY id"
        return [Entry(a, b, json.loads(c)) for a, b, c in self._db.execute(query, [scenarios])]

    def add(self, plan: Schedule, facts: dict[str, Any], *, is_scenario: bool = False) -> int:
        """Keep a plan, with its shop unless that is here, and return its number."""
        known = [number for number, shop in self._last_shop.items() if shop is plan.instance]
        query = "SELECT id FROM shops WHERE id = ?"
        if not (known and self._db.execute(query, known).fetchone()):
            content = packed_shop(plan.instance)
            same = self._db.execute("SELECT id FROM shops WHERE content = ?", [content]).fetchone()
            known = [same[0] if same else self._insert("shops (content) VALUES (?)", content)]
        if not is_scenario:
            self._last_shop = {known[0]: plan.instance}
        row = is_scenario, json.dumps(facts), known[0], _packed(json_format.write_schedule(plan))
        return self._insert("plans (is_scenario, facts, shop, content) VALUES (?, ?, ?, ?)", *row)

    def plan(self, number: int, like: Instance | None = None) -> Schedule:
        """Return a plan. Its shop is not read if it is known to be `like` one that is at hand."""
        query = "SELECT shop, content FROM plans WHERE id = ?"
        own, content = self._db.execute(query, [number]).fetchone()
        if (shop := like or self._last_shop.get(own)) is None:
            [stored] = self._db.execute("SELECT content FROM shops WHERE id = ?", [own]).fetchone()
            shop = json_format.read_instance(self._source(stored))
        self._last_shop = {own: shop}
        return json_format.read_schedule(self._source(content), shop)

    def remove(self, *entries: Entry) -> None:
        """Forget some plans."""
        self._db.executemany("DELETE FROM plans WHERE id = ?", [[each.id] for each in entries])

    def close(self, *, is_kept: bool = True) -> None:
        """Let another process have it."""
        self._db.close()
        if not is_kept:
            self.path.unlink(missing_ok=True)

    def _insert(self, statement: str, *values: object) -> int:
        return self._db.execute(f"INSERT INTO {statement}", values).lastrowid or 0

    def _source(self, content: bytes) -> Source:
        return Source(str(self.path), zlib.decompress(content), Options())


@kept_with_model
def packed_shop(shop: Instance) -> bytes:
    """Return a shop as the journal keeps it."""
    return _packed(json_format.write_instance(shop))


def _packed(text: str) -> bytes:
    return zlib.compress(text.encode(), 1)
