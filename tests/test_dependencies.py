"""What we take from the outside is right. These also run on the lowest declared versions."""

import copy
import os
import pickle
import subprocess
import sys
from datetime import date, timedelta
from importlib.resources import files
from threading import Thread, current_thread
from typing import Annotated

import pytest
from pydantic import GetPydanticSchema

from ledger.calendar import holiday_table, official_holidays
from ledger.models import Frozen
from ledger.times import datetime_of, parse_time
from tests.lowest_versions import lowest_pins, pin_of
from tests.support import ROOT


def test_every_dependency_has_a_lower_bound_to_test():
    assert {"tzdata", "starlette", "psycopg[binary]"} <= {it.split("==")[0] for it in lowest_pins()}
    assert pin_of("pydantic>=2.11,<3") == "pydantic==2.11"
    with pytest.raises(ValueError, match="lower bound"):
        pin_of("tzdata")


def test_two_threads_that_first_use_a_model_build_it_once():
    """During a second build the model has its parent's serializer, which drops its fields."""
    builders = []

    def let_the_other_thread_in(source, handler):
        builders.append(current_thread())
        if len(builders) == 1:
            other.start()
            other.join(timeout=0.1)  # It should wait for this build, so the time runs out.
        return handler(source)

    class Model(Frozen):
        amount: Annotated[int, GetPydanticSchema(let_the_other_thread_in)]

    other = Thread(target=lambda: Model(amount=1))
    Model(amount=2)
    other.join()
    assert builders == [current_thread()]


def test_the_systems_rules_for_tehran_are_never_used(tmp_path):
    # Kabul is at +04:30, as Tehran is in May by rules from before 2022.
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia/Tehran").write_bytes((files("tzdata") / "zoneinfo/Asia/Kabul").read_bytes())
    script = "from ledger.times import parse_time; print(parse_time('1404/02/20 10:00'))"
    environment = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    assert int(printed) == parse_time("2025-05-10T06:30Z")


@pytest.mark.parametrize(("day", "minutes"), [("1401/02/20", 270), ("1402/02/20", 210)])
def test_summer_time_ended_with_1401(day, minutes):
    assert datetime_of(parse_time(f"{day} 10:00")).utcoffset() == timedelta(minutes=minutes)


def test_a_time_in_a_result_can_be_copied_and_pickled():
    moment = datetime_of(parse_time("1404/02/20 10:00"))
    for again in (copy.deepcopy(moment), pickle.loads(pickle.dumps(moment))):
        assert again.isoformat() == "2025-05-10T10:00:00+03:30"


@pytest.mark.parametrize(
    ("ashura", "working_day"),
    [(date(2023, 7, 28), date(2023, 7, 29)), (date(2025, 7, 6), date(2025, 7, 7))],
)
def test_lunar_holidays_fall_on_irans_own_days(ashura, working_day):
    assert ashura in official_holidays(ashura.year)
    assert working_day not in official_holidays(ashura.year)


def test_no_holiday_up_to_2026_is_an_estimate():
    holidays = [each for year in range(2008, 2027) for each in holiday_table(year).values()]
    assert len(holidays) > 19 * 20
    assert [each for each in holidays if each.is_estimated] == []
