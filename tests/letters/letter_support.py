"""A small plan with one letter, and the text of what is made from it."""

import html
import io
import re

from pypdf import PdfReader

import provisions
from support import write, write_plan

PLAN = """
inputs:
  pay: {type: money, min: 0}
  bonus: {type: money, optional: true}
  day: {type: date, default: 2020-01-01}
records:
  slips: {order_by: year, optional: true, fields: {year: {type: integer}, amount: {type: money}}}
calculations:
  c:
    title: C
    as_of: day
    requires: [{that: pay >= 10, else: Too little pay}]
    outputs: [pension]
  undated: {title: U, outputs: [pay]}
provisions:
  rate:
    title: Rate
    type: percent
    source: deed
    versions: [{until: 2020-12-31, value: 50%}, {from: 2021-01-01, value: 25%}]
  pension: {title: Pension, type: money, source: deed, formula: pay * rate}
"""
OPENING = "---\nformat: 1\ntitle: Note\ncalculation: c\nkeep: {name: {optional: true}}\n---\n"


def plan_with(folder, body, opening=OPENING):
    write(folder / "letters" / "note.md", opening + body)
    return write_plan(folder, PLAN)


def text_of(content):
    if content.startswith(b"%PDF"):
        return " ".join(" ".join(pages_of(content)).split())
    body = re.sub("</?strong>", "", content.decode().partition("<body>")[2])
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def pages_of(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def said(folder, body, **member):
    """The letter's own words, for one member."""
    letters = provisions.write_letters(plan_with(folder, body), "note", {"pay": 100} | member, format="html")
    return re.search("Our reference: 1 (.*) 1 · ", text_of(letters.content))[1]
