"""A short, seeded round of schemathesis. CONGRUO_API_EXAMPLES makes it longer."""

import os
import subprocess
import sys

from tests.workbench.conftest import TOKEN

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "ignored_auth",
)
# Most calls name a rule set that exists, or few would reach the engine.
SETTINGS = """
[dictionaries.rulesets]
values = ["dtf03", "dtf22", "mi-xbid", "pce-dtf4"]

[parameters]
"path.ruleset" = { dictionary = "rulesets", probability = 0.9 }
"""


def test_schemathesis_finds_no_server_error_and_no_answer_that_is_not_documented(api, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    words = [
        *(sys.executable, "-m", "schemathesis.cli", "run", str(api.base_url.join("/api/v1/openapi.json"))),
        *("--header", f"Authorization: Bearer {TOKEN}", "--checks", ",".join(CHECKS)),
        *("--seed", "1", "--max-examples", os.environ.get("CONGRUO_API_EXAMPLES", "20")),
        *("--phases", "examples,coverage,fuzzing", "--suppress-health-check", "all", "--request-timeout", "300"),
    ]
    env = os.environ | {"NO_PROXY": "127.0.0.1", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    assert "Tested: 6" in done.stdout
