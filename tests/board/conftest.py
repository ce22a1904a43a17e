import json
from contextlib import ExitStack, contextmanager
from threading import Thread
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from fjsp import read, read_schedule, write, write_schedule
from fjsp.board.saving import Files
from fjsp.board.serving import opened
from tests.shops import two_jobs, two_jobs_plan


class Client:
    """Talks to a board as its page does."""

    def __init__(self, link):
        self.link = link
        self.address, _, self.token = link.partition("?token=")

    def fetch(self, path, body=None, **headers):
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        try:
            with build_opener(ProxyHandler({})).open(
                Request(self.address + path, body, headers)
            ) as answer:
                return answer.status, answer.read().decode()
        except HTTPError as error:
            with error:
                return error.status, error.read().decode()

    def send(self, command, status=200, **fields):
        revision = json.loads(self.fetch("api/status")[1])["revision"]
        code, text = self.fetch(
            f"api/{command}", json.dumps({"revision": revision} | fields).encode()
        )
        assert code == status, text
        return json.loads(text)

    def search(self, command, **fields):
        self.send(command, **fields)
        if search := self.board.search:
            search.thread.join()
        return self.send("show")


@contextmanager
def running(shop_file, plan_file, **options):
    shop = read(shop_file)
    plan = plan_file and read_schedule(plan_file, shop)
    with opened(shop, Files(shop_file, plan_file), plan, **options) as ready:
        (thread := Thread(target=ready.run)).start()
        client = Client(ready.link)
        client.board, client.ticket = ready.board, ready.ticket
        try:
            yield client
        finally:
            ready.server.should_exit = ready.server.force_exit = True
            thread.join()


@pytest.fixture
def folder(tmp_path):
    """Holds shop.json, in which the shaft is due at 6, and its plan.json."""
    write(two_jobs().replace_job("shaft", due=6), tmp_path / "shop.json")
    write_schedule(two_jobs_plan(), tmp_path / "plan.json")
    return tmp_path


@pytest.fixture
def start(folder):
    """Starts a board, after closing any other."""
    with ExitStack() as stack:

        def start_board(shop="shop.json", plan="plan.json", **options):
            stack.close()
            return stack.enter_context(running(folder / shop, plan and folder / plan, **options))

        yield start_board
