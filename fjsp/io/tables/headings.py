"""The many ways to head a column."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from fjsp.domain.time.clock import TimeUnit
from fjsp.io.tables.field_columns import COLUMNS, JOB_COLUMNS
from fjsp.io.text.spelling import loosely

Vocabulary = Mapping[str, tuple[str, int]]

IGNORE = "ignore"


def vocabulary(first_rank: int = 0, /, **fields: str) -> Vocabulary:
    """Map headings to their field and rank.

    Each field lists its headings, parted by commas. Where a table has several, those before a
    semicolon win over those after it.
    """
    return {
        heading.replace(" ", ""): (field, rank)
        for field, groups in fields.items()
        for rank, group in enumerate(groups.split(";"), first_rank)
        for heading in group.split(",")
    }


def as_told(words: Vocabulary, columns: Mapping[str, Sequence[str]]) -> Vocabulary:
    """Add the headings that the user has given for fields. They win over all others."""
    fields = {IGNORE, *(field for field, _ in words.values())}
    told = {
        f"={loosely(heading)}": (field, -1)
        for field, headings in columns.items()
        for heading in headings
        if field in fields
    }
    return {**words, **told}


JOB_WORDS = (
    "job, jobs; job id, job no, job name; order, orders, order id, order no, order name,"
    "work order, work order no, work order id, wo, production order, shop order, auftrag,"
    "auftragsnummer, commande, pedido, orden; lot, batch; part, part no, part name, product, item,"
    "workpiece; 工件, 工件号, 工件编号, 工件名称, 工件序号, 作业, 作业号, 工单, 工单号,"
    "订单, 订单号, 订单编号,"
    "job idx, job index, job code, job machine, jobs machines, job operation, 工件机器, 工件工序,"
    "machine job, machines jobs;"
    "零件, 零件号, 零件名称, 产品, 产品名称, piece, part id, product id, product name;"
    "manufacturing order, mfg order, prod order, job order, process order, mo no,"
    "fertigungsauftrag, 生产订单, 制造订单, 生产单号"
)
OPERATION_WORDS = (
    "operation, operations, op, ops, oper; operation name, op name, step name, task, task name,"
    "activity, process, process step, arbeitsgang, vorgang, operacion, stage; task id,"
    "operation id, op id; 工序, 工序名称, 制程, 操作, work step, operation code, arbeitsschritt"
)
STEP_WORDS = (
    "step, steps, step no, step id, sequence, sequence no, seq, seq no, operation no, op no,"
    "op seq, operation sequence, operation index, task no, position, pos, schritt;"
    "工序号, 工序编号, 工序序号, 工序顺序,"
    "op idx, op index, operation idx, operation order, op order;"
    "opr seq, oper seq, oper no, opr no, process seq, process sequence, routing seq"
)
MACHINE_WORDS = (
    "machine, machines; machine name, machine id, machine no, mach, mc, work center, work centre,"
    "wc, resource, resource name, resource id, workstation, station, equipment, maschine,"
    "arbeitsplatz, maquina; 机器, 机器号, 机器编号, 机器名称, 加工机器, 设备, 设备号,"
    "设备编号, 设备名称,"
    "加工设备, 机床, 机台, machine idx, machine index, machine code, assigned machine, "
    "required machine; 工作中心"
)
_MACHINE_LISTS = (
    "eligible machines, eligible machine, candidate machines, compatible machines,"
    "available machines, allowed machines, capable machines, possible machines, usable machines,"
    "machine options, machine list, machine set, machine ids, 可选机器, 可用机器,"
    "可选设备, 可用设备,"
    "可加工机器, 可选机器集; machine sequence, machines sequence, machine order, machine route"
)
_DURATION = (
    "duration, durations; processing time, process time, proc time, processing, run time,"
    "operation time, op time, machining time, dauer, bearbeitungszeit, duree, duracion, pt;"
    "cycle time, time, zeit, tiempo, temps; processing times, times, 加工时间, 加工时长, 工时,"
    "处理时间, 工序时间; 时间, 时长"
)
START_WORDS = (
    "start, start time; begin, begins, starts, from, start at, started,"
    "planned start, beginn; 开始时间, 开始"
)
END_WORDS = (
    "end, end time; finish, finish time, ends, to, until, stop, end at, finished, completion,"
    "completion time, planned end, ende; 结束时间, 完工时间, 结束"
)

ROUTING = vocabulary(
    job=JOB_WORDS,
    operation=OPERATION_WORDS,
    step=STEP_WORDS,
    machine=MACHINE_WORDS,
    machines=_MACHINE_LISTS,
    duration=_DURATION,
    instance="instance, instance id, instance name, instance no, 算例",
    included_setup="included setup",
    shop_start="shop start, plan start",
    time_zone="time zone, shop time zone",
    **{name: column.headings for name, column in COLUMNS.items()},
)
JOBS = vocabulary(
    job=f"{JOB_WORDS}; name", **{name: COLUMNS[name].headings for name in JOB_COLUMNS}
)
# Where a sheet names both machines and their work centres, the machines are meant.
MACHINES = {
    **vocabulary(machine=f"{MACHINE_WORDS}; name"),
    **vocabulary(2, machine="work center, work centre, wc"),
}
DOWNTIME = vocabulary(
    machine=MACHINE_WORDS, start=f"{START_WORDS}, start date", end=f"{END_WORDS}, end date"
)
SHIFTS = vocabulary(
    machine=MACHINE_WORDS,
    days="days, day, weekdays, weekday, day of week",
    start=START_WORDS,
    end=END_WORDS,
)
SETUPS = vocabulary(
    machine=MACHINE_WORDS,
    before="from, from family, before, previous",
    after="to, to family, after, next",
    duration=f"setup, setup time, changeover, changeover time; {_DURATION}",
)
PLAN = vocabulary(
    job=JOB_WORDS,
    operation=f"{OPERATION_WORDS}; {STEP_WORDS}",
    machine=MACHINE_WORDS,
    start=START_WORDS,
    end=END_WORDS,
    start_date="start date, start datetime, start date time",
    end_date="end date, finish date, end datetime, end date time",
    duration=_DURATION,
)

_UNITS: dict[TimeUnit, str] = {
    "second": "s sec secs second seconds sek sekunden 秒",
    "minute": "m min mins minute minutes minuten 分钟 分",
    "hour": "h hr hrs hour hours std stunden 小时",
    "day": "d day days tage 天",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_MASS = re.compile(
    r"\b(k?gs?|mg|t|lbs?|oz|tons?|tonnes?|(kilo)?grams?|kilos?|pounds?|千克|公斤|吨)\b"
)
# In "Machine D" and "Line S" the letter is a name. In "Time S" it is a unit.
_LETTERED = re.compile(
    r"^(?!(?i:.*(time|duration|zeit|dauer))).*[ _-][SMHD]$|(?i:^machine[ _-]?[smhd]$)"
)
# Headings are listed in simplified Chinese. These are the traditional forms of their characters.
_SIMPLIFIED = str.maketrans(
    "機時間號編稱業單訂產設備選長處順開結貨權緊釋達數準換運輸員夾裝鐘藝線徑製態進後續價優級註戶"
    "臺檯爐車銑鑽節陣說階點終種碼",
    "机时间号编称业单订产设备选长处顺开结货权紧释达数准换运输员夹装钟艺线径制态进后续价优级注户"
    "台台炉车铣钻节阵说阶点终种码",
)
_NUMBER_WORDS = {"number", "nr", "num", "nbr"}
_CLOCK_FORM = re.compile(r"\b(h+:mm(:ss)?|m+:ss)\b", re.IGNORECASE)


class Heading(NamedTuple):
    """A heading taken apart.

    Attributes:
        whole: All its letters and digits, in lower case.
        stem: The same without its unit or anything in brackets.
        unit: The unit of time that it names.
        minutes_first: Whether it says that 1:30 is minutes and seconds.
        aside: What stands in brackets, if that is no unit of time.
        words: All its words, parted by spaces, with "per" for a slash.
        text: All of it, less its letter case and spacing.
    """

    whole: str
    stem: str
    unit: TimeUnit | None = None
    minutes_first: bool = False
    aside: str = ""
    words: str = ""
    text: str = ""

    def meaning(self, words: Vocabulary) -> tuple[str, int] | None:
        """Return the field that it stands for, and its rank among that field's headings."""
        if told := words.get(f"={self.text}"):
            return told
        if self.aside == "hard" and words.get(self.whole, ("", 0))[0] == "due":
            return words.get("harddeadline")
        if self.whole in ("wait", "waittime", "lag") and self.aside in ("max", "maximum"):
            return words.get("maxwait")
        if self.whole == "weight" and _MASS.search(self.aside):
            return None
        if self.unit and not self.stem and "duration" in words and self.whole not in words:
            return "duration", 9
        return words.get(self.whole) or words.get(self.stem)

    def field(self, words: Vocabulary) -> str:
        """Return the field that it stands for, which is empty if there is none."""
        return (self.meaning(words) or ("", 0))[0]


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    """Take a heading apart."""
    entire, text = loosely(text), unicodedata.normalize("NFKC", text[:200])
    form = _CLOCK_FORM.search(text)
    bracketed = " ".join(re.findall(r"[(\[](.*?)[)\]]", text))
    asides = [word for word in _words(_CLOCK_FORM.sub("", bracketed)) if word != "in"]
    words = _words(_CLOCK_FORM.sub("", re.sub(r"[(\[].*?[)\]]", " ", text)))
    whole = "".join(words)
    unit = UNIT_OF.get(asides[0]) if len(asides) == 1 else None
    if words and words[-1] in UNIT_OF and len(whole) > 1 and not _LETTERED.search(text):
        unit = UNIT_OF[words.pop()]
        words = words[:-1] if words[-1:] == ["in"] else words
    minutes_first = bool(form and form[0].lower().startswith("m"))
    aside = "" if unit else " ".join(asides)
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Za-z])", " ", text.replace("/", " per ")
    )
    return Heading(
        whole, "".join(words), unit, minutes_first, aside, " ".join(_words(spaced)), entire
    )


def is_known_heading(cell: object) -> bool:
    """Say whether a cell could head a column of a routing or a plan."""
    heading = parse_heading(str(cell))
    is_first_machine = heading.stem in ("machine0", "machine1", "machine2")
    return bool(heading.meaning(ROUTING) or heading.meaning(PLAN) or is_first_machine)


def _words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text.replace("#", " no ")).casefold()
    plain = plain.translate(_SIMPLIFIED)
    words = re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))
    return ["no" if word in _NUMBER_WORDS else word for word in words]
