"""The crash curve and the chance of defects, estimated from quotes and past runs.

A slip spoils the rest of its run, so under the model a run is either clean or has a share of
defects anywhere from 0 to 1. Many runs with a small share are the mark of something else.
"""

from dataclasses import dataclass

import numpy as np

from jiim_xl.model.cautions import overstates_defects
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.items import common_index, to_numbers
from jiim_xl.model.problems import InputError, OutOfRangeError, shown

_FEWEST_RUNS = 3
_LARGEST_SHARE = 0.3
_BY_CHANCE = 1e-4
_STANDARD_ERRORS = 3
_LEAST_PART = 0.05  # of all the defects; less is not worth setting apart
_ROUNDS = 20

_CONFIDENCE = 0.95
_FEW_RUNS = 10

_GOOD_FIT = 0.8  # R² of the line through the logarithms
_NOTABLE_MISS = 0.1  # of the dearest quote


class Records:
    """Two equally long columns. A record that is blank in both is skipped but keeps its number."""

    def __init__(self, **columns: object) -> None:
        common_index(columns)
        named = {name: _column(name, values) for name, values in columns.items()}
        (first_name, first), (second_name, second) = named.items()
        if len(first) != len(second):
            raise InputError(
                f"{first_name} has {len(first)} values but {second_name} has {len(second)}. "
                "Give one of each for every record."
            )
        self._positions: Positions = np.flatnonzero(~(np.isnan(first) & np.isnan(second)))
        self._columns = {name: column[self._positions] for name, column in named.items()}
        if not len(self._positions):
            raise InputError(f"{first_name} and {second_name} are empty. Give the records.")
        for name, column in self._columns.items():
            for at in np.flatnonzero(~np.isfinite(column))[:1]:
                raise InputError(
                    f"Record {self._positions[at] + 1}: {name} is blank or not finite. "
                    "Fill it in, or remove the record."
                )

    def __getitem__(self, name: str) -> Floats:
        return self._columns[name]

    def refuse_totals(self) -> None:
        """A last record that is the sum of the others would count everything twice."""
        columns = self._columns.values()
        if len(self._positions) > 3 and all(np.isclose(c[-1], c[:-1].sum()) for c in columns):
            raise InputError(
                f"Record {self._positions[-1] + 1} is the total of the others. Leave it out."
            )

    def require(self, name: str, holds: Flags, rule: str) -> None:
        for at in np.flatnonzero(~holds)[:1]:
            raise OutOfRangeError(
                f"Record {self._positions[at] + 1}: {name} is {shown(self[name][at])} "
                f"but must be {rule}. Correct it."
            )


def _column(name: str, values: object) -> Floats:
    numbers, faults = to_numbers(name, values)
    for at, fault in enumerate([] if faults is None else faults.flat):
        if fault:
            raise InputError(f"Record {at + 1}: {fault}")
    return numbers.ravel()


def _split_defects(lots: Floats, defects: Floats) -> tuple[float, Floats]:
    """The steady share of scrap, and each run's other defects. It is 0 if slips explain all."""
    unchanged, shares = (0.0, defects), defects / lots
    if not _too_many_small(shares):
        return unchanged
    steady, slope = float(np.quantile(shares, 0.25)), 0.0
    for _ in range(_ROUNDS):
        expected = (steady + slope * lots) * lots
        # Generous, as real scrap varies from run to run by more than counting noise.
        calm = defects <= 2 * expected + 3 * np.sqrt(expected) + 2
        steady, slope = _share_line(lots[calm], shares[calm])
    if steady * lots.sum() < _LEAST_PART * defects.sum():
        return unchanged
    # A slip adds nothing where a unit would have been scrap anyway.
    excess = np.maximum(defects - steady * lots, 0) / (1 - min(steady, _LARGEST_SHARE))
    return steady, np.where(calm, slope * lots**2, excess)


def _too_many_small(shares: Floats) -> bool:
    """Whether more runs have a small share of defects than slips would give at any θ."""
    from scipy.special import bdtrc  # SciPy is slow to import

    small = np.sort(shares[(shares > 0) & (shares <= _LARGEST_SHARE)])
    # The chance that the slip falls in the last share c of a run, at the θ that makes it largest.
    chance = small * (1 - small) ** (1 / small - 1)
    at_least_so_many = bdtrc(np.arange(len(small)), len(shares), chance)
    return bool((at_least_so_many[_FEWEST_RUNS - 1 :] < _BY_CHANCE).any())


def _share_line(lots: Floats, shares: Floats) -> tuple[float, float]:
    """The share of defects as a constant and a slope in the lot. Either is 0 if it is in doubt."""
    level = float(np.average(shares, weights=lots))
    offsets = lots - np.average(lots, weights=lots)
    leverage = float((lots * offsets**2).sum())
    if len(lots) < _FEWEST_RUNS or np.ptp(lots) == 0:
        return level, 0.0
    slope = float((lots * offsets * shares).sum()) / leverage
    noise = float((lots * (shares - level - slope * offsets) ** 2).sum()) / (len(lots) - 2)
    noise = max(noise, 1e-12 * level)  # exact records leave only rounding error
    if slope <= _STANDARD_ERRORS * np.sqrt(noise / leverage):
        return level, 0.0
    middle = float(np.average(lots, weights=lots))
    constant = level - slope * middle
    if constant <= _STANDARD_ERRORS * np.sqrt(noise * (1 / lots.sum() + middle**2 / leverage)):
        return 0.0, level / middle
    return constant, slope


@dataclass(frozen=True, kw_only=True)
class ThetaFit:
    out_of_control_prob: float
    upper_bound: float
    """The probability is below this, with about 95% confidence."""
    runs: int
    runs_with_defects: int
    cautions: str


def fit_theta(lot_sizes: object, defects: object) -> ThetaFit:
    """`out_of_control_prob` = 2·Σdefects / Σlot², so that the model expects the defects on record.

    A steady share of scrap, which no lot size changes, is left out of the sum, with a caution.

    >>> from jiim_xl import fit_theta
    >>> fit_theta([400, 300], [16, 9]).out_of_control_prob
    0.0002
    """
    from scipy.special import gammaincinv  # SciPy is slow to import

    records = Records(lot_sizes=lot_sizes, defects=defects)
    lots, faulty = records["lot_sizes"], records["defects"]
    records.require("lot_sizes", (lots > 1e-9) & (lots < 1e100), "a number of units above 0")
    records.require("defects", (faulty >= 0) & (faulty <= lots), "from 0 to the size of its lot")
    records.refuse_totals()
    squares = float((lots**2).sum())
    if not 2 * faulty.sum() <= squares > 0:
        raise OutOfRangeError("The lots are too small for so many defects. Give both in units.")
    like_rates = bool(0 < faulty.max() < 1)
    steady_share, from_slips = (0.0, faulty) if like_rates else _split_defects(lots, faulty)
    theta = 2 * float(from_slips.sum()) / squares

    # One slip spoils the rest of its run, so the evidence is in runs, not in defects. Treat θ as
    # a sum of rare events, add one more of typical size, and match a gamma distribution to it.
    # With no defects this is the rule of three: 3 / (units made).
    events = np.append(2 * from_slips / squares, 1 / lots.sum())
    mean, variance = events.sum(), (events**2).sum()
    upper_bound = gammaincinv(mean**2 / variance, _CONFIDENCE) * variance / mean

    slips = int(np.count_nonzero(from_slips))
    evidence = "slips" if steady_share else "defects"
    cautions = {
        f"A steady {100 * steady_share:.2g}% of units are defective, whatever the lot size. "
        "Smaller lots would not save those, so they are left out.": steady_share > 0,
        "No run shows a slip beyond that, which does not prove that none can happen.": (
            steady_share > 0 and slips == 0
        ),
        "The defects look like rates: give the number of defective units.": like_rates,
        "No defects are on record, which does not prove a perfect process: try upper_bound too.": (
            not faulty.any()
        ),
        f"Few runs had {evidence}, so this is rough: try upper_bound too.": 0 < slips < _FEW_RUNS,
        "So many units were defective that this holds only for lots of about the same size.": (
            bool(overstates_defects(theta, lots).any())
        ),
    }
    return ThetaFit(
        out_of_control_prob=theta,
        upper_bound=min(float(upper_bound), 1.0),
        runs=len(lots),
        runs_with_defects=int(np.count_nonzero(faulty)),
        cautions=" ".join(text for text, applies in cautions.items() if applies),
    )


@dataclass(frozen=True, kw_only=True)
class CrashFit:
    crash_cost: float
    crash_exponent: float
    min_lead_time: float
    max_lead_time: float
    quotes: int
    r_squared: float
    largest_miss: float
    """The most by which the curve misses a quote, in money per order. Quotes of zero count."""
    cautions: str


def fit_crash(lead_times: object, costs: object) -> CrashFit:
    """`crash_cost` and `crash_exponent` from lead times in weeks and their extra cost per order.

    A least-squares line through the logarithms. The curve never reaches zero, so a quote of zero
    (the normal lead time) sets `max_lead_time` and counts in `largest_miss`, but not in the line.

    >>> from jiim_xl import fit_crash
    >>> fit = fit_crash([1, 2, 4, 8], [1000, 125, 15.625, 0])
    >>> round(fit.crash_cost), round(fit.crash_exponent, 6), fit.max_lead_time
    (1000, 3.0, 8.0)
    """
    records = Records(lead_times=lead_times, costs=costs)
    weeks, prices = records["lead_times"], records["costs"]
    records.require("lead_times", weeks > 0, "above 0")
    records.require("costs", prices >= 0, "0 or more")
    order = np.lexsort((-prices, weeks))
    weeks, prices = weeks[order], prices[order]
    paid = prices > 0

    rises = np.flatnonzero((np.diff(prices) > 0) & (np.diff(weeks) > 0))
    rise = "".join(
        f"The cost rises with lead time, from {shown(prices[at])} at {shown(weeks[at])} weeks "
        f"to {shown(prices[at + 1])} at {shown(weeks[at + 1])}."
        for at in rises[:1]
    )
    refusal = OutOfRangeError(
        f"{rise or 'The cost does not fall with lead time.'} The model needs a shorter lead time "
        "to cost more. Check the quotes, or give fixed_lead_time instead."
    )
    if (prices[rises] == 0).any():
        raise refusal
    distinct = len(np.unique(weeks[paid]))
    if distinct < 2:
        raise OutOfRangeError(
            "A curve needs quotes above zero for at least two lead times. Ask for another quote."
        )
    log_weeks, log_prices = np.log(weeks[paid]), np.log(prices[paid])
    (intercept, slope), *_ = np.linalg.lstsq(np.c_[np.ones(paid.sum()), log_weeks], log_prices)
    if slope > -1e-9:
        raise refusal
    r_squared = float(np.corrcoef(log_weeks, log_prices)[0, 1] ** 2)
    if rise and r_squared < _GOOD_FIT:
        raise refusal
    with np.errstate(over="ignore"):
        crash_cost = float(np.exp(intercept))
        miss = float(np.abs(np.exp(intercept + slope * np.log(weeks)) - prices).max())
    if not np.isfinite(crash_cost + miss):
        raise OutOfRangeError("The quotes fall too steeply to fit. Check that they are in weeks.")

    charged = crash_cost * weeks[-1] ** slope
    cautions = {
        f"{rise} Check those quotes.": bool(rise),
        f"At {shown(weeks[-1])} weeks, quoted at zero, the curve still charges {charged:.3g} an "
        "order. If only these lead times are on offer, give them as quotes instead.": not paid[-1],
        "Any curve fits two quotes exactly: ask for a third.": distinct == 2,
        "The curve fits the quotes badly: give them as quote_lead_time_1, quote_cost_1, …": (
            r_squared < _GOOD_FIT or miss > _NOTABLE_MISS * prices.max()
        ),
    }
    return CrashFit(
        crash_cost=crash_cost,
        crash_exponent=float(-slope),
        min_lead_time=float(weeks[0]),
        max_lead_time=float(weeks[-1]),
        quotes=len(weeks),
        r_squared=r_squared,
        largest_miss=miss,
        cautions=" ".join(text for text, applies in cautions.items() if applies),
    )
