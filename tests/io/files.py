"""Writing small files for the readers, and what to compare their shops by."""

import csv
import io

import openpyxl
import pytest

from fjsp import ReadError, read


def times(shop):
    """Return each job's operations as their durations."""
    return [[dict(step.durations) for step in job.operations] for job in shop.jobs]


def book(**sheets):
    """Return a workbook whose sheets are given as CSV. An underscore in a title is a space."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, text in sheets.items():
        page = workbook.create_sheet(title.replace("_", " "))
        for row in csv.reader(text.splitlines()):
            page.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def workbook(folder, sheets):
    """Save sheets that are given as rows of values, and return the path."""
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        page = made.create_sheet(title)
        for row in rows:
            page.append(row)
    made.save(folder / "shop.xlsx")
    return folder / "shop.xlsx"


def questions(path, **options):
    """Return the questions that a file raises, by the last part of their keys."""
    with pytest.raises(ReadError) as caught:
        read(path, **options)
    return {question.key[-1]: question for question in caught.value.questions}
