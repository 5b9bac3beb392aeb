"""How each kind of node is worked out for one member. Each module lists its own."""

from provisions.evaluation.exact.forms import assuming, branches, histories, names, other_days, spells

FORMS = names.FORMS | branches.FORMS | other_days.FORMS | histories.FORMS | assuming.FORMS | spells.FORMS
