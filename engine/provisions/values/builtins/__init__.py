"""Every operator and built-in function, each declared once: its types, its words, and how it is worked out."""

from provisions.values.builtins import calendar_marks, comparisons, dates, lists, numeric, periods
from provisions.values.builtins.builtin import Builtin

__all__ = ["BUILTINS", "Builtin"]

_ALL = [each for module in (numeric, dates, periods, calendar_marks, comparisons, lists) for each in module.BUILTINS]
BUILTINS = {each.name: [meaning for meaning in _ALL if meaning.name == each.name] for each in _ALL}
