"""Text as an index of dates. It is written year first, and stands for as long a span as it spells out."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import numpy as np

from lpmodel.errors import InvalidValueError

ISO = re.compile(r"(\d{4}(?:-\d\d(?:-\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:\.\d{1,6})?)?)?(Z|[+-]\d\d:\d\d)?)?)?)?)")


def is_time(label: Any) -> bool:
    """Whether it is a date, a time on a date, or a Period of pandas."""
    return isinstance(label, date | np.datetime64) or hasattr(type(label), "start_time")


def wall_time(label: Any) -> np.datetime64:
    """What the calendar and the clock show, in the label's own zone."""
    time = getattr(label, "start_time", label)
    if time != time:  # NaT
        return np.datetime64("NaT", "us")
    return np.datetime64(time.replace(tzinfo=None) if isinstance(time, datetime) else time, "us")


class Calendar:
    """Labels that are all times."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.labels = labels
        times = np.array([wall_time(label) for label in labels])
        self.order = np.argsort(times, kind="stable")
        self.times = times[self.order]
        self.periods = {str(label): k for k, label in enumerate(labels) if hasattr(type(label), "start_time")}
        # The units in which a text names one label, since no label is finer.
        known = self.times[~np.isnat(self.times)]
        self.units = {unit for unit in ("D", "h", "m", "s", "ms", "us") if (known.astype(f"M8[{unit}]") == known).all()}

    @staticmethod
    def of(labels: Sequence[Any] | None) -> "Calendar | None":
        return Calendar(labels) if labels and is_time(labels[0]) and all(map(is_time, labels)) else None

    def pick(self, key: Any) -> int | np.ndarray | None:
        """The position of the label that a date names, or the positions within a longer span or a slice of dates.

        None if it is no date, or if nothing falls on it.
        """
        if isinstance(key, slice):
            return self._between(key)
        if isinstance(key, str) and key in self.periods:
            return self.periods[key]
        span = self._span(key)
        if span is None or span[0] == span[1]:
            return None
        first, end, is_one = span
        if is_one and end - first > 1:
            times = " and ".join(str(self.labels[k]) for k in self.order[first : first + 2])
            raise InvalidValueError(f"{key!r} fits both {times}. Write the one that is meant, with its offset.")
        return int(self.order[first]) if is_one else np.sort(self.order[first:end])

    def _between(self, key: slice) -> np.ndarray | None:
        """Both ends belong to a slice of dates, as in pandas."""
        whole = 0, len(self.order), False
        start, stop = (whole if end is None else self._span(end) for end in (key.start, key.stop))
        if start is None or stop is None or key.step is not None or key.start is key.stop is None:
            return None
        return np.sort(self.order[start[0] : stop[1]])

    def _span(self, key: Any) -> tuple[int, int, bool] | None:
        """Where in `times` the span starts and ends, and whether it is meant as one label."""
        match = ISO.fullmatch(key.isoformat() if isinstance(key, date) else key if isinstance(key, str) else "")
        if match is None:
            return None
        text, offset = match.groups()
        try:
            start = np.datetime64(text.removesuffix(offset or ""))
        except ValueError:  # such as the 30th of February
            return None
        if offset:
            return self._instant(datetime.fromisoformat(text))
        first, end = np.searchsorted(self.times, np.array([start, start + 1], self.times.dtype)).tolist()
        return first, end, np.datetime_data(start.dtype)[0] in self.units

    def _instant(self, time: datetime) -> tuple[int, int, bool] | None:
        for place, k in enumerate(self.order.tolist()):
            if getattr(self.labels[k], "tzinfo", None) and self.labels[k].timestamp() == time.timestamp():
                return place, place + 1, True
        return None
