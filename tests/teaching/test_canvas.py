import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.legend import Legend

import pplib as pp
from pplib import style, views
from pplib.teaching.canvas import _Panel

MODEL = pp.Model("x' = -x")


class Labelled(views.View):
    """A line with a legend. The scene is just the height of the axes."""

    def __init__(self, add_legend, change=lambda ax, height: None):
        self.add_legend, self.change = add_legend, change

    def frame(self, height):
        return height

    def background(self, ax, scene, height):
        ax.plot([0, 1], [0, 1], label="prey")
        self.add_legend(ax)
        self.reframe(ax, scene, height)
        self.ax = ax

    def reframe(self, ax, scene, height):
        ax.set(xlim=(0, 1), ylim=(0, height))
        self.change(ax, height)
        return True


@pytest.mark.parametrize(
    "view",
    [
        Labelled(style.legend_above),
        Labelled(lambda ax: ax.legend(loc="center")),
        Labelled(style.legend_above, lambda ax, top: ax.get_legend().texts[0].set_text(top)),
        Labelled(style.legend_above, lambda ax, top: ax.get_legend().set_visible(top != 2)),
        Labelled(style.legend_above, lambda ax, top: style.legend_above(ax, fontsize=5 + top)),
        Labelled(style.legend_above, lambda ax, top: ax.set_aspect(0.1)),
    ],
    ids=["above", "inside", "reworded", "hidden", "replaced", "moved"],
)
def test_a_kept_legend_gives_the_pixels_of_a_plain_draw(view):
    panel = _Panel(view, MODEL, 4.8)
    with style.styled():
        for height in (1, 2, 3):
            ours = panel.pixels(height).copy()
            plain = FigureCanvasAgg(view.ax.figure)
            plain.draw()
            assert np.array_equal(ours, plain.buffer_rgba())
            view.ax.figure.set_canvas(panel._canvas)


def test_new_limits_do_not_draw_the_legend_again(monkeypatch):
    drawn, draw = [], Legend.draw

    def counted(legend, renderer):
        drawn.append(legend.get_visible())
        draw(legend, renderer)

    monkeypatch.setattr(Legend, "draw", counted)
    panel = _Panel(Labelled(style.legend_above), MODEL, 4.8)
    for height in (1, 2, 3):
        panel.pixels(height)
    assert sum(drawn) == 1
