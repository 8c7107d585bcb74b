from datetime import UTC, datetime

from tests.support import cli


def test_a_known_time_leaves_out_later_access_at_every_entry_point(served, api, location, tmp_path):
    known_at, file = datetime.now(UTC).isoformat(), tmp_path / "access.csv"
    served.create_token("latecomer", "auditor")
    cli("access-log", "--known-at", known_at, "--output", file, "--db", location)
    answers = [
        api["auditor"].get("/access-log", params={"known_at": known_at, "format": form}).text
        for form in ("json", "csv")
    ]
    for text in (*answers, file.read_text(encoding="utf-8")):
        assert "the-auditor" in text
        assert "latecomer" not in text
    assert "latecomer" in api["auditor"].get("/access-log").text
