"""The layout of a table of sequences. The options decide, then the headings, then the contents."""

from srwsym._base import notify, shorten
from srwsym.formats._headings import role_of
from srwsym.formats._sheet import Sheet
from srwsym.formats.sequences._bare import ends_in_frequencies, states_by_contents
from srwsym.formats.sequences._headed import HeadedTable
from srwsym.formats.sequences._long import LongTable
from srwsym.formats.sequences._options import SequenceOptions
from srwsym.formats.sequences._plan import Plan
from srwsym.formats.sequences._visits import path_joiner


def make_plan(sheet: Sheet, options: SequenceOptions) -> Plan:
    ids = [] if options.id is None else sheet.headings.select(options.id, "--id")
    weight = _weight(sheet, options)
    free = [place for place in range(sheet.width) if place not in (*ids, weight)]
    states = _states_along_each_line(sheet, options, ids, free)
    if states is None:
        plan = LongTable(sheet, options, weight).plan()
        if not path_joiner(sheet, plan.states[0]):
            return plan
        states = plan.states  # each cell is a whole sequence
    return _line_per_sequence(sheet, options, states, ids, weight)


def _weight(sheet: Sheet, options: SequenceOptions) -> int | None:
    wanted = options.weight
    if wanted is None:
        is_bare = not (sheet.names or options.layout) and options.columns is None
        return -1 if is_bare and ends_in_frequencies(sheet) else None
    is_last = str(wanted) in ("last", "-1") and wanted not in sheet.names
    return -1 if is_last else sheet.headings.select_one(wanted, "--weight")


def _states_along_each_line(
    sheet: Sheet, options: SequenceOptions, ids: list[int], free: list[int]
) -> list[int] | None:
    """None if each line is one visit."""
    if options.columns is not None:
        return sheet.headings.select(options.columns, "--columns")
    if options.says_long or options.layout == "long":
        return None
    if options.layout == "lines" or sheet.width == 1:
        return free
    return HeadedTable(sheet, options, ids, free).states() if sheet.names else states_by_contents(sheet, options, free)


def _line_per_sequence(
    sheet: Sheet, options: SequenceOptions, states: list[int], ids: list[int], weight: int | None
) -> Plan:
    """The columns beside the states may hold an id and a frequency."""
    headings, used = sheet.headings, set(states)
    rest = [place for place in range(min(sheet.width, len(sheet.names) or 1)) if place not in used]
    ids = ids or [place for place in rest if role_of(headings[place]) == "id"][:1]
    if not ids and options.id is None and 0 in rest and (not sheet.names or sheet.identifies(0)):
        ids = [0]
    counts = [place for place in rest if role_of(headings[place]) == "count"]
    if options.weight is None and len(counts) == 1 and sheet.holds_numbers(counts[0]):
        [weight] = counts
        name = shorten(headings[weight])
        notify(f"took {name} as each sequence's frequency; if it is not, pass weight='none' (--weight none)")
    return Plan("lines" if len(states) == sheet.width else "wide", states, ids, weight=weight)
