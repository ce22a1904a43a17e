"""The board's commands, its files and its guard, without a browser."""

import json
import subprocess
import sys

import pytest

from fjsp import FjspError, generate, read, read_schedule, solve, write, write_schedule
from tests.board.conftest import Client, running
from tests.shops import changed, two_jobs_plan

FACE, BORE, KEYWAY = ("plate", "face"), ("plate", "bore"), ("shaft", "keyway")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_move_is_that_of_the_public_api_and_can_be_undone_and_redone(start):
    client = start()
    before = client.board.plan
    state = client.send("move", operation=FACE, start=2)
    assert client.board.plan == before.move(FACE, start=2).schedule
    assert state["message"] == "Moved plate/face, which pushed 2 others. Now late: shaft."
    assert state["late"]["rows"][0]["cells"] == ["shaft", "6", "2"]
    assert client.send("undo")["redo"] == "Moved plate/face"
    assert client.board.plan == before
    assert client.send("undo", 400)["error"] == "There is nothing to undo."
    client.send("redo")
    assert client.board.plan[FACE].start == 2


def test_improve_keeps_a_pin_which_goes_with_its_operation(start):
    client = start()
    client.send("pin", operation=FACE)
    client.send("move", operation=FACE, start=9)
    client.send("move", operation=KEYWAY, start=20)
    state = client.search("improve", seconds=5)
    assert (client.board.plan[FACE].start, state["undo"], state["late"]["count"]) == (
        9,
        "Improved the plan",
        0,
    )
    assert client.search("improve", seconds=5)["message"] == "The search found nothing better."
    client.send("unpin", operation=FACE)
    client.search("improve", seconds=5)
    assert client.board.plan.makespan == 6


def test_a_search_shows_its_progress_holds_the_plan_and_can_be_stopped(start, folder):
    write(shop := generate(40, 5), folder / "shop.json")
    write_schedule(solve(shop, "dispatch:rule=spt").schedule, folder / "plan.json")
    client = start()
    assert client.send("improve", seconds=3_600)["search"]["text"].startswith("Searching")
    assert "being improved" in client.send("move", 400, operation=["J1", "O1"], start=1)["error"]
    assert "nother search" in client.send("remedies", 400, seconds=1)["error"]
    assert client.search("stop")["search"] is None


def test_a_scenario_stands_beside_a_plain_search_and_can_be_taken(start, folder):
    client = start()
    fields = {"machine": "mill", "start": 0, "end": 7}
    state = client.search("what_if", kind="Breakdown", fields=fields, seconds=5)
    plain, broken = state["scenarios"]
    assert (plain["late"], broken["late"]) == ([], [["shaft", "3", True]])
    assert client.board.plan.makespan == 6
    assert client.send("adopt", scenario=broken["id"])["scenarios"][0]["isStale"]
    assert client.send("save")["message"].startswith("Saved shop-changed.json and plan.json.")
    assert (
        read_schedule(folder / "plan.json", read(folder / "shop-changed.json")) == client.board.plan
    )
    assert not read(folder / "shop.json").machine("mill").downtime
    assert len(client.send("discard", scenario=plain["id"])["scenarios"]) == 1


def test_remedies_become_scenarios(start, folder):
    write(
        read(folder / "shop.json").replace_job("shaft", due=5).replace_job("plate", due=5),
        folder / "shop.json",
    )
    _, best, *_ = start().search("remedies", seconds=20)["scenarios"]
    assert (best["name"], best["gain"]) == (
        "another machine like mill",
        "Gains 1 in total tardiness",
    )


def test_a_scenario_gets_no_credit_for_what_the_search_alone_gains(start, folder):
    write(read(folder / "shop.json").replace_job("shaft", due=9), folder / "shop.json")
    client = start()
    client.send("move", operation=KEYWAY, start=20)
    state = client.search("what_if", kind="ExtraMachine", fields={"like": "lathe"}, seconds=5)
    assert [each["onTime"] for each in state["scenarios"]] == [["shaft"], []]


def test_no_command_changes_what_the_plan_has_done_by_now(folder):
    with running(folder / "shop.json", folder / "plan.json", now=1) as client:
        begun = [line for line in client.board.plan if line.start < 1]
        for operation, time in (KEYWAY, 0), (FACE, 9):
            refusal = client.send("move", 400, operation=operation, start=time)
            assert "before now" in refusal["error"]
        client.send("move", operation=KEYWAY, start=3)
        assert [each.kind for each in client.board.plan.check().violations] == ["overlap"]
        client.send("move", operation=KEYWAY, start=9)
        for operation in FACE, BORE:
            client.send("pin", operation=operation)
        client.send("move", operation=BORE, start=20)
        client.search("improve", seconds=0.2)
        plan = client.board.plan
        assert plan.check()
        assert [line for line in plan if line.start < 1] == begun
        assert (plan[KEYWAY].start, plan[BORE].start) == (4, 20)


def test_a_search_says_where_the_shop_contradicts_the_plans_past(folder):
    stuck = {"machine": "mill", "start": 0, "remaining": 2}
    write(read(folder / "shop.json").replace_operation(FACE, actual=stuck), folder / "shop.json")
    with running(folder / "shop.json", folder / "plan.json", now=5) as client:
        message = client.search("improve", seconds=0.2)["message"]
    assert message.count("plate/face finished by now, but it is reported as running") == 1


def test_tables_are_saved_as_tables(start, folder):
    write(read(folder / "shop.json"), folder / "week.csv")
    write_schedule(two_jobs_plan(), folder / "plan.csv")
    client = start("week.csv", "plan.csv")
    client.send("pin", operation=FACE)
    assert client.send("copy")["message"].startswith("Saved week-changed.xlsx and plan-2.csv.")


def test_a_file_that_has_changed_is_never_written_over(start, folder):
    client = start()
    client.send("pin", operation=FACE)
    write_schedule(theirs := changed(two_jobs_plan(), KEYWAY, start=30), folder / "plan.json")
    assert client.send("save", 409)["conflict"]
    assert [name for name in names(folder) if ".board" not in name] == ["plan.json", "shop.json"]
    assert "plan-2.json" in client.send("copy")["message"]
    client.send("move", operation=KEYWAY, start=8)
    assert client.send("save")["isSaved"]
    assert read_schedule(folder / "plan.json", theirs.instance) == theirs
    assert read_schedule(folder / "plan-2.json", theirs.instance)[KEYWAY].start == 8


def test_without_a_plan_one_is_found_and_saved_under_a_free_name(start, folder):
    write(read(folder / "shop.json"), folder / "week.xlsx")
    (folder / "week-plan.xlsx").write_text("mine")
    assert start("week.xlsx", None).send("save")["message"] == "Saved week-plan-2.xlsx."
    assert (folder / "week-plan.xlsx").read_text() == "mine"
    assert start("week.xlsx", None).send("save")["message"] == "Saved week-plan-2.xlsx."


def test_a_board_that_was_only_looked_at_leaves_no_file(folder):
    with running(folder / "shop.json", folder / "plan.json") as client:
        assert client.send("show")["isSaved"]
        with (
            pytest.raises(FjspError, match="another board has this plan open"),
            running(folder / "shop.json", folder / "plan.json"),
        ):
            pass
    assert names(folder) == ["plan.json", "shop.json"]


def test_a_killed_server_loses_no_edit(start, folder):
    words = [sys.executable, "-m", "fjsp", "board", "shop.json", "plan.json", "--no-browser"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            client = Client(process.stdout.readline().split()[-1])
            client.send("move", operation=KEYWAY, start=8)
            client.send("pin", operation=KEYWAY)
        finally:
            process.kill()
    client = start()
    assert client.board.plan.instance[KEYWAY].pin.start == 8
    assert client.send("undo")["undo"] == "Moved shaft/keyway"


def test_unsaved_edits_outlive_a_change_of_the_shop(start, folder):
    start().send("move", operation=KEYWAY, start=8)
    write(read(folder / "shop.json").replace_job("plate", due=3), folder / "shop.json")
    with pytest.warns(
        UserWarning, match="its unsaved plan is in shop-changed.json and plan-2.json"
    ):
        board = start().board
    assert (board.plan[KEYWAY].start, "plan-2.json" in board.message[0]) == (4, True)
    assert (
        read_schedule(folder / "plan-2.json", read(folder / "shop-changed.json"))[KEYWAY].start == 8
    )


def test_a_stale_tab_may_move_but_not_undo_what_it_has_not_seen(start):
    client = start()
    client.send("move", operation=KEYWAY, start=8)
    client.send("move", operation=FACE, start=1, revision=1)
    assert "changed elsewhere" in client.send("undo", 400, revision=1)["error"]
    assert [client.board.plan[key].start for key in (KEYWAY, FACE)] == [8, 1]


def test_another_file_in_the_journals_place_is_left_alone(start, folder):
    (folder / "plan.json.board").write_text("my notes, which are no database")
    with pytest.raises(FjspError, match="move it away"):
        start()
    assert (folder / "plan.json.board").read_text().startswith("my notes")


def test_only_its_own_link_and_page_get_in(start):
    client, undo = start(), b"{}"
    assert client.address.startswith("http://127.0.0.1:")
    for path, body in [("", None), ("report", None), ("api/status", None), ("api/save", undo)]:
        for headers in [
            {"Authorization": ""},
            {"Authorization": "Bearer \xe9"},
            {"Host": "shop.example"},
            {"Origin": "http://shop.example"},
            {"Origin": "null"},
        ]:
            assert client.fetch(path, body, **headers)[0] == 403
    assert client.fetch(f"api/save?token={client.token}", undo, Authorization="")[0] == 403
    ticket = client.ticket.removeprefix(client.address)
    assert [client.fetch(ticket, Authorization="")[0] for _ in range(2)] == [200, 403]
    assert client.fetch("shop.json")[0] == client.fetch("api/close", undo)[0] == 404
    assert client.fetch("api/move", b" " * 70_000)[0] == 413


def test_bad_commands_get_their_cause_and_change_nothing(start):
    client = start()
    for command, fields, cause in [
        ("move", {"operation": ["plate", "fase"]}, 'did you mean "plate/face"'),
        ("move", {"operation": FACE, "machine": "saw"}, "saw"),
        ("move", {"operation": FACE, "start": "soon"}, "start"),
        ("move", {"operation": FACE, "start": float("nan")}, "start"),
        ("move", {"operation": FACE, "path": "x"}, "path"),
        ("improve", {"seconds": 1e9}, "seconds"),
        ("what_if", {"kind": "write", "fields": {}, "seconds": 1}, "kind"),
        (
            "what_if",
            {
                "kind": "Breakdown",
                "fields": {"machine": "mill", "start": 5, "end": 2},
                "seconds": 1,
            },
            "must end after",
        ),
        ("adopt", {"scenario": 1}, "removed"),
        ("show", {"view": "resource"}, "no resources"),
        ("explain", {"job": "gear"}, "gear"),
    ]:
        assert cause in client.send(command, 400, **fields)["error"]
    assert json.loads(client.fetch("api/move", b"[1]")[1]) == {
        "error": "A command is a JSON object."
    }
    assert client.send("show")["revision"] == 1
