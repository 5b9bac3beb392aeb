from random import Random

import pytest

from random_edits import KINDS, Editor, Trials, every_key


def test_every_key_of_every_kind_of_document_can_be_edited():
    """A new kind of document, or a new part of one, needs a place in every_key/."""
    assert every_key() - Editor(Random(0)).places.keys() == set()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0])
def test_an_edit_that_alters_a_result_is_a_change_that_reaches_it(tmp_path, seed):
    trials = Trials(tmp_path, seed)
    for kind in KINDS:
        places = sorted(each for each in trials.editor.places if each[0] == kind)
        for place in trials.random.sample(places, len(places) // 30 + 1):
            trials.run(place)
    assert trials.tally["loaded"] > trials.tally["never loaded"]
    assert trials.tally["mattered, plain"]
