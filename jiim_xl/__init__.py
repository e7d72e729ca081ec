"""The joint integrated inventory model of Jou, Huang and Lo.

The names in `__all__` are the public interface. The subpackages are private and may change.
"""

from types import MappingProxyType

from jiim_xl._version import __version__
from jiim_xl.model import inputs as _inputs
from jiim_xl.model.policy import Policy, solve
from jiim_xl.model.problems import InputError

EXAMPLE = MappingProxyType(_inputs.EXAMPLE)
"""The inputs of the paper's worked example."""

__all__ = ["EXAMPLE", "InputError", "Policy", "__version__", "solve"]
