"""A signal stops a command quietly, also at the places where an interrupt would get lost."""

from signal import SIGINT, SIGTERM

import pytest

from support import signals
from support.prefect_server import api, flow_runs
from support.processes import PATIENCE_S, finish
from support.warehouses import view_rows

BEFORE_A_TASK = "prefect.task_engine._create_task_run_locally"
IN_A_CHUNK = "fumarole.flows.steps.evaluate"
AFTER_THE_LAST_STATE = "prefect.flow_engine.link_state_to_flow_run_result"


@pytest.mark.parametrize(
    ("how", "number", "place"),
    [
        (signals.plainly, SIGINT, BEFORE_A_TASK),
        (signals.plainly, SIGTERM, BEFORE_A_TASK),
        (signals.swallowed, SIGTERM, IN_A_CHUNK),
        (signals.disguised, SIGINT, IN_A_CHUNK),
        (signals.in_a_destructor, SIGINT, IN_A_CHUNK),
    ],
)
def test_a_run_ends_as_crashed_and_stores_nothing_more(undisturbed, folder, prefect_url, how, number, place):
    run = ("run", undisturbed.inbox, "--warehouse", folder)
    assert finish(signals.command_signalled, how, number, place, *run) == (130, "")
    assert [run["state_type"] for run in flow_runs(prefect_url, folder)] == ["CRASHED"]
    assert view_rows(folder) == undisturbed.old


def test_serve_stops_on_a_signal_at_the_very_end_of_a_run(undisturbed, folder, prefect_url):
    serve = ("serve", undisturbed.inbox, "--warehouse", folder, "--cron", "* * * * * *", "--settle", 0)
    status, output = finish(signals.command_signalled, signals.plainly, SIGINT, AFTER_THE_LAST_STATE, *serve)
    assert (status, output.endswith("Completed: 3 batches processed, 1 unchanged\nStopped.\n")) == (0, True), output
    # Or its schedule would keep the server busy for the other tests.
    api(prefect_url, f"deployments/{flow_runs(prefect_url, folder)[0]['deployment_id']}/pause_deployment")


def test_ctrl_c_during_a_query_stops_the_run_quietly(undisturbed, folder, prefect_url):
    assert finish(signals.command_interrupted_in_a_query, "run", undisturbed.inbox, "--warehouse", folder) == (130, "")
    assert view_rows(folder) == undisturbed.new


def test_an_error_that_the_signal_caused_is_not_shown(folder):
    query = ("sql", "select 1", "--warehouse", folder)
    assert finish(signals.command_signalled, signals.disguised, SIGINT, "duckdb.connect", *query) == (130, "")


@pytest.mark.parametrize(("count", "grace_s"), [(1, 0.1), (2, 10 * PATIENCE_S)])
def test_a_command_that_hangs_ends_after_a_while_or_on_a_second_signal(count, grace_s):
    assert finish(signals.command_that_hangs, count, grace_s) == (130, "")
