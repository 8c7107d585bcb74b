"""Which tests are left out of `make test`. `make test-all` runs them too.

A test is slow if it needs a PostgreSQL server or a browser, starts many processes, runs long
random histories, or visits every page or form. Most are recognised here. Any other can say so with
`pytest.mark.slow`.
"""

from pathlib import Path

import pytest

_TESTS = Path(__file__).parent
_SLOW_PATHS = [
    _TESTS / path
    for path in (
        "commands/audit/test_manual.py",
        "commands/imports/duplicates/test_arrival_order.py",
        "commands/web/console/test_access.py",
        "commands/web/console/test_every_form.py",
        "commands/web/console/test_pages.py",
        "commands/web/console/test_reports.py",
        "commands/web/test_nginx.py",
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
