"""Times `pql model check`, `build` and `diff`."""

import os
import shutil
from functools import partial
from pathlib import Path
from typing import Callable, Optional

from compare import Contenders, print_heading, print_row, race
from measure import Bench, Sample, run

# A model and its fragments.
Files = tuple[Path, Path]


def public_model(name: str) -> Optional[Files]:
    folder = Path(os.environ.get("PQL_SAMPLE_DATA", Path(__file__).parents[2] / "shared" / "data"), "models", name)
    return (folder / "forestmodel.xml", folder / "fragments.dbf") if folder.is_dir() else None


def check(bench: Bench, files: Files) -> Sample:
    return run([bench.program, "model", "check", *files])[0]


def build(bench: Bench, files: Files, tracks: int) -> Sample:
    folder = bench.home / "data" / "tracks"
    sample = run([bench.program, "model", "build", *files, "-o", folder], quietly=True)[0]
    written = len((folder / "strata.csv").read_text().splitlines()) - 1
    shutil.rmtree(folder)
    if written != tracks:
        raise SystemExit(f"{files[0]} has {tracks} tracks, but {written} were written")
    return sample


def model_of_many_strata(bench: Bench, strata: int, fragments: int) -> Files:
    """Each stratum has 20 features and 10 products of 41 points. Nearly all the curves differ."""
    units = strata // 2
    text = '<ForestModel horizon="200" year="2026">\n'
    for i in range(30):
        yields = {age: 400 * (1 - (0.97 + i / 2000) ** age) ** 2 for age in range(0, 401, 10)}
        points = "".join(f'<point x="{x}" y="{y:.2f}"/>' for x, y in yields.items())
        text += f'<curve id="c{i}">{points}</curve>\n'
    text += f"""<define field="unit" column="ID % {units}"/><define field="origin" column="'natural'"/>
      <input block="ID" area="AREA + 0.01"/>\n"""
    for kind, curves in (("f", range(20)), ("p", range(20, 30))):
        members = "".join(f'<attribute label="%f.Yield.%m.c{i}" curveid="c{i}"/>' for i in curves)
        text += f'<attributes id="{kind}">{members}</attributes>\n'
    for unit in range(units):
        factor = f"{1 + unit / units:.5f} * if(origin eq 'planted', 2, 1)"
        text += f"""<select statement="unit eq {unit}"><features><attributes idref="f" factor="{factor}"/></features>
          <products><attributes idref="p" factor="{factor}"/></products></select>\n"""
    text += """<select><succession breakup="999"/><track><treatment label="CC" minage="80">
      <transition><assign field="origin" value="'planted'"/></transition></treatment></track></select></ForestModel>"""
    path = bench.home / "data" / f"model-{strata}.xml"
    path.write_text(text)
    return path, bench.data("csv", fragments)


def model_with_fragments(bench: Bench, rows: int) -> tuple[Path, Path]:
    """A generated model of 2.7 MB, like the public ones, over the inventory."""
    codes = ["SB", "PJ", "BF", "PO", "BW", "SW", "CE", "LA", "PW", "PR"]
    kinds = [(code, site, origin) for code in codes for site in range(5) for origin in ("natural", "planted")]
    points = "".join(f'    <point x="{age}" y="{age * 1.37:.3f}" />\n' for age in range(0, 400, 5))
    text = """<ForestModel><define field="sp" column="SPECIES"/><define field="sc" column="SC"/>
      <define field="origin" column="'natural'"/><define field="land" column="LANDTYPE"/><input block="ID"/>\n"""
    for code, site, origin in kinds:
        names = [f"{code}.{site}.{origin}.{i}" for i in range(9)]
        text += "".join(f'  <curve id="{name}">\n{points}  </curve>\n' for name in names)
        attributes = "".join(
            f'<attribute label="feature.{name}"><curve idref="{name}"/></attribute>\n' for name in names
        )
        text += f"""<select statement="sp eq '{code}' and sc eq {site} and origin eq '{origin}'">
          <features>{attributes}</features><succession breakup="300" renew="0"/>
          <track><treatment label="CC" minage="80">
          <transition><assign field="origin" value="'planted'"/></transition></treatment></track></select>\n"""
    path = bench.home / "data" / "model.xml"
    path.write_text(text + "</ForestModel>\n")
    return path, bench.data("csv", rows)


def show_models(bench: Bench, rounds: int) -> None:
    show_checks(bench, rounds)
    show_builds(bench, rounds)
    show_diffs(bench, rounds)
    show_model_growth(bench, rounds)


def show_checks(bench: Bench, rounds: int) -> None:
    cases = {"A generated model": model_with_fragments(bench, 200), "The same": model_with_fragments(bench, 1_000_000)}
    if real := public_model("k3z-base"):
        cases["The public model k3z-base"] = real
    print_heading("`pql model check`", "XML", "Fragments", "Time", "Peak memory")
    for name, sample in race(
        bench, {name: partial(check, bench, files) for name, files in cases.items()}, rounds
    ).items():
        model, fragments = cases[name]
        print_row(
            name,
            f"{model.stat().st_size / 1e6:.1f} MB",
            f"{bench.pql(fragments, ['--count']).answer[0]:,.0f}",
            f"{sample.seconds:.2f} s",
            f"{sample.megabytes:.0f} MB",
        )


def show_builds(bench: Bench, rounds: int) -> None:
    print_heading("`pql model build`", "Time", "Beside", "Times as long", "Target", "Peak memory")

    def show(title: str, ours: Sample, beside: str, other: Sample, target: int) -> None:
        ratio = ours.seconds / other.seconds
        print_row(
            title,
            f"{ours.seconds:.2f} s",
            f"{beside}, {other.seconds:.2f} s",
            f"{ratio:.1f}",
            f"at most {target}{'' if ratio <= target else ', missed'}",
            f"{ours.megabytes:.0f} MB",
        )

    if real := public_model("k3z-ctfert"):
        results = race(bench, {"build": partial(build, bench, real, 553), "check": partial(check, bench, real)}, rounds)
        show("The public model k3z-ctfert", results["build"], "`check`", results["check"], 3)
    sizes: Contenders = {
        str(strata): partial(build, bench, model_of_many_strata(bench, strata, 50 * strata), strata)
        for strata in (20_000, 2_000)
    }
    large, small = race(bench, sizes, rounds).values()
    show("20,000 strata of 30 labels, a million fragments", large, "a tenth of each", small, 12)


def diff(bench: Bench, old_model: Path, files: Files) -> Sample:
    """The command's status must say that the two differ."""
    return run(["sh", "-c", '"$@"; [ $? = 1 ]', "sh", bench.program, "model", "diff", old_model, *files])[0]


def show_diffs(bench: Bench, rounds: int) -> None:
    large = model_of_many_strata(bench, 20_000, 1_000_000)
    scaled = large[0].with_stem("model-scaled")
    scaled.write_text(large[0].read_text().replace(" * if(", " * 1.01 * if("))
    cases = {"20,000 strata, with every curve changed": (scaled, large)}
    if (base := public_model("k3z-base")) and (real := public_model("k3z-ctfert")):
        cases["From k3z-base to k3z-ctfert"] = base[0], real
    print_heading("`pql model diff`", "Time", "`check` of the new model", "Times as long", "Target", "Peak memory")
    for title, (old_model, files) in cases.items():
        contenders: Contenders = {"diff": partial(diff, bench, old_model, files), "check": partial(check, bench, files)}
        ours, checking = race(bench, contenders, rounds).values()
        ratio = ours.seconds / checking.seconds
        target = f"under 3{'' if ratio < 3 else ', missed'}"
        times = (f"{sample.seconds:.2f} s" for sample in (ours, checking))
        print_row(title, *times, f"{ratio:.1f}", target, f"{ours.megabytes:.0f} MB")


def each(pattern: str, count: int) -> str:
    """`{0}` is the position, and `{1}` the next in a ring."""
    return "".join(pattern.format(i, (i + 1) % count) for i in range(count))


def using(definition: str, attribute: str) -> Callable[[int], str]:
    return lambda n: f"{each(definition, n)}<select><features>{each(attribute, n)}</features></select>"


CURVE = '<curve id="yield{0}"><point x="{0}" y="0"/><point x="{0}.5" y="1"/></curve>'
RETENTION = """<retention factor="0.001">
  <features><attribute label="r{0}" curveid="yield0" factor="N"/></features></retention>"""
CUT = """<select statement="unit eq {0}"><track><treatment label="T{0}" minage="N">
  <transition><assign field="unit" value="{1}"/></transition></treatment></track></select>"""
# For each, the smaller count and its rules. Where they hold an N, two models that differ in that are compared.
GROWING: dict[str, tuple[int, Callable[[int], str]]] = {
    "Wrong `curveid`s": (300, using(CURVE, '<attribute label="y{0}" curveid="yeild{0}"/>')),
    "Wrong `idref`s": (200, using('<attribute id="yield{0}" label="y"/>', '<attribute idref="yeild{0}"/>')),
    "Curves under one label": (400, using(CURVE, '<attribute label="y" curveid="yield{0}"/>')),
    "`define`s": (300, partial(each, '<define field="f{0}" column="AGE * 0 + {0}"/>')),
    "`diff`: retentions with features": (30, lambda n: f"{each(CURVE, 1)}<select>{each(RETENTION, n)}</select>"),
    "`diff`: treatments in a ring": (500, lambda n: f'<define field="unit" column="ID % {n}"/>{each(CUT, n)}'),
}


def growing_run(bench: Bench, rules: str, name: str) -> Callable[[], Sample]:
    paths = [bench.home / "data" / f"growing-{name}-{value}.xml" for value in "12"]
    for path, value in zip(paths, "12"):
        path.write_text(f"""<ForestModel>{rules.replace('"N"', f'"{value}"')}<input block="ID"/></ForestModel>""")
    fragments = bench.data("csv", 5000 if "unit" in rules else 200)
    if '"N"' in rules:
        return partial(diff, bench, paths[0], (paths[1], fragments))
    status = int("yeild" in rules)
    words: list[str | Path] = ["sh", "-c", f'"$@"; [ $? = {status} ]', "sh", bench.program, "model", "check"]
    return lambda: run([*words, paths[0], fragments])[0]


def show_model_growth(bench: Bench, rounds: int) -> None:
    print_heading("Ten times as many", "Count", "Time", "Ratio", "Peak memory")
    for title, (count, rules) in GROWING.items():
        sizes: Contenders = {str(n): growing_run(bench, rules(n), str(n)) for n in (count, 10 * count)}
        few, many = race(bench, sizes, rounds).values()
        print_row(
            title,
            f"{count:,}, {10 * count:,}",
            f"{few.seconds:.2g} s, {many.seconds:.2g} s",
            f"{many.seconds / few.seconds:.1f}",
            f"{few.megabytes:.0f} MB, {many.megabytes:.0f} MB",
        )
