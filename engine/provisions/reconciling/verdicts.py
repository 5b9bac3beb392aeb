"""Each member's status. `agrees` is said only where every figure was read, is there, and is within its tolerance."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import polars as pl

from provisions.evaluation.results import Results
from provisions.messages import AS_FLAGS, Wording, together
from provisions.reconciling import agreement
from provisions.reconciling.compared import Compared
from provisions.reconciling.joining import Joined
from provisions.reconciling.search import Suspects
from provisions.values.faults import Array

STATUSES = ("agrees", "differs", "ineligible", "error")


class Verdicts:
    """Each array has an entry for each row of `joined`."""

    def __init__(
        self, results: Results, repeats: Collection[int], joined: Joined, compared: Sequence[Compared], file: str
    ) -> None:
        self._results, self._joined, self._file, self.compared = results, joined, file, compared
        size, own = joined.figures.height, results.by_member
        self.ours, self.theirs = pl.concat([own, own.clear(size - own.height)]), joined.figures
        self.only_ours = joined.absent & self.ours["member_id"].is_not_null().to_numpy()
        self.only_theirs = np.arange(size) >= own.height
        # Members whom both sides have, once, with figures that could be read.
        sound = ~(joined.absent | self.only_theirs)
        sound[[*joined.problems, *repeats]] = False
        ok, refused = ((self.ours["status"] == each).fill_null(False).to_numpy() for each in ("ok", "ineligible"))
        blank = {each.name: agreement.is_blank(self.theirs[each.name]) for each in compared}
        money = [agreement.is_nothing(self.theirs[each.name]) for each in compared if each.is_money]
        # They pay nothing; or where no money is compared, give no figure.
        nothing = np.logical_and.reduce(money or list(blank.values()))
        self.paid_though_ineligible = sound & refused & ~nothing
        self.lacking = {name: sound & ok & rows & ~agreement.is_blank(self.ours[name]) for name, rows in blank.items()}
        self.differs = {each.name: sound & ok & ~blank[each.name] & ~self._agree(each) for each in compared}
        self.agrees = {name: sound & ok & ~rows & ~self.lacking[name] for name, rows in self.differs.items()}
        self.differing = np.logical_or.reduce(list(self.differs.values()))
        agreeing = np.logical_and.reduce(list(self.agrees.values()))
        self.unpaid = sound & ok & nothing & ~agreeing
        ineligible = refused & (sound | joined.absent)
        ineligible[list(repeats)] = False
        # For each row, an index into STATUSES.
        self.codes = np.select([agreeing, self.differing, ineligible], [0, 1, 2], 3)

    def _agree(self, compared: Compared) -> Array:
        return agreement.agree(self.ours[compared.name], self.theirs[compared.name], compared.tolerance)

    def suspects(self) -> Suspects:
        rows = np.flatnonzero(self.differing | self.paid_though_ineligible | self.unpaid)
        differs = {name: each[rows] for name, each in self.differs.items()}
        ours = self.ours.select(self.theirs.columns)[rows]
        return Suspects(rows, ours, self.theirs[rows], differs, self.unpaid[rows], self.paid_though_ineligible[rows])

    def messages(self, wording: Wording = AS_FLAGS) -> pl.Series:
        size, results = len(self.codes), self._results
        own = results.worded(wording)["message"].extend_constant(None, size - results.tally.rows)
        faults = {row: together(causes).worded(wording) for row, causes in self._joined.problems.items()}
        theirs = pl.Series(dtype=pl.String).clear(size)
        theirs = theirs.scatter(sorted(faults), [faults[row] for row in sorted(faults)]) if faults else theirs
        notes = {
            "They pay a member whom the plan finds ineligible": self.paid_though_ineligible,
            f"Missing from {self._file}": self.only_ours,
            f"Missing from {results.tally.extract}": self.only_theirs,
            **{f"Their {name} is blank": rows for name, rows in self.lacking.items()},
            **{
                f"Their {each.name} has another number of steps": self.differs[each.name] & self._other_length(each)
                for each in self.compared
                if each.type.item
            },
        }
        parts = [pl.when(pl.Series(rows)).then(pl.lit(note)) for note, rows in notes.items() if rows.any()]
        # A line that cannot be read at all is a fault in both their figures and ours.
        is_said = pl.lit(theirs).str.ends_with(pl.lit(own)).fill_null(False)
        text = pl.concat_str(*parts, pl.lit(own), pl.when(~is_said).then(theirs), separator="; ", ignore_nulls=True)
        return pl.select(message=text.replace("", None)).to_series()

    def _other_length(self, compared: Compared) -> Array:
        own, other = (each[compared.name].list.len().fill_null(0) for each in (self.ours, self.theirs))
        return (own != other).to_numpy()
