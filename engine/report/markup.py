"""A report as HTML, kept to what both browsers and Qt's own layout understand."""

import base64
import json
import math
from collections.abc import Callable
from html import escape
from itertools import chain, zip_longest

from engine.base.charts import Map
from engine.base.plots import Facets, Plot, Table
from engine.base.results import Answer
from engine.report.contents import Block, Bullets, Heading, Report, Verbatim

Figure = Callable[[Plot | Facets | Map, int], str]  # markup for a drawing and its number

STYLE = """
body { font-size: 13px; color: #1b1b1b; }
h1 { font-size: 27px; color: #0b3954; margin-top: 0; margin-bottom: 2px; }
h2 { font-size: 20px; color: #0b3954; margin-top: 28px; margin-bottom: 4px; }
h3 { font-size: 15px; color: #0b3954; margin-top: 20px; margin-bottom: 6px; }
h4 { font-size: 13px; margin-top: 12px; margin-bottom: 4px; }
p { margin-top: 5px; margin-bottom: 7px; }
li { margin-bottom: 3px; }
table { border-collapse: collapse; }
th { background-color: #0b3954; color: white; font-size: 11px; }
.cell { font-size: 11px; }
.aside { color: #5f6870; font-size: 11px; }
.headline { font-size: 17px; font-weight: bold; }
.caution { color: #b83c00; }
"""
_BROWSER_STYLE = """
body { font-family: system-ui, sans-serif; font-size: 15px; line-height: 1.45; max-width: 760px;
       margin: 40px auto; padding: 0 16px; background: white; }
h3 { font-size: 17px; }
h4 { font-size: 15px; }
th, .cell, .aside { font-size: 13px; }
td { overflow-wrap: break-word; }
img { width: 100%; height: auto; }
figure { margin: 20px 0; break-inside: avoid; }
"""
_LINE = 95  # characters across a table on paper
_LONG_CELL = 24  # the most characters in a cell that is no prose
_MOST_FOR_NUMBERS = 80  # % of a table's width
_TONES = {"good": ("#007a5a", "#e6f2ee"), "bad": ("#b83c00", "#f9ece6"), "unsure": ("#8a6500", "#f6f1e2")}


def body(report: Report, figure: Figure) -> str:
    parts = [f"<h1>{escape(report.title)}</h1>", f"<p class='aside'>{escape(report.byline)}</p><hr>"]
    count = 0
    for block in report.blocks:
        if isinstance(block, Plot | Facets | Map):
            count += 1
            parts.append(figure(block, count))
        else:
            parts.append(_block(block))
    return "\n".join(parts)


def page(report: Report, figure: Figure) -> str:
    """One file that needs no other, with the session inside it."""
    link = ""
    if report.session:
        content = base64.b64encode(json.dumps(report.session.to_dict(), indent=2).encode()).decode()
        link = (
            f"<p><a download='report.holdfast' href='data:application/json;base64,{content}'>"
            "Save the session behind this report</a> to open it in Holdfast.</p>"
        )
    return (
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
        f"<title>{escape(report.title)}</title>\n"
        "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
        f"<style>{STYLE}{_BROWSER_STYLE}</style></head>\n<body>\n"
        f"{body(report, figure)}\n{link}</body></html>\n"
    )


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        style = " style='page-break-before: always'" if block.new_page else ""
        return f"<h{block.level + 1}{style}>{escape(block.text)}</h{block.level + 1}>"
    if isinstance(block, Verbatim):
        return f"<p>{escape(block.text)}</p>"
    if isinstance(block, Bullets):
        items = "".join(f"<li>{escape(item)}</li>" for item in block.items)
        return f"<ul>{items}</ul>" if items else ""
    if isinstance(block, Answer):
        edge, fill = _TONES[block.verdict]
        ranges = f"<p><b>{escape(block.ranges_sentence)}</b></p>" if block.across_ranges else ""
        cautions = "".join(f"<p class='caution'>{escape(one)}</p>" for one in block.cautions)
        return (
            f"<table width='100%' cellspacing='0' cellpadding='10' style='margin-bottom: 10px'><tr>"
            f"<td bgcolor='{fill}' style='border-left: 5px solid {edge}'>"
            f"<p class='headline'>{escape(block.headline)}</p>{ranges}<p>{escape(block.detail)}</p>{cautions}"
            "</td></tr></table>"
        )
    return _table(block) if isinstance(block, Table) else f"<p>{escape(str(block))}</p>"


def _widths(headings: list[str], rows: list[list[str]], ends_in_notes: bool) -> dict[int, str]:
    """By column, for those that would be crushed or would crush others if left to themselves."""
    if ends_in_notes:
        return {0: " width='36%'", len(headings) - 1: " width='26%'"}
    longest = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if len(longest) > 4 and longest[0] > _LINE / len(longest) and max(longest[1:]) <= _LONG_CELL:
        # Names beside many numbers. Each number's column gets what its cells need, and its heading wraps.
        needs = [
            max(cell, *(len(word) + 1 for word in heading.split())) + 2  # headings are bold
            for cell, heading in zip(longest[1:], headings[1:], strict=True)
        ]
        scale = min(100 / _LINE, _MOST_FOR_NUMBERS / sum(needs))
        shares = [round(scale * need) for need in needs]
        return {i: f" width='{share}%'" for i, share in enumerate([100 - sum(shares), *shares])}
    return {}


def _table(table: Table) -> str:
    filled = [i for i in range(len(table.headings)) if any(row[i] for row in table.rows)]
    headings = [table.headings[i] for i in filled]
    rows = [[row[i] for i in filled] for row in table.rows]
    if len(filled) == 2 and len(rows) > 8:  # a long, narrow table runs on in further columns
        across = 4 if max(map(len, chain(*rows))) < 12 else 2
        down = math.ceil(len(rows) / across)
        parts = [rows[first : first + down] for first in range(0, len(rows), down)]
        headings = headings * len(parts)
        rows = [[*chain(*row)] for row in zip_longest(*parts, fillvalue=["", ""])]
    widths = _widths(headings, rows, table.ends_in_notes and len(table.headings) - 1 in filled)
    top = "".join(f"<th align='left'{widths.get(i, '')}>{escape(one)}</th>" for i, one in enumerate(headings))
    lines = (
        f"<tr bgcolor='{'#f1f4f6' if index % 2 else '#ffffff'}'>"
        + "".join(f"<td class='cell' valign='top'>{escape(cell)}</td>" for cell in row)
        + "</tr>"
        for index, row in enumerate(rows)
    )
    title = f"<h4>{escape(table.title)}</h4>" if table.title else ""
    return (
        f"{title}<table width='100%' cellspacing='0' "
        f"cellpadding='4'><thead><tr>{top}</tr></thead>{''.join(lines)}</table><p "
        f"class='aside'>{escape(table.caption) or '&nbsp;'}</p>"
    )
