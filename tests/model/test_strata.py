import csv
import io
import itertools
import random
from collections import defaultdict

import pytest
from models import curves, strata
from program import failure, output, public, run, write


def model(body, root=""):
    write("f.csv", "BLOCK,AREA,AGE,AU\n1.0,10,80.0,a\n2.0,0,5.0,b\n")
    return write("m.xml", f'<ForestModel {root}><define field="au" column="AU"/>{body}</ForestModel>'), "f.csv"


def assign(value):
    return f'<assign field="au" value="{value}"/>'


def test_each_retention_takes_its_share_of_what_is_left():
    files = model(f"""<select><retention factor="0.5">{assign("'x'")}</retention><retention factor="0"/></select>
        <select statement="au eq 'a'"><retention factor="0.25">{assign("'y,z'")}</retention>
        <track><treatment label="CC"/></track></select>""")
    assert (
        output("model", "blocks", *files)
        == 'BLOCK,TYPE,AGE,AREA,au\n1,unmanaged,80,5.0,x\n1,unmanaged,80,1.25,"y,z"\n1,managed,80,3.75,a\n'
    )


@pytest.mark.parametrize(
    "rule, root, count",
    [
        ('<track><treatment label="T"><transition>{}</transition></treatment></track>', "", 6),
        (
            '<track><treatment label="T" adjust="R"><transition>{}</transition></treatment></track>',
            'maxrotation="2"',
            5,
        ),
        ("<succession>{}</succession>", "", 11),
    ],
)
def test_no_path_goes_beyond_the_models_bounds(rule, root, count):
    assert len(strata(*model("<select>" + rule.format(assign("'thn_' + au")) + "</select>", root))) == count


def test_solo_takes_the_first_match_of_each_kind():
    selects = "".join(f'<select><features><attribute label="f{i}"/></features></select>' for i in (1, 2))
    body = selects + '<select><track><treatment label="CC"/></track></select>'
    treatments = [{"label": "CC", "minage": 0, "maxage": 10000, "products": [], "next": {"au": "a"}}]
    treatments[0].update(adjust="A", offset=0, ages=[[0, 10000]])
    assert strata(*model(body, 'match="solo"')) == [
        {"fields": {"au": "a"}, "features": ["f1"], "treatments": treatments}
    ]
    assert strata(*model(body, 'match="multi"'))[0]["features"] == ["f1", "f2"]


def test_the_index_of_selects_finds_what_plain_evaluation_does():
    choose = random.Random(13).choice
    cells = {
        "s": ["a", "b", ""],
        "i": ["1", "2", "0", ""],
        "n": ["1.0", "2.5", "-0.0", "NaN", ""],
        "b": ["true", "false"],
    }
    tests = "s eq 'a'; '' eq s; s in 'a,b,a'; s ne 'b'; i eq 1; i eq 2.0; i in '1,2'; i in {0, 2.5}; n eq 0; 1 eq n"
    tests = (
        tests + "; n in {1, 2}; b eq true; b; s inIgnoreCase 'A'; (i eq 1 or n eq 2.5); (s eq 'a' and i eq 2)"
    ).split("; ")
    statements = [" and ".join(choose(tests) for _ in range(choose([1, 2, 3]))) for _ in range(300)]
    rows = "".join(f"1,1,1,{','.join(row)}\n" for row in itertools.product(*cells.values()))
    write("f.csv", "BLOCK,AREA,AGE,s,i,n,b\n" + rows)

    def matches(form):
        body = "".join(f'<define field="{name}" column="{name}"/>' for name in cells)
        for number, statement in enumerate(statements):
            features = f'<features><attribute label="f{number}"/></features>'
            body += f'<select statement="{form.format(statement)}">{features}</select>'
        return [each["features"] for each in strata(write("m.xml", f"<ForestModel>{body}</ForestModel>"), "f.csv")]

    indexed = matches("{}")
    assert indexed == matches("not not ({})") and len(indexed) == 120 and sum(map(len, indexed)) > 3000


def curve(expression, definitions="", attributes=""):
    files = model(f"""{definitions}<select><features>{attributes}
        <attribute label="seen"><expression statement="{expression}"/></attribute></features>
        <track><treatment label="CC" minage="60"/><treatment label="CT" minage="20" maxage="30"/></track></select>""")
    return "curve(" + ", ".join(f"{x:g},{y:g}" for x, y in curves(*files)["seen"]) + ")"


def test_the_functions_that_need_a_model():
    hill = "curve(0,0, 100,100, 200,0)"
    assert curve(f"operable({hill}, 'CC')") == "curve(59,0, 60,60, 100,100, 200,0)"
    assert curve(f"operable({hill}, 'CT')") == "curve(19,0, 20,20, 30,30, 31,0)"
    assert curve(f"lookupcurve(operable({hill}), 25) + lookupcurve(operable({hill}), 45)") == "curve(0,25)"
    unit = '<curve id="a"><point x="0" y="1"/></curve><curve id="b" idref="a" factor="3"/>'
    assert curve("size(curvenames()) * curveid('b')", unit) == "curve(0,6)"
    two = (
        '<attribute label="%f.%m" id="i" curveid="b" factor="2"/><attribute label="feature.managed">'
        '<expression statement="offset()" from="10" to="20" by="10"/></attribute>'
    )
    assert curve("attribute('%f.managed')", unit, two) == "curve(0,16, 10,16, 20,26)"
    assert curve("attributeid('i')", unit, two) == "curve(0,6)"
    assert "only inside a model" in failure("eval", "curveid('a')")


@pytest.mark.parametrize(
    "lookup", ["tablemap('t', 'k', 1, 'v * offset()')", "element(tablelist('t', 'v * offset()'), 0)"]
)
def test_offset_varies_inside_the_source_of_a_lookup(lookup):
    write("t.csv", "k,v\n1,3\n")
    table = '<table id="t" file="t.csv"/>'
    sampled = f'<attribute label="x" id="i"><expression statement="{lookup}" from="10" to="20" by="10"/></attribute>'
    assert curve("attributeid('i')", table, sampled) == "curve(10,30, 20,60)"


@pytest.mark.parametrize(
    "table, name, points",
    [
        ("<curvetable>\n Age  A   B\n   0  1\n  10      7\n  20  3   8\n</curvetable>", "B", "10,7, 20,8"),
        (
            '<curvetable split=";" factor="2" xscale="10" xshift="5" forcezero="0" missing="-">'
            "\nx;A\n1;1\n2;-\n</curvetable>",
            "A",
            "0,0, 15,2",
        ),
        (
            '<curvetable split="," pattern="%0c.%h" agecolumn="x">\nau,x,A\n1,5,1\n2,5,2\n1,9,3\n</curvetable>',
            "1.A",
            "5,1, 9,3",
        ),
        (
            '<curvetable split="," agepattern="v(\\d+)" select="n gt 1">\nid,n,v5,v9\nA,1,1,1\nA,2,3,4\n</curvetable>',
            "A",
            "5,3, 9,4",
        ),
        (
            '<curvetable split="," patternexpression="lower(k) + \'%h\'" ageexpression="int(x) * 2">'
            "\nk,x,A\nK,5,1\n</curvetable>",
            "kA",
            "10,1",
        ),
        (
            '<curvetable file="c.csv" split=","><column label="A" id="renamed" factor="3"/></curvetable>',
            "renamed",
            "5,3",
        ),
    ],
)
def test_curve_tables(table, name, points):
    write("c.csv", "\ufeffx,A\r\n5,1\r\n")
    assert curve(f"curveid('{name}')", table) == f"curve({points})"


def test_repeats_nest_nearly_anywhere():
    files = model("""<select><features><repeat name="i" from="1" to="5" by="2">
        <repeat name="j" table="fragments" select="AREA gt 0">
        <attribute label="getEnv('repeat.i') + getEnv('repeat.j.AU')"/></repeat></repeat></features></select>""")
    assert strata(*files)[0]["features"] == ["1a", "3a", "5a"]


def test_blocks_and_strata_stop_only_if_they_need_an_unknown_function():
    files = model('<select><features><attribute label="a" factor="vendor(1)"/></features></select>')
    assert strata(*files)[0]["features"] == ["a"]
    files = model('<select statement="vendor(au)"><features><attribute label="a"/></features></select>')
    assert "1,unmanaged" in run("model", "blocks", *files)[0]
    assert "m.xml:1:" in failure("model", "strata", *files)
    assert "needed" in failure("model", "blocks", *model('<define field="x" column="vendor(AU)"/>'))


def read(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name, count", [("k3z-base", 50), ("k3z-ctfert", 553)])
def test_the_real_matrix_builders_output(name, count):
    folder = public("models/" + name)
    files = folder / "forestmodel.xml", folder / "fragments.dbf"
    tracks = {
        table: read(folder / "tracks" / f"{table}.csv")
        for table in ("strata", "blocks", "features", "products", "treatments")
    }
    names = list(tracks["strata"][0])[4:]

    def key(fields):
        return tuple(fields[name] for name in names)

    keys = {row["TRACK"]: key(row) for row in tracks["strata"]}
    theirs = {stratum: defaultdict(set) for stratum in keys.values()}
    for row in tracks["features"]:
        theirs[keys[row["TRACK"]]]["features"].add(row["LABEL"])
    for row in tracks["products"]:
        theirs[keys[row["TRACK"]]]["products"].add((row["TREATMENT"], row["LABEL"]))
    for row in tracks["treatments"]:
        theirs[keys[row["TRACK"]]]["treatments"].add((row["TREATMENT"], int(row["BEGIN"]), keys[row["NEWTRACK"]]))

    found = strata(*files)
    assert len(found) == len(theirs) == count
    for stratum in found:
        expected, treatments = theirs[key(stratum["fields"])], stratum["treatments"]
        assert set(stratum["features"]) == expected["features"]
        assert {(each["label"], label) for each in treatments for label in each["products"]} == expected["products"]
        assert {(each["label"], each["minage"], key(each["next"])) for each in treatments} == expected["treatments"]

    # The Matrix Builder sorts by block, where pql keeps the order of the fragments.
    blocks = sorted(csv.DictReader(io.StringIO(run("model", "blocks", *files)[0])), key=lambda row: int(row["BLOCK"]))
    assert [(row["BLOCK"], row["TYPE"], row["AGE"], key(row)) for row in blocks] == [
        (row["BLOCK"], row["TYPE"], row["OFFSET"], keys[row["TRACK"]]) for row in tracks["blocks"]
    ]
    assert [float(row["AREA"]) for row in blocks] == pytest.approx(
        [float(row["AREA"]) for row in tracks["blocks"]], rel=1e-4, abs=1e-5
    )
    assert " 0 errors" in run("model", "check", *files)[0]


@pytest.mark.parametrize("name", ["k3z-base", "k3z-ctfert", "mkrf"])
def test_real_models_pass_without_their_fragments(name):
    assert " 0 errors" in output("model", "check", public(f"models/{name}/forestmodel.xml"))
