"""Each kind of network and workload, against the command or a known answer."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import networkx
import numpy
import pandas
import pytest
import replan
from support import FIXTURES, LINKS, SITES, command, graph_in, line

SQUARE = numpy.array([[0, 1, 4], [1, 0, 2], [4, 2, 0]])
RECTANGLE = numpy.array([[1.5, 9], [2, 8], [7, 0.25]])


@pytest.mark.parametrize("name", ["abilene-writes", "geant-reads", "cost266-storage"])
def test_a_graph_gives_what_the_command_gives_for_its_file(name: str) -> None:
    path = FIXTURES / f"backbone/{name}.json"
    graph, printed = graph_in(path), command("solve", path)
    best = replan.solve(graph)
    assert {**best.details, "assumptions": []} == {**printed, "assumptions": []}
    assert list(best.assignment) == list(graph) and set(best.replicas) <= set(graph)


def test_paths_and_frames_give_what_the_command_gives() -> None:
    printed = command("solve", LINKS, "--sites", SITES, "--max", 3, "--write-policy", "primary")
    links, sites = pandas.read_csv(LINKS), pandas.read_csv(SITES)
    # The links keep their order, which breaks a tie at Amsterdam.
    shuffled = links.set_axis(links.index[::-1]), sites.sample(frac=1, random_state=1)
    for network, table in [(LINKS, str(SITES)), (links, sites), (links, sites.set_index("site")), shuffled]:
        best = replan.solve(network, table, max=3, write_policy="primary")
        assert (best.cost.total, best.primary) == (printed["cost"]["total"], printed["primary"])
        assert best.assignment == printed["assignment"]


def test_results_and_keywords_name_sites_by_the_callers_objects() -> None:
    best = replan.solve(line(), exactly=2, require=(0, 0), forbid=[7, "a,b"])
    assert (best.replicas, best.cost.total) == ([(0, 0), "7"], 5)
    assert best.assignment == {(0, 0): (0, 0), "a,b": (0, 0), 7: "7", "7": "7"}
    assert replan.solve(line(), max=2, min_in={("a,b", 7): 2}).replicas == ["a,b", 7]
    assert replan.solve(line(), max=1, candidates="side=east").replicas == [7]


def test_directed_and_parallel_links_and_numpy_attributes() -> None:
    graph = networkx.MultiDiGraph()
    graph.add_node("a", reads=numpy.int64(5), id="other", shape={(1, 2): 3})
    graph.add_node("b", reads=numpy.float32(2))
    graph.add_edges_from([("a", "b", {"km": 4}), ("a", "b", {"km": 9}), ("b", "a", {"km": 6, "source": "survey"})])
    best = replan.solve(graph, max=1, length="km")
    assert (best.replicas, best.cost.total) == (["a"], 10)


@pytest.mark.parametrize("matrix", [SQUARE, SQUARE.astype("f4").T, SQUARE.astype(">f8"), pandas.DataFrame(SQUARE)])
def test_a_square_matrix_is_a_network(matrix: Any) -> None:
    best = replan.solve(matrix, max=1, require=0)
    assert (best.assignment, best.cost.total) == ({0: 0, 1: 0, 2: 0}, 4)
    assert replan.solve(matrix, max=1, require=0, routing="none").cost.total == 5


def test_a_gap_in_a_matrix_is_no_link() -> None:
    for gaps in [numpy.where(SQUARE == 2, numpy.nan, SQUARE), numpy.ma.masked_equal(SQUARE, 2)]:
        assert replan.solve(gaps, max=1, require=1).cost.total == 6


def test_a_rectangles_rows_are_clients_and_its_columns_candidates() -> None:
    best = replan.solve(RECTANGLE, reads=numpy.array([1, 1, 10]), storage=[3, 4], max=1)
    assert (best.replicas, best.assignment, best.cost.total) == ([1], {0: 1, 1: 1, 2: 1}, 23.5)
    assert replan.solve(RECTANGLE, reads={2: 2}, forbid=[1]).cost.total == 14
    assert replan.solve(RECTANGLE[:2], format="rectangle", max=1).cost.total == 3.5
    named = pandas.DataFrame(RECTANGLE, index=[10, 20, 30], columns=["p", "q"])
    assert replan.solve(named, exactly=2).assignment == {10: "p", 20: "p", 30: "q", "p": "p", "q": "q"}


def test_whole_numbers_beside_numbered_rows_need_a_format() -> None:
    frame = pandas.DataFrame({"north": [1, 2, 3], "south": [2, 3, 4]}, index=[101, 102, 103])
    with pytest.raises(replan.InputError, match='give `format` "rectangle" or "edge-list"'):
        replan.solve(frame, max=1)
    assert replan.solve(frame, format="rectangle", max=1).assignment[103] == "north"
    assert replan.solve(frame, format="edge-list", max=1, forbid=3).replicas == [2]


def test_a_matrix_with_a_column_of_demand_is_read_as_its_file_would_be() -> None:
    frame = pandas.DataFrame(RECTANGLE, index=["a", "b", "c"], columns=["north", "south"]).assign(demand=[1, 1, 10])
    best = replan.solve(frame, max=1)
    assert (best.replicas, best.cost.total) == (["south"], 19.5)


def test_a_second_matrix_is_the_latency() -> None:
    latency = numpy.array([[50, 1], [1, 1], [1, 1]])
    assert replan.solve(RECTANGLE, latency=latency, max_latency=10, max=1).replicas == [1]


def test_frames_of_points_and_of_numbered_links() -> None:
    points = pandas.DataFrame({"x": [0, 3, 6.5], "y": [0, 4, 4]})
    for index, middle in [([0, 1, 2], 1), ([5, 9, 4], 9), (["a", "#b", "c"], "#b")]:
        best = replan.solve(points.set_axis(index), coordinates="plane", max=1)
        assert (best.replicas, best.cost.total) == ([middle], 8.5)
    links = pandas.DataFrame({"a": [10, 20, 30], "b": [20, 30, 40], "dist": [1.234, 1.5, 7]})
    best = replan.solve(links, max=1, require=20)
    assert (best.replicas, best.cost.total) == ([20], 11.234)


def test_a_column_of_sites_wins_over_row_numbers() -> None:
    graph, reads = networkx.path_graph(3), {"reads": [9, 1, 1], "region": ["a", "a", "b"]}
    assert replan.solve(graph, pandas.DataFrame(reads), max=1).replicas == [0]
    assert replan.solve(graph, pandas.DataFrame({"node": [2, 0, 1], **reads}), max=1).replicas == [2]


@pytest.mark.parametrize(
    "reads",
    [
        {"7": 9, (0, 0): 1},
        pandas.Series([9, 1, None], index=["7", (0, 0), 7], dtype="Int64"),
        numpy.array([1, 5, 0, 5, 0, 5, 9, 5.0])[::2],
        [1, 0, 0, 9],
    ],
)
def test_reads_by_site_or_in_order(reads: Any) -> None:
    best = replan.solve(line(), reads=reads, storage=({7: 1}, 100), max=1)
    assert (best.replicas, best.cost) == ([7], replan.Cost(total=28.5, access=27.5, update=0, storage=1))


def test_files_need_no_other_package() -> None:
    script = f"""
import sys, replan
assert replan.solve({str(LINKS)!r}, max=2, reads={{"London": 1}}).status == "optimal"
assert not {{"numpy", "pandas", "networkx"}} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif("REPLAN_DATA" not in os.environ, reason="it needs spopt's example data")
def test_the_p_median_of_spopt() -> None:
    folder = Path(os.environ["REPLAN_DATA"]) / "spopt"
    matrix, demand = (pandas.read_csv(folder / name, index_col=0) for name in ["matrix.csv", "demand.csv"])
    for best in [replan.solve(matrix, reads=demand["demand"], exactly=4), replan.solve(matrix, demand, exactly=4)]:
        print(repr(best))
        assert best.status == "optimal" and set(best.replicas) <= set(matrix.columns)
        assert best.cost.total == pytest.approx(2_848_268_129.71, abs=0.005)


def test_a_plan_holds_the_question_and_a_keyword_replaces_its_key(tmp_path) -> None:
    points, plan = tmp_path / "points.csv", tmp_path / "plan.toml"
    points.write_text("name,x,y\na,1.5,2.5\nb,30.5,4.5\nc,61.5,40.5\n")
    with pytest.raises(replan.InputError, match="`coordinates`"):
        replan.solve(points, strict=True)
    with pytest.warns(replan.ReplanWarning, match="`coordinates`"):
        best = replan.solve(points, exactly=1, forbid=["b"], save_plan=plan)
    assert replan.solve(plan=plan, strict=True).cost == best.cost
    assert replan.solve(plan=plan, max=2, forbid=[]).replicas in (["a", "c"], ["b", "c"])
    assert replan.cost(plan=plan, replicas="b").details["faults"]
    with pytest.raises(replan.InputError, match="it is an input"):
        replan.solve(plan=plan, save_plan=points)
