"""A file to be read."""

import os
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self

from fjsp._files import PathLike
from fjsp.io.errors import Place
from fjsp.io.file_limits import MAX_BYTES
from fjsp.io.options import Options, ReadOptions
from fjsp.io.text.decoding import decode, stream_lines

# A title or a heading may begin with a bracket too, as in "[draft]".
_JSON_OPENING = re.compile(r'(?:\s*+(?://|#)[^\n]*+)*+\s*+(?:\{|\[\s*+[]["{0-9])')
_HEAD_LINES = 200


class Source:
    """The content of a file, with its name for messages."""

    def __init__(self, name: str, data: bytes, options: Options) -> None:
        self.place = Place(name)
        self.stem = Path(name).stem.encode(errors="replace").decode()
        self.data = data
        self.options = options

    @classmethod
    def open(cls, path: PathLike, options: ReadOptions | Options) -> Self:
        """Read a file, unless it is past the limit on size."""
        place = Place(os.fspath(path))
        try:
            with Path(path).open("rb") as file:
                # A pipe has no size until it is read.
                too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
                data = b"" if too_large else file.read(MAX_BYTES + 1)
        except OSError as error:
            raise place.error(f"cannot read it: {error.strerror or error}") from None
        if too_large or len(data) > MAX_BYTES:
            raise place.error(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
        with place.blamed():
            return cls(place.file, data, Options.model_validate(options))

    @cached_property
    def text_or_nothing(self) -> str:
        """The content as text, with every line ending in a line feed."""
        return decode(self.data, self.place, self.options.encoding)

    @cached_property
    def text(self) -> str:
        """The same, which must not be empty."""
        if not self.text_or_nothing.strip():
            raise self.place.error("the file is empty")
        return self.text_or_nothing

    def lines(self) -> Iterator[str]:
        """Yield the lines, without checking them or holding the whole text."""
        return stream_lines(self.data, self.options.encoding)

    def head(self) -> "Source":
        """Return the first lines as a file of their own."""
        text = "".join(islice(self.lines(), _HEAD_LINES))
        return Source(self.place.file, text.encode(), self.options.replace(encoding=None))

    def has_more_lines_than(self, count: int) -> bool:
        """Say whether it may have more lines than this, without decoding it."""
        return any(self.data.count(end) >= count for end in (b"\n", b"\r"))

    @property
    def is_workbook(self) -> bool:
        """Whether it is a ZIP archive, as most workbooks are, or begins as an XLS file does."""
        return self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def is_json(self) -> bool:
        """Whether it begins as JSON does."""
        return not self.is_workbook and _JSON_OPENING.match(self.text) is not None
