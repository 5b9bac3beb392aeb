"""Lays out the main steps, on a page or as lines of text."""

from __future__ import annotations

from collections.abc import Iterator

from provisions.diagnostics import counted
from provisions.messages import Message, Remedy, Setting, Wording
from provisions.reports.pages.main_steps import MainSteps, Step
from provisions.reports.setting.page import Block, Facts, Heading, Inline, Paragraph, Styled, Table, joined
from provisions.reports.setting.text_lines import Line, fitted, table

_STEPS, _READINGS = "How it was worked out", "How the sources were read"


def _figure(step: Step) -> str:
    return "in the table" if step.history else step.figure


def _told(step: Step) -> Inline:
    parts: list[Inline] = [Styled(f"{step.title}.", "strong"), *[step.words] * bool(step.words)]
    return joined([*parts, *[Styled(step.source, "aside")] * bool(step.source)], " ")


def _closing(main: MainSteps) -> Message:
    met = f"{counted(main.requirements_met, 'requirement')} met. " * bool(main.requirements_met)
    others = f" {counted(main.left_out, 'lesser step')} left out." * bool(main.left_out)
    remedy = Remedy(" ", Setting("full"), " shows every step.")
    return Message("short-explanation", f"{met}Figures are rounded for show only.{others}", remedy)


def blocks(main: MainSteps, offers_full: bool = True) -> Iterator[Block]:
    if main.inputs:
        yield from (Heading("Inputs"), Facts(main.inputs))
    for history in main.histories:
        yield from (Heading(history.title), Table(history.headings, history.short_rows, 0))
    if main.steps:
        rows = [(_told(each), _figure(each)) for each in main.steps]
        yield from (Heading(_STEPS), Table(["Step", "Figure"], rows, 1))
    if main.readings:
        yield Heading(_READINGS)
        yield from (Paragraph([Styled(f"{title}.", "strong"), f" {text}"]) for title, text in main.readings)
    yield from (Paragraph(f"[{key}] {title}", "aside") for key, title in main.sources)
    if main.steps:
        yield Paragraph(_closing(main) if offers_full else _closing(main).cause, "aside")


def lines(main: MainSteps, width: int, wording: Wording) -> Iterator[Line]:
    def heading(text: str) -> Iterator[Line]:
        yield []
        yield from fitted([("title", text)], width)

    yield from heading("Inputs") if main.inputs else ()
    for title, value in main.inputs:
        yield from fitted([("label", f"  {title}:"), ("value", f" {value}")], width)
    for history in main.histories:
        yield from heading(history.title)
        yield from table(history.headings, history.short_rows, width)
    yield from heading(_STEPS) if main.steps else ()
    for step in main.steps:
        figure = ("text" if step.history else "value", f" {_figure(step)}")
        yield from fitted(
            [("label", f"  {step.title}:"), figure, ("name", step.source and f"  ({step.source})")], width
        )
        yield from fitted([("text", f"    {step.words}")], width) if step.words else ()
    yield from heading(_READINGS) if main.readings else ()
    for title, text in main.readings:
        yield from fitted([("label", f"  {title}:"), ("text", f" {text}")], width)
    yield from [[]] * bool(main.steps)
    for key, title in main.sources:
        yield from fitted([("name", f"[{key}] {title}")], width)
    yield from fitted([("name", _closing(main).worded(wording))], width, "") if main.steps else ()
