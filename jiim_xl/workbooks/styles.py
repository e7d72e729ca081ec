"""How every workbook looks."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, PatternFill, Side, fonts

from jiim_xl.model.inputs import INPUTS, Unit, label_of

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "0072B2", "E69F00", "009E73", "D55E00"
NAVY, GREY, SILVER, RULE, PALE = "1F3A5F", "666666", "A6A6A6", "D9D9D9", "E8F0F8"
RUST, BLUSH = "9C2A00", "FDE9DD"
BUYER, VENDOR, JOINT, BEST = BLUE, ORANGE, NAVY, VERMILION

FONT = "Calibri"


class Font(fonts.Font):
    """openpyxl writes a font's properties in an order that the schema does not allow."""

    __nested__ = fonts.Font.__nested__
    __elements__ = ("b", "i", "u", "sz", "color", "name")


@dataclass(frozen=True)
class Style:
    colour: str = "000000"
    size: int = 11
    bold: bool = False
    underline: bool = False
    fill: str | None = None
    ruled: bool = False
    parted: bool = False
    """With a white line on its left, which keeps narrow headers apart."""
    align: Literal["left", "center", "right"] | None = None
    at_top: bool = False
    wrap: bool = False
    indent: int = 0
    number_format: str = "General"

    def formatted(self, number_format: str) -> "Style":
        return replace(self, number_format=number_format)

    def of(self, name: str) -> "Style":
        """With the number format that suits the input or result `name`."""
        return self.formatted(format_of(name))

    def apply(self, cell: Cell) -> None:
        if self == PLAIN:
            return  # the workbook's default
        cell.font = Font(
            name=FONT,
            size=self.size,
            bold=self.bold,
            color=self.colour,
            underline="single" if self.underline else None,
        )
        if self.align:
            upright = "top" if self.at_top else "center"
            cell.alignment = Alignment(self.align, upright, wrap_text=self.wrap, indent=self.indent)
        cell.number_format = self.number_format
        if self.fill:
            cell.fill = PatternFill("solid", fgColor=self.fill)
        if self.ruled:
            cell.border = Border(bottom=Side("thin", color=RULE))
        elif self.parted:
            cell.border = Border(left=Side("thin", color="FFFFFF"))


PLAIN = Style()
TITLE = Style(NAVY, 18, bold=True)
HEADING = Style(NAVY, 13, bold=True)
PROSE = Style(wrap=True, align="left")
NOTE = Style(GREY, 10, wrap=True, align="left")
CALLOUT = Style(NAVY, 12, fill=PALE, wrap=True, align="left", indent=1)
WARNING = replace(CALLOUT, colour=RUST, fill=BLUSH)
# With a text section alone, Excel would take the cell's formula for text once it is edited.
CHECK = CALLOUT.formatted('General;General;General;"Check: "@')
LINK = Style(BLUE, underline=True, ruled=True, align="left")
HEADER = Style("FFFFFF", bold=True, fill=NAVY, align="right", wrap=True)
LABEL_HEADER = replace(HEADER, align="left")
LABEL = Style(ruled=True, align="left")
WRAPPED_LABEL = replace(LABEL, wrap=True)
REMARK = Style(GREY, 10, ruled=True, align="left", indent=1)
WRAPPED_REMARK = replace(REMARK, wrap=True)
SMALL_PRINT = replace(REMARK, size=9)
INPUT = Style("0000FF", fill="FFF9E5", ruled=True, align="right")
TEXT_INPUT = replace(INPUT, align="left", number_format="@")
RESULT = Style(ruled=True, align="right")
KEY_RESULT = replace(RESULT, bold=True, fill=PALE)
KEY_LABEL = replace(LABEL, bold=True, fill=PALE)
SUBHEADER = replace(KEY_LABEL, colour=NAVY, indent=1)
MUTED = replace(RESULT, colour=GREY)
"""For figures that are there to compare with."""

COUNT, AMOUNT, PERCENT = "#,##0", "#,##0.00", "0.0%"
MONEY, WHOLE = RESULT.formatted(AMOUNT), RESULT.formatted(COUNT)
QUANTITY = "[>=1000]#,##0;General"
"""Whole units, or a fraction where a small number has one. Calc shows no minus sign in it."""
SHORT = '[>=1000000]0.0,,"M";[>=10000]0,"k";General'
"""For a narrow axis of amounts from zero up, where whole amounts would crowd."""


def is_percent(name: str) -> bool:
    """Whether an input or result is shown as a percentage."""
    is_share = name in INPUTS and INPUTS[name].unit in (Unit.RATE_A_YEAR, Unit.SHARE)
    return is_share or name.endswith(("service_level", "fill_rate"))


def format_of(name: str) -> str:
    if is_percent(name):
        return "0.00%"
    if name in INPUTS:
        return "0.0000####" if name == "out_of_control_prob" else "General"
    if name.endswith(("shipments", "order_quantity", "production_lot")):
        return QUANTITY
    if name == "unit_price":
        return "#,##0.00##"
    if name.endswith("rebate"):
        return "#,##0.000000"
    return "#,##0.0" if name.endswith(("pvc", "reorder_point", "safety_stock")) else AMOUNT


def format_for(name: str, values: ArrayLike) -> str:
    """The same for a result whose values are known, so that a column's decimals line up."""
    if format_of(name) not in ("General", QUANTITY):
        return format_of(name)
    return "#,##0.0##" if np.any(np.mod(values, 1) > 0) else COUNT


def heading_of(name: str) -> str:
    """An input's or a result's name in words, which a formula still reads as that name."""
    return label_of(name).replace("Pvc", "PVC").replace("pvc", "PVC")
