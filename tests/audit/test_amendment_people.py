import json
import shutil

import provisions
from support import cli

NAMES = "status: adopted\ndrafted_by: Policy unit\napproved_by: The trustees\n#"


def test_history_and_diff_name_who_drafted_and_approved(tmp_path):
    provisions.new_plan(old := tmp_path / "old")
    file = shutil.copytree(old, new := tmp_path / "new") / "amendments/higher-accrual.yaml"
    file.write_text(file.read_text().replace("status: proposed", NAMES).replace("2024-11-01", "2024-12-01"))
    for command in (("history", new), ("diff", old, new)):
        assert all(name in cli(*command).out for name in ("Policy unit", "The trustees", "2024-12-01"))
    people = json.loads(cli("history", new, "--format", "json").out)["people"]
    assert people["higher-accrual"]["approved_by"] == "The trustees"
    assert "The trustees" not in cli("history", new, "pension").out

    adoption = provisions.compare(f"{old}+higher-accrual", new).to_dict()
    assert (adoption["changes"], adoption["flags"]) == ([], [])
    assert adoption["old"]["fingerprint"] == adoption["new"]["fingerprint"]
    assert {"approved by", "recorded"} < {each["what"] for each in adoption["wording"][0]["details"]}
