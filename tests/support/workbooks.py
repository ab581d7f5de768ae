"""Makes workbooks and archives, by hand where openpyxl would not write them so."""
import zipfile

import openpyxl

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def archive(name, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as opened:
        for member, content in members.items():
            opened.writestr(member, content)
    return name


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def raw_workbook(name, rows, strings="", formats=(), settings="", sheet=None):
    """`rows` and `strings` are XML. Style i + 1 has `formats[i]`, which is a built-in id or a code."""
    codes = "".join(f"<numFmt numFmtId='{200 + i}' formatCode='{code}'/>" for i, code in enumerate(formats))
    styles = "".join(f'<xf numFmtId="{code if isinstance(code, int) else 200 + i}"/>' for i, code in enumerate(formats))
    links = {"worksheet": "/xl/data.xml", "sharedStrings": "strings.xml", "styles": "styles.xml"}
    relations = "".join(f'<Relationship Id="{k}" Type="{RELATIONS}/{k}" Target="{to}"/>' for k, to in links.items())
    return archive(
        name,
        {
            "xl/workbook.xml": f'<x:workbook xmlns:x="x" xmlns:r="{RELATIONS}"><x:workbookPr {settings}/>'
            '<x:sheets><x:sheet name="Data" r:id="worksheet"/></x:sheets></x:workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{relations}</Relationships>",
            "xl/strings.xml": f"<sst>{strings}</sst>",
            "xl/styles.xml": f'<styleSheet><numFmts>{codes}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
            f"<cellXfs><xf/>{styles}</cellXfs></styleSheet>",
            "xl/data.xml": sheet or f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
        },
    )


def ods(name, **sheets):
    """Each sheet is the XML of its rows."""
    tables = "".join(f'<table:table table:name="{title}">{rows}</table:table>' for title, rows in sheets.items())
    content = f"<office:document-content><office:spreadsheet>{tables}</office:spreadsheet></office:document-content>"
    return archive(name, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})
