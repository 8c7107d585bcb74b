"""Which tests are left out of `make test`. `make test-all` runs them too.

The quick tier has the domain, the projections, the importer and the command line, on SQLite. The
rest needs PostgreSQL, the web server, a browser, many processes or long histories. Most such tests
are recognised here. Any other can say so with `pytest.mark.slow`.
"""

from pathlib import Path

import pytest

_TESTS = Path(__file__).parent
_SLOW_PATHS = [
    _TESTS / path
    for path in (
        "cases",
        "commands/access",
        "commands/audit",
        "commands/imports/duplicates/test_arrival_order.py",
        "commands/imports/exchange",
        "commands/presenting",
        "commands/web",
        "model",
        "projections/test_age.py",
        "safety",
        "test_install.py",
        "test_real_days.py",
    )
]


def mark_slow_tests(items):
    for item in items:
        if (
            any(map(item.path.is_relative_to, _SLOW_PATHS))
            or "postgres" in item.nodeid.lower()
            or "postgres_server" in item.fixturenames
            or hasattr(item.module, "chromium")
        ):
            item.add_marker(pytest.mark.slow)


def require_slow(request):
    """Keeps a test that asks for a server at run time from slipping into the quick tier."""
    if not request.node.get_closest_marker("slow"):
        pytest.fail("This test needs PostgreSQL, so it must have the mark `slow`.")
