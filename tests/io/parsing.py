"""Sample files, and reading any bytes as one: for the mutation tests and for the fuzzer."""

import io
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import get_args

from fjsp import ReadError, read
from fjsp.io.detection import read_instance
from fjsp.io.file_sets import sheets_in
from fjsp.io.formats import assembly, fjs, json_format
from fjsp.io.options import LayoutName, Options
from fjsp.io.schedules import read_schedule_from
from fjsp.io.source import Source
from fjsp.io.tables import plan as plan_table
from fjsp.io.tables.layouts import own_kacem
from fjsp.io.tables.sheets import delimited
from fjsp.io.tables.shop import reader
from fjsp.io.tables.shop import writer as table_writer
from tests.io.files import book
from tests.shops import FIELDS, random_schedule, random_shop

VERSION_2 = Path(__file__).parents[1] / "fixtures" / "version-2"
SHOP = random_shop(5, FIELDS, jobs=3, steps=3)
WITH_CREWS = read(VERSION_2 / "crews.json")

OPTIONS = [
    *({"layout": layout} for layout in get_args(LayoutName)),
    {"layout": "flow", "zero": "cannot"},
    {"zero": "cannot", "bare_date": "end"},
    {"instance": "b"},
    {"columns": {"job": ["Order", "Item"]}},
    {"columns": {"machines": "machine", "ignore": "job"}},
    {"columns": {"duration": "M1", "machine": "M2"}},
]

PLANNERS_SHEETS = {
    "routing": "product,step,work centre,setup (min),run (min/pc),lag,after,family\n"
    "p,10,saw,5,1,,,a\np,20,lathe,30,2,9,10,b\np,20,L2,20,3,,,\nq,10,lathe,4,1,,,a",
    "orders": "order,line,product,quantity,release,due date,priority,status\n"
    "A,1,p,40,,2027-03-02,high,open\nB,1,q,5,2027-03-01 09:00,2027-03-04,low,",
    "work_centres": "work centre,machines,count\nsaw,,2\nlathe,L1;L2,2",
    "shifts": "work centre,days,start,end\nall,mon-fri,6:00,22:00\nlathe,sat,6:00,12:00",
    "holidays": "from,to,machine\n2027-03-03,,\n2027-03-05,2027-03-08,saw",
    "setups": "machine,from,to,setup time\nlathe,a,b,5",
    "progress": "order,step,status,machine,start,end,qty done,time remaining,estimated\n"
    "A,10,done,saw 1,0,30,,,start\nA,20,running,lathe,40,,10,,",
    "pins": "order,step,machine,start\nB,10,L2,2027-03-02 08:00",
    "shop": "start,2027-03-01 06:00\nnow,2027-03-01 08:00\nurgent,low",
}

SHARING_SHEETS = {
    "routing": "product,step,work centre,setup (min),run (min/pc),tool,operator,setter,max wait,"
    "blocking,size per piece,family\np,10,lathe,5,1,2 x jig,,Bob,600,y,,\n"
    "p,20,oven,60,0,,none,,,,1.5,hot\nq,10,lathe,9,2,,Ann or Bob,,,,,",
    "orders": "order,product,quantity,hard deadline\nA,p,20,2027-03-09\nB,q,5,",
    "work_centres": "work centre,count,batch capacity,needs\nlathe,2,,\noven,1,50,Ann (first 5)",
    "operators": "id,name,skills,shift\n1,Ann,lathe,early\n2,Bob,lathe 2,mon-fri 6:00-22:00",
    "skills": "name,lathe,oven\nAnn,x,x\nBob,0,3",
    "tools": "tool,count,machines\njig,2,lathe",
    "shifts": "shift,days,start,end\nearly,mon-fri,6:00,14:00",
    "absences": "name,from,to\nBob,2027-03-03,2027-03-04",
    "travel": "to \\ from,lathe,oven\nlathe,0,5\noven,6,0",
    "progress": "order,step,status,machine,start,operator\nB,10,running,lathe 1,0,Ann",
    "shop": "start,2027-03-01 06:00\nnow,2027-03-01 06:10",
}
BOOKS = {"orders": PLANNERS_SHEETS, "sharing": SHARING_SHEETS}


def samples():
    plan, plain = random_schedule(SHOP, 0), random_shop(5, ["setups"], jobs=3, steps=3)
    texts = {
        "fattahi": fjs.write(plain),
        "jobshop": "3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3\n",
        "assembly": assembly.write(SHOP),
        "kacem": own_kacem.write(plain),
        "kacem without a legend": "Job\tOperation\tM1\tT1\tqty\na\tb\t0\t5\tX\n",
        "kacem with spaces": "Times\n M1 M2 M3\nJ1 O1,1 5 X 3\n O1,2 - 1 2\nJ2 O2,1 7 8 X\n",
        "table": table_writer.write_csv(SHOP),
        "typed table": "Job;Op;Machine;Time (h);Due;Shop start\n"
        "a;1;m;1:30;13.02.2027 6:00;1 Feb 2027\n;2;n;1.250,5;;\n",
        "taillard": "Nb of jobs, Nb of Machines, Time seed\n2 2 7 8\n"
        "Times\n5 6\n7 8\nMachines\n1 2\n2 1\n",
        "bare matrices": "2 3\n5 6 9\n7 8 4\n1 2 3\n3 2 1\n",
        "flow matrix": "2 3 77 0 0\nprocessing times :\n5 6\n7 8\n9 4\n",
        "collection": "+++\ninstance a\n+++\n1 2\n0 5 1 6 -1 -1\n+++\ninstance b\n1 1\n0 4\n",
        "stacked routes": "Machines\n,O1,O2\na,M2,M1\nb,M1,\nTimes\n,M1,M2\na,5,6\nb,7,\n",
        "pairs": "Job,Machine 1,Time 1,Machine 2,Time 2,Due\na,0,5,1,6,9\nb,1,7,0,0,\n",
        "pairs in cells": "Job,Op 1,Op 2\na,M1(5),M2:6 M1:4\nb,M2(7),\n",
        "tuples in cells": 'Job,Op 1,Op 2\na,"(0,5)","(1,6)"\nb,"(1,7)",\n',
        "a column of routes": "Job,M1,M2,Route\na,5,6,M2-M1\nb,7,,M1\n",
        "items": "Order,Item,Op,Machine,Time,UoM\na,x,10,m,5,h\na,y,20,n,6,h\n",
        "jobs across": "Book,1,2,3\nMachine A,5,1,9\nMachine B,2,6,7\n",
        "lists": 'job,op,machine,time,qty,setup\na,1,"M1,M2","5,6",3,0\na,2,M1,4,3,0\n',
        "times per piece": "order,product,step,machine,qty,setup,run time,unit,base qty,priority,"
        "status,qty done,fixed start\na,x,10,m,40,5,2,min,10,high,running,3,\n"
        "b,y,10,m,9,0,3,h,1,,,,7\n",
        "flow": "Job,Stage 1,Stage 2,Total\na,5,6,11\nb,0,7,7\n",
        "codes": ",M1,M2\nJ1-1,5,0\nJ1-2,X,6\nJ2-1,7,8\n",
        "on its side": ",O11,O12,O21\nM1,5,,7\nM2,-1,6,-1\n",
        "two header rows": "工件,工序,机器,\n,,M1,M2\na,1,5,6\n,2,,7\n",
        "jobshoplib": '{"duration_matrix": [[5, 6], [7]], "machines_matrix": [[0, [0, 1]], [1]]}',
        "schedulinglab": '{"machines": 2, "jobs": [[[{"machine": 1, "processing": 5}]]]}',
        "scheduleopt": '{"operations": [{"operation": 0, "machine": 0, "duration": 5}, '
        '{"operation": 1, "machine": 1, "duration": 6}], "precedences": [[0, 1, 0]]}',
        "workers": "2 2 3\n1 2 1 2 1 5 3 7 2 1 2 4\n2 1 2 1 3 6 1 1 1 1 9\n",
        "knopp": "2 2 2\nTWT\n3 20 2 2 0 1\n0 9 1 1 1\n1\n3\n1 0 5\n2 0 8 1 6\n0 4\n2 0\n",
        "needs and limits": "job,op,machine,time,operator,tool,batch capacity,size,max wait,"
        "blocking,hard deadline\na,1,m,5,Ann (takes 4) or Bob,jig (first 2),,,0,y,40\n"
        "a,2,n,6,,,3,2,,,\n",
        "plans and successors": "job,route,op,machine,time,next op\na,1,10,m,5,20\na,1,20,n,6,\n",
        "json with crews": (VERSION_2 / "crews.json").read_text(),
        "json plan with crews": (VERSION_2 / "crews-plan.json").read_text(),
        "csv plan with crews": (VERSION_2 / "crews-plan.csv").read_text(),
        "json": json_format.write_instance(SHOP),
        "json plan": json_format.write_schedule(plan),
        "csv plan": delimited.write_csv(plan_table.to_grid(plan)),
    }
    books = {
        "workbook": table_writer.write_workbook(SHOP),
        "workbook routes": book(Machines=",O1,O2\na,2,1\nb,1,2", Times=",O1,O2\na,5,6\nb,7,8"),
        "workbook orders": book(**PLANNERS_SHEETS),
        "workbook with crews": (VERSION_2 / "crews.xlsx").read_bytes(),
        "workbook plan": plan_table.write_workbook(plan),
    }
    return {name: text.encode() for name, text in texts.items()} | books


def parts_of(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def read_any(data, format=None, **options):
    """Read bytes as a shop and as a plan. Say whether either was read, and not refused."""
    source, found = Source("file", data, Options(**options)), False
    with warnings.catch_warnings(action="ignore"):
        with suppress(ReadError):
            shop, _ = read_instance(source, format)
            assert shop.replace() == shop
            assert shop.lower_bound() >= 0
            found = True
        with suppress(ReadError):
            known = WITH_CREWS if b"resources" in data else SHOP
            assert str(read_schedule_from(source, known).check())
            found = True
    return found


def read_with_sheet(name, title, data):
    """Read one of the `BOOKS` as CSV files, with any bytes for one of them."""
    files = {each: text.encode() for each, text in BOOKS[name].items()} | {title: data}
    with warnings.catch_warnings(action="ignore"), suppress(ReadError):
        sheets = sheets_in([Source(f"{each}.csv", own, Options()) for each, own in files.items()])
        shop = reader.read(sheets, "", Options()).shop
        assert shop.replace() == shop
        return shop
    return None
