"""A case for every kind of fix. The tests of the command and of Python each apply them all."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest
from program import dbf, output, write


class Case(NamedTuple):
    title: str
    # The text of t.csv, or a function that writes the table and gives its path.
    table: object
    keywords: dict
    # The values of the result, as CSV without its header.
    answer: str
    joined: str = ""

    def written(self):
        """The path of the table, and the keywords."""
        path = self.table() if callable(self.table) else write("t.csv", self.table)
        return path, {**self.keywords, **({"join": write("z.csv", self.joined)} if self.joined else {})}


def layer():
    output("query", write("t.csv", "A\n1\n2\n"), "-o", "stands.gpkg")
    return "stands.gpkg"


def sheet(*rows):
    def written():
        book = pytest.importorskip("openpyxl").Workbook()
        for row in rows:
            book.active.append(row)
        book.save("t.xlsx")
        return "t.xlsx"

    return written


def bad_date():
    return dbf("t.dbf", [("D", "D", 8, 0)], [["soon"]])


OPTION_CASES = [
    Case("Leave out the rows at the end", "N,A\na,1\nb,2\nTotal,3\n", dict(sum="A"), "3"),
    Case("Leave out the rows at the end", "N,A\na,1\nb,2\nTotal,3\nx,\n", dict(sum="A", skip_last=1), "3"),
    Case("Leave out the rows under the header", "D,H\ncm,m\n20.5,18\n31,22.5\n12,9\n", dict(count=True), "3"),
    Case("Leave out the comments", "A,B\n1,2\n# note\n3,4\n", dict(count=True), "2"),
    Case("Read the first line as a row", "1,SB,14.2\n2,PJ,8.75\n", dict(count=True), "2"),
    Case(
        "Read columns that are aligned with blanks",
        "ID  SP   AGE\n1   SB    80\n2   PJ   120\n",
        dict(sum="AGE"),
        "200",
    ),
    Case("Take a later row as the header", sheet([2020], list("ABCDE"), *[[1, 2, 3, 4, 5]] * 2), dict(count=True), "2"),
    Case("Read only one of the tables", sheet(list("NA"), ["a", 1], [], list("RL"), ["r", 5]), dict(count=True), "1"),
    Case("Read only one of the tables", "N,A\na,1\nb,2\n\nR,L\nr,5\n", dict(count=True), "2"),
    Case("Leave out the rows of totals", "N,A\na,1\na Total,1\nb,2\nb Total,2\nGrand Total,3\n", dict(sum="A"), "3"),
    Case("Read the layer of nearly that name", layer, dict(layer="stand", sum="A"), "3"),
    Case("Take the spaces off every cell", "N,A\na ,1\na,2\n", dict(by="N", sum="A"), "a,3"),
    Case("Read the column as numbers", "A\n" + "1\n" * 20 + "n. d.\n--x\n", dict(sum="A"), "20"),
    Case("Read the column as numbers", "A\n" + "1\n" * 20 + "dead\nit's $gone\n", dict(sum="A", null="dead"), "20"),
    Case("Read the column as numbers", 'A\n"4,5"\n"1,25"\n', dict(sum="A"), "5.75"),
    Case("Read the column as numbers", "A,B\n1,2\n2,3\n3,4\ndead,dead\n", dict(sum="A"), "6"),
    Case("Read the column as dates", "D\n30/01/2026\n02/03/2025\n", dict(where="D < '2026'", count=True), "1"),
    Case("Read the column as booleans", "OK\nY\nN\nY\n", dict(where="OK", count=True), "2"),
    Case(
        "Read the column as text",
        "S,B\n12.1,1\n12.10,2\n",
        dict(by="S", sum="B", types={"B": "integer"}),
        "12.1,1\n12.10,2",
    ),
    Case("Read the column as text", "ID\n4000000001\n", dict(add={"K": "'S' + ID"}, select="K"), "S4000000001"),
    Case("Read the column as text", bad_date, dict(select="D"), "soon"),
    Case("Leave out the rows of totals", "S,A\nx,1\nx,2\nSubtotal,3\ny,4\ny,5\n", dict(where="A < 5", sum="A"), "7"),
    Case("Spell the keys alike", "S\nSB\nSB\nsb\nSB.\n", dict(by="S", count=True), "SB,4"),
    Case("Read the column as text", "K\n12.10\n12.1\n", dict(on="K", sum="Z"), "3", "K,Z\n12.1,1\n12.10,2\n"),
    Case("Compare the keys as numbers", "K\n007\n", dict(on="K", select="Z"), "north", "K,Z\n7,north\n"),
    Case("Compare the keys as text", "K\n7\n", dict(on="K", select="Z"), "north", "K,Z\n7,north\nA1,south\n"),
    Case("Read the column as numbers", "K\n1\n2\n", dict(on="K", sum="Z"), "5", "K,Z\n1,5\n2,dead\n3,1\n"),
]

EDITED_TABLE = """AGE,DBH,SPECIES,HEIGHT,CUT,2020
80,25,SB,3,2021-05-03T08:00:00,1
45,10,PJ,2,,2
,3,BF,1,2021-05-04T00:00:00,5
"""
# The title, an expression, and its values once it is mended.
EDIT_CASES = [
    ("Write it as PQL does", "SPECIES <> 'SB'", "false true true"),
    ("Write it as PQL does", "DBH ≥ 10", "true true false"),
    ("Write it as PQL does", "DBH > 0 and not AGE is null", "true true false"),
    ("Write it as PQL does", "AGE != null", "true true false"),
    ("Write it as PQL does", "SPECIES not in ('SB', 'PJ')", "false false true"),
    ("Write it as PQL does", "DBH between 5 and 20 or DBH = 3", "false true true"),
    ("Write it as PQL does", "1 + DBH ** 2", "626.0 101.0 10.0"),
    ("Write it as PQL does", "-HEIGHT**2", "-9.0 -4.0 -1.0"),
    ("Write it as PQL does", "DBH>5&DBH<20", "false true false"),
    ("Write it as PQL does", "SPECIES = ‘SB’", "true false false"),
    ("Write it as PQL does", "5 < DBH < 20 = false", "true false true"),
    ("Add parentheses", "not DBH > 5 or DBH = 25", "true false true"),
    ("Write a power", "DBH^2/4", "156.25 25.0 2.25"),
    ("Write a power", "DBH^2 + 1", "626.0 101.0 10.0"),
    ("Write a power", "(DBH^2) + (HEIGHT^2)", "634.0 104.0 10.0"),
    ("Count a missing term as 0", "HEIGHT * (AGE + DBH)", "315 110 3"),
    ("Compare the dates as they are meant", "CUT <= '2021-05-03'", "true false false"),
    ("Name the column", "2020 * 2", "2 4 10"),
    ("Keep the remainder", "1.0 * (DBH/4)", "6.25 2.5 0.75"),
    ("Convert it with ", "DBH / HEIGHT > 8", "true false false"),
    ("Take out the blanks", "'é' + SPECIES in\n 'éSB, éPJ'", "true true false"),
    ("Write the value in the other's type", "DBH eq '25'", "true false false"),
    ("Write the name as it is defined", "dbh + dbh", "50 20 6"),
    ("Write the name as it is defined", "HEIGTH", "3 2 1"),
    ("Write the name as it is defined", "lenght(SPECIES)", "2 2 2"),
]


def edited(text, edits):
    """Each edit is a dict, as in JSON."""
    starts = [0] + [match.end() for match in re.finditer(r"\r\n|\r|\n", text)]
    for edit in sorted(edits, key=lambda edit: (edit["line"], edit["column"]), reverse=True):
        begin, end = (
            starts[edit["line"] - 1] + edit["column"] - 1,
            starts[edit["end_line"] - 1] + edit["end_column"] - 1,
        )
        text = text[:begin] + edit["text"] + text[end:]
    return text


def characters_at(place):
    """Of a file."""
    mark = "\0"
    text = Path(place["file"]).read_bytes().decode()
    end = dict(place, line=place["end_line"], column=place["end_column"], text=mark)
    start = dict(place, end_line=place["line"], end_column=place["column"], text=mark)
    return edited(text, [start, end]).split(mark)[1]
