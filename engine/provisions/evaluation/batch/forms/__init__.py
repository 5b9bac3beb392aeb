"""How each kind of node is worked out for a block. Each module lists its own."""

from provisions.evaluation.batch.forms import assuming, branches, histories, names, other_days

FORMS = names.FORMS | branches.FORMS | other_days.FORMS | histories.FORMS | assuming.FORMS
