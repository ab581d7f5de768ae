"""Each mistake is planted in a clean model, and must be found at its line."""
import json
import os
import shutil
from pathlib import Path

import pytest
from program import ROOT, run, write


@pytest.fixture(autouse=True)
def example(in_empty_folder):
    shutil.copytree(ROOT / "examples" / "model", "model")
    os.chdir("model")


def check(*arguments, status):
    return [json.loads(line) for line in run("model", "check", *arguments, "--json", status=status)[0].splitlines()]


def plant(old, new, file="forestmodel.xml"):
    """Gives the line."""
    text = Path(file).read_text()
    assert old in text
    write(file, text.replace(old, new, 1))
    return text[: text.index(old)].count("\n") + 1


def test_the_example_is_clean():
    assert check("forestmodel.xml", status=0) == check("forestmodel.xml", "fragments.csv", status=0) == []
    assert run("model", "check", "forestmodel.xml", "fragments.csv")[0].endswith(" strata: 0 errors, 0 warnings\n")


ALWAYS, WITH_FRAGMENTS = [[], ["fragments.csv"]], [["fragments.csv"]]


@pytest.mark.parametrize(
    "old, new, message, ways",
    [
        ("status eq 'reserve'", "status eq 'reserve", "no closing quote", ALWAYS),
        ("status eq 'reserve'", "status eq 1", "cannot compare a string with an integer", ALWAYS),
        ("status eq 'reserve'", "status", "a boolean is needed", ALWAYS),
        ("status eq 'reserve'", "species * true", "cannot apply", ALWAYS),
        ("status eq 'reserve'", "startwith(status, 'r')", "no function named startwith", ALWAYS),
        ("status eq 'reserve'", "Status eq 'reserve'", "named Status", WITH_FRAGMENTS),
        ("status eq 'reserve'", "OWNER eq 'Park'", "named OWNER", WITH_FRAGMENTS),
        ("status eq 'reserve'", "species eq 7", "cannot compare", WITH_FRAGMENTS),
        ("getEnv('repeat.stage.TO'))), 1, 0)", "getEnv('repeat.stage.TO'))), 1, 'x')", "branches of if", ALWAYS),
        ('column="SPECIES"', 'column="species_code"', "named species_code", WITH_FRAGMENTS),
        ('age="AGE"', 'age="AGE + 0.5"', "whole number, but is 112.5, at line 2 of fragments.csv", WITH_FRAGMENTS),
        ('column="SPECIES"', "column=\"map(SPECIES, 'SB,PJ', 'SB,PJ')\"", "no key 'PO', at line 4", WITH_FRAGMENTS),
        ("<track/>", "<trak/>", "no element <trak>", ALWAYS),
        ("<track/>", '<point x="1" y="1"/>', "cannot stand in <select>", ALWAYS),
        ('breakup="250"', 'breakUp="250"', "no attribute breakUp", ALWAYS),
        ('<treatment label="Clearcut"', "<treatment", "needs the attribute label", ALWAYS),
        ('<assign field="treatment"', '<assign field="NETDOWN"', "NETDOWN is a constant", ALWAYS),
        ('<assign field="treatment"', '<assign field="tretment"', "no field named tretment", WITH_FRAGMENTS),
        ("value=\"'CC'\"", 'value="1"', "a string is needed", ALWAYS),
        ('<curve idref="one"/>', '<curve idref="won"/>', "no curve with the id 'won'", ALWAYS),
        ("curveId(species + '.' + origin)", "curveId('none')", "no curve with the id 'none'", ALWAYS),
        (
            "curveId(species + '.' + origin)",
            "curveId(species + '.planted')",
            "'PO.planted', for the stratum species = 'PO'",
            WITH_FRAGMENTS,
        ),
        ('<attributes idref="stock"/>', '<attributes idref="stock"/><attributes idref="x"/>', "no group", ALWAYS),
        ("attributeId('yield')", "attributeId('yeild')", "no attribute with the id", ALWAYS),
        (
            "attribute('feature.Yield.managed.' + species)",
            "attribute('feature.Volume')",
            "no attribute has the label",
            WITH_FRAGMENTS,
        ),
        ("int(tablemap('rules'", "int(tablemap('rulez'", "no lookup table", ALWAYS),
        ('table="seral"', 'table="serial"', "no table 'serial'", ALWAYS),
        (
            "int(tablemap('rules', 'SPECIES', species, 'MINAGE'))",
            "map(species, 'SB,PJ,PO', {1, 2, 3})",
            "no key 'BF', for the",
            WITH_FRAGMENTS,
        ),
        ('factor="buffer"', 'factor="1.5"', "from 0 to 1, but is 1.5", ALWAYS),
        ('factor="buffer"', 'factor="buffer * 100"', "from 0 to 1, but is 10.0, for the stratum", WITH_FRAGMENTS),
        ('factor="NETDOWN"', 'factor="1 / 0"', "division by zero", ALWAYS),
        ("feature.Operable", "feature.Non-operable", "arithmetic", ALWAYS),
        ('label="Clearcut"', 'label="Clearcut" adjust="B"', "A or R", ALWAYS),
        ('<point x="0" y="1"/>', '<point x="0" y="1,5"/>', "y must be a number", ALWAYS),
        ('<point x="0" y="1"/>', '<point x="0" y="1"/><point x="0" y="2"/>', "rising", ALWAYS),
        ("PJ,      60,     PJ,    Sawlogs", "PJ,      60,     PJ,    Saw, logs", "5 values", ALWAYS),
        ('match="multi"', 'match="many"', "solo or multi", ALWAYS),
        ("<track/></select>", "<track></select>", "mismatched tag", ALWAYS),
        ("buffer gt 0", "buffer < 1", "malformed", ALWAYS),
    ],
)
def test_errors(old, new, message, ways):
    line = plant(old, new)
    for fragments in ways:
        [error] = [found for found in check("forestmodel.xml", *fragments, status=1) if found["severity"] == "error"]
        assert (error["file"], error["line"]) == ("forestmodel.xml", line) and message in error["message"]
    if ways == WITH_FRAGMENTS:
        check("forestmodel.xml", status=0)


@pytest.mark.parametrize(
    "old, new, message, at_root",
    [
        ('statement="in_caribou"', 'statement="in_caribou and in_moose"', "no stratum reaches", False),
        ("<track/></select>", "</select>", "2 strata with an area of 6.52 have no track", True),
        (
            "<select>\n",
            "<select statement=\"species ne 'PO' or treatment ne ''\">\n",
            "area of 21 has no succession",
            True,
        ),
        ("buffer gt 0", "not isnull(buffer)", "isnull() is an extension", False),
        ("buffer gt 0", "buffer gt 0x0", "hexadecimal", False),
        ("buffer gt 0", "sinh(buffer) gt 0", "does not know the function sinh", False),
        ('href="curves.xml"', 'href="later.xml"', "'later.xml' is absent", False),
        ('href="curves.xml"', 'href="https://forest.example/curves.xml"', "is not fetched", False),
        ("value=\"'CC'\"", 'value="CC"', "taken as text", False),
    ],
)
def test_warnings(old, new, message, at_root):
    if "succession" in message:
        plant('<attribute label="feature.Operable">', '<attribute label="feature.Operable"><!--')
        plant("'Clearcut')\"/>", "'Clearcut')\"/>--><curve idref=\"one\"/>")
    line = plant(old, new)
    [warning] = check("forestmodel.xml", "fragments.csv", status=0)
    assert warning["line"] == (2 if at_root else line) and message in warning["message"]


def test_every_problem_is_reported_and_warnings_are_folded():
    plant("feature.Operable", "feature.Non-operable")
    plant("<track/>", "<trak/>")
    plant("treatment eq 'CC'", "trim(treatment) eq 'CC'")
    found = check("forestmodel.xml", status=1)
    assert [(problem["severity"], problem["count"]) for problem in found] == [
        ("error", 1),
        ("error", 1),
        ("warning", 4),
    ]
    plant("'SB,PJ,PO,BF'", "'SB,PJ,PO,BF,1,2,3'")
    assert [
        problem["count"]
        for problem in check("forestmodel.xml", "fragments.csv", status=1)
        if "reaches" in problem["message"]
    ] == [3]


def test_a_place_is_the_attributes_own_also_in_an_included_file():
    line = plant('<curvetable split="," pattern', '<curvetable split=","\n   é="" pattern', "curves.xml")
    text = run("model", "check", "forestmodel.xml", status=1)[0]
    assert text.startswith(f"curves.xml:{line + 1}:4: error: <curvetable> has no attribute é")
    line = plant("120    170", "120    17O", "curves.xml")
    assert (line, "'17O' under 'SB' is not a number") in [
        (p["line"], p["message"]) for p in check("forestmodel.xml", status=1)
    ]


def test_an_old_file_with_a_doctype_entities_and_latin_1():
    write(
        "parts/sélections.ent",
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<select statement="é eq &old;"/>'.encode("latin-1"),
    )
    write(
        "old.xml",
        (
            '<?xml version="1.0" encoding="ISO-8859-1"?>'
            '<!DOCTYPE ForestModel PUBLIC "x" "http://forest.example/m.dtd" ['
            '<!ENTITY old "OLD"><!ENTITY more SYSTEM "parts\\sélections.ent">]>'
            '<ForestModel horizon="100" year="2026"><input block="ID" age="AGE + OLD"/>'
            '<output/><define field="é" column="SPECIES"/><define field="OLD" constant="80"/>&more;</ForestModel>'
        ).encode("latin-1"),
    )
    [warning] = check("old.xml", status=0)
    assert warning["code"] == "element-order" and "<define> stands after <output>" in warning["message"]
    [error] = [problem for problem in check("old.xml", "fragments.csv", status=1) if problem["severity"] == "error"]
    assert (error["file"], error["line"], error["column"]) == ("parts/sélections.ent", 2, 20)


@pytest.mark.parametrize(
    "statement, is_sound",
    [
        ("a eq 'x' and b gt 1 and c and d in {1, 2}", True),
        ("a + b + 1 eq 'x1' and a + 1 gt 2.5", True),
        ("setVar('v', a); getVar('v') gt 1 and length(getVar('v')) gt 1", True),
        ("if(a, b, c) and map(a, {b, c}, {d, d}) gt 1 and 1.5 in {a}", True),
        (" + ".join("a" * 40) + " gt 1", True),
        (" and ".join("abcd" * 5), True),
        ("length(a) eq 'x'", False),
        ("a * 2 eq 'x'", False),
        ("a and 'x'", False),
        ("a + 'x'", False),
        ("e eq 1", False),
    ],
)
def test_a_field_of_unknown_type_is_faulted_only_where_no_type_would_do(statement, is_sound):
    defines = "".join(f'<define field="{name}" column="{name.upper()}"/>' for name in "abcd")
    write("m.xml", f'<ForestModel>{defines}<select statement="{statement}"/></ForestModel>')
    assert [p["severity"] for p in check("m.xml", status=0 if is_sound else 1)].count("error") == (0 if is_sound else 1)


XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(10))
GROWING = "".join(
    f"<treatment label='t'><transition><assign field='f' value='f + {i}'/></transition></treatment>" for i in range(9)
)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "malformed"),
        ("<Model/>", "must be ForestModel"),
        (
            f'<!DOCTYPE ForestModel [<!ENTITY e0 "lol">{LAUGHS}]><ForestModel description="&e10;"/>',
            "limit on expansion",
        ),
        ('<!DOCTYPE ForestModel [<!ENTITY e SYSTEM "m.xml">]><ForestModel>&e;</ForestModel>', "cycle"),
        (f'<ForestModel {XI}><xi:include href="./m.xml"/></ForestModel>', "cycle: m.xml includes m.xml"),
        (f'<ForestModel {XI}><xi:include href="../outside.xml"/></ForestModel>', "outside the model's folder"),
        (f'<ForestModel {XI}><xi:include href="link.xml"/></ForestModel>', "outside the model's folder"),
        ('<ForestModel><table id="t" file="../outside.xml"/></ForestModel>', "outside the model's folder"),
        (f'<ForestModel {XI}><xi:include href="d0.xml"/></ForestModel>', "limit on their expansion"),
        ("<ForestModel>" + "<repeat>" * 100000, "200 levels"),
        ('<ForestModel><repeat name="i" from="1" to="1000000000"><select/></repeat></ForestModel>', "500000 turns"),
        (
            "<ForestModel>" + '<repeat name="i" from="1" to="1000">' * 3 + "</repeat>" * 3 + "</ForestModel>",
            "500000 turns",
        ),
        (
            '<ForestModel maxrotation="99"><define field="f"/><input block="ID"/>'
            f"<select><track>{GROWING}</track></select></ForestModel>",
            "multiply without end",
        ),
        (
            '<ForestModel><input block="ID"/><curve id="a" idref="a"/>'
            '<select><features><attribute label="x" curveid="a"/>'
            "</features></select></ForestModel>",
            "cycle",
        ),
        (
            '<ForestModel><input block="ID"/>'
            '<attributes id="a"><attributes idref="a"/><attributes idref="a"/></attributes>'
            '<select><features><attributes idref="a"/></features></select></ForestModel>',
            "cycle",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_gets_a_clear_message(text, message):
    write("../outside.xml", '<curve id="x"/>')
    os.symlink("../outside.xml", "link.xml")
    for i in range(30):
        write(
            f"d{i}.xml",
            f'<ForestModel {XI}><xi:include href="d{i + 1}.xml"/><xi:include href="d{i + 1}.xml"/></ForestModel>',
        )
    assert any(message in problem["message"] for problem in check(write("m.xml", text), "fragments.csv", status=1))


def test_another_folder_can_be_allowed_and_nothing_is_executed():
    write("../outside.xml", '<curve id="x"/>')
    write(
        "m.xml",
        f'<ForestModel horizon="100" year="2026" {XI}><xi:include href="../outside.xml"/><curve id="y" idref="x"/>'
        '<exec interpreter="sh"><script>touch ran</script></exec></ForestModel>',
    )
    assert check("m.xml", "--allow", "..", status=0) == [] and not os.path.exists("ran")
