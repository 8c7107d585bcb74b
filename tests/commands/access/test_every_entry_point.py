from tests.commands.web.broker import CUSTOMER
from tests.support import cli, cli_json


def test_staff_read_the_access_log_at_every_entry_point_and_customers_at_none(serve, books, db):
    auditor = books.create_token("<b>audit</b>", "auditor", actor="Sara")
    customer = books.create_token("portal", "customer", CUSTOMER, actor="Reza")
    server = serve()

    def through_the_api(token):
        headers = {"Authorization": f"Bearer {token}"}
        return server.browser().get("/api/v1/access-log", headers=headers)

    listed = through_the_api(auditor).json()
    assert [it["actor"] for it in listed] == ["Sara", "Reza"]
    assert cli_json("access-log", "--db", db) == listed
    assert "صدور" in cli("access-log", "--lang", "fa", "--db", db).stdout
    page = server.browser(server.sign_in(auditor)).get("/audit/access").text
    assert all(words in page for words in ("&lt;b&gt;audit", "Reza", "Signed in"))
    assert through_the_api(customer).status_code == 403
    assert server.browser(server.sign_in(customer)).get("/audit/access").status_code == 403
