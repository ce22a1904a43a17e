"""A planner's week in Python. It writes its files to the folder that it is given."""

import sys
from datetime import timedelta
from pathlib import Path

import fjsp
from fjsp.io import write_template
from fjsp.visual import save_chart

TUESDAY, MONDAY = "2027-03-02T10:00", "2027-03-08T07:00"
folder = Path(sys.argv[1] if sys.argv[1:] else ".")

write_template(folder / "week.xlsx")
shop = fjsp.read(folder / "week.xlsx")
plan = fjsp.solve(shop, time_limit=2).schedule
fjsp.write_schedule(plan, folder / "plan.xlsx")
save_chart(plan, folder / "plan.png", fold=True)
print(f"Monday: {len(shop.jobs)} orders are planned, and {len(plan.late_jobs())} will be late.")

# A mill breaks, and a customer asks for the first order again.
downtime = [*shop.machine("mill 1").downtime, (TUESDAY, "2027-03-02T15:30")]
shop = shop.replace_machine("mill 1", downtime=downtime)
shop = shop.replace(jobs=[*shop.jobs, shop.jobs[0].replace(name="rush", due=None)])
promise = fjsp.quote(plan, shop, "rush", TUESDAY, max_changes=8, time_limit=2)
print(f"Tuesday: the rush order can be ready on {promise.date:%A %d %B at %H:%M}.")

shop = shop.replace_job("rush", due=promise.date, weight=4)
calm = {"freeze": timedelta(hours=2), "max_changes": 8}
repair = fjsp.reschedule(plan, shop, TUESDAY, **calm, time_limit=2)
save_chart(repair.schedule, folder / "tuesday.html", now=TUESDAY, before=plan, fold=True)
late = len(repair.schedule.late_jobs())
print(f"         {len(repair.reordered)} operations change places, and {late} orders will be late.")

shop = fjsp.roll(shop, MONDAY, repair.schedule)
fjsp.write(shop, folder / "next.json")
print(f"Next Monday: {len(shop.jobs)} orders are still open.")
print(f"See {folder / 'plan.png'} and {folder / 'tuesday.html'}.")
