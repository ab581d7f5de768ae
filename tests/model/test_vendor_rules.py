"""The values that the vendor's schema settles. Each expected value is worked out from the rule."""

import pytest
from models import AREA, curves, errors, expression, features, model, problems, select, strata, table, treatment
from program import dbf, failure, output, run, write
from workbooks import workbook

HILL = "curve(0,0, 100,100, 200,0)"


def test_the_rows_of_curves():
    products = select(f"<products>{expression('cut', 'curve(0,0, 10000,2.5)')}</products>", "state eq 'x,y'")
    produce = """<produce><assign field="state" value="'x,y'"/></produce>"""
    files = model(
        select(AREA) + select(treatment(more='minage="60"', to="b", body=produce), "au eq 'a'") + products,
        '<define field="state"/><define field="K" constant="1"/>',
    )
    assert output("model", "curves", *files).splitlines() == [
        "au,state,TREATMENT,LABEL,X,Y",
        "a,,,area,0,1.0",
        "a,,CC,cut,0,0.0",
        "a,,CC,cut,10000,2.5",
        "b,,,area,0,1.0",
    ]


def test_labels_add_up_and_factors_multiply():
    definitions = """<curve id="ramp" factor="2"><point x="10" y="0"/><point x="30" y="10"/></curve>
        <attributes id="g" factor="3"><attribute label="y" factor="5"><curve idref="ramp" factor="7"/></attribute>
        </attributes>"""
    files = model(features('<attributes idref="g" factor="0.5"/>', expression("y", "curve(20,1, 40,3)")), definitions)
    top = 10 * 2 * 7 * 5 * 3 * 0.5
    assert curves(*files)["y"] == [(10, 1), (20, top / 2 + 1), (30, top + 2), (40, top + 3)]


def test_curves_stops_only_for_an_unknown_function_that_it_needs():
    files = model(select(AREA + treatment(more='offset="vendor(1)" eligibility="vendor(2)" operability="vendor(3)"')))
    assert curves(*files) == {"area": [(0, 1)]}
    assert [strata(*files)[0]["treatments"][0][key] for key in ("offset", "ages")] == [None, None]
    for attribute in (
        expression("y", "vendor(1)"),
        f'<attributes factor="vendor(1)">{expression("y", "1")}</attributes>',
    ):
        assert "m.xml:3:" in failure("model", "curves", *model(features(attribute))).split("this is needed")[0]


@pytest.mark.parametrize(
    "settings, column, rows, points",
    [
        ('forcezero="3"', "", "10,10\n20,30", [(3, 0), (10, 10), (20, 30)]),
        ('forcezero="1"', "", "10,10", [(1, 0), (10, 10)]),
        ('forcezero="0"', "", "0,0\n10,10", [(0, 0), (10, 10)]),
        ('forcezero="10"', "", "5,1\n10,2\n20,30", [(10, 0), (20, 30)]),
        ('forcezero="true"', "", "10,10", [(0, 0), (10, 10)]),
        ('forcezero="3"', '<column label="A" forcezero="5"/>', "10,10", [(5, 0), (10, 10)]),
        ('square="1"', "", "0,0\n10,10\n20,30", [(0, 0), (9, 0), (10, 10), (19, 10), (20, 30)]),
        ('square="5"', "", "0,1\n5,2\n20,3", [(0, 1), (5, 2), (15, 2), (20, 3)]),
        ('square="2" forcezero="0" xscale="10"', "", "1,4", [(0, 0), (8, 0), (10, 4)]),
        ("", '<column label="A" square="1"/>', "0,0\n10,10", [(0, 0), (9, 0), (10, 10)]),
        ('replacemissing="7"', "", "0,1\n10,\n20,3", [(0, 1), (10, 7), (20, 3)]),
    ],
)
def test_forcezero_and_square(settings, column, rows, points):
    definitions = f'<curvetable split="," {settings}>{column}\nAge,A\n{rows}\n</curvetable>'
    assert curves(*model(features('<attribute label="y" curveid="A"/>'), definitions))["y"] == points


def test_flags_make_an_attribute_give_its_expression():
    definitions = """<define field="AGES" constant="'int(t) * 5'"/>
        <curvetable split="," ageexpression="AGES"
            patternexpression="'k + ' + '\\'.%h\\''">\nk,t,A\nK,2,7\n</curvetable>"""
    rules = features('<attribute label="y" curveid="K.A"/>')
    assert curves(*model(rules, definitions, 'flags="evalAgeExpression,evalPatternExpression"'))["y"] == [(10, 7)]
    assert "a number is needed" in errors(*model(rules, definitions, 'flags="evalPatternExpression"'))[0]["message"]


@pytest.mark.parametrize(
    "more, body, kind",
    [
        ('manual="UNMANAGED"', "", "unmanaged"),
        ('manual="MANAGED"', "", "managed"),
        ('manual="UNMANAGED" manualexpr="\'\'"', "", "managed"),
        ("manual=\"MANAGED\" manualexpr=\"if(au eq 'a', 'Unmanaged', '')\"", "", "unmanaged"),
        ('manual="UNMANAGED"', '<package label="P" sequence="\'CC@5\'" manualexpr="false"/>', "managed"),
    ],
)
def test_manual_treatments(more, body, kind):
    files = model(features('<attribute label="%m" curveid="one"/>') + select(treatment(more=more, body=body)))
    assert table("blocks", *files)[0]["TYPE"] == kind and strata(*files)[0]["features"] == [kind]


def test_output():
    attributes = features(
        expression("hidden", "2", 'output="false"'),
        expression("twice", "attribute('hidden') * 2"),
        expression("some", "if(au eq 'a', 0, 3)", 'output="nonzero"'),
        expression("zero", "0"),
    )
    files = model(attributes, fragments="BLOCK,AREA,AGE,AU\n1,1,1,a\n2,1,1,b\n")
    assert [each["features"] for each in strata(*files)] == [["twice", "zero"], ["twice", "some", "zero"]]
    assert curves(*files, au="b") == {"twice": [(0, 4)], "some": [(0, 3)], "zero": [(0, 0)]}


@pytest.mark.parametrize(
    "more, ages",
    [
        ('minage="60.5" maxage="90.5"', [[61, 90]]),
        ('minage="50" maxage="130" operability="offset() le 60 or offset() ge 120"', [[50, 60], [120, 130]]),
        ('operability="offset() ge 70"', [[70, 10000]]),
        ('operability="offset() ge 70 and offset() lt 700"', [[70, 699]]),
        ('''operability="lookupcurve(attribute('y'), offset()) gt 80"''', [[81, 119]]),
        ('operability="false"', []),
    ],
)
def test_possible_ages(more, ages):
    files = model(features(expression("y", HILL)) + select(treatment(more=more + ' adjust="R" offset="-5"')))
    [found] = strata(*files)[0]["treatments"]
    assert (found["ages"], found["adjust"], found["offset"]) == (ages, "R", -5)


def test_operable_follows_the_operability():
    more = """operability="lookupcurve(attribute('y'), offset()) gt 80 and offset() ne 100" """
    attributes = features(expression("y", HILL), expression("z", "operable(curve(0,1))"))
    assert curves(*model(attributes + select(treatment(more=more))))["z"] == [
        (80, 0),
        (81, 1),
        (99, 1),
        (100, 0),
        (101, 1),
        (119, 1),
        (120, 0),
    ]
    circular = treatment(more='operability="lookupcurve(operable(curve(0,1)), offset()) gt 0"')
    assert "cannot use operable()" in errors(*model(select(circular)))[0]["message"]


@pytest.mark.parametrize("limit, ages", [("70", ["70", "50"]), ("-1", ["80", "50"]), ("0", ["0", "0"])])
def test_the_initial_age_limit(limit, ages):
    rules = select(f'<succession breakup="300" initialagelimit="{limit}"/>')
    files = model(rules, fragments="BLOCK,AREA,AGE,AU\n1,1,80,a\n2,1,50,a\n")
    assert [row["AGE"] for row in table("blocks", *files)] == ages


def test_a_retentions_features_belong_to_the_retained_part():
    kept = '<features><attribute label="kept" curveid="one"/></features>'
    retention = f"""<retention factor="0.1"><assign field="au" value="'b'"/>{kept}</retention>"""
    files = model(select(retention, "au eq 'a'") + select(AREA), fragments="BLOCK,AREA,AGE,AU\n1,1,1,b\n2,1,1,a\n")
    assert [(each["fields"]["au"], each["features"], each.get("retained")) for each in strata(*files)] == [
        ("b", ["area"], None),
        ("b", ["area", "kept"], 1),
        ("a", ["area"], None),
    ]
    assert curves(*files, au="b", RETAINED="0") == {"area": [(0, 1)]}
    assert curves(*files, au="b", RETAINED="1") == {"area": [(0, 1)], "kept": [(0, 1)]}


def test_a_package_is_one_more_treatment():
    packages = """<package label="'P'" sequence="'B@15|C@15'"/><package label="''" sequence="''"/>"""
    steps = [("a", treatment("A", 'minage="85"', "b", packages)), ("b", treatment("B", to="c")), ("c", treatment("C"))]
    files = model("".join(select(track, f"au eq '{au}'") for au, track in steps))
    found = [(each["label"], each["ages"], each["next"]) for each in strata(*files)[0]["treatments"]]
    assert found == [(label, [[85, 10000]], {"au": "b"}) for label in "AP"]
    problems(*files, status=0)


@pytest.mark.parametrize(
    "root, ages",
    [("", [83, 80, 83, 90, 81]), ('fuzzage="0"', [80, 80, 84, 90, 81]), ('fuzzage="10"', [84, 80, 84, 84, 81])],
)
def test_close_ages_in_one_block_count_as_their_mean(root, ages):
    fragments = "BLOCK,AREA,AGE,AU\n1,1,80,a\n2,1,80,a\n1,3,84,a\n1,1,90,a\n1,1,81,b\n"
    assert [int(row["AGE"]) for row in table("blocks", *model(root=root, fragments=fragments))] == ages


def test_only_the_first_succession_is_followed():
    two = "".join(f"""<succession breakup="200"><assign field="au" value="'{au}'"/></succession>""" for au in "bc")
    assert [each["fields"]["au"] for each in strata(*model(select(two)))] == ["a", "b"]


def looked_up(definitions, source, **more):
    return curves(*model(features(expression("y", source)), definitions, **more))["y"][0][1]


def test_a_table_comes_from_any_file_that_pql_reads():
    workbook("t.xlsx", S=[["k", "v"], ["a", 7]])
    dbf("t.dbf", [("k", "C", 3, 0), ("v", "N", 3, 0)], [["a", "7"]])
    write("french.csv", "k;v\nérable;1,5\na;7,0\n".encode("cp1252"))
    write("quoted.csv", "note,k,v\n\"two\nlines\",b,1\n'tis,a,7\no'clock,c,2\n")
    for file in ("t.xlsx", "t.dbf", "french.csv", "quoted.csv"):
        assert looked_up(f'<table id="t" file="{file}"/>', "tablemap('t', 'k', au, 'v')") == 7
    workbook("c.xlsx", S=[["Age", "A"], [10, 7.5]])
    assert looked_up('<curvetable file="c.xlsx"/>', "curveid('A')") == 7.5


@pytest.mark.parametrize("split", ["", 'split=","', 'split="\\s*,\\s*"'])
def test_an_apostrophe_in_a_file_is_no_quote(split):
    write("t.csv", "a,b,c\n'tis,5,o'clock\n")
    assert looked_up(f'<table id="t" file="t.csv" {split}/>', "tablemap('t', 'b', 5, 'length(a + c)')") == 11


@pytest.mark.parametrize("key, value", [("1", 10), ("1.0", 10), ("2", 99), ("3", 99), ("'x'", 99)])
def test_a_wildcard_matches_any_key(key, value):
    write("t.csv", "k,v\n1,10\n*,99\n3,30\n")
    definitions = '<table id="t" file="t.csv"><column label="k" wildcard="*"/></table>'
    assert looked_up(definitions, f"tablemap('t', 'k', {key}, 'v')") == value


YES_NO = "BLOCK,AREA,AGE,AU,CT,OUT,CODE\n1,1,1,a,Y,N,N\n2,1,1,a,N,N,C\n3,1,1,a,Y,Y,N\n"
CT = '<define field="ct" column="CT"/><input exclude="OUT"/>'


@pytest.mark.parametrize(
    "statement", ["ct", "not not ct", "ct eq true", "ct and true", "if(ct, 1, 0) eq 1", "ct + 1 eq 'Y1'"]
)
def test_a_column_of_y_and_n_serves_as_a_boolean(statement):
    rows = table("blocks", *model(select(treatment(), statement), CT, fragments=YES_NO))
    assert [(row["ct"], row["TYPE"]) for row in rows] == [("Y", "managed"), ("N", "unmanaged")]


def test_more_uses_of_y_and_n():
    cleared = treatment(body='<transition><assign field="ct" value="false"/></transition>')
    assert strata(*model(select(cleared, "ct"), CT, fragments=YES_NO))[0]["treatments"][0]["next"]["ct"] == "N"
    out, err = run("model", "blocks", *model(select(treatment(), "ct eq 'Y'"), CT, fragments=YES_NO))
    assert "1,managed" in out and "2,unmanaged" in out and "Y and N as boolean" in err
    assert "boolean is needed" in errors(*model("", '<input exclude="CODE"/>', fragments=YES_NO))[0]["message"]
    output("model", "blocks", *model("", """<input exclude="CODE eq 'N'"/>""", fragments=YES_NO))
    write("t.csv", "k,on,v\na,N,1\na,Y,2\n")
    source = "if(tablemap('t', 'k', au, 'on'), tablemap('t', 'k', au, 'v'), 0)"
    assert looked_up('<table id="t" file="t.csv" select="on"/>', source) == 2
    write("c.csv", "x,A,on\n1,5,N\n2,7,Y\n")
    assert looked_up('<curvetable file="c.csv" split="," select="on"/>', "curveid('A')") == 7
    either = """<define field="e" column="if(BLOCK eq 1, CT, OUT)"/>"""
    assert [
        row["TYPE"][0] for row in table("blocks", *model(select(treatment(), "e"), either, fragments=YES_NO))
    ] == list("mum")


def test_operable_cannot_come_before_what_the_operability_reads():
    attributes = features(expression("y", HILL), expression("z", "operable(curve(0,1))"), expression("y", HILL))
    rules = attributes + select(treatment(more="""operability="lookupcurve(attribute('y'), offset()) ge 100" """))
    assert "before the features that it reads" in errors(*model(rules))[0]["message"]


def test_sampling_includes_its_last_step():
    sampled = '<attribute label="y"><expression statement="offset()" to="0.3" by="0.1"/></attribute>'
    assert len(curves(*model(features(sampled)))["y"]) == 4
