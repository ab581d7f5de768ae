"""How results and models show themselves in a notebook."""

import html
from typing import Any, Optional, Sequence

MAX_ROWS = 20
MAX_COLUMNS = 40


def counted(count: int, noun: str, plural: Optional[str] = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def cell_html(value: Any, max_characters: int, tag: str = "td") -> str:
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    if isinstance(value, float):
        text = f"{value:.10g}"
    shown = text if len(text) <= max_characters else text[: max_characters - 1] + "…"
    side = "right" if isinstance(value, (int, float)) and not isinstance(value, bool) else "left"
    # Notebooks take text between two dollar signs for a formula.
    return f'<{tag} style="text-align: {side}">{html.escape(shown).replace("$", "<span>$</span>")}</{tag}>'


def table_html(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[Any]], row_count: int, max_characters: int = 80
) -> str:
    """`rows` are at least the first `MAX_ROWS` of `row_count`."""

    def row_html(cells: Sequence[Any], tag: str) -> str:
        shown = [*cells[:MAX_COLUMNS], *["…"] * (len(cells) > MAX_COLUMNS)]
        return f"<tr>{''.join(cell_html(cell, max_characters, tag) for cell in shown)}</tr>"

    body = "".join(row_html(row, "td") for row in rows[:MAX_ROWS])
    table = f"<table><thead>{row_html(headings, 'th')}</thead><tbody>{body}</tbody></table>" if headings else ""
    more = f"<p>and {row_count - MAX_ROWS:,} more</p>" if row_count > MAX_ROWS else ""
    return f"<div><p>{html.escape(title)}</p>{table}{more}</div>"
