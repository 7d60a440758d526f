"""Make workbooks, and read history files without a database."""

import io

import xlsxwriter

from monitor.collect.history.options import HistoryOptions
from monitor.collect.history.reader import HistoryFile
from monitor.inventory.design import LinkDesign
from monitor.model.times import format_time, parse_time

DESIGNS = [
    LinkDesign(id="hill-town", name="Main hop", a_name="Hill", b_name="Town", b_carrier="3-ISU2"),
    LinkDesign(id="7", a_name="Town", a_carrier="4-ISU2", b_name="Lake", b_host="192.0.2.1"),
]
SIDES = ["a", "b", "a_to_b", "b_to_a"]


def workbook(sheets, edit=None):
    """`sheets` has each sheet's rows by its name."""
    out = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yy hh:mm"}
    with xlsxwriter.Workbook(out, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if edit:
                edit(sheet)
    return out.getvalue()


def read_history(data, **options):
    """The records as (link, side, time, state, known values), and the file."""
    file = HistoryFile(
        io.BytesIO(data.encode() if isinstance(data, str) else data),
        {design.id: key for key, design in enumerate(DESIGNS)},
        parse_time("2026-01-01"),
        designs=DESIGNS,
        options=HistoryOptions(**options),
    )
    records = [
        (
            DESIGNS[link].id,
            SIDES[stream],
            format_time(series.time_ms[row]),
            series.state[row],
            {
                n: v[row]
                for n, v in series.columns.items()
                if v[row] is not None and v[row] == v[row]
            },
        )
        for batch in file
        for (link, stream), series in batch.items()
        for row in range(len(series))
    ]
    return records, file


def said(error):
    return " ".join([error.message, *map(str, error.problems)])
