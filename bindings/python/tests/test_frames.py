"""Whatever its shape, the data comes back with its own names and times."""

import numpy as np
import pandas as pd
import pytest

import coshift


def cluster(data, **config):
    return coshift.cluster(data, kernel="ou", **config)


def assert_finds_the_pairs(result, names, times):
    assert result.clusters["series"].to_list() == list(names)
    assert result.clusters["cluster"].to_list() == [1, 1, 2, 2]
    for column in "time", "lower", "upper":
        assert result.changes[column].to_list() == [times[20], times[40]]
    assert result.similarity.index.to_list() == result.similarity.columns.to_list() == list(names)
    assert result.change_probability.index.to_list() == list(times)
    assert result.change_probability.iloc[20, 0] > 0.9
    assert result.segments["start"][0] == times[0] and result.segments["lower"].dtype == float


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-03-01", periods=60),
        pd.date_range("2020-03-01 16:00", periods=60),
        pd.date_range("2020-03-01", periods=60, tz="Europe/Rome"),
        pd.date_range("2020-03-28", periods=60, freq="60min", tz="Europe/Rome"),
        pd.date_range("2020-03-01", periods=60, freq="250ms"),
        pd.date_range("2020-01-31", periods=60, freq=pd.offsets.MonthEnd()),
        pd.bdate_range("2020-03-02", periods=60),
        pd.period_range("2001Q1", periods=60, freq="Q"),
        pd.period_range("2001-01-01", periods=60, freq="W"),
        pd.timedelta_range("1000s", periods=60, freq="1ms"),
        pd.RangeIndex(60),
        pd.RangeIndex(1960, 2020, name="year"),
        pd.Index(np.arange(60) / 4),
    ],
    ids=lambda index: str(index[1]),
)
def test_times(frame, index):
    assert_finds_the_pairs(cluster(frame.set_axis(index)), "abcd", index)
    assert_finds_the_pairs(cluster(frame.set_axis(index).iloc[::-1]), "abcd", index)


def test_a_flag_can_select_rows(frame):
    frame["a"] = np.random.default_rng(2).normal(size=60)
    changes = coshift.detect(frame[["a", "b"]], joint=True, kernel="ou").series_changes
    assert changes["shown"].dtype == bool
    assert changes[changes["shown"]]["series"].to_list() == ["b"]
    assert changes[~changes["shown"]]["series"].to_list() == ["a"]


def test_times_that_pandas_cannot_hold_are_still_given(frame):
    frame.index = frame.index.strftime("1420-%m-%d")
    assert str(cluster(frame).changes["time"][0]).startswith("1420-03-21")


@pytest.mark.parametrize(
    "names",
    [
        ["001", "NA", "=1+1", 'a,"b"\nc'],
        ["time", "Time_", "series", "東京"],
        [2001, 2002, 2003, 2004],
        ["1", "2", "3", "4"],
        pd.MultiIndex.from_product([["x", "y"], [1, 2]]),
    ],
    ids=lambda names: str(names[0]),
)
def test_names(frame, names):
    assert_finds_the_pairs(cluster(frame.set_axis(names, axis=1)), names, frame.index)


def test_long_frames(frame):
    long = frame.rename_axis("day").reset_index().melt("day", var_name="shop", value_name="sales")
    for data in long, long.set_index("day"), long.set_index(["shop", "day"])["sales"]:
        assert_finds_the_pairs(cluster(data), "abcd", frame.index)
    long = long.assign(shop=long["shop"].map(ord), costs=1.5).set_axis(np.arange(240) % 7)
    result = cluster(long, input={"series": "shop", "value": "sales"})
    assert_finds_the_pairs(result, range(97, 101), frame.index)


def test_times_in_a_column_or_in_the_header(frame):
    assert_finds_the_pairs(cluster(frame.reset_index()), "abcd", frame.index)
    assert_finds_the_pairs(cluster(frame.T), "abcd", frame.index)
    by_year = frame.reset_index(drop=True).assign(year=range(1960, 2020))
    assert_finds_the_pairs(cluster(by_year), "abcd", range(1960, 2020))


def test_an_array_is_times_by_series(frame, capsys):
    for data in frame.to_numpy(), frame.to_numpy().tolist():
        assert_finds_the_pairs(cluster(data), range(4), range(60))
    assert "transpose" not in capsys.readouterr().err
    coshift.detect(frame.to_numpy()[:12].T, kernel="ou")
    assert "4 times of 12 series; transpose" in capsys.readouterr().err


def test_one_series(frame):
    result = coshift.detect(frame["a"], kernel="ou")
    assert result.clusters["series"].to_list() == ["a"]
    assert result.changes["time"].to_list() == [frame.index[20]]
    for data in frame["c"].to_numpy(), pd.Series(frame["c"].to_numpy(), name="time"):
        assert coshift.detect(data, kernel="ou").changes["time"].to_list() == [40]


def test_missing_values_and_absent_days(frame):
    holed = frame.astype("Float64").drop(frame.index[5]).tz_localize("Asia/Tokyo")
    holed.iloc[9, 0] = pd.NA
    assert_finds_the_pairs(cluster(holed), "abcd", frame.index.tz_localize("Asia/Tokyo"))


def test_a_masked_value_is_missing(frame):
    masked = np.ma.masked_greater(frame.assign(a=frame["a"].mask(frame["a"] < -1, 999)).values, 99)
    assert masked.mask.any()
    assert_finds_the_pairs(cluster(masked), range(4), range(60))


def test_flags_are_numbers():
    flags = pd.Series([False] * 30 + [True] * 30)
    assert coshift.detect(flags, kernel="poisson").changes["time"].to_list() == [30]


def test_an_empty_table_keeps_its_types(frame):
    changes = coshift.detect(frame["a"][:20], kernel="ou").changes
    assert changes.empty and changes["time"].dtype.kind == "M"


def test_a_table_that_is_new_to_the_package_is_typed_too(frame):
    result = cluster(frame)
    result.files["later.csv"] = b"peak,who,kind,size\n2020-03-21,c,up,1.5\n,a,down,\n"
    assert "later" in dir(result)
    assert result.later.iloc[0].to_list() == [frame.index[20], "c", "up", 1.5]
    assert result.later.iloc[1].isna().to_list() == [True, False, False, True]
    with pytest.raises(AttributeError, match="its tables are .*'clusters'"):
        result.cluster


@pytest.mark.parametrize(
    "data, message",
    [
        (np.zeros((5, 4, 3)), "array of 3 dimensions"),
        (None, "not NoneType"),
        (pd.DataFrame(), "empty"),
        ([1.0, 2.0, np.inf, 3.0], "line 4.*inf"),
        ("absent.csv", "absent.csv: cannot read it"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(coshift.InputError, match=message):
        cluster(data)
