"""The plans, modules and schemas that come with the package."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries them inside the package; a checkout has them at its top.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent.parent
PLANS, RULES, SCHEMAS = ROOT / "plans", ROOT / "rules", ROOT / "schemas"


def plan_names() -> list[str]:
    return sorted(each.parent.name for each in PLANS.glob("*/plan.yaml"))
