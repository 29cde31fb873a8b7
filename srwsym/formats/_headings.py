"""What a heading suggests about its column."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from srwsym.formats._times import pattern_of, time_ranks

_ROLES = {
    "state": "states?|status|location|place|events?|symbol|label|value|page|zone|activity|action|path",
    "id": "id|uid|uuid|pid|seq|sequence|traj|trajectory|subject|user|session|walker|person|case|run|name|taxi|driver"
    "|customer|client|patient|participant|individual|respondent|visitor|trip|journey|country",
    "time": "t|n|ts|at|when|time|timestamp|datetime|step|date|day|order|pos|position|period|year|yr|wave|month|week"
    "|quarter|hour|minute|second|round|visit|tick|epoch|frame|turn",
    "count": "freq|frequency|count|counts|times",
    "covariate": "sex|gender|age|group|season|weekday|region|weight|cohort|class|type|notes?|comments?|income|cost"
    "|price",
}
_XES_ROLES = {"case:concept:name": "id", "concept:name": "state", "lifecycle:transition": "covariate"}
_COUNTER = re.compile(r"no|nr|num|number|index|idx|key|code")
_OTHER_MOMENTS = {"due", "deadline", "birth", "born", "expiry", "expiration", "expires", "planned", "expected"}
_CALENDAR = ("year", "yr", "quarter", "month", "week", "date", "day", "hour", "time", "minute", "second")


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def role_of(name: str) -> str | None:
    """By the last word, so that event_time is a time, and time_zone a state."""
    if name in _XES_ROLES or name.startswith("case:"):
        return _XES_ROLES.get(name, "covariate")
    *before, last = _words(name) or [""]
    if before and _COUNTER.fullmatch(last):
        return "time" if last != "code" and before[-1] in ("seq", "sequence", "event") else role_of(before[-1])
    if last == "id" and before and (owner := role_of(before[-1])) in ("state", "time") and before[-1] != "event":
        return owner
    if last == "name" and before and role_of(before[-1]) == "state":
        return "state"
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, last) or (role == "id" and re.fullmatch(f"(?:{pattern})id", last)):
            return role
    return None


def names_another_moment(name: str) -> bool:
    """Than that of the visit, as due_date does."""
    return not _OTHER_MOMENTS.isdisjoint(_words(name))


def calendar_rank(name: str) -> int | None:
    """From the year down, for a time that is spread over several columns."""
    return _CALENDAR.index(name.lower()) if name.lower() in _CALENDAR else None


def is_row_label(name: str) -> bool:
    """The headings that R and pandas give to their row index."""
    return bool(re.fullmatch(r"|index|level_0|Unnamed: 0(\.\d)?|rownames?|X|\.\.\.1", name))


def heading_series(names: Sequence[str], least: int = 3) -> list[list[int]]:
    """Columns whose headings are times of one kind, such as t1, t2, … or Jul.93, Aug.93, …, each in time's order."""
    groups = defaultdict(list)
    for place, name in enumerate(names):
        groups[pattern_of(name)].append(place)
    series = []
    for pattern, places in groups.items():
        if len(places) < least or not ("#" in pattern or "@" in pattern):
            continue
        if readings := [r for r in time_ranks([names[k] for k in places]).values() if len(set(r)) == len(places)]:
            ranks = min(readings, key=_falls)
            # Month names and two-digit years start again, which is one fall and no disorder.
            wraps = "@" in pattern and _falls(ranks) == 1 and len(places) > 2 and ranks[-1] < ranks[0]
            series.append(places if wraps else [places[k] for k in np.argsort(ranks)])
    return series


def _falls(ranks: np.ndarray) -> int:
    return int((np.diff(ranks) < 0).sum())
