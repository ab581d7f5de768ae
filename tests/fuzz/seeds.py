"""Writes the first inputs for the targets of binary formats: seeds.py CORPUS."""
import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

from maps import of_wkt, select  # noqa: E402
from workbooks import RELATIONS, workbook  # noqa: E402

SHAPES = [
    "POINT ZM (1 2 3 4)",
    "MULTIPOINT M ((1 2 3),(4 5 6))",
    "MULTILINESTRING Z ((0 0 1,1 1 2),(5 5 1,6 6 1))",
    "POLYGON ZM ((0 0 1 1,0 9 1 2,9 9 1 3,0 0 1 1))",
    "MULTIPOLYGON (((0 0,0 9,9 9,9 0,0 0),(1 1,8 1,8 8,1 8,1 1)),((3 3,3 4,4 4,3 3)))",
    "TIN Z (((0 0 1,0 1 1,1 1 1,0 0 1)))",
]
CURVES = [
    "GEOMETRYCOLLECTION (POINT EMPTY,POLYGON ((0 0,0 2,2 2,0 0)))",
    "MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,1 1,2 0),(2 0,2 -3,0 0))))",
    "MULTICURVE ((0 0,1 1),CIRCULARSTRING (0 0,2 0,0 0))",
]
LINKS = {"worksheet": "worksheets/sheet1.xml", "sharedStrings": "sharedStrings.xml", "styles": "/xl/styles.xml"}
PARTS = [
    '<w><sheetData><row r="1"><c t="s"><v>0</v></c><c r="C1" t="inlineStr"><is><t>b</t></is></c></row>'
    '<row><c s="1"><v>44471.5</v></c><c t="b"><v>1</v></c><c t="e"><f>x</f><v>#N/A</v></c></row>'
    '<row r="4"><c t="d"><v>2021-10-02T01:02:03.5+01:00</v></c><c t="str"><v>_xD83C__xDF32_</v></c></row>'
    '<row><c t="d"><v>PT36H</v></c><c><f>SUBTOTAL(9,B2:B4)</f><v>0</v></c></row>'
    '</sheetData><mergeCells><mergeCell ref="A1:B1"/><mergeCell ref="A2:A4"/></mergeCells></w>',
    "<sst><si><r><t>a</t></r><rPh><t>b</t></rPh></si></sst>",
    '<s><numFmts><numFmt numFmtId="200" formatCode="[$-1]yyyy\\-mm"/></numFmts>'
    '<cellXfs><xf/><xf numFmtId="200"/></cellXfs></s>',
    '<w><workbookPr date1904="0"/><calcPr fullCalcOnLoad="1"/><sheet name="S" id="worksheet"/></w>',
    "<r>" + "".join(f'<Relationship Id="{k}" Type="{RELATIONS}/{k}" Target="{v}"/>' for k, v in LINKS.items()) + "</r>",
    f'<r><Relationship Id="t" Type="{RELATIONS}/table" Target="../table.xml"/></r>',
    '<table name="T" ref="A1:C5" totalsRowCount="1"/>',
]
LAYOUTS = [
    "Client:,Acme|Stand,Volume,|,2020,2025|A,1,2|A Total,1,2|B,3,4|B Total,3,4|Grand Total,4,6",
    "Tree,DBH,,Kind,Stems|1,20,,SB,2|2,30,,Total,2|3,40||Roads|Road,Length|Main,12",
]


def sheet_of(layout):
    rows = ["".join(f'<c t="str"><v>{cell}</v></c>' for cell in row.split(",")) for row in layout.split("|")]
    merges = '<mergeCell ref="A2:A3"/><mergeCell ref="B2:C2"/>'
    return f"<w><sheetData><row>{'</row><row>'.join(rows)}</row></sheetData>{merges}</w>"


ODS = (
    '<d><table name="S"><table-row number-rows-repeated="2"><table-cell><annotation><p>x</p></annotation>'
    '<p>a<s c="2"/></p></table-cell><table-cell value-type="time" time-value="PT1H2M3S" number-columns-repeated="2"/>'
    '<table-cell value-type="float" value="1.5" formula="of:=SUM([.D1:.D1])" number-rows-spanned="2"/></table-row>'
    '</table><database-range name="T" target-range-address="S.A1:S.D2"/></d>'
)

corpus = Path(sys.argv[1]).resolve()
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for i, wkt in enumerate(SHAPES):
        shapes = Path(of_wkt(f"{i}.shp", [wkt, "", wkt]))
        index = shapes.with_suffix(".shx").read_bytes()[100:]
        (corpus / "shape" / f"seed-{i}").write_bytes(b"\3" + index + shapes.read_bytes())
    for i, (blob,) in enumerate(select(of_wkt("t.gpkg", SHAPES + CURVES), "SELECT geom FROM plots")):
        (corpus / "gpkg_geometry" / f"seed-{i}").write_bytes(blob)
    (corpus / "xlsx" / "parts").write_text("\f".join(PARTS))
    for i, layout in enumerate(LAYOUTS):
        (corpus / "xlsx" / f"layout-{i}").write_text("\f".join([sheet_of(layout), *PARTS[1:5]]))
    (corpus / "xlsx" / "ods").write_text(ODS + "\f")
    workbook(corpus / "xlsx" / "whole", S=[["a"], [1]])
