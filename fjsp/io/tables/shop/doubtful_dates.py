"""Dates that may be something else: a stand-in for none, a week's number, or a swap."""

import re
from datetime import date

from fjsp.io.errors import quoted
from fjsp.io.tables.shop.drafts import JOB_COLUMNS, STEP_COLUMNS
from fjsp.io.tables.table import Table
from fjsp.io.text.dates import is_date
from fjsp.io.text.numbers import is_number

_NEVER = re.compile(
    r"(?<![0-9.])(0001|1753|1899|190[0-4]|1970|2099|2999|4000|9999)(?![0-9])|\.9999"
)
_DAY_OR_MONTH_FIRST = re.compile(r"[0-9]{1,2}[/-][0-9]{1,2}[/-]")


def ask_about_dates(table: Table) -> None:
    """Raise a question for each doubt about the dates of jobs, in a shop that has a start."""
    dated = {field.name for field in table.schema.fields if field.kind in ("moment", "until")}
    for column in table.columns(*(name for name in (*JOB_COLUMNS, *STEP_COLUMNS) if name in dated)):
        name = table.field_of(column)
        rows = {column.of(row): row for row in reversed(table.rows)}
        for cell, row in rows.items():
            is_day = isinstance(cell, date) or is_date(str(cell))
            if is_day and _NEVER.search(str(cell)[:12]) and not table.answer(name, cell):
                choices = {"none": "it means that there is no date", str(cell): "it is one"}
                doubt = f"is {quoted(cell)} a real date?"
                table.ask_of_value(
                    row, column, doubt, choices, suggestion="none", as_written=str(cell)
                )
        if column.told:
            continue
        numbers = [cell for cell in rows if is_number(str(cell)) and len(str(cell)) < 5]
        texts = [cell for cell in rows if _DAY_OR_MONTH_FIRST.match(str(cell))]
        days = [cell for cell in rows if isinstance(cell, date)]
        if numbers and re.search("date|termin", column.heading.whole) and not column.heading.unit:
            doubt = f"{quoted(numbers[0])} is no date; if it is a week's number, write a date"
            table.ask_of_column(
                column, doubt, {name: "it is a time from the start"}, as_written=name
            )
        elif texts and days and all(day.day <= 12 for day in days):
            doubt = (
                f"{quoted(texts[0])} is text among dates, so a spreadsheet may have swapped "
                "day and month in those; look at them, and enter them again if it has"
            )
            table.ask_of_column(column, doubt, {name: "they are right"})
    table.problems.raise_any()
