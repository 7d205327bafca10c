"""What the tests of the API send, and how they read a refusal."""

RUN = "/api/v1/rulesets/dtf22/run"


def snapshot(nominated=100, margin=200):
    """DTF 03 note 8: a nomination, and a sale of 20 that grows to 100 at 23:00."""
    period = {"flow_day": "2025-03-12", "period": 1}
    return {
        "units": [{"unit": "A", "portfolio": "P"}],
        "nominations": [{"unit": "A", **period, "quantity": nominated, "registered_at": "2025-03-11T16:30"}],
        "margins": [{"unit": "A", **period, "step_up": margin, "step_down": 200}],
        "positions": [
            {"portfolio": "P", **period, "position": -20, "as_of": "2025-03-11T16:45"},
            {"portfolio": "P", **period, "position": -100, "as_of": "2025-03-11T23:00"},
        ],
    }


NOTE_8 = snapshot()


def files_of(folder):
    return [("files", (path.name, path.read_bytes())) for path in sorted(folder.iterdir())]


def problems(response, status=422):
    assert response.status_code == status, response.text[:500]
    return response.json()["problems"]
