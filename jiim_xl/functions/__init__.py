"""The JIIM_ functions, defined once for every host. A new one is added to FUNCTIONS here."""

from jiim_xl.functions import decisions, estimates, policy, tables
from jiim_xl.functions.definition import Answer, Argument, Function, function
from jiim_xl.model.names import fold
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.blocks import one_cell


@function(
    "In words, why another JIIM_ function gives an error.",
    Argument("name", 'The function, such as "JIIM_RISK", followed by the arguments that it has.'),
    example='=JIIM_WHY("JIIM_RESULT", A2:B15, "reorder_pt")',
)
def why(name: object, *arguments: object) -> Answer:
    """`JIIM_CHECK` explains the inputs. This also explains a function's other arguments, and the
    records given to the `JIIM_FIT_` functions."""
    text = str(one_cell(name, "name"))
    for known in FUNCTIONS:
        if fold(known.name) in (fold(text), fold(f"JIIM_{text}")):
            try:
                known.answer(*arguments)
            except InputError as error:
                return str(error)
            return (
                "The formula can be read. If some of its cells show an error, JIIM_CHECK on the "
                "same inputs says why. There is no present value at zero interest, and no saving "
                "without today's policy."
            )
    return f'{quoted(text)} is not a function. Give a name such as "JIIM_RISK".'


FUNCTIONS: tuple[Function, ...] = (
    policy.optimal_q,
    policy.optimal_m,
    policy.optimal_l,
    policy.pvc,
    policy.result,
    policy.solve,
    policy.breakdown,
    policy.check,
    policy.inputs,
    tables.by_shipments,
    tables.sensitivity,
    decisions.negotiate,
    decisions.tornado,
    decisions.risk,
    estimates.fit_crash,
    estimates.fit_theta,
    estimates.fit_demand,
    why,
)
