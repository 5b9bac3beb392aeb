"""How much one request may ask of the workbench. The command line has none of these limits."""

UPLOAD_BYTES = 50_000_000
TABLE_BYTES = 2_000_000
JSON_BYTES = 5_000_000
FORM_FIELDS = 20_000
TRIALS = 200_000
YEARS = 100
JOBS_AT_ONCE = 4
JOB_SECONDS = 300
PROOF_SECONDS = 240
AGES = 12
RESULTS_KEPT = 20
RESULT_SECONDS = 1_800


def megabytes(size: int) -> str:
    return f"{size / 1e6:g} MB"


def proof_seconds(calculations: int) -> int:
    """For each of them."""
    return PROOF_SECONDS // max(calculations, 1) or 1
