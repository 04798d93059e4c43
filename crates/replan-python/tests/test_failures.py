"""Bad input, no placement, limits, and living beside signals, threads and forks."""

import multiprocessing
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import networkx
import numpy
import pandas
import pytest
import replan
from support import HARD, LINKS, command, line


@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        ("absent.csv", {}, "absent.csv: cannot be read"),
        (networkx.Graph(), {}, "no sites"),
        (networkx.Graph([("a", "b", {"length": -1})]), {}, '"a"–"b": "-1" is negative'),
        (numpy.array([[0, -2], [1, 0]]), {}, 'row "0", column "1": -2.0 is negative'),
        (numpy.zeros((0, 3)), {}, "no matrix of 0 rows"),
        (numpy.zeros(3), {}, "a matrix of numbers"),
        (pandas.DataFrame([[1, 2], [3, 4]], ["a", "a"], ["p", "q"]), {}, "each row needs a name of its own"),
        (pandas.DataFrame(), {}, "network"),
        (LINKS, {"require": "Lodnon"}, '`require`: no site is called "Lodnon"; the nearest names are ["London"]'),
        (LINKS, {"min": 3, "max": 2}, "`min` 3 is above `max` 2"),
        (LINKS, {"exactly": 3, "max": 4}, "`exactly` cannot be given with"),
        (LINKS, {"max": -1}, "`max`: it must be at least 1"),
        (LINKS, {"candidates": []}, "`candidates`: it names no site"),
        (LINKS, {"write_policy": "gossip"}, "is none of tree, direct, primary, quorum"),
        (LINKS, {"write_policy": "quorum"}, "give `exactly` or `max`"),
        (LINKS, {"length": "miles"}, '`length` "miles": no link has that'),
        (LINKS, {"reads": {"London": -1}}, '`reads`: -1.0, at site "London", is negative'),
        (LINKS, {"reads": []}, "`reads`: the list has 0 values, but needs 14"),
        (LINKS, {"storage": {"London": 1}}, "no storage price for 13 sites"),
        (LINKS, {"max_per": {"region": 1}}, '`max_per`: no site has the attribute "region"'),
        (LINKS, {"max_distance": float("nan")}, "not a finite number"),
        (LINKS, {"time_limit": float("nan")}, "`time_limit`"),
        (LINKS, {"sheet": "Links"}, "no input is an .xlsx workbook"),
    ],
)
def test_bad_input_says_where_and_why(network: Any, keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(replan.InputError) as raised:
        replan.solve(network, **keywords)
    assert message in str(raised.value) and "--" not in str(raised.value)


@pytest.mark.parametrize("keywords", [{"maximum": 3}, {"max": 2.5}, {"min_per": "region"}, {"sites": 3}, {"gap": "1"}])
def test_a_wrong_keyword_or_type_is_a_type_error_that_names_it(keywords: dict[str, Any]) -> None:
    with pytest.raises(TypeError, match=next(iter(keywords))):
        replan.solve(LINKS, **keywords)


def test_no_placement_has_the_commands_reason() -> None:
    reason = command("solve", LINKS, "--max", 1, "--max-distance", 300)["reason"]
    with pytest.raises(replan.InfeasibleError) as raised:
        replan.solve(LINKS, max=1, max_distance=300)
    assert str(raised.value) == reason.replace("--max-distance", "`max_distance`").replace("--max", "`max`")
    with pytest.raises(replan.InfeasibleError, match="holds no replica"):
        replan.cost(networkx.Graph([(1, 2), (3, 4)]), replicas=1)


def test_a_time_limit_gives_the_best_so_far() -> None:
    best = replan.solve(**HARD, time_limit=0.5, threads=1)
    assert (best.status, best.stopped) == ("feasible", "time limit")
    assert best.lower_bound is not None and best.lower_bound < best.cost.total


def test_ctrl_c_stops_a_search_while_other_threads_run() -> None:
    # The timer is Python code, so it fires only if the search has released the GIL.
    timer = threading.Timer(1, signal.raise_signal, [signal.SIGINT])
    started, handler = time.monotonic(), signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            replan.solve(**HARD, time_limit=60)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert time.monotonic() - started < 20 and vars(raised.value)["best"].stopped == "interrupted"


def total(count: int) -> float:
    return replan.solve(line(), max=count).cost.total


def test_threads_solve_side_by_side() -> None:
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(total, [1, 2, 3] * 4)) == [10, 5, 2.5] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_has_threads_of_its_own() -> None:
    assert total(1) == 10
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, [2]).get(timeout=60) == 5
