"""Makes small ForestModel files, and reads what the model commands give."""

import csv
import io
import json
from collections import defaultdict

from program import run, write

ONE = '<curve id="one"><point x="0" y="1"/></curve>'
AREA = '<features><attribute label="area" curveid="one"/></features>'
FRAGMENTS = "BLOCK,AREA,AGE,AU\n1,10,80,a\n"


def model(rules="", definitions="", root='horizon="100" year="2026"', fragments=FRAGMENTS):
    """The definitions are on line 2, and the rules start on line 3."""
    start = f'<ForestModel {root}><define field="au" column="AU"/>{ONE}'
    return write("m.xml", f"{start}\n{definitions}\n{rules}\n</ForestModel>"), write("f.csv", fragments)


def select(body, statement=None):
    return f'<select statement="{statement}">{body}</select>' if statement else f"<select>{body}</select>"


def features(*attributes):
    return select(f"<features>{''.join(attributes)}</features>")


def expression(label, statement, more=""):
    return f'<attribute label="{label}" {more}><expression statement="{statement}"/></attribute>'


def treatment(label="CC", more="", to=None, body=""):
    transition = f"""<transition><assign field="au" value="'{to}'"/></transition>""" if to else ""
    return f'<track><treatment label="{label}" {more}>{transition}{body}</treatment></track>'


def problems(*arguments, status):
    return [json.loads(line) for line in run("model", "check", *arguments, "--json", status=status)[0].splitlines()]


def errors(*arguments):
    return [problem for problem in problems(*arguments, status=1) if problem["severity"] == "error"]


def strata(*arguments):
    return [json.loads(line) for line in run("model", "strata", *arguments)[0].splitlines()]


def table(command, *arguments):
    return list(csv.DictReader(io.StringIO(run("model", command, *arguments)[0])))


def curves(*arguments, **wanted):
    """The points of each label, in the rows that have the wanted values."""
    found = defaultdict(list)
    for row in table("curves", *arguments):
        if all(row[name] == value for name, value in wanted.items()):
            found[row["LABEL"]].append((float(row["X"]), float(row["Y"])))
    return found
