"""Mistakes that the vendor documents or that users have met, and the hints that mend them."""

import os
import re
from pathlib import Path

import pytest
from models import AREA, curves, errors, expression, features, model, problems, select, strata, treatment
from program import EXE, ROOT, failure, run, write

CUT = '<products><attribute label="cut" curveid="one"/></products>'
CLEAN = select(AREA + CUT + '<track/><succession breakup="999"/>')
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def attribute(more, body=""):
    return features(f"<attribute {more}>{body}</attribute>")


def package(label, sequence):
    return f"""<package label="{label}" sequence="'{sequence}'"/>"""


def test_the_model_that_these_tests_start_from_is_clean():
    assert problems(*model(CLEAN + select(treatment())), status=0) == []


@pytest.mark.parametrize(
    "text, message",
    [
        ('<table id="t">a</table><table id="t">a</table>', "the table id 't' is used twice"),
        ('<table id="fragments">a</table>', "is taken by the table of fragments"),
        ('<table id="t"><column label="b" wildcard="*"/>a</table>', "no column 'b'"),
        ('<attributes id="g"/><attributes id="g"/>', "the attributes id 'g' is used twice"),
        (attribute('label="y" curveid="one"', '<curve idref="one"/>'), "a child curve and a curveid"),
        (attribute('id="i" curveid="one"') + attribute('idref="i" curveid="one"'), "an idref and a curveid"),
        (attribute('id="i" curveid="one"') + attribute('idref="i" label="y"'), "a label or an idref, but not both"),
        (attribute('label="y" curveid="one" method="sum"'), "method must be census or series"),
        (attribute('label="y" curveid="one" output="no"'), "output must be true, false or nonzero"),
        (attribute('label="y" curveid="one" cycle="yes"'), "cycle must be true or false"),
        (attribute('label="y" curveid="one" adjust="X"'), "adjust must be A or R"),
        (attribute('label="y" curveid="one" scalemethod="area"'), "scalemethod must be A, N or P"),
        ('<curve id="c"><point x="0" y="NaN"/></curve>', "y must be a finite number"),
        ('<curve id="c"><point x="Infinity" y="1"/></curve>', "x must be a finite number"),
        ('<curvetable split=",">x,A&#10;1,Infinity</curvetable>', "not a finite number"),
        (select(treatment(more='operability="1"')), "a boolean is needed"),
        (select(treatment(more="eligibility=\"'yes'\"")), "a boolean is needed"),
        (select(treatment(more='renewalcurve="5"')), "a curve is needed"),
        (select(treatment(body=package("P", "CC"))), "a treatment and a delay"),
        ('<define field="" column="AU"/>', "a field needs a name"),
    ],
)
def test_errors_that_need_no_fragments(text, message):
    files = model(text + CLEAN)
    for given in (files[:1], files):
        [error] = errors(*given)
        assert error["line"] == 3 and message in error["message"]


@pytest.mark.parametrize(
    "text, message",
    [
        (features(expression("y", "curve(0,0, 10,1) / curve(0,0)")), "not finite: it is NaN at age 0"),
        (features(expression("y", "1 / (offset() - 5)")), "not finite: it is Infinity at age 5"),
        (features(expression("y", "number(au)")), "has no value"),
        (attribute('label="" curveid="one"'), "the label is empty"),
        (select(treatment(body=package("CC", "CC@5"))), "the label CC of this package is taken"),
        (select(treatment(body=package("P", "CC@5") * 2)), "the label P of this package is taken"),
        (select(treatment(body=package("P", "CC@5|Cc@5"))), "the treatment Cc, which will not be there after CC"),
        (
            select(treatment(to="b", body=package("P", "CC@5")), "au eq 'a'"),
            "the treatment CC, which will not be there",
        ),
    ],
)
def test_errors_that_a_stratum_shows(text, message):
    files = model(text + CLEAN)
    [error] = errors(*files)
    assert error["line"] == 3 and message in error["message"] and "au = 'a'" in error["message"]
    assert message in failure("model", "curves", *files)


@pytest.mark.parametrize(
    "breakup, way, severity",
    [
        # The stand is 80, and the horizon is 100 years.
        (180, None, "error"),
        (181, None, "warning"),
        (50, None, "error"),
        # Cut at 120, in year 40, it has 60 years left.
        (60, treatment(more='minage="120"', to="b"), "error"),
        (61, treatment(more='minage="120"', to="b"), "warning"),
        (90, treatment(more='minage="120" offset="30"', to="b"), "error"),
        (180, treatment(more='minage="120" adjust="R"', to="b"), "error"),
        (10, treatment(more='maxage="79"', to="b"), "warning"),
        (10, treatment(more='minage="181"', to="b"), "warning"),
        (100, """<succession breakup="100" renew="20"><assign field="au" value="'b'"/></succession>""", "error"),
        (101, """<succession breakup="100" renew="20"><assign field="au" value="'b'"/></succession>""", "warning"),
    ],
)
def test_a_renewal_at_its_breakup_is_an_error_if_a_stand_gets_there(breakup, way, severity):
    rules = select(f'<succession breakup="{breakup}" renew="{breakup}"/>', "au eq 'b'" if way else None)
    found = problems(*model(rules + select(way or "", "au eq 'a'")), status=severity == "error")
    assert [(each["severity"], each["line"]) for each in found if "renew is" in each["message"]] == [(severity, 3)]


def test_a_younger_stand_may_get_where_the_oldest_cannot():
    rules = select('<succession breakup="120" renew="200"/>', "au eq 'b'")
    rules += select(treatment(more='minage="40" maxage="40" adjust="R"', to="b"), "au eq 'a'")
    assert "abort" in errors(*model(rules, fragments="BLOCK,AREA,AGE,AU\n1,1,300,a\n2,1,20,a\n"))[0]["message"]
    problems(*model(rules, fragments="BLOCK,AREA,AGE,AU\n1,1,300,a\n2,1,19,a\n"), status=0)


@pytest.mark.parametrize("breakup, status", [(100, 1), (101, 0)])
def test_a_renewal_without_fragments(breakup, status):
    [problem] = problems(model(select(f'<succession breakup="{breakup}" renew="500"/>'))[0], status=status)
    assert "renew is 500" in problem["message"]


TWO_ASSIGNS = '<retention factor="0.5"><assign field="au" value="au"/><assign field="au" value="au"/></retention>'


@pytest.mark.parametrize(
    "rules, message",
    [
        (CLEAN + "<input/>", "<input> stands after <select>"),
        ('<input/><repeat name="i" to="1"><curve/></repeat>' + CLEAN, "<curve> stands after <input>"),
        (CLEAN + select(TWO_ASSIGNS), "allows only one"),
        (CLEAN + select('<succession breakup="900"/>'), "second succession"),
        (CLEAN + select(treatment(more='minage="9" maxage="8"')), "no age allows the treatment CC"),
        (CLEAN + select(treatment(more='minage="length(au)" maxage="0"')), "no age allows the treatment CC"),
        (CLEAN + select(treatment(more='operability="offset() lt 0"')), "its operability is never true"),
        (CLEAN + select(treatment(more='minage="999"')), "breaks up first"),
        (CLEAN + select(treatment() * 2), "the treatment CC is repeated"),
        (CLEAN.replace(CUT, "") + select(treatment()), "the treatment CC has no products"),
        (CLEAN.replace(AREA, ""), "a stratum with an area of 10 has no features"),
        (CLEAN + attribute('label="y"'), "'y' has no curve"),
        (CLEAN + select("", "getenv('repeat.i') eq ''"), "no repeat around this sets repeat.i"),
        (CLEAN + features(expression("y", "0")), "the label y is 0 at every age"),
        (CLEAN + select(treatment(more='retain="20"')), "sets the stand's age to 0"),
        (CLEAN + select("", "au eq 'x'") + select("", "au eq 'y'"), "no stratum reaches the select"),
    ],
)
def test_warnings(rules, message):
    [warning] = problems(*model(rules), status=0)
    assert message in warning["message"]


def test_warnings_of_the_root_and_of_fragments():
    assert ["horizon" in each["message"] for each in problems(*model(CLEAN, root=""), status=0)] == [True, False]
    [warning] = problems(*model(CLEAN, fragments="BLOCK,AREA,AGE,AU\n1,1,1,a\n2,0,1,a\n3,0,1,a\n"), status=0)
    assert "drops 2 fragments, first at line 3 of f.csv" in warning["message"]


def test_strict_prints_nothing_after_a_warning():
    assert "error: isnull()" in failure("model", "blocks", *model(select("", "isnull(au)")), "--strict")


@pytest.mark.parametrize(
    "arguments, old, new",
    [
        (dict(root='year="2026"'), "year=", "{} year="),
        (dict(root='horizon="9"'), "horizon=", "{} horizon="),
        (dict(rules=select(treatment(more='retain="20"'))), "retain=", "{} retain="),
        (dict(rules=features(expression("y", "0"))), 'label="y"', 'label="y" {}'),
        (dict(rules=select('<succession breakup="90" renew="90"/>', "false")), 'renew="90"', "{}"),
        (dict(rules=select("<succession/>", "false")), "<succession/>", "<succession {}/>"),
        (dict(definitions='<curvetable forcezero="true">x A&#10;1 1</curvetable>'), 'forcezero="true"', "{}"),
        (dict(definitions='<curvetable split="," agepattern="z">k,v5&#10;A,1</curvetable>'), 'agepattern="z"', "{}"),
        (dict(definitions='<xi:include href="c.xml"/>'), "year=", "{} year="),
        (dict(definitions=f'<xi:include {XI} href="c.xml" xpointer="element(/9)"/>'), "element(/9)", "{}"),
        (
            dict(definitions='<attribute id="i" curveid="one"/>', rules=attribute('label="y" idref="i"')),
            'idref="i">',
            ">{}",
        ),
    ],
)
def test_the_xml_in_a_hint_mends_the_model(arguments, old, new):
    write("c.xml", '<curve id="c"/>' if "xpointer" not in str(arguments) else '<curves><curve id="c"/></curves>')
    files = model(**{**arguments, "rules": CLEAN + arguments.get("rules", "")})

    def hints():
        report = run("model", "check", *files, "--strict", status=1)[0]
        return re.findall("^hint: (.*)$", report, re.M)

    [hint] = hints()
    [spelling, *_] = re.findall(r"""<expression .*/>|[\w:]+="[^"]*"|xpointer\(.*\)""", hint)
    write("m.xml", Path("m.xml").read_text().replace(old, new.format(spelling), 1))
    assert [each for each in problems(*files, status=0) if "no stratum reaches" not in each["message"]] == []


@pytest.mark.parametrize(
    "mistake, words, mended",
    [
        (attribute('label="a-b" curveid="one"'), "_ or .", attribute('label="a_b" curveid="one"')),
        (select('<retention factor="7"/>'), "such as 0.07", select('<retention factor="0.07"/>')),
        ('<input age="AGE + 0.5"/>', "round()", '<input age="round(AGE + 0.5)"/>'),
        ('<input block="BLOCK + 0.5"/>', "string()", '<input block="string(BLOCK + 0.5)"/>'),
        (
            select(treatment(more="""renewalcurve="'one'" """)),
            "curveid('one')",
            select(treatment(more="""renewalcurve="curveid('one')" """)),
        ),
        ('<repeat name="i" list="1"/>', "{1, 2} or 'A,B'", '<repeat name="i" list="{1, 2}"/>'),
        (select("", "1 < 2"), "write lt or &lt;", select("", "1 &lt; 2 and 1 lt 2")),
        ('<table id="t">a&#10;x,y</table>', "in quotes", "<table id='t'>a&#10;'x,y'</table>"),
        (select(treatment(body=package("P", "CC"))), "FCut@15", select(treatment(body=package("P", "CC@15")))),
        (
            features(expression("y", "1 / offset()")),
            "if()",
            attribute('label="y"', '<expression by="1" statement="if(offset() gt 0, 1 / offset(), 0)"/>'),
        ),
        (
            features(expression("y", "attribute('area')")),
            "earlier",
            select(AREA, "au eq 'a'") + features(expression("y", "attribute('area')")),
        ),
    ],
)
def test_the_words_in_a_hint_mend_the_model(mistake, words, mended):
    assert words in errors(*model(mistake + CLEAN))[0]["hint"]
    assert problems(*model(mended + CLEAN), status=0) == []


def test_a_field_whose_name_is_unknown_shifts_no_other():
    fields = """<define field="vendor('x')" column="AGE"/><define field="b" column="AU"/>"""
    fields += """<define field="c" column="b + '!'"/>"""
    [error] = errors(*model(select("", "map(c, 'x', {true})"), fields))
    assert "no key 'a!'" in error["message"]


def test_references_that_multiply_end_at_once():
    twice = """<expression statement="attributeid('i')"/>""" * 2
    assert "cycle" in errors(*model(attribute('label="y" id="i"', twice)))[0]["message"]
    doubled = "".join(
        expression("y", f"attributeid('i{i}') + attributeid('i{i}')", f'id="i{i + 1}"') for i in range(40)
    )
    files = model(attribute('idref="i40"'), '<attribute id="i0" curveid="one"/>' + doubled)
    assert curves(*files)["y"] == [(0, 2**40)]
    groups = "".join(
        f'<attributes id="g{i + 1}">' + f'<attributes idref="g{i}"/>' * 2 + "</attributes>" for i in range(30)
    )
    files = model(features('<attributes idref="g30"/>'), '<attributes id="g0"/>' + groups)
    assert "limit of 1000000 attributes" in errors(*files)[0]["message"]


def test_each_turn_of_a_repeat_keeps_its_own_variables():
    constants = "".join(f'<define field="K{i}" constant="{i}"/>' for i in range(1000))
    labelled = """<attribute label="getenv('repeat.' + au) + '.' + K999"/>"""
    files = model(f'<repeat name="a" from="1" to="4000">{features(labelled)}</repeat>', constants)
    assert strata(*files)[0]["features"] == [f"{i}.999" for i in range(1, 4001)]


def test_a_file_is_found_in_any_letter_case():
    write("Yields/Courbes É.csv", "x,A\n5,7\n")
    files = model(attribute('label="y" curveid="A"'), '<curvetable file="yields\\courbes é.CSV"/>')
    assert curves(*files)["y"] == [(5, 7)]


def with_doctype(doctype, *arguments, **more):
    files = model(*arguments, **more)
    write("m.xml", f"<!DOCTYPE ForestModel {doctype}>" + Path("m.xml").read_text())
    return files


@pytest.mark.parametrize(
    "subset, rules",
    [
        ("", select("", "au eq 'A&typo;B'")),
        ('[<!ENTITY e "A&typo;B">]', select("", "au eq '&e;'")),
        ("[<!ENTITY e '<select statement=\"true&typo;\"/>'>]", "&e;"),
    ],
)
def test_an_undeclared_entity_in_an_attribute(subset, rules):
    [error] = errors(*with_doctype(f'SYSTEM "absent.dtd" {subset}', rules))
    assert (error["line"], error["message"]) == (3, "the entity &typo; is not declared")


def test_an_absent_parameter_entity():
    doctype = """SYSTEM "absent.dtd" [<!ENTITY % more SYSTEM "more.ent">%more;<!ENTITY e "a">]"""
    [warning] = problems(*with_doctype(doctype, CLEAN + select("", "au eq '&e;' and 1 &lt; &#50;")), status=0)
    assert "'more.ent' is absent" in warning["message"]
    assert "%typo; is not declared" in errors(*with_doctype('SYSTEM "absent.dtd" [%typo;]'))[0]["message"]


def test_names_are_relative_to_where_xml_says():
    for folder, value in [(".", 1), ("a", 2), ("a/b", 3)]:
        write(f"{folder}/c.xml", f'<curve id="c"><point x="0" y="{value}"/></curve>')
    rules = attribute('label="y" curveid="c"')
    write("a/names.ent", '<!ENTITY c SYSTEM "c.xml">')
    assert curves(*with_doctype('[<!ENTITY % n SYSTEM "a/names.ent">%n;]', rules, "&c;"))["y"] == [(0, 2)]
    write("a/user.ent", "&c;")
    assert curves(*with_doctype('[<!ENTITY c SYSTEM "c.xml"><!ENTITY u SYSTEM "a/user.ent">]', rules, "&u;"))["y"] == [
        (0, 1)
    ]
    files = model(rules, '<xi:include xml:base="b/" href="c.xml"/>', f'{XI} xml:base="a/m.xml"')
    assert curves(*files)["y"] == [(0, 3)]
    write("a/t.csv", "x,c\n0,4\n")
    assert curves(*model(rules, '<curvetable xml:base="a/" file="t.csv"/>'))["y"] == [(0, 4)]


def test_a_dtd_gives_defaults():
    write("m.dtd", '<!ATTLIST treatment minage CDATA "60" obsolete CDATA "1" operability CDATA "">')
    assert strata(*with_doctype('SYSTEM "m.dtd"', select(treatment())))[0]["treatments"][0]["minage"] == 60


@pytest.mark.parametrize(
    "pointer, message",
    [("xpointer(/typo/*)", "picks nothing"), ("xpointer(//curve[1])", "cannot follow"), ("c", "cannot follow")],
)
def test_a_pointer_that_gives_nothing(pointer, message):
    write("c.xml", '<curves><curve id="c"/></curves>')
    include = f'<xi:include {XI} href="c.xml" xpointer="{pointer}">{{}}</xi:include>'
    assert message in errors(*model("", include.format("")))[0]["message"]
    fallback = '<xi:fallback><curve id="c" idref="one"/></xi:fallback>'
    assert curves(*model(attribute('label="y" curveid="c"'), include.format(fallback)))["y"] == [(0, 1)]


def test_a_model_needs_no_temporary_folder():
    files = [ROOT / "examples" / "model" / name for name in ("forestmodel.xml", "fragments.csv")]
    # TMPDIR would also move Wine's own files.
    nowhere = dict.fromkeys(["TMP", "TEMP"] if EXE else ["TMPDIR"], "absent")
    assert "0 errors" in run("model", "check", *files, env={**os.environ, **nowhere})[0]


def test_a_treatment_beyond_the_last_age():
    found = problems(*model(select(treatment(more='minage="300"'))), status=0)
    assert any("no stand gets that old" in each["message"] for each in found)
