import json
import re

import pytest
from fastapi.openapi.models import OpenAPI

from ledger.commands import MODELS
from tests.commands.web.routes import NO_TOKEN, ROUTES, operation_of


@pytest.fixture
def document(client):
    return client.get("/api/v1/openapi.json").json()


def resolved(document, schema):
    return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]


def test_the_document_is_openapi_and_every_reference_resolves(document):
    OpenAPI.model_validate(document)
    references = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert references == set(document["components"]["schemas"])


def test_every_command_has_a_closed_schema(document):
    mapping = document["components"]["schemas"]["Command"]["discriminator"]["mapping"]
    assert set(mapping) == set(MODELS)
    for reference in mapping.values():
        schema = resolved(document, {"$ref": reference})
        assert {"type", "id", "at"} <= set(schema["required"])
        assert schema["additionalProperties"] is False


def test_every_answer_has_the_fields_that_its_schema_gives(document, api):
    for route in ROUTES:
        operation = operation_of(api["operator"], route)
        assert ("security" in operation) == (NO_TOKEN not in route.roles), route
        content = operation["responses"]["200"]["content"]
        if "security" in operation and "application/json" in content:
            schema = content["application/json"]["schema"]
            schema = schema.get("anyOf", [schema])[0]  # the plain request gets the first
            answer = route.send(api["operator"]).json()
            if "items" in schema:
                schema, answer = schema["items"], answer[0]
            assert set(answer) == set(resolved(document, schema)["properties"]), route


@pytest.mark.parametrize(
    ("path", "query"),
    [("/commands", {"dry_run": True}), ("/trial-balance", {"from": "1402/01/21"})],
)
def test_a_fuller_answer_has_a_schema_too(document, api, path, query):
    [route] = [each for each in ROUTES if each.path == path]
    content = operation_of(api["operator"], route)["responses"]["200"]["content"]
    _, fuller = content["application/json"]["schema"]["anyOf"]
    answer = route.send(api["operator"], **query).json()
    assert set(answer) == set(resolved(document, fuller)["properties"])


def test_a_jalali_day_is_not_described_as_an_iso_date(document, api):
    schema = document["components"]["schemas"]["ListedContract"]["properties"]["last_day"]
    assert re.fullmatch(schema["pattern"], api["auditor"].get("/contracts").json()[0]["last_day"])
    assert '"format": "date"' not in json.dumps(document)


@pytest.mark.parametrize("path", ["/docs", "/redoc", "/api/docs", "/api/redoc"])
def test_no_page_loads_from_a_cdn(client, path):
    assert "cdn." not in client.get(path).text
