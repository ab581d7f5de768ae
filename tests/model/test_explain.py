import re

import pytest
from models import AREA, curves, expression, features, model, select, treatment
from program import ROOT, failure, output, public, run, write

EXAMPLE = [ROOT / "examples" / "model" / name for name in ("forestmodel.xml", "fragments.csv")]


def story(*arguments, status=0):
    """Its lines, with one blank after each place."""
    return [" ".join(line.split()) for line in run("model", "explain", *arguments, status=status)[0].splitlines()]


def assert_in_order(lines, *starts):
    rest = iter(lines)
    for start in starts:
        assert any(line.startswith(start) for line in rest), start


def test_the_story_goes_from_the_fields_to_the_next_stratum():
    assert_in_order(
        story(*EXAMPLE, "--where", "AGE > 100", "--where", "status eq 'crown'"),
        "The fragment at line 2 of",
        "forestmodel.xml:17 species = 'SB' (SPECIES)",
        "forestmodel.xml:38 retains 0.1 (buffer) of what is left: an area of 1.42, which gets status = 'reserve'",
        "Part 1 of 2 is unmanaged, with an area of 1.42",
        "Part 2 of 2 is managed, with an area of 12.78",
        "forestmodel.xml:58 match, for features: in_caribou",
        "forestmodel.xml:32 feature.Yield.managed.SB = 148.8",
        "forestmodel.xml:75 Treatment Clearcut is possible from age 110, so now",
        "forestmodel.xml:78 it leads to the stratum with origin = 'planted'",
        "forestmodel.xml:88 product.Pulp = 141.36",
        "forestmodel.xml:53 Left alone, it breaks up at age 250",
    )


def test_each_term_of_a_label_has_its_own_file_and_line():
    write("more/b.xml", '<features>\n\n<attribute label="v" curveid="one" factor="if(au eq \'a\', 0, 9)"/></features>')
    include = '<select><i:include xmlns:i="http://www.w3.org/2001/XInclude" href="more/b.xml"/></select>'
    hidden = expression("h", "1", 'output="false"')
    assert_in_order(
        story(*model(features(expression("v", "offset() / 10.0"), hidden) + include)),
        "v = 8, the sum of",
        "m.xml:3 8, from offset() / 10.0",
        "more/b.xml:3 0, from the curve one, times 0 (if(au eq 'a', 0, 9))",
        "m.xml:3 h = 1 (not output), from 1",
    )


@pytest.mark.parametrize(
    "statement, reason",
    [
        ("n > 1 and au eq 'b' and n > 2", "au eq 'b' is false, as au is 'a'"),
        ("n > 1 and (au eq 'b' or n = 3)", "au eq 'b' or n = 3 is false, as au is 'a' and n is 5"),
        ("n > 1 and (n > 2 and not (n > 3))", "not (n > 3) is false, as n is 5"),
        ("n > 1 and gap > 0", "gap > 0 has no value, as gap is missing"),
        ("1 = 2", "it is false"),
    ],
)
def test_all_tells_which_part_was_false(statement, reason):
    definitions = '<define field="n" column="N"/><define field="gap" column="G"/>'
    files = model(select(AREA, statement), definitions, fragments="BLOCK,AREA,AGE,AU,N,G\n1,1,1,a,5,\n2,1,1,a,5,1\n")
    assert_in_order(story(*files, "--all"), f"m.xml:3 no match: {statement}", reason)
    assert not [line for line in story(*files) if "no match" in line]


def test_solo_tells_of_the_select_that_it_passes_over():
    lines = story(*model(select(AREA) + "\n" + select(AREA, "au eq 'a'"), root='match="solo"'), "--all")
    assert_in_order(lines, "m.xml:3 match", "m.xml:4 not used: au eq 'a'")


def test_a_thinning_that_resets_the_age_says_why():
    lines = story(*model(select(treatment("Thin", 'minage="90" retain="1"') + treatment("F", 'adjust="R" maxage="9"'))))
    assert_in_order(
        lines,
        "m.xml:3 Treatment Thin is possible from age 90, so in 10 years",
        'm.xml:3 it sets the age to 0, since it has neither adjust="R" nor an offset',
        "Products at age 90: none",
        "m.xml:3 Treatment F is possible at ages 0 to 9, so it is too old",
        "m.xml:3 it keeps the age",
    )


def test_no_treatment_is_promised_beyond_the_breakup():
    lines = story(*model(select('<succession breakup="100"/>' + treatment(more='minage="150"'))))
    assert_in_order(lines, "m.xml:3 Treatment CC is possible from age 150, but the stand breaks up first")


def test_a_select_that_cannot_be_evaluated_is_not_told_as_fact():
    lines = story(*model(select(treatment(), "zzyzx(au)")), status=1)
    assert_in_order(
        lines, "The whole fragment is perhaps managed", "m.xml:3 not known: zzyzx(au)", "It may have treatments"
    )


def test_like_labels_are_folded_unless_they_are_asked_for():
    files = model(features(*(expression(f"feature.Yield.s{i}", str(i // 20)) for i in range(30))))
    [line] = [line for line in story(*files) if "feature.Yield" in line]
    assert line.startswith("m.xml:3 feature.Yield.* (30 labels): s20 = 1, ") and line.endswith(
        "4 more, the other 20 are 0"
    )
    assert len([line for line in story(*files, "--label", r"s1\d") if "feature.Yield" in line]) == 10
    assert "--label" in failure("model", "explain", *files, "--label", "(", status=2)


def test_the_age_is_the_one_that_the_blocks_get():
    rules = select(AREA + '<succession breakup="300" initialagelimit="81"/>')
    lines = story(*model(rules, fragments="BLOCK,AREA,AGE,AU\n1,1,80,a\n1,1,84,a\n"))
    assert_in_order(lines, "m.xml:1 counts as 82", "m.xml:3 It starts at age 81", "Features at age 81")


def test_a_fragment_that_is_left_out_says_why():
    assert story(*EXAMPLE, "--where", "ID = 6")[0].endswith("is excluded, by OWNER eq 'Private'")
    assert story(*model(fragments="BLOCK,AREA,AGE,AU\n1,0,80,a\n"))[-1] == "It is dropped, since it has no area"


@pytest.mark.parametrize(
    "condition, words",
    [
        ("ID = 99", "no fragment passes ID = 99"),
        ("id = 1", "did you mean ID"),
        ("zzyzx(ID)", "zzyzx"),
        ("1/(ID-1)=2", "zero"),
    ],
)
def test_a_condition_that_finds_nothing(condition, words):
    assert words in failure("model", "explain", *EXAMPLE, "--where", condition)


def test_the_first_of_many_fragments_is_taken():
    rows = "".join(f"{i},1,{i % 100},a\n" for i in range(100_000))
    lines = story(*model(select(AREA), fragments="BLOCK,AREA,AGE,AU\n" + rows), "--where", "BLOCK > 70000")
    assert lines[0] == "The fragment at line 70003 of f.csv"


def test_a_model_with_errors_is_told_as_far_as_it_can_be():
    lines = story(EXAMPLE[0].with_name("broken.xml"), EXAMPLE[1], "--where", "ID = 5", status=1)
    assert any("= not known" in line for line in lines) and any("cannot be evaluated" in line for line in lines)


def test_the_values_of_a_public_model_are_those_of_its_curves():
    files = [public("models/k3z-ctfert") / name for name in ("forestmodel.xml", "fragments.dbf")]
    text = output("model", "explain", *files, "--where", "ORIGIN eq 'planted' and AU = 985503001", "--label", "Total")
    told = re.search(r"Products at age (\d+).*\n.*?(product\S+) = ([\d.]+)", text)
    wanted = dict(AU="9.85503001E8", SILV_STATE="cc_pl", TREATMENT="CC", RETENTION="0.07")
    assert dict(curves(*files, **wanted)[told[2]])[int(told[1])] == float(told[3])
