"""The planning board: a plan in the browser, to be changed. It needs the extra `board`."""

from fjsp.board.serving import serve

__all__ = ["serve"]
