import errno
import io
import sys

import numpy as np
import pytest

import geoconv
from geoconv.errors import DataError, UsageError
from geoconv.point import convert_point
from geoconv.tables.picture import views
from geoconv.tables.picture.canvas import Canvas
from geoconv.tables.picture.thinning import Thinner

pytest.importorskip("matplotlib")

T = np.linspace(0, 1, 40)


def csv(lat, lon, h):
    return "lat,lon,h\n" + "".join(f"{a},{b},{c}\n" for a, b, c in np.broadcast(lat, lon, h))


TRACK = csv(47 + T, 11 + T, 100 * T)


@pytest.fixture
def drawn(table, tmp_path, monkeypatch):
    """The figure of a conversion, without the time that it takes to paint it."""
    figures = []
    monkeypatch.setattr(Canvas, "encoded", lambda self, dpi: figures.append(self.figure) or b"")

    def run(*arguments, **options):
        table(*arguments, plot=tmp_path / "a.png", **options)
        return figures[-1]

    return run


def dots(axes):
    return np.asarray(axes.collections[0].get_offsets()).T


def test_the_table_is_unchanged_and_the_picture_repeats(table, tmp_path):
    for name in "a.svg", "b.svg":
        assert table(TRACK, plot=tmp_path / name) == table(TRACK)
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_one_point(tmp_path):
    convert_point("48 11 5", "ecef", plot=tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("on_error", ["skip", "blank"])
def test_a_swapped_row_is_named_past_a_bad_one(drawn, on_error):
    figure = drawn(TRACK + "x,1,2\n11.5,47.5,50\n", "utm", on_error=on_error)
    whole, rest = figure.axes[:2]
    assert [text.get_text() for text in whole.texts] == ["row 42"]
    assert dots(rest) == pytest.approx(np.array([11 + T, 47 + T]))
    assert "41 points; 1 row without" in figure.get_suptitle()


def test_the_antimeridian_is_no_gap(drawn):
    axes = drawn(csv(T, (359 + 2 * T) % 360 - 180, 0)).axes[0]
    assert dots(axes)[0] == pytest.approx(179 + 2 * T)
    assert not axes.texts


def test_a_pole_is_seen_from_above(drawn):
    axes = drawn(csv(-88, 350 * T - 175, 0)).axes[0]
    assert axes.name == "polar"
    assert dots(axes)[1] == pytest.approx(2)


def test_the_pole_itself_is_one_place(drawn):
    assert drawn(csv(90, 350 * T - 175, 0)).axes[0].get_title().startswith("90.00000000°N")


def test_a_small_cloud_is_in_metres(drawn):
    east, north = dots(drawn(csv(1e-7 * T, 20 + 2e-7 * T, 0)).axes[0])
    assert (east[-1] - east[0], north[-1] - north[0]) == pytest.approx((0.022264, 0.011057), 1e-4)


def test_local_views(drawn):
    text, given = "east,north,up\n3,4,0\n-1,0,1\n", {"source": "enu"}
    assert dots(drawn(text, "ned", **given).axes[0]).tolist() == [[3, -1], [4, 0]]
    sky = dots(drawn(text, "aer", out_angle="rad", **given).axes[0])
    assert sky == pytest.approx(np.array([[np.arctan2(3, 4), 1.5 * np.pi], [90, 45]]))


def test_no_heights_no_profile(drawn):
    figure = drawn("lat,lon\n1,2\n3,4\n", "mgrs")
    assert [axes.get_ylabel() for axes in figure.axes] == ["latitude (°)", "row"]


def test_ordinary_scatter_has_no_strays():
    assert not views.strays(np.random.default_rng(1).normal(size=(2, 5000))).any()


def test_thinning_keeps_lone_points_and_extremes_whatever_the_batches():
    size = 250_000
    turn = np.random.default_rng(2).uniform(0, 2 * np.pi, size)
    points = np.array([np.arange(size), np.cos(turn), np.sin(turn), np.sign(turn - 3)])
    points[1:3, 123_457] = 0  # inside the ring, and between the heights: no extremes
    points[3, 200_001] = 0
    kept = []
    for batches in 1, 37:
        thinner = Thinner(periodic=True)
        for part in np.array_split(points, batches, axis=1):
            thinner.add(part)
        kept.append(thinner.points())
    assert np.array_equal(*kept)
    assert kept[0].shape[1] < 25_000
    assert {123_457, 200_001, *points.argmin(axis=1), *points.argmax(axis=1)} <= set(kept[0][0])


@pytest.mark.parametrize(
    ("plot", "why"),
    [
        ("a.txt", "Cannot draw a .txt"),
        ("-", "no extension"),
        ("none/a.png", "Cannot write"),
        ("in.png", "also the input"),
        ("./out.png", "also the output"),
        ("a.png", "needs matplotlib"),
    ],
)
def test_refused_before_converting(tmp_path, monkeypatch, plot, why):
    monkeypatch.chdir(tmp_path)
    if "matplotlib" in why:
        monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    (tmp_path / "in.png").write_text(TRACK, "utf-8")
    with pytest.raises(UsageError, match=why):
        geoconv.convert_file("in.png", "out.png", "ecef", plot=plot)
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]


def test_a_failure_leaves_the_old_picture(table, tmp_path):
    (plot := tmp_path / "a.png").write_text("old")
    with pytest.raises(DataError):
        table(TRACK + "x,1,2\n", plot=plot)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_a_closed_pipe_names_the_missing_picture(tmp_path):
    class Closed(io.BytesIO):
        def write(self, data):
            raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    with pytest.raises(BrokenPipeError, match=r"not drawn.*a\.png"):
        geoconv.convert_file(io.BytesIO(TRACK.encode()), Closed(), "ecef", plot=tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_the_whole_world_is_twice_as_wide_as_it_is_high(drawn):
    figure = drawn(csv(120 * T - 60, 340 * T - 170, T))
    figure.draw_without_rendering()
    box = figure.axes[0].get_window_extent()
    assert box.width / box.height == pytest.approx(2)


@pytest.mark.parametrize(
    "text",
    [csv(120 * T - 60, 340 * T - 170, 0), csv(-70, 350 * T - 175, 0), csv(T - 17, 179 + 2 * T, 0)],
    ids=["world", "pole", "antimeridian"],
)
def test_only_the_earth_has_coasts_and_towns(drawn, text):
    assert len(drawn(text).axes[0].lines) == 1
    mars = drawn(text, body="Mars").axes[0]
    assert not mars.lines
    assert " km " not in mars.get_title()


def test_coasts_do_not_widen_a_map(drawn):
    axes = drawn(csv(50 + T, T, 0)).axes[0]
    assert axes.lines
    assert axes.dataLim.extents == pytest.approx([0, 50, 1, 51])


def test_a_small_map_names_a_town_in_place_of_a_rough_coast(drawn):
    axes = drawn(csv(43.29 + T / 30, 5.36 + T / 30, 0)).axes[0]
    assert not axes.lines
    assert "Marseille" in axes.get_title()
