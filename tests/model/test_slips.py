"""Slips that pass for a model."""

from pathlib import Path

import pytest
from fixes import edited
from models import AREA, curves, errors, expression, features, model, problems, select, strata, treatment
from program import output, public, run, write

SLIPS = {"absent-value", "untested-value", "doubled-attribute", "negative-yield", "coarse-step", "negative-age"}
ORIGINS = "BLOCK,AREA,AGE,AU\n1,10,79,natural\n2,30,20,planted\n3,2.5,90,natural\n"


def slips(*files):
    return [problem for problem in problems(*files, status=0) if problem["code"] in SLIPS]


def mend(problem):
    [fix] = problem["fixes"]
    write("m.xml", edited(Path("m.xml").read_text(), fix["edits"]))


def yields(factor):
    return features(f'<attribute label="y" curveid="one" factor="{factor}"/>')


@pytest.mark.parametrize(
    "test",
    [
        "au eq '{}'",
        "'{}' = au",
        "not (au ne '{}')",
        "au in 'burnt,{}'",
        "au in {{'{}', 'burnt'}}",
        "map(au, '{}', {{true}}, false)",
    ],
)
@pytest.mark.parametrize("typed", ["Natural", "natural ", "naturl", "natrual", "nateral", "natrl"])
def test_a_value_that_a_field_nearly_has(test, typed):
    files = model(yields(f"if({test.format(typed)}, 0.8, 1.0)"), fragments=ORIGINS)
    [slip] = slips(*files)
    assert (slip["code"], slip["details"]["area"], slip["details"]["value"]) == ("absent-value", 12.5, typed)
    assert curves(*files, au="natural")["y"] == [(0, 1)]
    mend(slip)
    assert slips(*files) == [] and curves(*files, au="natural")["y"] == [(0, 0.8)]


@pytest.mark.parametrize(
    "held, tested",
    [
        ("SB", "SW"),
        ("managed", "unmanaged"),
        ("inoperable", "operable"),
        ("ICHmk1", "ICHmw1"),
        ("essfmc", "essfmk"),
        ("site101", "site102"),
        ("northern", "southern"),
        ("zonea", "zoneb"),
        ("cc_pl", "cc_pl_ct"),
        ("natural", ""),
        ("subhygric", "subhydric"),
        ("SITEI", "SITEII"),
        ("forest", "nforest"),
        ("Alder", "Elder"),
    ],
)
def test_another_value_is_no_slip(held, tested):
    assert slips(*model(select("", f"au eq '{tested}'"), fragments=f"BLOCK,AREA,AGE,AU\n1,1,1,{held}\n")) == []


@pytest.mark.parametrize(
    "rules",
    [
        select("", "au in 'natural,Natural'"),
        select("", "au eq 'natural' or au eq 'Natural'"),
        select("", "au inIgnoreCase 'Natural'"),
        select("", "au eq 'Natural'") + select(treatment(to="Natural"), "au eq 'none'"),
    ],
)
def test_a_spelling_that_the_model_knows_of(rules):
    assert slips(*model(rules, fragments=ORIGINS)) == []


def test_two_near_values_have_no_fix():
    [slip] = slips(*model(select("", "au eq 'Sb'"), fragments="BLOCK,AREA,AGE,AU\n1,1,1,SB\n2,2,1,sb\n"))
    assert (slip["hint"], slip["fixes"], slip["details"]["area"]) == ("did you mean 'SB' or 'sb'?", [], 3)


@pytest.mark.parametrize(
    "definitions",
    [
        """<input exclude="AU eq 'Natural'"/>""",
        """<define field="f" column="if(AU eq 'Natural', 1, 2)"/>""",
        """<define field="f" column="if(au eq 'Natural', 1, 2)"/>""",
    ],
)
def test_a_test_on_the_fragments(definitions):
    files = model("", definitions, fragments=ORIGINS)
    [slip] = slips(*files)
    assert slip["details"]["area"] == 12.5
    mend(slip)
    assert slips(*files) == [] and "'natural'" in Path("m.xml").read_text()


@pytest.mark.parametrize("value", ["'manged'", "manged", "if(au eq 'x', 'other', 'manged')"])
def test_a_value_that_nothing_tests(value):
    transition = f'<transition><assign field="au" value="{value}"/></transition>'
    rules = select(treatment(body=transition), "au eq 'managed'")
    files = model(rules, fragments="BLOCK,AREA,AGE,AU\n1,10,80,managed\n2,5,80,unmanaged\n")
    [slip] = slips(*files)
    assert (slip["code"], slip["details"]["area"], len(strata(*files))) == ("untested-value", 10, 3)
    [without_fragments] = slips(files[0])
    assert without_fragments["fixes"] == [] and "area" not in without_fragments["details"]
    mend(slip)
    assert (slips(*files), len(strata(*files))) == ([], 2)


@pytest.mark.parametrize(
    "assigned, tested, right",
    [
        ("planted", "Planted", "planted"),
        ("Planted", "planted", "planted"),
        ("planted", "plantd", "planted"),
        ("plnted", "planted", "planted"),
        ("planted ", "planted", "planted"),
        ("Seeded", "seeded", "Seeded"),
        ("thined", "thinned", None),
        ("palnted", "planted", None),
    ],
)
def test_a_text_that_is_only_assigned_near_one_that_is_only_tested(assigned, tested, right):
    assigns = select(treatment("A", to=assigned) + treatment("B", to=assigned), "au eq 'a'")
    files = model(assigns + select("", f"au eq '{tested}'"), '<curve id="yield.Seeded"/>')
    [slip] = slips(*files)
    assert slip["details"]["area"] == 10 and bool(slip["fixes"]) == bool(right)
    if right:
        mend(slip)
        assert slips(*files) == [] and strata(*files)[1]["fields"]["au"] == right


@pytest.mark.parametrize(
    "factor",
    [
        "if(au eq 'Natural' and sp eq 'SB', 1, if(au eq 'natural', 3, 2))",
        "if(au eq 'Natural' and sp eq 'natural', 1, 2)",
    ],
)
def test_the_right_spelling_elsewhere_is_no_excuse(factor):
    [slip] = slips(*model(yields(factor), '<define field="sp"/>', fragments=ORIGINS))
    assert slip["details"]["value"] == "Natural"


CUT = '<attribute label="product.Area" curveid="one"/>'


@pytest.mark.parametrize(
    "rules",
    [
        select(f"<products>{CUT}\n{CUT}</products>"),
        select(f'<products>{CUT}\n<attribute label="product.Area"><curve idref="one"/></attribute></products>'),
        select(f"<products>{CUT}</products>") + "\n" + select(f"<products>{CUT}</products>"),
        f'<attributes id="g">{CUT}\n{CUT}</attributes>' + select('<products><attributes idref="g"/></products>'),
        f'<attributes id="g">{CUT}</attributes>'
        + select('<products><attributes idref="g"/>\n<attributes idref="g"/></products>'),
    ],
)
def test_an_attribute_pasted_twice(rules):
    files = model(rules + select(treatment(), "au eq 'natural'"), fragments=ORIGINS)
    [slip] = slips(*files)
    assert (slip["code"], slip["line"], slip["related"][0]["line"]) == ("doubled-attribute", 4, 3)
    assert slip["details"]["area"] == 12.5 and curves(*files)["product.Area"] == [(0, 2)]
    assert [each["code"] for each in slips(files[0])] == ["doubled-attribute"]


@pytest.mark.parametrize(
    "rules, root",
    [
        (features(CUT, CUT.replace("/>", ' factor="2"/>')), ""),
        (select(f"<features>{CUT}</features><products>{CUT}</products>"), ""),
        (select(AREA, "au eq 'a'") + select(AREA, "au ne 'b'"), ""),
        (select(AREA) * 2, 'match="solo"'),
        (features(*(CUT.replace("/>", f' factor="{share}"/>') for share in ("0.5", "1 - 0.5"))), ""),
        (features('<repeat name="i" to="2">', expression("y", "number(getenv('repeat.i'))"), "</repeat>"), ""),
    ],
)
def test_attributes_that_add_up_by_design(rules, root):
    assert slips(*model(rules, root=root)) == []


def test_a_value_twice_in_a_repeat_and_a_statement_with_other_blanks():
    repeated = f"""<repeat name="au" list="'a,b,a'">{select(AREA, "au eq getenv('repeat.au')")}</repeat>"""
    for rules in (repeated, select(AREA, "au eq 'a'") + select(AREA, " au  eq 'a'")):
        assert [(each["code"], each["details"]["area"]) for each in slips(*model(rules))] == [("doubled-attribute", 10)]


def test_a_negative_age_is_an_error_unless_it_is_excluded():
    fragments = "BLOCK,AREA,AGE,AU\n1,10,80,a\n2,4,-9999,a\n3,0.5,-1,a\n"
    files = model(fragments=fragments)
    [error] = errors(*files)
    assert (error["code"], error["details"]) == ("negative-age", {"area": 4.5, "rows": 2, "value": "-9999"})
    assert "line 3 of f.csv" in error["message"] and run("model", "blocks", *files, status=1)[0] == ""
    assert slips(*model("", '<input exclude="AGE lt 0"/>', fragments=fragments)) == []


@pytest.mark.parametrize(
    "label, lowest, is_slip",
    [
        ("feature.Yield.managed", "-12", True),
        ("product.HarvestedVolume", "-0.5", True),
        ("feature.Yield.managed", "-0.00000001", False),
        ("feature.NetRevenue", "-12", False),
        ("feature.Volume.OldGrowth", "-9999", True),
        ("feature.MERCHVOL", "-1", True),
        ("feature.Evolution.Livestock", "-12", False),
        ("feature.VolumeChange", "-12", False),
    ],
)
def test_a_yield_below_zero(label, lowest, is_slip):
    curve = f"if(au eq 'natural', curve(0, 0, 10, {lowest}, 90, 200), curve(0, 1))"
    found = slips(*model(features(expression(label, curve)), fragments=ORIGINS))
    expected = {"age": 10, "area": 12.5, "label": label, "value": float(lowest), "stratum": "au = 'natural'"}
    assert [(each["code"], each["details"]) for each in found] == [("negative-yield", expected)] * is_slip


@pytest.mark.parametrize(
    "statement, by, age, sampled",
    [
        ("if(offset() ge 80, 1, 0)", "", 79, 0.8),
        ("if(year() gt 80, 1, 0)", 'by="10"', 81, 0.1),
        ("if(offset() lt 80, offset(), 0)", 'by="5"', 79, 15),
        ("int(offset() / 100)", "", 99, 0.8),
    ],
)
def test_a_step_sampled_too_coarsely(statement, by, age, sampled):
    attribute = f'<attribute label="old"><expression {by} statement="{statement}"/></attribute>'
    files = model(select(f"<features>{attribute}</features>", "au eq 'natural'"), fragments=ORIGINS)
    [slip] = slips(*files)
    assert (slip["code"], slip["details"]) == ("coarse-step", pytest.approx(dict(age=age, area=12.5, value=sampled)))
    assert "sampled every" in output("model", "explain", *files)
    mend(slip)
    assert slips(*files) == [] and len(curves(*files)["old"]) == 301
    assert "sampled" not in output("model", "explain", *files)


@pytest.mark.parametrize(
    "statement",
    ["400 * (1 - exp(-offset() / 2))", "max(offset() - 79, 0)", "min(max(offset() - 80, 0), 5)", "1 / (offset() - 77)"],
)
def test_a_steep_curve_is_no_step(statement):
    assert slips(*model(features(expression("y", statement)))) == []


@pytest.mark.parametrize("true, false", [("yes", "no"), ("T", "F"), ("Y", "no"), ("True", "n")])
def test_every_spelling_of_a_boolean_column(true, false):
    fragments = f"BLOCK,AREA,AGE,AU\n1,10,80,{true}\n2,5,80,{false}\n"
    assert [each["features"] for each in strata(*model(select(AREA, "au"), fragments=fragments))] == [["area"], []]
    found = problems(*model(select(AREA, f"au eq '{true}'"), fragments=fragments), status=0)
    assert "boolean-as-text" in [each["code"] for each in found]
    write("t.csv", f"K,OPEN\n1,{true}\n2,{false}\n")
    lookup = select(AREA, "tablemap('t', 'K', 1, 'OPEN') and not tablemap('t', 'K', 2, 'OPEN')")
    assert strata(*model(lookup, '<table id="t" file="t.csv"/>'))[0]["features"] == ["area"]


def test_an_assigned_boolean_is_spelled_as_its_column():
    closing = select(treatment(body='<transition><assign field="au" value="false"/></transition>'), "au")
    found = strata(*model(closing, fragments="BLOCK,AREA,AGE,AU\n1,10,80,yes\n2,5,80,no\n"))
    assert [each["fields"]["au"] for each in found] == ["yes", "no"]


@pytest.mark.parametrize("name", ["k3z-base", "k3z-ctfert", "k3z-scenario", "mkrf"])
def test_the_public_models_have_none(name):
    folder = public(f"models/{name}")
    for files in ([], list(folder.glob("fragments.dbf"))):
        codes = {each["code"] for each in problems(folder / "forestmodel.xml", *files, status=0)}
        assert not codes & (SLIPS | {"element-order", "boolean-as-text"})
