"""Rewords the library's messages, which speak of the command's options, with keywords.

`--null NA --null "n. a." --type AGE=number` becomes `null=['NA', 'n. a.'], types={'AGE': 'number'}`.
"""

import re
from typing import Any, Optional

RENAMED = {"type": "types", "table": "tables", "env": "environment", "set": "constants", "o": "output"}
SWITCHES = ("count", "trim", "no-header", "strict")
WITH_PAIR = ("type", "table", "env", "set", "add", "rename")
WITH_COUNT = ("skip", "skip-first", "skip-last", "limit", "threads")
WITH_TEXT = (
    "where select drop sort sort-desc join on file-column by sum mean min max median stdev distinct share weight as "
    "having across o format output-delimiter output-decimal template memory null encoding delimiter decimal comment "
    "input-format layer allow label offset year period seed"
).split()
# The words that follow an option when the message speaks of it without giving it a value.
PROSE = (
    "and are can cannot first has instead is keeps leaves names needs or passes spreads takes weights would writes"
).split()
PHRASES = {
    "the Arrow stream": "the frame",
    "pql query summarises": "pql.query summarises",
    "pql model check reads": "pql.check_model reads",
    "with pql query,": "with pql.query,",
    "pql functions lists": "the command pql functions lists",
    "--as takes": "a heading takes",
    "--as would": "these headings would",
    "give --encoding a name": "give encoding= a name",
    "give each key its own": "give several keys as a list, ['A', 'B'], to",
    "add --on KEY after it": "add on='KEY'",
}

NAME = "|".join(sorted([*SWITCHES, *WITH_PAIR, *WITH_COUNT, *WITH_TEXT], key=len, reverse=True))
QUOTED = r""""[^"]*"(?=[\s,;]|$)|'[^']*'(?=[\s,;]|$)"""
VALUE = rf"{QUOTED}|[,.](?=[\s,;]|$)|(?!(?:{'|'.join(PROSE)})(?:[\s,;]|$)|--[a-z])[^\s,;:()]+"
OPTION = re.compile(rf"(?:--({NAME})|-(o))(?![\w-])(?:[ =]({VALUE}))?")
RUN = re.compile(rf"(?:pql query ({QUOTED}|FILE) )?(?<![^\s(])(?:{OPTION.pattern})(?: (?:{OPTION.pattern}))*")
# A value from the data is in single quotes, and stays as it is.
LITERAL_OR_RUN = re.compile(rf"(?<!\w)'[^']*'(?!\w)|(?P<run>{RUN.pattern})")


def unquoted(word: str) -> str:
    return word[1:-1] if word[0] in "\"'" else word


def keywords(run: str) -> str:
    values: dict[str, list[Optional[str]]] = {}
    tail = ""
    for long, short, word in OPTION.findall(run):
        if long in SWITCHES and word:
            word, tail = "", " " + word
        values.setdefault(long or short, []).append(unquoted(word) if word else None)
    return ", ".join(keyword(option, given) for option, given in values.items()) + tail


def keyword(option: str, given: list[Optional[str]]) -> str:
    name = RENAMED.get(option, option.replace("-", "_"))
    if option in SWITCHES:
        return f"{name}=True"
    texts = [text for text in given if text is not None]
    if not texts:
        return f"{name}="
    if option in WITH_COUNT:
        return f"{name}={texts[-1]}"
    value: Any = texts[0] if len(texts) == 1 else texts
    if option in WITH_PAIR:
        value = dict((text.rpartition("=") if option == "type" else text.partition("="))[::2] for text in texts)
    return f"{name}={value!r}"


def reworded_match(match: re.Match[str]) -> str:
    run = match["run"]
    if run is None:
        return match[0]
    call = re.match(rf"pql query ({QUOTED}|FILE) ", run)
    return f"pql.query({unquoted(call[1])!r}, {keywords(run.removeprefix(call[0]))})" if call else keywords(run)


def reworded(text: str) -> str:
    for phrase, ours in PHRASES.items():
        text = text.replace(phrase, ours)
    if origin := re.fullmatch(r"--(add|set) (.*) =", text):
        return f"{RENAMED.get(origin[1], origin[1])}= {origin[2]}:"
    return LITERAL_OR_RUN.sub(reworded_match, text) if "-" in text else text
