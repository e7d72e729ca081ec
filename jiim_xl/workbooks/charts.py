"""Native charts that follow their cells, all in one look."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from openpyxl.chart import BarChart, ScatterChart, data_source
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
)

from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block
from jiim_xl.workbooks.book import storable

_POINT = 12_700  # in the drawing's units


class Axis(NamedTuple):
    title: str
    number_format: str = styles.COUNT
    step: float | None = None
    start: float | None = None
    end: float | None = None


class Curve(NamedTuple):
    name: str | Block
    x: Block
    y: Block
    colour: str
    look: Literal["line", "thin line", "marked line", "points", "optimum"] = "marked line"


class Bars(NamedTuple):
    name: str
    values: Block
    colour: str


def draw_curves(area: Block, title: str, x: Axis, y: Axis, curves: Sequence[Curve]) -> Block:
    """A scatter chart that fills `area`."""
    area.sheet.charts.append((area, lambda: _scatter(area, title, x, y, curves)))
    return area


def forecast_curves(dates: Block, expected: Block, low: Block, high: Block) -> list[Curve]:
    return [
        Curve("Forecast", dates, expected, styles.VERMILION, "line"),
        Curve("Low", dates, low, styles.ORANGE, "thin line"),
        Curve("High", dates, high, styles.ORANGE, "thin line"),
    ]


def draw_bars(
    area: Block,
    title: str,
    x: Axis,
    y: Axis,
    categories: Block,
    bars: Sequence[Bars],
    *,
    layout: Literal["side by side", "stacked", "overlaid"] = "side by side",
    horizontal: bool = False,
) -> Block:
    """A bar chart that fills `area`. `x` is the axis of the categories."""

    def draw() -> BarChart:
        chart = BarChart(barDir="bar" if horizontal else "col", gapWidth=60)
        chart.grouping = "stacked" if layout == "stacked" else "clustered"
        chart.overlap = None if layout == "side by side" else 100
        for each in bars:
            series = Series(tx=SeriesLabel(v=storable(each.name)), invertIfNegative=False)
            series.cat = data_source.AxDataSource(strRef=_texts(categories))
            series.val = data_source.NumDataSource(_numbers(each.values))
            series.spPr = GraphicalProperties(solidFill=each.colour)
            chart.series.append(series)
        _finish(area, chart, title, x, y)
        if horizontal:
            # The first row of the table is the top bar, and the scale stays at the bottom.
            chart.x_axis.scaling.orientation = "maxMin"
            chart.x_axis.axPos, chart.y_axis.axPos, chart.y_axis.crosses = "l", "b", "max"
            chart.x_axis.tickLblSkip, chart.y_axis.tickLblPos = 1, "nextTo"
        return chart

    area.sheet.charts.append((area, draw))
    return area


def _scatter(area: Block, title: str, x: Axis, y: Axis, curves: Sequence[Curve]) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker")
    for curve in curves:
        name = curve.name
        label = (
            SeriesLabel(v=storable(name)) if isinstance(name, str) else SeriesLabel(_texts(name))
        )
        series = Series(tx=label, smooth=False)
        series.xVal = data_source.AxDataSource(numRef=_numbers(curve.x))
        series.yVal = data_source.NumDataSource(_numbers(curve.y))
        drawn = curve.look.endswith("line")
        series.spPr = _outline(
            curve.colour if drawn else None, 1 if curve.look == "thin line" else 2
        )
        series.marker = Marker("none")
        if curve.look not in ("line", "thin line"):
            paint = _outline(curve.colour, 0.75)
            paint.solidFill = curve.colour
            is_optimum = curve.look == "optimum"
            series.marker = (
                Marker("diamond", 11, paint) if is_optimum else Marker("circle", 5, paint)
            )
        chart.series.append(series)
    _finish(area, chart, title, x, y)
    return chart


def _finish(area: Block, chart: Any, title: str, x: Axis, y: Axis) -> None:
    chart.title = _title(title, 12, styles.NAVY)
    chart.varyColors = chart.roundedCorners = False
    chart.graphical_properties = _outline(styles.RULE, 0.75)
    for axis, settings in ((chart.x_axis, x), (chart.y_axis, y)):
        axis.title = _title(settings.title, 10, styles.GREY)
        axis.delete = False  # Excel hides an axis that does not say
        axis.numFmt = data_source.NumFmt(settings.number_format, sourceLinked=False)
        axis.tickLblPos = "low"
        axis.spPr = _outline(styles.GREY, 0.75)
        axis.scaling.min, axis.scaling.max = settings.start, settings.end
        if settings.step:
            axis.majorUnit = settings.step
    chart.x_axis.axPos = "b"
    chart.x_axis.majorGridlines = None
    chart.y_axis.majorGridlines = ChartLines(_outline(styles.RULE, 0.5))
    if len(chart.series) > 1:
        chart.legend.position, chart.legend.overlay = "b", False
    else:
        chart.legend = None
    for number, series in enumerate(chart.series):
        series.idx = series.order = number

    chart.anchor = TwoCellAnchor(
        _from=AnchorMarker(col=area.left - 1, row=area.top - 1),
        to=AnchorMarker(col=area.right, row=area.bottom),
    )


def _title(text: str, size: int, colour: str) -> Title:
    font = CharacterProperties(sz=100 * size, b=size > 10, solidFill=colour)
    paragraph = Paragraph(
        ParagraphProperties(defRPr=font), r=[RegularTextRun(font, storable(text))]
    )
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)


def _outline(colour: str | None, points: float) -> GraphicalProperties:
    line = LineProperties(w=int(points * _POINT), solidFill=colour, noFill=colour is None or None)
    return GraphicalProperties(ln=line)


# A chart carries a copy of its cells' values, for the viewers that do not look them up.


def _numbers(block: Block) -> data_source.NumRef:
    values = block.values
    points = [
        data_source.NumVal(at, v=v) for at, v in enumerate(values) if isinstance(v, int | float)
    ]
    return data_source.NumRef(str(block), data_source.NumData(ptCount=len(values), pt=points))


def _texts(block: Block) -> data_source.StrRef:
    points = [data_source.StrVal(at, storable(str(value))) for at, value in enumerate(block.values)]
    return data_source.StrRef(str(block), data_source.StrData(len(points), points))
