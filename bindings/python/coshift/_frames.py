"""Between pandas and the library's text. How a table is read is the library's business."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from typing import Any, Iterator, Mapping

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_float_dtype, is_numeric_dtype

from ._job import InputError, note

# Where times are plain numbers, only a column's name tells them from other numbers.
_TIME_COLUMNS = {"time", "start", "end", "lower", "upper"}
_TEXT_COLUMNS = {"changes"}
_FLAG_COLUMNS = {"shown"}
# What coshift/kit/csv_text.h spells out.
_CONTROL = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028-\\u202e\\u2066-\\u2069]")
_TIME_INDEXES = (pd.DatetimeIndex, pd.PeriodIndex, pd.TimedeltaIndex)


def as_frame(data: object, quiet: bool) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, (pd.Series, Mapping)):
        return pd.DataFrame(data)
    array = np.asanyarray(data)
    if array.ndim not in (1, 2):
        raise InputError(
            "give a DataFrame, a Series, a path, or an array of times by series, not "
            + (f"an array of {array.ndim} dimensions" if array.ndim else type(data).__name__)
        )
    if array.ndim == 2 and len(array) < array.shape[1] and not quiet:
        note("the array is {} times of {} series; transpose it if not".format(*array.shape))
    return pd.DataFrame(array)


def _title(label: object) -> str:
    return " / ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _fields(frame: pd.DataFrame) -> Iterator[pd.Index | pd.Series]:
    yield from (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    yield from (column for _, column in frame.items())


def _index_holds_the_times(frame: pd.DataFrame) -> bool:
    """Whether the types leave no doubt that each column is a series."""
    index = frame.index
    if not (index.is_unique and all(map(is_numeric_dtype, frame.dtypes))):
        return False
    if isinstance(index, _TIME_INDEXES):
        return True
    if isinstance(frame.columns, _TIME_INDEXES):
        return False
    numbered = all(str(label).isdigit() for label in frame.columns)
    named = index.name is not None or is_float_dtype(index.dtype)
    return bool(is_numeric_dtype(index.dtype) and (numbered or named or frame.shape[1] == 1))


def _plain(field: pd.Index | pd.Series) -> Any:
    if isinstance(field.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(field).to_timestamp().array
    if isinstance(field, pd.TimedeltaIndex):
        return field.total_seconds().array
    return field.array.astype("Int8") if is_bool_dtype(field.dtype) else field.array


def as_text(frame: pd.DataFrame, layout_is_given: bool) -> tuple[bytes, dict[str, object]]:
    """The frame as a CSV file, and the settings under `input` that spare the reader a guess."""
    if frame.empty:
        raise InputError(f"the data is empty: {len(frame)} rows of {frame.shape[1]} columns")
    titles = ["" if name is None else _title(name) for name in frame.index.names]
    titles += map(_title, frame.columns)
    known: dict[str, object] = dict(encoding="utf-8", separator="comma", decimal="point", header=1)
    if not layout_is_given and _index_holds_the_times(frame):
        titles[0] = titles[0].strip() or "time"
        while titles[0].lower() in (title.strip().lower() for title in titles[1:]):
            titles[0] += "_"
        known.update(layout="columns", time=titles[0])
    table = pd.DataFrame(dict(enumerate(map(_plain, _fields(frame)))), copy=False)
    return table.to_csv(index=False, header=titles, lineterminator="\r\n").encode(), known


def own_labels(texts: list[str], frame: pd.DataFrame | None) -> pd.Index:
    """The frame's own labels, such as integers or tuples, for the library's text of them."""
    for field in () if frame is None else (frame.columns, *_fields(frame)):
        by_text = {_title(label).strip(): label for label in field.unique()}
        if all(text in by_text for text in texts):
            return pd.Index([by_text[text] for text in texts], tupleize_cols=False)
    return pd.Index(texts)


def _dates(labels: list[str], days: list[float], frame: pd.DataFrame | None) -> pd.Index:
    with_clock = "T" in labels[0]
    dates = pd.to_datetime(labels) if with_clock else pd.to_datetime(days, unit="D")
    for field in () if frame is None else (*_fields(frame), frame.columns):
        if isinstance(field.dtype, pd.PeriodDtype):
            periods = dates.tz_localize(None).to_period(field.dtype.freq)
            if periods.isin(field).any():
                return periods
        elif field.dtype.kind == "M":
            own = pd.DatetimeIndex(field).dropna().unique().sort_values()
            if with_clock:
                return dates if dates.tz is None else dates.tz_convert(own.tz)
            # A day stands for the frame's stamp on that day, whatever its hour and zone.
            stamps = pd.Series(own, own.tz_localize(None).normalize()).groupby(level=0).min()
            if dates.isin(stamps.index).any():
                midnights = dates.tz_localize(
                    own.tz, ambiguous=np.ones(len(dates), bool), nonexistent="shift_forward"
                )
                return pd.Index(stamps.reindex(dates).fillna(pd.Series(midnights, dates)))
    return dates


def time_values(
    labels: list[str], days: list[float] | None, frame: pd.DataFrame | None
) -> pd.Index:
    """days is None unless the labels are dates."""
    if days is not None:
        try:
            return _dates(labels, days, frame)
        except (pd.errors.OutOfBoundsDatetime, OverflowError):
            return pd.Index(labels)
    numbers = pd.Index(pd.to_numeric(labels, errors="coerce"))
    if numbers.hasnans:
        return own_labels(labels, frame)
    if frame is not None and isinstance(frame.index, pd.TimedeltaIndex):
        return pd.to_timedelta(numbers, unit="s").round("us")
    return numbers


def _spell(control: re.Match[str]) -> str:
    """As the CSV writer does."""
    code = ord(control[0])
    return {9: "\\t", 10: "\\n"}.get(code, f"\\x{code:02x}" if code < 0x80 else f"\\u{code:04x}")


@dataclass(frozen=True)
class Labels:
    """The library's text for each series or time, and what the user knows it as."""

    texts: list[str]
    values: pd.Index

    def find(self, cells: pd.Series) -> pd.Series | None:
        """None unless each cell is one of these labels, or is missing."""
        # The CSV writer puts an apostrophe before what a spreadsheet would run.
        written = [_CONTROL.sub(_spell, text) for text in self.texts]
        places = {"'" + text: place for place, text in enumerate(written)}
        places.update({text: place for place, text in enumerate(written)})
        found = cells.map(places)
        if (found.isna() & cells.notna()).any():
            return None
        return pd.Series(self.values).reindex(found.fillna(-1).astype(int)).set_axis(cells.index)


def _typed(name: str, cells: pd.Series, series: Labels, times: Labels) -> pd.Series:
    if name in _FLAG_COLUMNS:
        return cells == "true"
    try:
        numbers = cells if name in _TEXT_COLUMNS else pd.to_numeric(cells)
    except ValueError:
        numbers = None
    found = None
    if name != "series" and (name in _TIME_COLUMNS or numbers is None):
        found = times.find(cells)
    if found is None and (name == "series" or numbers is None):
        found = series.find(cells)
    return found if found is not None else cells if numbers is None else numbers


def read_table(content: bytes, series: Labels, times: Labels) -> pd.DataFrame:
    """A result file. One with a column for each series is indexed by its first column."""
    titles = next(csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")))
    across = series.find(pd.Series(titles[1:])) if len(titles) == len(series.texts) + 1 else None
    # Draws are many and are numbers, so they skip the slow way through text.
    numeric = {i for i, title in enumerate(titles) if title.startswith("z[")}
    textual = [0] if across is not None else set(range(len(titles))) - numeric
    table = pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=range(len(titles)),
        dtype={column: object for column in textual},
        keep_default_na=False,
        na_values=[""],
    )
    for column in textual:
        table[column] = _typed(titles[column], table[column], series, times)
    if across is None:
        return table.set_axis(titles, axis=1)
    table = table.set_index(0).rename_axis(titles[0]).astype(float)
    return table.set_axis(pd.Index(across.to_list(), tupleize_cols=False), axis=1)
