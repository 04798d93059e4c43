"""Masks, other packages' frames and arrays, and what a caller gets back."""

import copy
import pickle
from typing import Any

import networkx
import numpy
import pandas
import pytest
import replan

LINE = numpy.array([[0, 30, 80], [30, 0, 50], [80, 50, 0.0]])
LINKS = {"source": ["oslo", "bern"], "target": ["bern", "cork"], "length": [30, 50]}


def total(*arguments, **keywords) -> float:
    return replan.solve(*arguments, **keywords).cost.total


@pytest.mark.parametrize("kind", [list, numpy.array, pandas.Series, lambda it: pandas.Series(it, dtype="boolean")])
def test_a_list_of_sites_may_be_a_mask(kind: Any) -> None:
    assert replan.solve(LINE, exactly=1, candidates=kind([False, False, True])).replicas == [2]
    assert total(LINE, exactly=1, forbid=kind([False, True, False])) == 110
    assert total(LINE, exactly=1, forbid=kind([False] * 3)) == 80
    assert replan.solve(LINE, exactly=2, min_in=[(kind([True, True, False]), 2)]).replicas == [0, 1]
    assert replan.cost(LINE, replicas=kind([True, False, False])).cost.total == 110


def test_a_mask_goes_by_the_frame_that_it_was_made_of() -> None:
    sites = pandas.DataFrame({"site": ["cork", "oslo", "bern"], "reads": [1, 1, 1], "tier": [1, 2, 2]})
    assert replan.solve(pandas.DataFrame(LINKS), sites, exactly=1, candidates=sites.tier == 1).replicas == ["cork"]
    places = pandas.DataFrame({"id": [2, 0, 1], "x": [0, 300, 800], "y": 0, "people": [1, 1, 9]})
    assert replan.solve(places, exactly=1, reads="people", candidates=places.x == 0).replicas == [2]
    assert replan.solve(places, exactly=1, reads=places.people).replicas == [1]
    with pytest.raises(replan.InputError, match="mask of forbid: the list has 2 values, but needs 3"):
        replan.solve(LINE, forbid=[True, False])


def test_arrays_mean_what_they_show() -> None:
    assert total(LINE, exactly=1, reads=(numpy.ma.masked_equal([9, 9999, 1], 9999), 1)) == 110
    assert total(LINE.astype(LINE.dtype.newbyteorder("<")), exactly=1) == 80
    for single in [numpy.float32([[0, 0.1], [0.1, 0]]), pandas.DataFrame([[0, 0.1], [0.1, 0]], dtype="float32")]:
        assert total(single, exactly=1, max_distance=0.1, reads=numpy.float32([0.3, 0.3])) == 0.03
    assert total(LINE.tolist(), exactly=1) == total([(5, 6, 30), (6, 7, 50)], exactly=1) == 80
    assert total(LINKS, [{"site": "oslo", "reads": 2}], require="cork", exactly=1) == 160


@pytest.mark.parametrize("capacity", [numpy.array([2, 5]), [2, 5], {0: 2, 1: 5}, (pandas.Series({0: 2}), 5)])
def test_capacities_take_what_storage_takes(capacity: Any) -> None:
    assert total(numpy.array([[1, 9]] * 3), exactly=2, capacity=capacity) == 11


def test_the_two_sides_of_a_table_stay_apart() -> None:
    numbered = pandas.DataFrame([[5, 9]] * 3, index=[1, 2, 3], columns=[1, 2])
    with pytest.warns(replan.ReplanWarning, match="`format` rectangle"):
        replan.solve(numbered, exactly=1)
    sites = pandas.DataFrame({"reads": [1, 1, 2], "storage": [100, 1, None]}, index=pandas.Index([1, 2, 3], name="n"))
    best = replan.solve(numbered, sites, format="rectangle", exactly=1)
    assert (best.cost.total, best.assignment, len(best.to_frame())) == (37, {1: 2, 2: 2, 3: 2}, 3)
    pairs = pandas.DataFrame({"client": [1, 1, 2, 2, 3, 3], "facility": [1, 2] * 3, "cost": [5, 9] * 3})
    assert total(pairs, exactly=1) == total(pairs.set_axis([*"abc"], axis=1), format="rectangle", exactly=1) == 15
    named = pandas.DataFrame({"Orders": [3, 2], "p": [4, 7], "q": [9, 3]}, index=["a", "b"])
    assert total(named, reads="Orders", exactly=1) == 26


def test_what_is_not_used_is_named() -> None:
    graph = networkx.Graph([("a", "b", {"length": 2, "owner": "x"})])
    assert any('"owner"' in line for line in replan.solve(graph, exactly=1).assumptions)
    with pytest.warns(replan.ReplanWarning, match="Entfernung"):
        replan.solve(networkx.Graph([("a", "b", {"Entfernung": 2})]), exactly=1)


def test_sparse_matrices() -> None:
    sparse = pytest.importorskip("scipy.sparse")
    assert total(networkx.to_scipy_sparse_array(networkx.path_graph(9)), exactly=1) == 20
    assert replan.solve(sparse.csr_matrix([[1, 0], [0, 2], [3, 4]]), max=2).assignment == {0: 0, 1: 1, 2: 0}


def test_frames_with_arrows_interface() -> None:
    pyarrow = pytest.importorskip("pyarrow")
    links = pyarrow.table({"source": [1, 2], "target": [2, 3], "length": pyarrow.array([0.1, 0.2], pyarrow.float32())})
    for frame in [links, links.to_reader()]:
        best = replan.solve(frame, pyarrow.table({"site": [1, 2, 3], "reads": [1, 1, 1]}), exactly=1)
        assert (best.replicas, best.cost.total) == ([2], 0.3)


def test_geodataframes() -> None:
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")

    def frame(*shapes, **columns):
        return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=3857)

    depots = frame(shapely.box(-1, -1, 1, 1), shapely.Point(30.5, 0), shapely.Point(80, 0), name=[*"abc"])
    assert total(depots, exactly=1) == 80
    shops = frame(shapely.Point(70, 0), shapely.Point(90, 0), demand=[1, 2]).to_crs(4326)
    best = replan.solve(depots, clients=shops, exactly=1)
    assert (best.replicas, best.assignment[1], best.cost.total) == (["c"], "c", pytest.approx(30, abs=0.1))
    roads = frame(shapely.LineString([(0, 0), (3, 4)]), shapely.LineString([(3, 4), (3, 9)]), u=[1, 2], v=[2, 3])
    best = replan.solve(roads.set_index(["u", "v"]), exactly=1)
    assert (best.replicas, best.cost.total) == ([2], 10)


def test_results_can_be_pickled() -> None:
    best = replan.solve(LINE, exactly=1)
    again = copy.deepcopy(pickle.loads(pickle.dumps(best)))
    assert (str(again), again.assignment, again.to_html("Ours")) == (str(best), best.assignment, best.to_html("Ours"))
    assert again.to_frame().equals(best.to_frame()) and "<b>" not in again.to_html("</script><b>")
    assert pickle.loads(pickle.dumps(replan.sweep(LINE, max=2))).placements[2].cost.total == 30


def test_progress_ends_with_the_result_and_can_stop_a_search() -> None:
    seen: list[replan.Progress] = []
    replan.solve(LINE, exactly=1, progress=seen.append)
    assert seen[-1] == replan.Progress("done", 80, 80)

    def stop(progress):
        if progress.cost is not None:
            raise StopIteration

    hard = numpy.random.default_rng(1).integers(1000, 2000, (250, 200))
    with pytest.raises(StopIteration) as raised:
        replan.solve(hard, storage=1500, progress=stop)
    assert vars(raised.value)["best"].status == "feasible"


def test_an_infeasible_question_says_what_would_do() -> None:
    with pytest.raises(replan.InfeasibleError) as raised:
        replan.solve(LINE, max=1, max_distance=40)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.fewest_replicas, error.least_distance, len(error.rules)) == (2, 50, 2)
    assert str(error) == str(raised.value) and str(error).startswith("`max`")
