"""A plan that gives back what it reads, and ways to save rows as offices do."""

import io
import struct
import zipfile
from dataclasses import dataclass
from datetime import date

import openpyxl
import xlwt

from support import rows_of, write, write_plan

ECHO = """
conventions: {date_order: dmy}
inputs:
  member_id: {type: text, also: [Member number]}
  born: {type: date, title: Date of birth, two_digit_years_from: 1950}
  salary: {type: money, also: [Annual salary]}
  share: {type: percent, default: 25%}
  bonus: {type: money, optional: true}
  service: {type: number}
  factor: {type: number}
  hours: {type: number}
  name: {type: text}
  age: {type: period}
  sex: {type: choice, choices: [male, female]}
records:
  pay:
    order_by: year
    fields: {year: {type: integer}, amount: {type: money}}
provisions:
  weighted_pay: {title: Pay, type: money, source: deed, formula: sum(amount * (year - 2020))}
calculations:
  all: {title: All, outputs: [born, salary, share, sex]}
  times: {title: Times, outputs: [born, salary, share, service, hours]}
  pay: {title: Pay, outputs: [weighted_pay]}
""" + "".join(
    f"  {name}: {{title: One, outputs: [{name}]}}\n"
    for name in ("born", "salary", "share", "bonus", "service", "factor", "age", "sex", "hours", "name")
)


def echo_plan(folder):
    return write_plan(folder, ECHO)


def layout(folder, text):
    return write(folder / "office.yaml", f"format: 1\nlayout: office\n{text}")


def read(plan, name, source, **options):
    """Each member's value or message, and the notices by code."""
    run = plan.run(name, source, **options)
    column = "weighted_pay" if name == "pay" else name
    values = {member: message or value for member, value, message in rows_of(run, "member_id", column, "message")}
    return values, {notice.code: str(notice) for notice in run._results.tally.notices}


@dataclass
class Shown:
    """A stored number, its format, and the text that a spreadsheet shows."""

    value: float
    code: str
    text: str = ""


def _plain(cell):
    return cell.value if isinstance(cell, Shown) else cell


def save_xlsx(path, rows, merged=(), hidden=(), from_1904=False, struck=()):
    """`merged` holds the top, bottom, left and right of each area, and `struck` rows and columns, all from 0."""
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    sheet = book.active
    for r, row in enumerate(rows, 1):
        for c, cell in enumerate(row, 1):
            written = sheet.cell(r, c, _plain(cell))
            written.number_format = cell.code if isinstance(cell, Shown) else written.number_format
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row, column in struck:
        sheet.cell(row + 1, column + 1).font = openpyxl.styles.Font(strike=True)
    for row in hidden:
        sheet.row_dimensions[row + 1].hidden = True
    book.save(path)


def save_xls(path, rows, merged=(), hidden=(), from_1904=False, struck=()):
    book = xlwt.Workbook(style_compression=2)
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for area in merged:
        sheet.merge(*area)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            code = cell.code if isinstance(cell, Shown) else "DD/MM/YYYY" if isinstance(cell, date) else "General"
            if cell is not None:
                sheet.write(r, c, _plain(cell), xlwt.easyxf(f"font: struck_out {(r, c) in struck}", code))
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(str(path))


def _zip(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def save_ods(path, rows, merged=(), hidden=(), from_1904=False, struck=()):
    """Text that starts with < is a cell's own XML."""

    def cell_xml(r, c, cell):
        spans = "".join(
            f' table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
            for top, bottom, left, right in merged
            if (top, left) == (r, c)
        )
        spans += ' table:style-name="struck"' if (r, c) in struck else ""
        if cell is None or str(cell).startswith("<"):
            return cell or "<table:table-cell/>"
        if isinstance(cell, str):
            kind = '"string"'
        elif isinstance(cell, date):
            kind = f'"date" office:date-value="{cell}"'
        else:
            kind = "percentage" if isinstance(cell, Shown) and "0%" in cell.code else "float"
            kind = f'"{kind}" office:value="{_plain(cell)}"'
        text = cell.text if isinstance(cell, Shown) else cell
        return f"<table:table-cell office:value-type={kind}{spans}><text:p>{text}</text:p></table:table-cell>"

    body = "".join(
        "<table:table-row{}>{}</table:table-row>".format(
            ' table:visibility="collapse"' * (r in hidden),
            "".join(cell_xml(r, c, cell) for c, cell in enumerate(row or [None])),
        )
        for r, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "style")
    )
    epoch = '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
    style = (
        '<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{style}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{epoch * from_1904}"
        f'<table:table table:name="Sheet">{body}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    _zip(path, parts | {"content.xml": content})


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def save_xlsb(path, rows, merged=(), hidden=(), from_1904=False, struck=(), raised=""):
    """The records are those of [MS-XLSB], section 2.4. Bytes are the type of a cell's record, and then its value.

    `raised` is the one shared text, whose last character is raised.
    """
    codes, cells, zero = ["General", "yyyy-mm-dd"], io.BytesIO(), date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    for r, row in enumerate(rows):
        cells.write(_record(0, struct.pack("<IIHBBBI", r, 0, 300, 0, 0x10 * (r in hidden), 0, 0)))
        for c, cell in enumerate(row):
            shown = Shown((cell - zero).days, codes[1]) if isinstance(cell, date) else cell
            code = shown.code if isinstance(shown, Shown) else codes[0]
            codes += [code] * (code not in codes)
            start = struct.pack("<II", c, 2 * codes.index(code) + ((r, c) in struck))
            if isinstance(cell, bytes):
                cells.write(_record(cell[0], start + cell[1:]))
            elif cell == "#N/A":
                cells.write(_record(3, start + b"\x2a"))
            elif isinstance(cell, str):
                cells.write(_record(6, start + _wide(cell)))
            elif cell is not None:
                cells.write(_record(5, start + struct.pack("<d", _plain(shown))))
    extent = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    sheet = [_record(129), _record(148, extent), _record(145), cells.getvalue(), _record(146)]
    areas = [_record(176, struct.pack("<4I", *area)) for area in merged]
    sheet += [_record(177, struct.pack("<I", len(areas))), *areas, _record(178), _record(130)]
    count = struct.pack("<I", len(codes))
    styles = [_record(278), _record(615, count)]
    styles += [_record(44, struct.pack("<H", 164 + k) + _wide(code)) for k, code in enumerate(codes)]
    styles += [_record(616), *(_record(43, struct.pack("<HH17x", 220, flags) + _wide("Arial")) for flags in (0, 8))]
    styles += [_record(43, struct.pack("<4H13x", 220, 0, 400, 1) + _wide("Arial"))]
    styles += [_record(617, struct.pack("<I", 2 * len(codes)))]
    styles += [_record(47, struct.pack("<HHH10x", 0, 164 + k, font)) for k in range(len(codes)) for font in (0, 1)]
    styles += [_record(618), _record(279)]
    book = [_record(131), _record(153, struct.pack("<II", from_1904, 0) + _wide("")), _record(143)]
    book += [
        _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Sheet")),
        _record(144),
        _record(157),
        _record(132),
    ]
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    parts = {
        "_rels/.rels": link(f"{kind}/officeDocument", "xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": link(f"{kind}/worksheet", "worksheets/sheet1.bin"),
        "xl/workbook.bin": b"".join(book),
        "xl/styles.bin": b"".join(styles),
        "xl/worksheets/sheet1.bin": b"".join(sheet),
    }
    if raised:
        text = _record(19, b"\x01" + _wide(raised) + struct.pack("<IHH", 1, len(raised) - 1, 2))
        parts["xl/sharedStrings.bin"] = _record(159, struct.pack("<II", 1, 1)) + text + _record(160)
    _zip(path, parts)


WORKBOOKS = {"xlsx": save_xlsx, "xls": save_xls, "ods": save_ods, "xlsb": save_xlsb}


def workbook(folder, rows, kind="xlsx", **details):
    WORKBOOKS[kind](path := folder / f"m.{kind}", rows, **details)
    return path
