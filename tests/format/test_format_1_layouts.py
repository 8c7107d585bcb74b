"""Every release must pass this on `1-layouts/`, which is never to be made again."""

from commands import Ledger
from tests.commands.audit.support import FIXTURE, succeeds

LOG = FIXTURE.with_name("1-layouts") / "log.jsonl"


def test_a_layout_still_reads_its_file_and_exports_the_same_bytes(db, tmp_path):
    succeeds("restore", LOG, "--db", db)
    assert succeeds("export", "--db", db) == LOG.read_text(encoding="utf-8")
    path = tmp_path / "bank.csv"
    path.write_text("at,Who,Sum,وضعیت\n1403/09/04 09:00,12,70,تسویه جزئی\n", encoding="utf-8")
    with Ledger(db) as books:
        assert books.import_file("cash", path).file.layout == "bank"
        assert books.account("0012").cash == 500 + 700
        report, _ = books.layouts()
    assert (report.kind, report.skip, report.partial) == ("reconcile", ("OPTIONS",), True)
