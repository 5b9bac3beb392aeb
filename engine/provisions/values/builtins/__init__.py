"""Every operator and built-in function: its types, its exact form and its array form, side by side."""

from provisions.values.builtins import calendar_marks, dates, lists, logic, numeric
from provisions.values.builtins.builtin import Builtin

__all__ = ["BUILTINS", "Builtin"]

_ALL = (*numeric.BUILTINS, *dates.BUILTINS, *calendar_marks.BUILTINS, *logic.BUILTINS, *lists.BUILTINS)
BUILTINS = {each.name: [meaning for meaning in _ALL if meaning.name == each.name] for each in _ALL}
