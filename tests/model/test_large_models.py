"""Models with very many of something, and the limits. bench/models.py times how the same shapes grow."""

import json
import os
from pathlib import Path

import pytest
from models import AREA, curves, errors, expression, features, model, problems, select, strata, table, treatment
from program import failure, holds_to_memory, not_on_windows, peak_megabytes, run, write


@pytest.mark.parametrize(
    "definition, use",
    [
        ('<curve id="yield{}"><point x="0" y="1"/></curve>', expression("y{0}", "curveid('yeild{0}')")),
        ('<curve id="yield{}"><point x="0" y="1"/></curve>', '<attribute label="y{0}" curveid="yeild{0}"/>'),
        ('<attribute id="yield{0}" label="y{0}" curveid="one"/>', '<attribute idref="yeild{0}"/>'),
    ],
)
def test_every_wrong_id_is_reported_and_the_first_have_hints(definition, use):
    found = errors(*model(features(*map(use.format, range(1500))), "".join(map(definition.format, range(1500)))))
    assert len(found) == 1500 and found[7]["hint"].startswith("did you mean yield7")


def test_many_curves_under_one_label_add_up():
    count = 600
    ramps = [expression("y", f"curve({i}, 0, {i}.5, {i % 7})") for i in range(count)]
    found = curves(*model(features(*ramps, expression("z", "attribute('y')"))))
    steps = [(i + half / 2, sum(j % 7 for j in range(i + half))) for i in range(count) for half in (0, 1)]
    assert found["y"] == found["z"] == steps


def changes_between(old, new, **more):
    os.replace(model(old, **more)[0], "old.xml")
    lines = run("model", "diff", "old.xml", *model(new, **more), "--json", status=1)[0].splitlines()
    return list(map(json.loads, lines))


def test_many_retentions_with_features_are_paired():
    def retentions(changed):
        each = '<retention factor="0.001"><features>{}</features></retention>'
        return select("".join(each.format(expression(f"r{i}", 1 + (i == changed))) for i in range(300)))

    assert [(each["name"], each["aspect"]) for each in changes_between(retentions(-1), retentions(77))] == [
        ("r77", "curve")
    ]


def test_a_ring_of_changed_treatments_has_one_catchment():
    def ring(age):
        cuts = (select(treatment(f"T{i}", f'minage="{age}"', f"s{(i + 1) % 300}"), f"au eq 's{i}'") for i in range(300))
        return "".join(cuts) + select(treatment("Z", f'minage="{age}"', "s0"), "au eq 'outside'")

    fragments = "BLOCK,AREA,AGE,AU\n" + "".join(f"{i},1,9,s{i}\n" for i in range(300)) + "300,7,9,outside\n"
    areas = {each["name"]: each["area"] for each in changes_between(ring(1), ring(2), fragments=fragments)}
    assert areas == {"Z": 7, **{f"T{i}": 307 for i in range(300)}}


@holds_to_memory
@pytest.mark.parametrize(
    "definitions",
    [
        "".join(f'<define field="f{i}" column="AGE + {i}"/>' for i in range(3000)),
        """<repeat name="i" to="2999"><define field="'f' + getenv('repeat.i')" column="AGE + 1"/></repeat>""",
    ],
    ids=["written out", "repeated"],
)
def test_many_defines_take_little_memory(definitions):
    assert peak_megabytes("model", "blocks", *model("", definitions), "-o", "b.csv") < 150


@pytest.mark.parametrize(
    "rules",
    [
        """<repeat name="r" table="getenv('T')">""" + features(expression("getenv('repeat.r.AU')", 1)) + "</repeat>",
        features(expression("tablemap(getenv('T'), 'BLOCK', 1, 'AU')", 1)),
        features(expression("tablemap('frag' + 'ments', 'BLOCK', 1, 'AU')", 1)),
    ],
)
def test_the_fragments_by_a_computed_name(rules):
    assert strata(*model(rules), "--env", "T=fragments")[0]["features"] == ["a"]


def test_a_name_that_only_a_stratum_gives_is_not_taken_for_an_empty_table():
    rules = select(AREA, "asint(tablemap(au, 'BLOCK', 1, 'AGE', 0)) gt 0")
    files = model(rules, fragments="BLOCK,AREA,AGE,AU\n1,1,9,fragments\n")
    assert "which the model does not name" in errors(*files)[0]["message"]
    write("m.xml", Path("m.xml").read_text().replace("(au,", "(if(au eq 'fragments', 'fragments', au),"))
    assert strata(*files)[0]["features"] == ["area"]


def test_an_input_inside_a_repeat():
    files = model("", '<repeat name="i" to="0"><input block="ID"/></repeat>', fragments="ID,AREA,AGE,AU\n7,1,9,a\n")
    assert table("blocks", *files)[0]["BLOCK"] == "7"


CHAINS = [
    ('<attribute id="c{}" idref="c{}"/>', '<attribute id="c{}" label="y" curveid="one"/>', '<attribute idref="c0"/>'),
    ('<curve id="c{}" idref="c{}"/>', '<curve id="c{}" idref="one"/>', '<attribute label="y" curveid="c0"/>'),
    (
        '<attributes id="c{}" idref="c{}"/>',
        '<attributes id="c{}"><attribute label="y" curveid="one"/></attributes>',
        '<attributes idref="c0"/>',
    ),
]


@pytest.mark.parametrize("link, last, use", CHAINS)
def test_a_chain_of_references(link, last, use):
    def chain(length, end):
        return model(features(use), "".join(link.format(i, i + 1) for i in range(length)) + end)

    assert curves(*chain(80, last.format(80)))["y"] == [(0, 1)]
    assert "limit of 100" in errors(*chain(150, last.format(150)))[0]["message"]
    assert errors(*chain(80, link.format(80, 0)))[0]["code"] == "reference-cycle"


@not_on_windows("Wine would fill the file")
def test_a_file_over_the_limit_is_refused_by_its_size():
    os.truncate(write("m.xml", "<ForestModel>"), 1 << 40)
    assert "passes the limit of 1 GiB" in failure("model", "check", "m.xml")


def test_year_is_the_age_in_a_model():
    files = model(features('<attribute label="y"><expression to="10" statement="year() * 2"/></attribute>'))
    assert curves(*files, "--year", "2026")["y"] == [(0, 0), (5, 10), (10, 20)]
    cut = select(treatment(more='operability="year() ge 60"'))
    assert strata(*model(cut))[0]["treatments"][0]["ages"] == [[60, 10000]]


def test_intersection_is_refused_by_name():
    [error] = [each for each in problems(*model(select("", "intersection('a')")), status=1) if each["line"] == 3]
    assert error["code"] == "not-available" and "intersection needs a running Patchworks" in error["message"]
