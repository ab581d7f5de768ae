"""Lookup tables, functions and the other things that an expression sees."""

import math
import pickle
from typing import Optional

import pandas
import pql
import pytest
from program import ROOT, STANDS, write

PRICES = ROOT / "examples" / "prices.csv"
PRICE = "tablemap('prices', 'SPECIES', S, 'PRICE')"


def shout(text: str, times: int = 1) -> Optional[str]:
    return text.upper() * times or None


def doubled(numbers: list[float]) -> list[float]:
    return [2 * number for number in numbers]


def test_the_numbers_and_the_environment():
    source = "format('%s %s %s %s', offset(), year(), period(), getenv('ZONE'))"
    assert pql.evaluate(source, offset=2.5, year=2030, period=3, environment={"ZONE": "é"}) == "2.5 2030.0 3 é"
    with pytest.raises(pql.Error, match="give them all to compile"):
        pql.evaluate(pql.compile("period()"), period=1)


@pytest.mark.parametrize("table", [PRICES, str(PRICES), pandas.read_csv(PRICES), pql.query(PRICES)], ids=type)
def test_a_lookup_table_is_a_path_or_a_frame_and_is_pickled_with_its_expression(table):
    compiled = pickle.loads(pickle.dumps(pql.compile(PRICE, {"S": str}, tables={"prices": table})))
    assert compiled.evaluate(pandas.DataFrame({"S": ["PJ", "SB"]})).tolist() == [74, 82.5]


def test_a_lookup_table_is_read_anew_for_each_call():
    for price in (1, 2):
        write("p.csv", f"SPECIES,PRICE\nSB,{price}\n")
        assert pql.evaluate(PRICE, {"S": "SB"}, tables={"prices": "p.csv"}) == price


def test_a_hint_about_a_lookup_table_says_where_its_keyword_goes():
    with pytest.warns(UserWarning, match=r"pql.query\('t.csv', output='copy.csv'\); .*, skip_last=1"):
        pql.evaluate("1", tables={"t": write("t.csv", "N,A\na,1\nb,2\nTotal,3\n")})


@pytest.mark.parametrize(
    "source, functions, expected",
    [
        ("shout('a') + shout('b', 2)", [shout], "ABB"),
        ("shout('')", [shout], None),
        ("shout(string(int('x')))", [shout], None),
        ("twice({1, 2})", {"twice": doubled}, [2, 4]),
        ("half(3) + half(0.5) + size('abc')", {"half": lambda x: x / 2, "size": len}, 4.75),
        ("hyp(3, 4)", {"hyp": (math.hypot, [float, float], float)}, 5),
        ("sqrt(4)", {"sqrt": lambda x: pql.evaluate("X + 1", {"X": x})}, 5),
    ],
)
def test_functions(source, functions, expected):
    assert pql.evaluate(source, functions=functions) == expected


@pytest.mark.parametrize(
    "function, words",
    [
        (lambda x: "a", "f failed: it gave 'a', which is no number .*\n(.*\n)*hint: annotate"),
        ((lambda x: 2**40, [int], int), "f failed: it gave 1099511627776, which is no integer"),
        (lambda x: object(), "f failed: its result holds object"),
        (math.hypot, "parameters of the function f are not known"),
        ((len, [dict], int), "no type of PQL's"),
        (shout, r"there is no f\(integer\)"),
        ((lambda x: [(1, 2, 3)], [int], "curve"), "which is no curve"),
        ((abs, int, int), "takes functions"),
        (5, "takes functions"),
    ],
)
def test_a_function_that_does_not_fit(function, words):
    with pytest.raises(pql.Error, match=words):
        pql.evaluate("f(1)", functions={"f": function})


def test_what_a_function_raises_names_it_and_its_row():
    functions = {"risky": lambda age: 1 / (age - 38)}
    with pytest.raises(pql.Error, match="risky failed: ZeroDivisionError") as caught:
        pql.evaluate("risky(AGE)", pandas.read_csv(STANDS), functions=functions)
    assert (caught.value.row, caught.value.hint) == (2, None) and isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(pql.Error, match="(?s)risky failed: ZeroDivisionError.*line 4"):
        pql.query(STANDS, sum="risky(AGE)", functions=functions)


def test_a_function_serves_on_several_threads_and_may_interrupt_them():
    def stop(number):
        if number == 90_000:
            raise KeyboardInterrupt
        return 1

    frame = pandas.DataFrame({"A": range(100_000)})
    assert pql.query(frame, sum="f(A)", functions={"f": lambda a: a % 2}, threads=4).to_pandas().iat[0, 0] == 50_000
    with pytest.raises(KeyboardInterrupt):
        pql.query(frame, sum="stop(A)", functions=[stop], threads=4)
