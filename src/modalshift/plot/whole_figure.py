"""The picture of any answer, on a figure of its own."""

import pandas as pd
from matplotlib.figure import Figure

from modalshift.analysis.comparison import Comparison
from modalshift.model import Evaluation, Result
from modalshift.plot.curves import draw_curve
from modalshift.plot.decisions import draw_decisions
from modalshift.plot.network_map import WHOLE_FIGURE, comparison, evaluation_of, plan
from modalshift.plot.style import figure_files, legend_below

Subject = Result | Evaluation | Comparison | pd.DataFrame


def picture_file(subject: Subject, suffix: str, currency: str, condition: str = "") -> bytes:
    """A map, a curve, the investments or the tornado chart, under any ``condition`` in words."""
    (content,) = figure_files(lambda figure: _draw(figure, subject, currency, condition), [suffix])
    return content


def _draw(figure: Figure, subject: Subject, currency: str, condition: str) -> None:
    if not isinstance(subject, pd.DataFrame):
        axes = figure.subplots()
        axes.set_gid(WHOLE_FIGURE)
        if isinstance(subject, Comparison):
            comparison(subject, axes)
        else:
            plan(evaluation_of(subject).problem, subject, axes)
        legend_below(figure, 4)
    elif "investment" in subject or "factor" in subject:
        draw_decisions(figure, subject, currency)
    else:
        draw_curve(figure, subject, currency, per_tonne=True)
    if condition:
        figure.suptitle(f"{condition}\n{figure.get_suptitle()}".strip(), wrap=True)
