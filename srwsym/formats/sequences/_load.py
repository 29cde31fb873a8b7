"""`load_trajectories`: any supported source to sequences, with an account of how it was read."""

import re
from typing import Any

import numpy as np

from srwsym._base import InputError, notify, shorten
from srwsym.formats._cells import is_number
from srwsym.formats._headings import is_row_label
from srwsym.formats._sheet import Sheet
from srwsym.formats._sources import check_source, errors_naming
from srwsym.formats._table import opened, question_twins, trim
from srwsym.formats.sequences._declared import Source, read_declared
from srwsym.formats.sequences._kind import Sequences
from srwsym.formats.sequences._layout import make_plan
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import Plan
from srwsym.formats.sequences._trajectories import Provenance, Trajectories
from srwsym.formats.sequences._visits import gather_visits

_LIFECYCLE = re.compile(r"(?i)life[ _-]?cycle|transition|event[ _-]?type")
_STAGES = {"", "start", "complete", "schedule", "assign", "reassign", "suspen", "resume", "withdraw", "ate_abort"}
_LAYOUT_NAMES = {
    "lines": "a sequence on each line",
    "wide": "wide, a sequence on each line",
    "long": "long, a visit on each line",
}


def load_trajectories(
    source: Any,
    *,
    layout: str | None = None,
    header: bool | None = None,
    variable: str | None = None,
    encoding: str | None = None,
    columns: Any = None,
    id: Any = None,
    state: Any = None,
    time: Any = None,
    weight: Any = None,
    missing: str = "split",
    dates: str | None = None,
    lifecycle: str | None = None,
) -> Trajectories:
    """Read observed sequences.

    What is not given is worked out, and where two readings remain the error lists the options for each. Columns are
    given by heading, by number from 1, or as a range such as "3-8"; "none" says that there is none.

    Args:
        source: A file, `-` for standard input, or a DataFrame.
        layout: `lines`, `wide` or `long`.
        header: Whether the first line names the columns.
        variable: A workbook's sheet.
        encoding: Of a text file.
        columns: The states of a table with a sequence on each line.
        id, state, time: The columns of a table with a visit on each line.
        weight: How often each sequence occurs; "last" is the number that ends its line.
        missing: `split` the sequence at a gap, count the gap as a `state`, or give an `error`.
        dates: `day-first`, `month-first` or `year-first`.
        lifecycle: An event log's `complete` rows, which is the default, its `start` rows, or `all`.

    Returns:
        `Trajectories`. Print them to see what was read.

    >>> import pathlib
    >>> _ = pathlib.Path("days.txt").write_text("sun sun rain sun\\nrain rain sun")
    >>> srwsym.load_trajectories("days.txt").labels
    ('rain', 'sun')
    """
    source = source.to_frame() if hasattr(source, "to_frame") and not hasattr(source, "columns") else source
    check_source(source)
    options = SequenceOptions(
        layout, header, variable, encoding, columns, id, state, time, weight, missing, dates, lifecycle
    )
    with errors_naming(source):
        data = parse_trajectories(source, options)
    is_ngram = not hasattr(source, "columns") and ".ngram" in str(source).lower()
    if is_ngram and weight is None and all(map(is_number, data.labels)):
        notify(
            "each line's last number was read as a state; if it is the frequency, pass weight='last' (--weight last)"
        )
    return data


def parse_trajectories(source: Any, options: SequenceOptions) -> Trajectories:
    file, kind = opened(source, options.variable, options.encoding, numbers=False), Sequences(options.layout)
    if file.array_kind:
        raise InputError("sequences are read from text or xlsx; in Python, pass arrays straight to fit")
    sheet, form = read_declared(file.text) or Source(file.words(kind))
    if not form:
        trim(sheet, kind, options.header)
    return _interpret(sheet, form, options)


def _keep_one_stage(sheet: Sheet, options: SequenceOptions) -> None:
    """An event log may have a row for the start of each activity, and another for its completion."""
    for place, name in enumerate(sheet.names if options.lifecycle != "all" else ()):
        if not _LIFECYCLE.search(name) or place >= sheet.width or options.state in (name, place + 1, str(place + 1)):
            continue
        words = np.array([word.lower().removesuffix("d") for word in sheet.words], dtype=object)
        stages, kept = words[sheet.column(place)], options.lifecycle or "complete"
        if {"start", "complete"} <= set(stages) <= _STAGES:
            if options.lifecycle is None:
                notify(f"kept only the rows whose {name} is complete; to choose, pass lifecycle= (--lifecycle)")
            sheet.drop_rows(np.flatnonzero(stages != kept).tolist())
            return


def _interpret(sheet: Sheet, form: str | None, options: SequenceOptions) -> Trajectories:
    _keep_one_stage(sheet, options)
    headings = sheet.headings
    plan = Plan("lines", list(range(sheet.width))) if form and options.columns is None else make_plan(sheet, options)
    single = len(plan.states) == 1 and plan.order is None and not form
    visits = gather_visits(sheet, plan, options, single=single)
    ignored = (
        [place for place in plan.ignored(sheet.width) if sheet.column(place).any()] if plan.layout != "lines" else []
    )
    unexplained = [place for place in ignored if not (sheet.names and is_row_label(headings[place]))]
    if unexplained and options.columns is None and options.state is None:
        notify(f"ignored {headings.spell(unexplained)}; to choose, pass columns= or state= (--columns, --state)")
    roles: dict[str, list[Any]] = {
        "states": plan.states,
        "id": plan.id,
        "time": plan.time,
        "weight": [plan.weight],
        "ignored": ignored,
    }
    provenance = Provenance(
        form or ("a visit on each line" if single else _LAYOUT_NAMES[plan.layout]),
        {
            role: [headings.label(k) for k in places if k is not None]
            for role, places in roles.items()
            if plan.layout != "lines" or role != "states"
        },
        sorted(sheet.skipped),
        visits.gaps,
    )
    data = Trajectories._from_codes(visits.codes, visits.lengths, visits.words, visits.weights, provenance)
    _question_labels(data.labels, len(visits.codes))
    return data


def _question_labels(labels: tuple[str, ...], visits: int) -> None:
    if len(labels) == visits > 1:
        raise InputError(
            "no state occurs twice; put spaces, commas or tabs between the states, or choose with --columns or --state"
        )
    words = [label for label in labels if not is_number(label)]
    if 0 < 2 * len(words) < len(labels):
        notify(f"{shorten(words[0])} counts as a state, although most states are numbers")
    if marks := [label for label in labels if label in ("*", "%", "?", ".", "-", "-99", "-999", "None")]:
        notify(f"{shorten(marks[0])} counts as a state; if it marks a missing one, write NA")
    question_twins(labels, "states")
