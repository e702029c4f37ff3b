import numpy as np
import pytest

pytest.importorskip("nespcore.report", exc_type=ImportError)

from nespcore.plot import _style
from nespcore.report._drawing import Easel
from nespcore.report.sections import Sketch


def wide_numbers(ax):
    _style.axes(ax, "$q_T$", "Events").plot([0, 1e5], [-123456, 1], label="a line")
    ax.set_xlim(0, 1e5)
    _style.legend(ax, above=True)


def logarithmic(ax):
    _style.axes(ax, "x", "y", xscale="log", yscale="log").plot([2, 7], [1e-3, 50])


def with_a_second_axis(ax):
    _style.axes(ax, "x", "y").secondary_yaxis("right").set_ticks([0.5], ["insignificant"])


def with_a_colour_bar(ax):
    ax.figure.colorbar(_style.axes(ax, "x", "y").scatter([0, 1], [0, 1], c=[0, 1]), label="depth")


@pytest.mark.parametrize("draw", [wide_numbers, logarithmic, with_a_second_axis, with_a_colour_bar])
def test_a_figure_fills_its_page_and_nothing_is_cut(draw):
    figure = Easel().drawn(Sketch("name", "title", "advice", draw))
    figure.canvas.draw()
    ink = (np.asarray(figure.canvas.buffer_rgba()) < 255).any(axis=2)
    for across in ink.any(axis=0), ink.any(axis=1):
        assert 2 <= across.argmax() <= 40
        assert 2 <= across[::-1].argmax() <= 40


def test_a_figure_keeps_nothing_of_the_one_before():
    fresh, used = Easel(), Easel()
    used.drawn(Sketch("name", "title", "advice", wide_numbers))
    used.pixels()
    for easel in fresh, used:
        easel.drawn(Sketch("name", "title", "advice", logarithmic))
    assert (fresh.pixels() == used.pixels()).all()
