import json
import random
import re
import shutil

import pytest
from models import AREA, expression, features, model, select, table, treatment
from program import ROOT, failure, public, run, write

FRAGMENTS = "BLOCK,AREA,AGE,AU,Z\n1,10,80,a,1\n2,30,20,b,1\n3,5,20,b,2\n"


def both(old, new):
    """Each is the rules, or a dict of `model`'s arguments."""
    for name, given in (("old.xml", old), ("new.xml", new)):
        shutil.move(
            model(**{"fragments": FRAGMENTS, **(given if isinstance(given, dict) else {"rules": given})})[0], name
        )
    return "old.xml", "new.xml", "f.csv"


def changes(*files):
    found = [json.loads(line) for line in run("model", "diff", *files, "--json", status=1)[0].splitlines()]
    assert found and [each["area"] for each in found] == sorted((each["area"] for each in found), reverse=True)
    return found


def briefly(*files):
    return [
        " ".join(str(each[key]) for key in ("change", "kind", "name", "aspect", "area") if each[key])
        for each in changes(*files)
    ]


def assert_equal(*files):
    assert run("model", "diff", *files)[0] == run("model", "diff", *files, "--json")[0] == ""


def cut(more="", **keywords):
    return select(treatment(more=more, **keywords), "au eq 'a'")


def succession(more, body=""):
    return select(f"<succession {more}>{body}</succession>", "au eq 'a'")


def retention(factor, body="""<assign field="au" value="'r'"/>"""):
    return select(f'<retention factor="{factor}">{body}</retention>', "au eq 'a'")


@pytest.mark.parametrize(
    "old, new, expected",
    [
        ("", cut(), ["added treatment CC 10.0"]),
        (cut(), cut('minage="5"'), ["changed treatment CC ages 10.0"]),
        (cut(), cut('operability="offset() ne 7"'), ["changed treatment CC ages 10.0"]),
        (cut(), cut('adjust="R"'), ["changed treatment CC age afterwards 10.0"]),
        (cut('offset="1"'), cut('offset="1.0000001"'), ["changed treatment CC age afterwards 10.0"]),
        (cut(), cut('retain="1"'), ["changed treatment CC retain 10.0"]),
        (cut(), cut('manual="MANAGED"'), ["changed treatment CC manual 10.0"]),
        (cut(), cut('eligibility="false"'), ["changed treatment CC eligibility 10.0"]),
        (cut('renewalcurve="one"'), cut('renewalcurve="curve(0,2)"'), ["changed treatment CC renewal curve 10.0"]),
        (cut(), cut(to="b"), ["changed treatment CC next stratum 10.0"]),
        (cut(), cut(to="c"), ["changed treatment CC next stratum 10.0", "added strata au 10.0"]),
        (cut(), cut() + cut('minage="5"'), ["added treatment CC 10.0"]),
        ("", succession('breakup="300"'), ["added succession 10.0"]),
        (succession('breakup="300"'), succession('breakup="300" renew="9"'), ["changed succession ages 10.0"]),
        (
            succession('breakup="300"'),
            succession('breakup="300" initialagelimit="9"', """<assign field="au" value="'b'"/>"""),
            ["changed succession initialagelimit 10.0", "changed succession next stratum 10.0"],
        ),
        (
            select(AREA, "au eq 'a'"),
            select(AREA, "au eq 'b'"),
            ["added feature area 35.0", "removed feature area 10.0"],
        ),
        (select(AREA), select(AREA.replace("label", 'adjust="A" label')), ["changed feature area method 45.0"]),
        (cut(), cut() + select(AREA.replace("features", "products")), ["added product area 10.0"]),
        (retention(0.25), retention(0.5), ["changed fragments au starting strata 2.5"]),
        ({}, dict(root='horizon="200" year="2026"'), ["changed setting horizon 45.0"]),
        ({}, dict(definitions='<input exclude="Z = 2"/>'), ["removed fragments 5.0"]),
        ({}, dict(definitions='<input age="AGE + Z - 1"/>'), ["changed fragments age 5.0"]),
        ({}, dict(definitions='<input area="AREA * Z"/>'), ["changed fragments area 10.0"]),
        ({}, dict(definitions='<input block="BLOCK * Z"/>'), ["changed fragments block 5.0"]),
    ],
)
def test_each_kind_of_change_is_found_both_ways(old, new, expected):
    files = both(old, new)
    assert briefly(*files) == expected
    assert len(changes(files[1], files[0], files[2])) == len(expected)
    assert_equal(files[1], files[1], files[2])


def test_a_curve_differs_most_at_a_point_of_either():
    files = both(
        features(expression("v", "curve(0,0, 100,100)")), features(expression("v", "curve(0,1, 30,37, 100,100)"))
    )
    [change] = changes(*files)
    assert change["difference"] == dict(greatest=7, age=30, old=30, new=37) and change["strata"] == 2


def test_a_new_field_changes_only_the_strata_that_it_sets_apart():
    new = dict(rules=cut(to="b") + select(AREA, "z eq 1"), definitions='<define field="z" column="Z"/>')
    assert briefly(*both(cut(to="b") + select(AREA), new)) == ["added field z 45.0", "removed feature area 5.0"]
    new = dict(rules=select(AREA, "z eq 1") + select(AREA * 2, "z eq 2"), definitions=new["definitions"])
    assert briefly(*both(select(AREA), new)) == ["added field z 45.0", "changed feature area curve 5.0"]


def test_a_renamed_field_is_no_other_change():
    files = both(cut(to="c") + select(AREA, "au eq 'c'"), "")
    write("new.xml", re.sub(r"\bau\b", "unit", open("old.xml").read()))
    assert briefly(*files) == ["added field unit 45.0", "removed field au 45.0"]


def test_a_renamed_field_hides_no_change_of_retention():
    def reserving(field, share):
        rules = retention(share, f"""<assign field="{field}" value="'r'"/>""")
        return dict(rules=rules, definitions=f'<define field="{field}"/>')

    assert "changed fragments starting strata 5.0" in briefly(*both(reserving("x", 0.25), reserving("y", 0.75)))


def test_shares_may_move_between_retentions_that_only_their_features_tell_apart():
    riparian, wildlife = (f"<features>{expression(label, '1')}</features>" for label in "rw")
    old = retention(0.5, riparian) + retention(0.25, wildlife)
    assert briefly(*both(old, retention(0.25, wildlife) + retention(0.5, riparian))) == [
        "changed fragments starting strata 1.25"
    ]


def test_the_finer_model_gives_the_area():
    new = dict(rules=select(treatment(), "z ne 2"), definitions='<define field="z" column="Z"/>')
    files = both(select(treatment()), new)
    assert briefly(*files) == ["added field z 45.0", "removed treatment CC 5.0"]
    assert briefly(files[1], files[0], files[2]) == ["removed field z 45.0", "added treatment CC 5.0"]
    assert run("model", "diff", *files, status=1)[0].startswith(
        "Treatments taken from some strata:\n  CC, on an area of 5 "
    )


def test_a_respelled_value_hides_no_other_change():
    old, new = (cut(to=name) + select(AREA * size, f"au eq '{name}'") for name, size in (("c", 1), ("C", 2)))
    assert "changed feature area curve 10.0" in briefly(*both(old, new))


def test_the_last_digit_of_a_field_or_an_offset_is_no_change():
    old = dict(rules=cut('offset="0.3"'), definitions='<define field="b" column="35 / 100.0"/>')
    assert_equal(
        *both(old, dict(rules=cut('offset="0.1 + 0.2"'), definitions='<define field="b" column="35 * 0.01"/>'))
    )


def test_like_labels_are_folded():
    [change] = changes(*both("", features(*(expression(f"feature.Yield.s{i}", "1") for i in range(40)))))
    assert (change["name"], len(change["labels"])) == ("feature.Yield.*", 40)


def test_what_only_looks_different():
    terms = [expression("v", number) for number in ("0.1", "0.2", "0.3")]
    parts = [retention(0.5, features(term)[8:-9].replace('"v"', f'"r{i}"')) for i, term in enumerate(terms[:2])]
    halves = parts[0].replace("0.5", "0.25") + parts[1].replace("0.5", "1/3.0")
    swapped = parts[1].replace("0.5", "0.25") + parts[0].replace("0.5", "1/3.0")
    old = features(*terms, expression("w", "curve(0,0, 10,10)")) + cut() + cut('minage="5"', to="b") + halves
    new = (
        cut('minage="4.5"', to="b")
        + features(expression("w", "curve(0,0, 4,4, 10,10, 20,10)"), *terms[::-1])
        + cut()
        + swapped
    )
    assert_equal(*both(old, dict(rules=new, definitions='<define field="K" constant="1"/>')))


def test_a_public_model_equals_itself_reordered_respelled_and_renamed():
    folder = public("models/k3z-ctfert")
    text = (folder / "forestmodel.xml").read_text()
    selects = re.findall(r"<select.*?</select>", text, re.S)
    random.Random(1).shuffle(selects)
    shuffled = iter(selects)
    text = re.sub(r"<select.*?</select>", lambda _: next(shuffled), text, flags=re.S)
    text = re.sub(r'\b(id|idref)="', r'\1="new_', text).replace(" eq ", " == ").replace(" and ", " &amp;&amp; ")
    assert_equal(folder / "forestmodel.xml", write("new.xml", text), folder / "fragments.dbf")


def test_the_first_screen_names_the_new_treatments_and_their_area():
    old, new = (public("models") / name / "forestmodel.xml" for name in ("k3z-base", "k3z-ctfert"))
    fragments = new.with_name("fragments.dbf")
    screen = run("model", "diff", old, new, fragments, status=1)[0].splitlines()[:5]
    thinned = {
        each["fields"]["AU"]
        for each in map(json.loads, run("model", "strata", new, fragments)[0].splitlines())
        if "CT" in [treatment["label"] for treatment in each["treatments"]]
    }
    area = sum(
        float(row["AREA"])
        for row in table("blocks", new, fragments)
        if row["AU"] in thinned and row["TYPE"] == "managed"
    )
    assert screen == [
        "New treatments:",
        *(f"  {name}, on an area of {area:.6g} (37%)" for name in ("CT", "F1", "F2", "F3")),
    ]


def test_fragments_from_a_pipe_serve_both_models():
    old, new, _ = both("", cut())
    assert "added treatment CC" in run("model", "diff", old, new, "-", stdin=FRAGMENTS.encode(), status=1)[0]


@pytest.mark.parametrize("fault", [select(AREA, "zz"), "<select", features(expression("v", "zzyzx(1)"))])
def test_a_model_with_errors_is_not_compared(fault):
    old, new, fragments = both("", fault)
    for files in ((old, new), (new, old)):
        error = failure("model", "diff", *files, fragments)
        assert re.search(r"^new.xml:\d+:\d+: error", error, re.M) and "since new.xml has errors" in error


def test_the_errors_of_both_are_reported():
    broken = ROOT / "examples" / "model" / "broken.xml"
    error = failure("model", "diff", broken, shutil.copy(broken, "b.xml"), broken.with_name("fragments.csv"))
    assert error.count("has no attribute minAge") == 2
