import io
import os
from pathlib import Path

import pandas
import pql
import pytest
from libraries import require
from models import AREA, model, select, strata, treatment
from pandas.testing import assert_frame_equal
from program import ROOT, output, run

FOLDER = ROOT / "examples" / "model"
MODEL, FRAGMENTS = FOLDER / "forestmodel.xml", FOLDER / "fragments.csv"


def test_check_model():
    assert pql.check_model(MODEL, FRAGMENTS) == pql.check_model(MODEL, pandas.read_csv(FRAGMENTS)) == []
    problems = pql.check_model(str(FOLDER / "broken.xml"), fragments=FRAGMENTS)
    assert [(problem.severity, problem.line) for problem in problems] == [("error", line) for line in (10, 11, 17, 18)]
    assert str(problems[0]).startswith(f"{FOLDER / 'broken.xml'}:10:18: error: ")
    problems = pql.check_model(MODEL, pandas.read_csv(FRAGMENTS).assign(AREA=[1, -1, 1, 1, 1, 1]))
    assert problems[0].message.endswith("at row 2 of the frame")


@pytest.mark.parametrize("fragments", [FRAGMENTS, pandas.read_csv(FRAGMENTS)], ids=type)
@pytest.mark.parametrize("listing", ["blocks", "curves"])
def test_a_listing_is_the_commands(listing, fragments):
    ours = getattr(pql, f"model_{listing}")(MODEL, fragments).to_pandas()
    theirs = pandas.read_csv(io.StringIO(output("model", listing, MODEL, FRAGMENTS)), keep_default_na=False)
    assert_frame_equal(ours, theirs.astype({"X": float}) if listing == "curves" else theirs)


def test_strata_hold_their_features_and_treatments():
    ours, theirs = pql.model_strata(MODEL, FRAGMENTS).to_pandas(), strata(MODEL, FRAGMENTS)
    assert ours.features.tolist() == [each["features"] for each in theirs]
    assert ours.treatments.tolist() == [each["treatments"] for each in theirs]
    assert ours.buffer.tolist() == [float(each["fields"]["buffer"]) for each in theirs]


def test_strata_are_valid_arrow():
    table = require("pyarrow").table(pql.model_strata(MODEL, FRAGMENTS))
    table.validate(full=True)
    assert table["treatments"].to_pylist() == [each["treatments"] for each in strata(MODEL, FRAGMENTS)]


def test_build_model_writes_the_commands_tracks():
    path, fragments = model(select(AREA + '<succession breakup="999"/>' + treatment()))
    with pytest.warns(UserWarning, match="m.xml:3:.*no products"):
        pql.build_model(path, pandas.read_csv(fragments), Path("ours"))
    run("model", "build", path, fragments, "-o", "theirs")
    ours, theirs = ({each.name: each.read_bytes() for each in Path(name).iterdir()} for name in ("ours", "theirs"))
    assert len(ours) > 5 and ours == theirs


def test_a_model_with_errors_gives_them_all_and_writes_nothing():
    for call in (pql.model_blocks, pql.model_strata, lambda *files: pql.build_model(*files, output="tracks")):
        with pytest.raises(pql.Error, match="(?s)broken.xml:10:18: error.*broken.xml:18:40: error"):
            call(FOLDER / "broken.xml", FRAGMENTS)
    assert not os.listdir()
    with pytest.raises(pql.Error, match="the fragments are needed"):
        pql.model_curves(MODEL, None)
