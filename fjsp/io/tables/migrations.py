"""Tables that a release of the toolkit wrote, which must always read as they were meant.

Version 3 stamps a workbook with a property and a CSV file with a column. Earlier files are known by
their form. All that sets such files apart is here, and comes down to answers given for the user.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fjsp.io.errors import Place, quoted
from fjsp.io.options import Key
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.sheet import Sheet, seal_of
from fjsp.io.versions import VERSION

STAMP = "fjsp format"
KACEM_LEGEND = "# Each column is a machine, each number is a time, and X marks what it cannot do."
# Versions 1 and 2 gave this format to every date, so a midnight in it is no whole day.
EXACT_MIDNIGHT = "ddd yyyy-mm-dd hh:mm"
# Version 1 quoted only the name that had a line break, and not its whole row.
LOOSELY_QUOTED = re.compile(
    r"job,step,operation,machine,duration|job,operation,machine,start( \(\w+\))?,end"
    r"|Job\tOperation\t"
)
_LONG_HEADER = re.compile(r"job,step,operation,machine( name)?,duration( \(\w+\))?")
_WORKBOOK = {"operations", "jobs", "machines", "downtime", "shifts", "setups", "shop"}
_KACEM_TIME = re.compile(r"X|(0|[1-9][0-9]*)(\.[0-9]*[1-9])?")
# In a Kacem table, version 1 took these headings for fields and for labels, wherever other columns
# had times. The lists are a record: a heading that is learnt later does not belong in them.
_FIELDS = """
    job jobs jobid jobno jobname order orders orderid orderno ordername workorder workorderno
    workorderid wo productionorder shoporder auftrag auftragsnummer commande pedido orden lot
    batch part partno partname product item workpiece operation operations op ops oper
    operationname opname stepname task taskname activity process processstep arbeitsgang vorgang
    operacion stage taskid operationid opid step steps stepno stepid sequence sequenceno seq
    seqno operationno opno opseq operationsequence operationindex taskno position pos schritt
    machine machines machinename machineid machineno mach mc workcenter workcentre wc resource
    resourcename resourceid workstation station equipment maschine arbeitsplatz maquina duration
    durations processingtime processtime proctime processing runtime operationtime optime
    machiningtime dauer bearbeitungszeit duree duracion pt cycletime time zeit tiempo temps
    after predecessor predecessors dependson precededby lag lagtime timelag wait waittime
    waitafter transfertime transporttime coolingtime movetime family setupfamily setupgroup
    setupclass productfamily resumable canpause pausable interruptible preemptible shopstart
    planstart release releasedate releasetime released earlieststart ready readytime available
    availablefrom arrival arrivaltime freigabe due duedate duetime deadline dueby deliverydate
    termin liefertermin weight jobweight priorityweight importance
"""
_LABELS = """
    no id index row line unnamed0 qty quantity amount count pieces priority cost price total sum
    min max mean average note notes comment comments remark remarks description date year week
    customer status setup setuptime menge anzahl
"""
_FIELD_HEADINGS, _LABEL_HEADINGS = frozenset(_FIELDS.split()), frozenset(_LABELS.split())


class Package(NamedTuple):
    """What the parts of an XLSX file show of the release that wrote it.

    Attributes:
        is_untouched: Whether version 1 or 2 did, and no other program has saved it since.
        has_escapes: Version 1 streamed its sheets, so _x0020_ in its names is no escape.
    """

    is_untouched: bool
    has_escapes: bool


def package_of(parts: Mapping[str, bytes]) -> Package:
    """Return what the parts of a workbook show."""
    top = parts.get("xl/worksheets/sheet1.xml", b"")[:1000]
    is_frozen = b'topLeftCell="A2"' in top
    is_first = b"<dimension" not in top and b"Openpyxl" in parts.get("docProps/app.xml", b"")
    is_second = b"<bookViews><workbookView/>" in parts.get("xl/workbook.xml", b"")
    is_second &= "docProps/app.xml" not in parts
    return Package(is_frozen and (is_first or is_second), not (is_frozen and is_first))


def require_known(stamp: object, place: Place) -> None:
    """Refuse a file that a later release wrote."""
    number = re.match("[0-9]{1,9}", str(stamp))
    if number and int(number[0]) > VERSION:
        raise place.error(
            f"it has format version {quoted(stamp)}, and this fjsp reads up to {VERSION}; upgrade"
        )


def require_known_stamps(sheet: Sheet) -> None:
    """Do the same for a sheet that has the version in a column."""
    header, first, *_ = [row.cells for row in sheet.rows[:2]] + [[], []]
    for heading, stamp in zip(header, first, strict=False):
        if heading == STAMP and stamp != "":
            require_known(stamp, sheet.place)


def own_headings(sheet: Sheet) -> set[str]:
    """Return the headings that we wrote: those before a stamp, or all of a sheet without edits."""
    headings = [str(cell) for cell in sheet.rows[0].cells]
    if STAMP in headings:
        return {*headings[: headings.index(STAMP)]}
    return {*headings} if _is_sealed(sheet) else set()


def _is_sealed(sheet: Sheet) -> bool:
    return sheet.seal is not None and sheet.seal == seal_of(row.cells for row in sheet.rows[1:])


def is_as_written(sheets: Sequence[Sheet]) -> bool:
    """Say whether a release could have written these very sheets."""
    if len(sheets) == 1 and (sheets[0].separator or sheets[0].has_our_bytes):
        return _is_long_as_written(sheets[0]) or bool(kacem_machines(sheets[0]))
    return all(sheet.is_untouched or _is_sealed(sheet) for sheet in sheets)


def is_vouched_for(sheets: Sequence[Sheet]) -> bool:
    """Say whether such a file also shows that we did, so that its form can be no accident."""
    return sheets[0].place.sheet is not None or sheets[0].rows[-1].cells == [KACEM_LEGEND]


def is_plain_workbook(sheets: Sequence[Sheet]) -> bool:
    """Say whether a workbook has the sheets and the first headings that `write` gives it."""
    return _has_long_header(sheets[0]) and {sheet.place.sheet for sheet in sheets} >= _WORKBOOK


def answers_for(sheets: Sequence[Sheet]) -> dict[Key, str]:
    """Return what our own headings mean, also in a file whose rows have been edited since."""
    first = sheets[0]
    if not _has_long_header(first):
        return {}
    machine, duration = map(str, first.rows[0].cells[3:5])
    is_verbatim = _is_long_as_written(first)
    answers: dict[Key, str] = {}
    if is_plain_workbook(sheets) or STAMP in first.rows[0].cells:
        answers |= {("columns", "operations", duration): "duration", ("zero",): "instant"}
    if is_verbatim:
        answers["zero",] = "instant"
    if machine == "machine name" or is_verbatim:
        answers["machine_lists",] = "never"
    return answers


def hands_over(sheet: Sheet) -> bool:
    """Say whether work is handed over by default. In what versions 1 and 2 wrote, it never was."""
    return not sheet.is_untouched


def has_kacem_legend(text: str) -> bool:
    """Say whether a text begins and ends as a Kacem table of ours, whose cells tabs part."""
    return text.startswith("Job\tOperation\t") and text.endswith(f"\n{KACEM_LEGEND}\n")


def kacem_machines(sheet: Sheet) -> list[int]:
    """Return the columns of machines in a Kacem table that is cell for cell as we write it."""
    if sheet.separator != "\t" or not sheet.rows or sheet.rows[0].cells[:2] != ["Job", "Operation"]:
        return []
    header, *rows = sheet.rows
    has_legend = bool(rows) and rows[-1].cells == [KACEM_LEGEND]
    rows, columns = rows[: len(rows) - has_legend], [*range(2, len(header.cells))]
    is_full = all(len(row.cells) == len(header.cells) and "" not in row.cells for row in rows)
    times = {str(cell) for row in rows for cell in row.cells[2:]}
    if not (rows and is_full and header.number == 1 and all(map(_KACEM_TIME.fullmatch, times))):
        return []
    if has_legend:
        return columns
    is_unique = len({tuple(row.cells[:2]) for row in rows}) == len(rows)
    if not (sheet.has_our_bytes and is_unique) or "" in header.cells:
        return []
    reserved = {n for n in columns if _is_reserved(str(header.cells[n]))}
    timed = {n for n in columns if any(row.cells[n] != "X" for row in rows)}
    if timed <= reserved:  # With no other times, version 1 took every column for a machine.
        names = {parse_heading(str(cell)).stem for cell in header.cells}
        is_long = len(columns) < 2 or not names.isdisjoint({"machine", "duration", "time"})
        return [] if is_long or not timed else columns
    return [n for n in columns if n not in reserved] if timed.isdisjoint(reserved) else []


def _is_reserved(label: str) -> bool:
    heading = parse_heading(label)
    if heading.whole in _LABEL_HEADINGS or (heading.unit and not heading.stem):
        return True
    return not _FIELD_HEADINGS.isdisjoint([heading.whole, heading.stem])


def _has_long_header(sheet: Sheet) -> bool:
    headings = ",".join(map(str, sheet.rows[0].cells[:5])) if sheet.rows else ""
    return _LONG_HEADER.fullmatch(headings) is not None and sheet.rows[0].number <= 1


def _is_long_as_written(sheet: Sheet) -> bool:
    """Say whether every row is filled in, and each job's steps run 1, 2, 3, as we write them."""
    if not (sheet.has_our_bytes and _has_long_header(sheet)):
        return False
    header, *rows = sheet.rows
    job, step = None, 0
    for row in rows:
        if len(row.cells) != len(header.cells) or "" in row.cells[:5]:
            return False
        step = 1 if row.cells[0] != job else step + (str(row.cells[1]) != str(step))
        job = row.cells[0]
        if str(row.cells[1]) != str(step):
            return False
    return True
