"""The materials of a random shop. They are there just in time for its known plan."""

import random
from operator import attrgetter

from fjsp.domain.generator.drawing import Draft
from fjsp.domain.generator.planning import steps_of
from fjsp.domain.index.schedule import ScheduleIndex

_JOBS_PER_MATERIAL, _JOBS_PER_RECEIPT, _ASSEMBLED_SHARE = 10, 3, 0.3


def add_materials(draft: Draft, plan: ScheduleIndex, rng: random.Random) -> None:
    """Let each job begin with a raw material, and some take a part that another has made."""
    steps, shop = steps_of(draft), plan.shop
    planned = ([o for o in plan.of(name) if o.key not in shop.reported] for name in shop.jobs)
    jobs = sorted(filter(None, planned), key=lambda lines: lines[0].start)
    count = 1 + len(jobs) // _JOBS_PER_MATERIAL
    materials: list[Draft] = []
    for number in range(count):
        name, firsts = f"raw {number + 1}", [lines[0] for lines in jobs[number::count]]
        receipts = []
        for place in range(0, len(firsts), _JOBS_PER_RECEIPT):
            served = {line.key: rng.randint(1, 9) for line in firsts[place:][:_JOBS_PER_RECEIPT]}
            receipts.append((firsts[place].start * bool(place), sum(served.values())))
            for key, quantity in served.items():
                steps[key]["consumes"] = {name: quantity}
        # The first is in stock, and the last must be bought.
        own: Draft = {"stock": receipts.pop(0)[1]} if receipts else {}
        own |= {"lead_time": receipts.pop()[0]} if receipts[1:] else {}
        materials.append({"name": name, "receipts": receipts, **own})
    made = sorted((max(lines, key=attrgetter("end")) for lines in jobs), key=attrgetter("end"))
    for taker in sorted((lines[-1] for lines in jobs), key=attrgetter("start")):
        if made and made[0].end <= taker.start and rng.random() < _ASSEMBLED_SHARE:
            steps[made.pop(0).key]["produces"] = {"part": 1}
            steps[taker.key]["consumes"] = steps[taker.key].get("consumes", {}) | {"part": 1}
    draft["materials"] = [*materials, {"name": "part"}]
