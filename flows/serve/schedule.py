"""The schedule options, checked before anything is started."""

import re
from datetime import timedelta
from zoneinfo import available_timezones

from prefect.schedules import Cron, Interval, Schedule

from graphline.algorithm.errors import InputError

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
_LONGEST = 3660 * _SECONDS["d"]


def checked_schedule(
    cron: str | None, interval: str | None, timezone: str | None, *, has_source: bool
) -> Schedule | None:
    if cron is not None and interval is not None:
        raise InputError("Give --cron or --interval, not both.")
    if timezone not in (None, "UTC") and timezone not in available_timezones():
        raise InputError(f"There is no time zone {timezone!r}. Use a name such as UTC or Europe/Paris.")
    if cron is not None:
        schedule = _cron(cron, timezone or "UTC")
    elif interval is not None:
        schedule = Interval(_duration(interval), timezone=timezone or "UTC")
    elif timezone:
        raise InputError("--timezone belongs to a schedule. Add --cron or --interval.")
    else:
        return None
    if not has_source:
        raise InputError(
            "A scheduled run must know which graph to read. Add --parameters FILE, "
            "with a line such as  source: {path: edges.parquet}"
        )
    return schedule


def _cron(text: str, timezone: str) -> Schedule:
    try:
        return Cron(text, timezone=timezone)
    except ValueError:
        raise InputError(
            f'{text!r} is not a cron schedule. Quote five fields, as in --cron "0 3 * * *" for 03:00 daily.'
        ) from None


def _duration(text: str) -> timedelta:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhd]?)", text)
    seconds = float(found[1]) * _SECONDS[found[2]] if found else 0
    if not 1 <= seconds <= _LONGEST:
        raise InputError(
            f"--interval takes from a second to ten years, as in 90s, 15m, 6h or 1d, not {text!r}."
        )
    return timedelta(seconds=seconds)
