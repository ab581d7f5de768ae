"""Other people's files, with the answers that their projects or GDAL give."""
import json

import pytest
from program import column, count, failure, features, output, public, records, rows_of, run


def test_british_columbia_inventory():
    vri = public("dbf/bc-vri/vri.dbf")
    conditions = ("PROJ_AGE_1 >= 80", "not (PROJ_AGE_1 >= 80)", "isnull(PROJ_AGE_1)")
    assert [count(vri, "--where", condition) for condition in conditions] == [125, 174, 18]
    assert (
        output("query", vri, "--by", "SPECIES_CD", "--count").split()
        == "SPECIES_CD,count ,18 BA,2 CW,66 DR,16 FDC,51 HW,159 SS,4 YC,1".split()
    )


def test_timber_supply_area():
    stands = public("dbf/ws3-tsa24/stands.shp")
    [found] = records(stands, "--where", "theme1 = 1 and age >= 80", "--count", "--sum", "area")
    assert found == {"count": 130, "sum(area)": pytest.approx(1010.966571034, abs=1e-9)}
    areas = features(stands, "-sql", "SELECT OGR_GEOM_AREA AS a FROM stands")
    assert column(stands, "a", "--add", "a=area()") == pytest.approx([feature["properties"]["a"] for feature in areas])


@pytest.mark.parametrize("path", ["dbf/sf/nc.dbf", "gpkg/sf/nc.gpkg"])
def test_north_carolina(path):
    assert records(public(path), "--sum", "BIR74", "--sum", "SID74") == [{"sum(BIR74)": 329962, "sum(SID74)": 667}]


@pytest.mark.parametrize("path", ["dbf/sf/nc.shp", "dbf/ws3-tsa24/stands.shp", "dbf/bc-vri/vri.dbf"])
def test_gdal_reads_a_copy_as_it_reads_the_original(path):
    copy = "copy" + path[-4:]
    output("query", public(path), "--where", "row() % 2 = 0", "-o", copy)

    def trimmed(feature):
        return feature["geometry"], {
            k: v.strip() if isinstance(v, str) else v for k, v in feature["properties"].items()
        }

    assert list(map(trimmed, features(copy))) == list(map(trimmed, features(public(path))[::2]))


def comparable(cell):
    try:
        return float(cell)
    except ValueError:
        return cell.strip().replace("/", "-")


@pytest.mark.parametrize(
    "name",
    [
        "dbfread/people",
        "infused-dbf/cp1251",
        "infused-dbf/dbase_03",
        "sf/nc",
        "ws3-tsa24/stands",
        "natural-earth/naturalearth_lowres",
    ],
)
def test_values_equal_gdals(name):
    ours = rows_of(output("query", public(f"dbf/{name}.dbf")))
    theirs = rows_of(public(f"dbf/{name}.gdal.csv").read_text())
    assert [list(map(comparable, row)) for row in ours[1:]] == [list(map(comparable, row)) for row in theirs[1:]]


@pytest.mark.parametrize("kind", ["boolean", "date", "latin1", "number-null", "number", "string", "utf8"])
def test_each_type_and_its_null(kind):
    stem = f"dbf/mbostock-shapefile/{kind}-property"
    expected = [feature["properties"] for feature in json.loads(public(stem + ".json").read_text())["features"]]
    # The JSON leaves out nulls, and writes dates without hyphens.
    found = [
        {
            name: value.replace("-", "") if kind == "date" else value
            for name, value in row.items()
            if value not in (None, "")
        }
        for row in records(public(stem + ".dbf"))
    ]
    assert found == expected


@pytest.mark.parametrize(
    "path, rows, sample",
    [
        ("dbf/dbfread/memotest.dbf", 2, "Alice,1987-03-01,Alice memo"),
        ("dbf/infused-dbf/dbase_03_cyrillic.dbf", 2, "ШАР,ПЛОЩА"),
        ("dbf/infused-dbf/dbase_30.dbf", 34, "2006-04-20T17:13:04.999"),
        ("dbf/infused-dbf/dbase_31.dbf", 77, "1,Chai,1,1,10 boxes x 20 bags,18.0,39,0,10,false"),
        ("dbf/infused-dbf/dbase_32.dbf", 1, "Bad Meets Evil\n"),
        ("dbf/infused-dbf/dbase_83.dbf", 67, "Our Original assortment"),
        ("dbf/infused-dbf/dbase_8b.dbf", 10, "Second memo\n"),
        ("dbf/infused-dbf/mazovia.dbf", 2, "2020-01-04,English"),
        ("dbf/infused-dbf/polygon.dbf", 1, "\n"),
        ("dbf/mbostock-shapefile/empty.dbf", 0, "\n"),
        ("dbf/mbostock-shapefile/mixed-properties.dbf", 3, "blue"),
        ("dbf/pyshp/latin1.dbf", 1, "Ñandú"),
        ("dbf/sf/storms_xyz.dbf", 71, "\n"),
        ("dbf/shapefile-js/codepage.dbf", 2, "Hněvošický háj"),
        ("dbf/shapefile-js/utf.dbf", 2, "Hněvošický háj"),
        ("gpkg/pyogrio/test_gpkg_nulls.gpkg", 4, "true,1,1,1,1,1,1,1,1,1.5,1.5"),
        ("gpkg/sf/nospatial.gpkg", 1, "1,a"),
        ("csv/csvkit/blanks.csv", 1, ",NA,N/A,NONE,NULL,."),
        ("csv/csvkit/date_like_number.csv", 1, "a\n4.5\n"),
        ("csv/csvkit/dummy.tsv", 1, "a,b,c\n1,2,3\n"),
        ("csv/csvkit/mac_newlines.csv", 2, '"Once upon\ra time",5,6\n'),
        ("csv/csvkit/optional_quote_characters.csv", 1, "1,2,3\n"),
        ("csv/csvkit/test_empty_columns.csv", 2, "a,b,c,,\na,,,,\n,,c,,\n"),
        ("csv/csvkit/test_empty_columns_long_row.csv", 0, "a,b,c\n"),
        ("csv/csvkit/test_empty_columns_short_row.csv", 0, "a,b,c\n"),
        ("csv/csvkit/test_header_newline.csv", 1, '",b,c\nd,e,f\n'),
        ("csv/csvkit/test_latin1.csv", 2, "4,5,©"),
        ("csv/csvkit/test_locale.csv", 1, '"1,7",200.000.000,'),
        ("csv/csvkit/test_locale_converted.csv", 1, "1.7,200000000,"),
        ("csv/csvkit/test_no_leading_zeroes.csv", 1, "01,00.11,0.1"),
        ("csv/csvkit/test_utf16_big.csv", 2, "4,5,ʤ"),
        ("csv/csvkit/test_utf16_little.csv", 2, "4,5,ʤ"),
        ("csv/csvkit/test_utf8.csv", 2, "4,5,ʤ"),
        ("csv/csvkit/test_utf8_bom.csv", 2, "foo,bar,baz\n1,2,3\n4,5,ʤ"),
    ],
)
def test_files_with_a_known_value(path, rows, sample):
    assert len(records(public(path))) == rows and sample in run("query", public(path))[0]
    assert f"rows: {rows}\n" in run("describe", public(path))[0]


def test_european_numbers_in_a_comma_file():
    assert (
        output("query", public("csv/csvkit/test_locale.csv"), "--decimal", ",")
        == public("csv/csvkit/test_locale_converted.csv").read_text()
    )


def test_csv_spectrum():
    for path in public("csv/csv-spectrum/json").iterdir():
        header, *rows = rows_of(output("query", public(f"csv/csv-spectrum/csvs/{path.stem}.csv")))
        assert [dict(zip(header, row)) for row in rows] == json.loads(path.read_text()), path.name
    lone_quotes = public("csv/csv-spectrum/csvs/location_coordinates.csv")
    assert rows_of(output("query", lone_quotes)) == rows_of(lone_quotes.read_text())


@pytest.mark.parametrize(
    "path, cause",
    [
        ("dbf/infused-dbf/dbase_02.dbf", "dBase II"),
        ("dbf/infused-dbf/dbase_8c.dbf", "dBase 7"),
        ("dbf/dbfread/no_memofile.dbf", "memo file (.dbt or .fpt) is missing"),
        ("dbf/dbfread/invalid_value.dbf", "which is not a date"),
        ("csv/csvkit/bad.csv", "line 2"),
        ("csv/csvkit/empty.csv", "is empty"),
    ],
)
def test_broken_and_obsolete_files(path, cause):
    assert cause in failure("query", public(path))
