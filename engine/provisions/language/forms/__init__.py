"""The functions that decide when, or whether, their arguments are worked out. Each module lists its own."""

from provisions.language.forms import assuming, histories, missing_values, other_days, service_periods, spells

FORMS = (
    missing_values.FORMS | other_days.FORMS | histories.FORMS | assuming.FORMS | spells.FORMS | service_periods.FORMS
)
