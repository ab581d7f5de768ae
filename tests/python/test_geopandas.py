import pandas
import pql
import pytest
from libraries import require

geopandas = require("geopandas")


@pytest.fixture
def plots():
    shapes = [
        "POLYGON ((0 0,0 10,10 10,10 0,0 0),(2 2,4 2,4 4,2 4,2 2))",
        None,
        "POLYGON ((0 0,0 3,3 3,3 0,0 0))",
    ]
    geometry = geopandas.GeoSeries.from_wkt(shapes, crs="EPSG:26915")
    return geopandas.GeoDataFrame({"geometry": geometry, "ID": [1, 2, 3], "SP": ["SB", "PJ", "Érable"]})


def test_area_and_where(plots):
    assert pql.evaluate("area() / 2", plots).fillna(-1).tolist() == [48, -1, 4.5]
    kept = pql.where(plots, "area() < 50")
    assert isinstance(kept, geopandas.GeoDataFrame) and kept.crs == plots.crs and kept.ID.tolist() == [3]
    with pytest.raises(pql.Error, match="the column geometry"):
        pql.evaluate("geometry", plots)
    with pytest.raises(pql.Error, match="needs a frame with geometry"):
        pql.compile("area()", plots).evaluate(plots[["ID"]])


@pytest.mark.parametrize("name", ["plots.shp", "plots.gpkg"])
def test_a_map_goes_to_a_file_and_comes_back(plots, name):
    assert pql.query(plots, add={"A": "area()"}, output=name) == 3
    for back in (geopandas.read_file(name), pql.query(name).to_geopandas()):
        assert back.crs.to_epsg() == 26915 and back.geometry.name == "geometry"
        assert back.SP.tolist() == plots.SP.tolist() and back.A.fillna(-1).tolist() == [96, -1, 9]
        assert back.geom_equals(plots).tolist() == [True, False, True] and back.geometry[1] is None
    assert back.geom_type.tolist()[::2] == ["Polygon", "Polygon"]
    assert pql.query(name, select=["ID", "geometry"]).to_geopandas().shape == (3, 2)
    assert pql.query(name, drop="geometry").columns == ["ID", "SP", "A"]
    assert list(pql.query(name, select="ID").to_pandas()) == ["ID"]
    assert len(pql.query(name, where="ID > 5").to_geopandas()) == 0
    with pytest.raises(pql.Error, match="no geometry"):
        pql.query(name, count=True).to_geopandas()


def test_area_in_an_arrow_table(plots):
    table = require("pyarrow").table(pql.query(plots))
    assert pql.evaluate("area()", table).to_pylist() == [96, None, 9]
    with pytest.warns(UserWarning, match="degrees"):
        pql.query(plots.to_crs(4326).to_arrow(), sum="area()")


def test_a_plain_frame_may_have_a_column_named_geometry():
    frame = pandas.DataFrame({"geometry": ["POINT (1 2)"], "A": [1]})
    assert pql.query(frame, select="geometry").to_pandas().iat[0, 0] == "POINT (1 2)"
    with pytest.raises(pql.Error, match="no column named 'geometry'"):
        pql.query(frame[["A"]], select="A,geometry")


def test_a_second_geometry_is_carried_along():
    frame = geopandas.GeoDataFrame({"N": [1, 2]}, geometry=geopandas.points_from_xy([0, 5], [0, 5]), crs=3005)
    frame.insert(0, "BUFFER", frame.buffer(1).to_crs(3347))
    found = pql.query(frame, where="N = 2").to_geopandas()
    assert found.geometry.tolist() == frame.geometry.tolist()[1:] and found.crs == frame.crs
    assert found.BUFFER.tolist() == frame.BUFFER.tolist()[1:] and found.BUFFER.crs == frame.BUFFER.crs
