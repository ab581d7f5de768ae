import os
import re
import signal
import threading
import time
import warnings
from pathlib import Path

import numpy
import pandas
import pql
import pytest
from pandas.testing import assert_frame_equal
from program import ROOT, STANDS, output, write

UNITS = str(ROOT / "examples" / "units.csv")
PRICES = str(ROOT / "examples" / "prices.csv")


def rows(result):
    frame = result.to_pandas().astype(object)
    return frame.where(frame.notna(), None).values.tolist()


@pytest.mark.parametrize(
    "keywords, options",
    [
        (dict(where=["AGE > 50", "V > 900"], add={"V": "AREA*VPH"}), "--where AGE>50 --where V>900 --add V=AREA*VPH"),
        (dict(select="ID,AGE", sort_desc="AGE", limit=3), "--select ID,AGE --sort-desc AGE --limit 3"),
        (dict(sort={"AU": "desc", "AGE": "asc"}, drop=["VPH"]), "--sort-desc AU --sort AGE --drop VPH"),
        (dict(rename={"AREA": "HA"}, add="A=AGE>=80"), "--rename AREA=HA --add A=AGE>=80"),
        (
            dict(by=["FOREST", {"C": "AGE>80"}], max="AGE", count="N", sum={"HA": "AREA"}, having="N>1"),
            "--by FOREST --by AGE>80 --as C --max AGE --count --as N --sum AREA --as HA --having N>1",
        ),
        (
            dict(mean="VPH", weight="AREA", median="AGE", stdev="AGE", distinct="AU", share="AREA", min="ID"),
            "--mean VPH --weight AREA --median AGE --stdev AGE --distinct AU --share AREA --min ID",
        ),
        (dict(by="FOREST", across="SPECIES", count=True, memory="1M"), "--by FOREST --across SPECIES --count"),
        (dict(join=UNITS, on={"AU": "UNIT"}), ["--join", UNITS, "--on", "AU=UNIT"]),
        (dict(types={"AU": str}, null=112, add={"A": "AU+AGE"}), "--type AU=string --null 112 --add A=AU+AGE"),
        (dict(skip=1, no_header=True, skip_first=1, skip_last=2), "--skip 1 --no-header --skip-first 1 --skip-last 2"),
        (dict(output_delimiter=";", output_decimal=","), "--output-delimiter ; --output-decimal ,"),
        (dict(format="jsonl", threads=1, file_column="F"), "--format jsonl --file-column F"),
        (dict(template="<%ID%>:<%K%>", constants={"K": 2}), "--template <%ID%>:<%K%> --set K=2"),
    ],
)
def test_the_keywords_do_what_the_options_do(keywords, options):
    pql.query(STANDS, output=Path("ours.csv"), **keywords)
    output("query", STANDS, "-o", "theirs.csv", *(options.split() if isinstance(options, str) else options))
    assert Path("ours.csv").read_bytes() == Path("theirs.csv").read_bytes()


def test_every_option_has_a_keyword():
    options = re.findall(r"^  (?:-.,)?(--[a-z-]+)", output("query", "--help"), re.M)
    renamed = {"type": "types", "table": "tables", "env": "environment", "set": "constants", "all-problems": "fold"}
    for option in set(options) - {"--help", "--as", "--diagnostics"}:
        keyword = renamed.get(option[2:], option[2:].replace("-", "_"))
        assert len(pql.query(STANDS, **{keyword: None})) == 12
        assert re.search(rf"\b{keyword}\b", pql.query.__doc__)


def test_to_pandas_gives_what_read_csv_gives():
    expected = pandas.read_csv(STANDS).astype({"AGE": "Int64"})
    result = pql.query(STANDS)
    assert (len(result), result.columns) == (12, list(expected))
    changed = result.to_pandas()
    changed.iloc[0, 0] = 99
    assert_frame_equal(result.to_pandas(), expected)
    assert pql.query(STANDS, where="false").to_pandas().shape == (0, 7)


def test_a_large_frame_comes_back_as_it_went_in():
    size = 120_001
    numbers = numpy.arange(size)
    frame = pandas.DataFrame(
        {
            "KEY": numbers + 2**60,
            "GAPS": pandas.array(numbers, "Int64"),
            "SINGLE": (numbers / 10).astype("float32"),
            "X": numpy.where(numbers % 9 == 0, numpy.nan, numbers / 7),
            "OK": numbers % 3 == 0,
            "NAME": [f"é{i % 5000}" if i % 11 else None for i in numbers],
            "BLOB": [b"\x00\xff"] * size,
            "DAY": pandas.to_datetime("2026-01-01") + pandas.to_timedelta(numbers % 100, "D"),
            "TIME": pandas.to_datetime("2026-01-01T00:00Z") + pandas.to_timedelta(numbers, "s"),
        }
    )
    frame.loc[5, ["GAPS", "DAY"]] = None
    back = pql.query(frame).to_pandas()
    assert_frame_equal(back.astype({name: frame[name].dtype for name in ("DAY", "TIME")}), frame)
    assert rows(pql.query(frame, where="DAY = '2026-01-02' and OK", count=True)) == [[400]]


def test_an_odd_column_matters_only_when_it_is_used():
    frame = pandas.DataFrame({"A": [1, 2], "ODD": ["x", 1], "C": [1j, 2j], "K": pandas.Categorical(["b", None])})
    assert rows(pql.query(frame, select=["A", "K"])) == [[1, "b"], [2, None]]
    for name, type in [("ODD", "object"), ("C", "complex")]:
        with pytest.raises(pql.Error, match=f"the column {name} is of the type {type}"):
            pql.query(frame, where=f"isnull({name})", select="A")
        with pytest.raises(pql.Error, match=f"{name} at row 1 of the frame .*{type}"):
            pql.query(frame, select=name)
    assert rows(pql.query(pandas.DataFrame({"A": [None]}), where="isnull(A > 1)", count=True)) == [[1]]


@pytest.mark.parametrize("keywords", [dict(skip_last=1), dict(no_header=True), dict(file_column="F"), dict(layer="a")])
def test_a_keyword_for_files_is_refused_for_a_frame(keywords):
    with pytest.raises(pql.Error, match="is for a file"):
        pql.query(pandas.DataFrame({"A": [1]}), **keywords)


def test_frames_results_and_several_files_serve_as_tables():
    zones = pandas.DataFrame({"AU": [1001, 1002, 1003, 1004], "AGE": [1, 2, 3, 4]})
    joined = pql.query(STANDS, join=[zones, pql.query(UNITS)], on=["AU", "AU=UNIT"], limit=2)
    assert joined.columns[-3:] == ["joined1.AGE", "ZONE", "ROTATION"] and rows(joined)[1][-3:] == [2, "Upland", 70]
    paths = [write("a.csv", "N\n1\n"), write("b.csv", "N\n2.5\n")]
    assert rows(pql.query(sorted(Path().glob("*.csv")), file_column="F")) == [[1, paths[0]], [2.5, paths[1]]]


def test_describe():
    found = pql.describe(STANDS)
    assert f"{found}\n" == output("describe", STANDS)
    assert (found.row_count, found.properties["format"]) == (12, "CSV")
    assert rows(found)[3][:5] == ["AGE", "integer", 1, "12", "147"]
    assert rows(pql.describe(pandas.read_csv(STANDS)))[2][-1][0] == {"value": "SB", "count": 4}


@pytest.mark.parametrize(
    "keywords, words",
    [
        (dict(wher="AGE"), "did you mean where"),
        (dict(type={}), "did you mean types"),
        (dict(where=5), "where= takes a string"),
        (dict(limit=-1), "limit= takes a whole number"),
        (dict(limit="5"), "limit= takes a whole number"),
        (dict(add="AGE>=5"), "add= takes NAME=EXPR"),
        (dict(select=[]), "select= takes the names"),
        (dict(types={"AU": "text"}), "not a column type"),
        (dict(memory="lots"), "memory= takes a size"),
        (dict(join=UNITS), "needs its key"),
        (dict(join=UNITS, on="AU=UNIT", types={"UA": str}), "UA"),
        (dict(by="AU,AGE"), r"as in by=\['A', 'B'\]"),
        (dict(on="AU"), "there is none"),
        (dict(format="json"), "add output="),
        (dict(output=""), "output= takes the path"),
        (dict(sort={"AGE": True}), "'asc' or 'desc'"),
        (dict(weight="AREA"), "weight= weights a mean=, .*\n.*write sum='AREA \\* VOL'"),
        (dict(where="AU eq 'x'"), "where= AU eq 'x'\n {9}\\^{9}\n.* types={'AU': 'string'} reads it as text"),
        (dict(where="tablemap('t', 'A', 1, 'B')"), "tables={'t': 'FILE'}"),
    ],
)
def test_a_mistake_is_told_in_keywords(keywords, words):
    with pytest.raises(pql.Error, match=words) as caught:
        pql.query(STANDS, **keywords)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    "text, keywords, expected",
    [
        ("N,A\na,1\nb,2\nTotal,3\n", dict(sum="A"), [[3]]),
        ("A\n" + "1\n" * 20 + "n. d.\n?\n", dict(sum="A"), [[20]]),
        ("N,A\na ,1\na,2\n", dict(by="N", sum="A"), [["a", 3]]),
        ("D,A\n30/01/2026,1\n02/03/2025,2\n", dict(min="D", select="min(D)"), [[pandas.Timestamp("2025-03-02")]]),
        ("A,B\n1,2\n# note\n3,4\n", dict(sum="B"), [[6]]),
    ],
)
def test_a_hint_works_as_it_is_written(text, keywords, expected):
    write("t.csv", text)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((pql.Error, UserWarning)) as caught:
            pql.query("t.csv", **keywords)
        value = r"(?:True|\d+|'[^']*'|\[[^]]*\]|\{[^}]*\})"
        mend = re.search(rf"\w+={value}(, \w+={value})*", getattr(caught.value, "hint", None) or str(caught.value))[0]
        assert rows(pql.query("t.csv", **keywords, **eval(f"dict({mend})"))) == expected


def test_a_warning_points_at_the_caller_and_strict_makes_it_an_error():
    with pytest.warns(UserWarning, match="no partner") as caught:
        pql.query(STANDS, join=PRICES, on="SPECIES")
    assert caught[0].filename == __file__
    with pytest.raises(pql.Error, match="no partner"):
        pql.query(STANDS, join=PRICES, on="SPECIES", strict=True, output="out.csv")
    assert not os.listdir()


@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize("call", ["query", "evaluate"])
def test_ctrl_c_stops_a_long_call_and_leaves_the_old_file(call):
    frame = pandas.DataFrame({"A": numpy.arange(3_000_000)})
    slow = "+".join(f"length(format('%.9f', A / {i}.0))" for i in range(1, 200))
    write("out.csv", "old")
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        pql.query(frame, add={"B": slow}, output="out.csv") if call == "query" else pql.evaluate(slow, frame)
    assert time.monotonic() - started < 30, "only after the whole call, which takes minutes"
    assert os.listdir() == ["out.csv"] and Path("out.csv").read_text() == "old"
