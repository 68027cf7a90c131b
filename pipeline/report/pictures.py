"""Matplotlib figures as images that live inside the page."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

INK, MUTED, RULE = "#1d2733", "#5d6875", "#d9dee4"
PLAN, MORE, LESS = "#17549a", "#c8611a", "#2f7fb8"


@contextmanager
def house_style() -> Iterator[None]:
    """The report's look, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        for group, settings in {
            # Text stays text, and the same results give the same file.
            "svg": {"fonttype": "none", "hashsalt": "fareline"},
            "font": {"size": 8, "sans-serif": ["Helvetica", "Arial", "DejaVu Sans"]},
            "text": {"color": INK, "parse_math": False},
            "axes": {"edgecolor": RULE, "labelcolor": MUTED, "axisbelow": True},
            "axes.spines": {"top": False, "right": False},
            "xtick": {"color": RULE, "labelcolor": INK},
            "ytick": {"color": RULE, "labelcolor": INK},
            "grid": {"color": RULE, "linewidth": 0.5},
            "legend": {"frameon": False},
        }.items():
            matplotlib.rc(group, **settings)
        yield


def as_image(figure: Figure) -> str:
    """A data address. As an image, one figure's ids and styles cannot reach another's."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
