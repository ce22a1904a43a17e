"""Running a board on this computer."""

import socket
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, NamedTuple

import fjsp
from fjsp._files import PathLike
from fjsp.board.commands import LONGEST_SEARCH, Board
from fjsp.board.history import History
from fjsp.board.saving import Files
from fjsp.domain.errors import FjspError, require_kind, warn
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.optimizers.solve import objective_for

if TYPE_CHECKING:
    from uvicorn import Server


class Opened(NamedTuple):
    """A board that is ready to be run.

    Attributes:
        run: Serves it until Ctrl-C, or until its server is told to exit.
        link: Its address, with its token.
        ticket: Another, which works once.
    """

    board: Board
    server: "Server"
    run: Callable[[], None]
    link: str
    ticket: str


def serve(
    shop: Instance,
    shop_file: PathLike,
    plan: Schedule | None = None,
    plan_file: PathLike | None = None,
    *,
    other_files: Sequence[PathLike] = (),
    now: float | date | str | None = None,
    objective: str | None = None,
    time_limit: float = 10,
    port: int = 0,
    browser: bool = True,
) -> None:
    """Open a plan in the browser, and serve it until Ctrl-C.

    Args:
        shop: The shop.
        shop_file: Where it came from. It is never written, but new files are named after it.
        plan: By default, `solve` makes one.
        plan_file: Where that came from, and is saved.
        other_files: Any further files of the shop, which must not be written either.
        now: Until when the plan has been followed, if the shop does not say.
        objective: What searches minimize, as for `solve`.
        time_limit: The seconds of a search, until the user chooses otherwise.
        port: By default, any that is free.
        browser: Whether to open one.

    Raises:
        FjspError: The extra `board` is not installed, the port is taken, another board has the
            plan open, or its folder cannot be written.
    """
    files = Files(
        Path(shop_file), Path(plan_file) if plan_file else None, [*map(Path, other_files)]
    )
    with opened(shop, files, plan, now, objective, time_limit, port) as ready:
        print(f"The board is at {ready.link}", "Ctrl-C closes it.", sep="\n", flush=True)
        if browser:  # Some browsers do not return until they are closed.
            Thread(target=webbrowser.open, args=[ready.ticket], daemon=True).start()
        with suppress(KeyboardInterrupt):
            ready.run()
        if not ready.board.history.is_saved and ready.board.history.labels()[0]:
            warn(f"the plan is not saved; the same command finds its edits in {files.journal.name}")


@contextmanager
def opened(
    shop: Instance,
    files: Files,
    plan: Schedule | None = None,
    now: float | date | str | None = None,
    objective: str | None = None,
    seconds: float = 10,
    port: int = 0,
) -> Iterator[Opened]:
    """Yield a board whose port is open, on the loopback address only."""
    try:
        import uvicorn

        from fjsp.board.server import Guard, application
    except ImportError as error:
        raise FjspError(f"{error}: install fjsp with its extra, as fjsp[board]") from None
    require_kind(shop, Instance)
    objective_for(shop, objective)
    if not 0 < seconds <= LONGEST_SEARCH:
        raise FjspError(f"time_limit: {seconds} is not above 0 and at most {LONGEST_SEARCH:,}")
    present = shop_index(shop).present(now)

    def first() -> Schedule:
        if plan is not None:
            require_kind(plan, Schedule)
            return plan if plan.instance is shop else plan.replace(instance=shop)
        try:
            return fjsp.solve(shop, objective=objective, time_limit=seconds).schedule
        except fjsp.InfeasibleError as error:
            warn(f"{error} The board shows the closest plan.")
            return error.closest

    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise FjspError(f"cannot listen on port {port}: {error}") from None
    with listener, ExitStack() as stack:
        with seldom_collecting():
            board = stack.enter_context(
                closing(Board(History(shop, files, first), present, objective))
            )
        guard = Guard(port := listener.getsockname()[1])
        app, address = application(board, guard, seconds), f"http://127.0.0.1:{port}/"
        # The log of requests would hold the token.
        config = uvicorn.Config(
            app, log_level="error", access_log=False, proxy_headers=False, ws="none", lifespan="off"
        )
        server = uvicorn.Server(config)
        links = f"{address}?token={guard.token}", f"{address}?ticket={guard.ticket}"
        yield Opened(board, server, lambda: server.run([listener]), *links)
