import pytest

from monitor.compare.silence import Listening
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, format_time, now_ms
from monitor.operations.live import judge_live
from monitor.operations.maintenance import NewWindow, add_window, end_window, remove_window
from tests.support.scenes import add_link, alerts_of, post


@pytest.mark.parametrize("cut_short", [end_window, remove_window])
def test_a_radio_left_silent_is_reported_when_its_window_is_cut_short(fleet, cut_short):
    add_link(fleet)
    start_ms = now_ms() - HOUR_MS
    for time_ms in range(start_ms, start_ms + 5 * MINUTE_MS, MINUTE_MS):
        post(fleet, [{"end": "a", "rsl_dbm": -40, "time": time_ms}], at_ms=time_ms)
    period = {"from": format_time(start_ms + 5 * MINUTE_MS), "to": format_time(start_ms + DAY_MS)}
    window = add_window(fleet, NewWindow(link="hop", **period))
    judge_live(fleet, Listening(start_ms, now_ms()))
    assert alerts_of(fleet) == []
    cut_short(fleet, window.id)
    for after_ms in (MINUTE_MS, 10 * MINUTE_MS):
        judge_live(fleet, Listening(start_ms, now_ms() + after_ms))
    assert [(each.kind, each.origin) for each in alerts_of(fleet)] == [("radio_silent", "live")]
