"""Drives the page in Chromium."""

import os
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from browser import chromium, requests
from models import AREA, curves, expression, features, model, select, strata, table, treatment
from program import ROOT, failure, public, run, write
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

EXAMPLE = [ROOT / "examples" / "model" / name for name in ("forestmodel.xml", "fragments.csv")]


@pytest.fixture(scope="module")
def driver():
    with chromium() as browser:
        yield browser


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.address = Path("report.html").resolve().as_uri()

    def open(self, *files, status=0):
        run("model", "report", *files, "-o", "report.html", status=status)
        self.driver.get("about:blank")
        requests(self.driver)
        self.driver.get(self.address)
        return self

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def wait_for_stratum(self, number):
        WebDriverWait(self.driver, 60, 0.02).until(lambda _: self.texts("main h2")[0].startswith(f"Stratum {number} "))

    def legend(self):
        return dict(zip(self.texts(".legend label"), self.texts(".legend td.number")))

    def set_age(self, age):
        self.all("#age")[0].send_keys(Keys.CONTROL, "a", Keys.NULL, str(age))


@pytest.fixture
def page(driver):
    opened = Page(driver)
    yield opened
    assert driver.get_log("browser") == []
    assert {address.split("#")[0] for address in requests(driver) if not address.startswith("data:")} == {
        opened.address
    }


def test_it_opens_on_the_problems_and_the_areas(page):
    page.open(*EXAMPLE)
    assert page.texts("main h2") == ["Problems: none", "Area by age class", "Area by field"]
    expected = {}
    for row in table("blocks", *EXAMPLE):
        start = int(row["AGE"]) // 20 * 20
        expected[f"Ages {start}-{start + 19}: {float(row['AREA']):.2f} {row['TYPE']}"] = None
    assert {text for text in page.texts("#ages rect title") if " 0.00 " not in text} == set(expected)
    assert page.texts("#fields figure:first-child td:not(.bar)") == [
        "PO",
        "21.00",
        "SB",
        "19.30",
        "PJ",
        "8.75",
        "BF",
        "3.40",
    ]
    page.all("#fields button")[1].click()
    assert page.texts("#shown") == ["6 of 10 strata, with an area of 19.30"]


def test_choose_a_stratum_point_at_a_curve_and_follow_a_treatment(page):
    page.open(*EXAMPLE).all("#filter")[0].send_keys("species=pj origin = natural")
    [link] = page.all("#list a")
    link.click()
    page.wait_for_stratum(3)
    points = dict(curves(*EXAMPLE, species="PJ", origin="natural")["feature.Yield.managed.PJ"])
    figure = page.all("figure")[1]
    drawn = figure.find_element("css selector", "polyline").get_attribute("points").split()
    plot = figure.find_element("css selector", ".plot")
    scale = plot.size["width"] / 480
    ActionChains(page.driver).move_to_element_with_offset(
        plot, round((float(drawn[3].split(",")[0]) - 240) * scale), 0
    ).perform()
    assert page.texts(".legend th.number")[1] == "At age 120"
    assert float(page.legend()["feature.Yield.managed.PJ"]) == pytest.approx(points[120], rel=1e-5)
    band = figure.find_element("css selector", ".band")
    assert float(band.get_attribute("x")) == pytest.approx(
        (float(drawn[1].split(",")[0]) + float(drawn[2].split(",")[0])) / 2, abs=1
    )

    listed = strata(*EXAMPLE)
    following = [each["fields"] for each in listed].index(listed[2]["treatments"][0]["next"]) + 1
    page.all(".treatment a")[0].click()
    page.wait_for_stratum(following)
    assert "origin planted" in page.texts("#stratum-fields .chip")
    assert float(page.legend()["product.Sawlogs"]) == pytest.approx(260 * 0.93 * 0.95, rel=1e-5)
    page.driver.back()
    page.wait_for_stratum(3)


def test_the_ways_to_filter(page):
    box = page.open(*EXAMPLE).all("#filter")[0]
    expected = {
        "treatment=clearcut": 8,
        "Stratum 4": 1,
        "species eq 'PJ' and planted": 1,
        "own": 0,
        "crow": 8,
        "(\\[": 0,
    }
    for words, count in expected.items():
        box.send_keys(Keys.CONTROL, "a", Keys.NULL, words)
        assert len(page.all("#list a")) == count, words


def test_a_model_that_needs_an_unknown_function_says_that_it_is_incomplete(page):
    assert page.open(*model(select(treatment(), "zzyzx(au)"))).all("#incomplete")


def test_the_keyboard_does_it_all(page):
    page.open(*EXAMPLE).press("/", "PJ", Keys.DOWN, Keys.DOWN, Keys.UP, Keys.ENTER)
    page.wait_for_stratum(3)
    page.press(Keys.TAB * 4, Keys.HOME, Keys.RIGHT * 20)
    assert float(page.legend()["feature.Yield.managed.PJ"]) == pytest.approx(35 * 0.93)
    lines = len(page.all("polyline"))
    page.press(Keys.TAB, Keys.SPACE)
    assert len(page.all("polyline")) == lines - 1
    ActionChains(page.driver).key_down(Keys.SHIFT).send_keys(Keys.TAB * 4).key_up(Keys.SHIFT).send_keys(
        Keys.ENTER
    ).perform()
    page.wait_for_stratum(8)


@pytest.fixture
def ctfert():
    """Skips before `page` is set up, which expects its address to be requested."""
    return [public("models/k3z-ctfert") / name for name in ("forestmodel.xml", "fragments.dbf")]


def test_a_public_model_is_small_and_shows_its_curves(ctfert, page):
    page.open(*ctfert).all("#filter")[0].send_keys("F3 AU=985503001 RETENTION=0.07", Keys.ENTER)
    assert os.path.getsize("report.html") < 3e6
    page.wait_for_stratum(page.texts("#list strong")[0].split()[1])
    expected = curves(*ctfert, AU="9.85503001E8", RETENTION="0.07", SILV_STATE="cc_pl_ct_f1_f2", TREATMENT="")
    page.set_age(90)
    shown = page.legend()
    at_90 = {label: dict(points)[90] for label, points in expected.items() if 90 in dict(points)}
    assert len(at_90) == 5 and {label: float(shown[label]) for label in at_90} == pytest.approx(at_90, rel=1e-5)


def test_a_long_list_comes_a_page_at_a_time_and_multiples_keep_their_values(page):
    rows = "".join(f"{i},{i},80,{i}\n" for i in range(1, 1501))
    page.open(
        *model(
            features(expression("v", "curve(0,0, 50,-3, 100,7) * (au - 700)")), fragments="BLOCK,AREA,AGE,AU\n" + rows
        )
    )
    assert len(page.all("#list a")) == 100
    page.all("#more")[0].click()
    assert len(page.all("#list a")) == 200
    for unit in (1, 700, 1500):
        page.driver.get(f"{page.address}#stratum-{unit}")
        page.wait_for_stratum(unit)
        page.set_age(50)
        assert page.legend() == {"v": str(-3 * (unit - 700))}


def test_markup_stays_text(page):
    markup = "</script><!--<script><img src=x onerror=alert(1)>&amp;\u2028"
    rules = select(f'<features><attribute label="\'f\' + au" curveid="one"/></features>{treatment("string(au)")}')
    root = f'description="{escape(markup)}" '
    page.open(
        *model(
            rules + select(AREA, escape(f"au eq '{markup}' + 1 and")),
            root=root,
            fragments=f"BLOCK,AREA,AGE,AU\n1,1,1,{markup}\n",
        ),
        status=1,
    )
    assert page.texts("h1") == [markup] and page.texts("#fields button") == [markup]
    page.all("#fields button")[0].click()
    page.all("#list a")[0].click()
    page.wait_for_stratum(1)
    assert list(page.legend()) == ["f" + markup] and page.texts(".treatment strong") == page.texts(".band-name") == [
        markup
    ]
    assert page.all("img") == []


def test_a_model_with_errors_shows_them_and_the_rest(page):
    page.open(EXAMPLE[0].with_name("broken.xml"), EXAMPLE[1], status=1)
    assert page.texts(".problems .error .muted") == [
        "broken.xml:10:18",
        "broken.xml:11:32",
        "broken.xml:17:22",
        "broken.xml:18:40",
    ]
    page.all("#filter")[0].send_keys("BF", Keys.ENTER)
    page.wait_for_stratum(4)
    assert "not known" in page.legend().values()


@pytest.mark.parametrize(
    "rules, fragments, status, heading",
    [
        ("<select", "BLOCK,AREA,AGE,AU\n1,1,1,a\n", 1, "Problems: 1 error, 0 warnings"),
        ("", "BLOCK,AREA,AGE,AU\n", 0, "Problems: none"),
        (select(AREA), "BLOCK,AREA,AGE,AU\n1,1,,a\n2,1,5,a\n3,1,2000000000,a\n", 0, "Problems: 0 errors, 3 warnings"),
        (select(AREA), "BLOCK,AREA,AGE,AU\n1,1,,a\n2,1,-5,a\n3,1,2000000000,a\n", 1, "Problems: 1 error, 1 warning"),
    ],
)
def test_odd_models_still_get_a_page(page, rules, fragments, status, heading):
    assert page.open(*model(rules, fragments=fragments), status=status).texts("main h2")[0] == heading
    for link in page.all("#list a"):
        link.click()
        page.wait_for_stratum(1)


def test_no_input_is_replaced_and_strict_keeps_the_old_page():
    files = model(select(AREA))
    for name in files:
        before = Path(name).read_bytes()
        assert "the model reads" in failure("model", "report", *files, "-o", name, status=2)
        assert Path(name).read_bytes() == before
    failure("model", "report", *files, "-o", write("report.html", "old"), "--strict")
    assert Path("report.html").read_text() == "old" and len(os.listdir()) == 3
