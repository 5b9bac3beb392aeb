"""Each kind of document, by the name of its schema."""

from provisions.documents.format import assumption_models, layout_models, letter_models, models

DOCUMENTS: dict[str, type[models.Document]] = {
    "plan": models.PlanDocument,
    "provisions": models.ProvisionsDocument,
    "amendment": models.AmendmentDocument,
    "examples": models.ExamplesDocument,
    "module": models.ModuleDocument,
    "assumptions": assumption_models.AssumptionsDocument,
    "layout": layout_models.LayoutDocument,
    "letter": letter_models.LetterDocument,
    "letterhead": letter_models.LetterheadDocument,
}
