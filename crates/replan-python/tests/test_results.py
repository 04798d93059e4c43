"""Rules, the other functions, the views of a result, and the examples in the docs."""

import contextlib
import doctest
import html
import re

import networkx
import pandas
import pytest
import replan
from support import LINKS, ROOT, SITES, command, line


def test_rules_are_the_commands() -> None:
    flags = "--max 4 --current London --max-added 2 --add-cost 5 --capacity 20000 --failover-distance 2500"
    printed = command("solve", LINKS, "--sites", SITES, *flags.split(), "--max-in", "London,Paris", 1)
    best = replan.solve(
        LINKS,
        SITES,
        max=4,
        current="London",
        max_added=2,
        add_cost=5,
        capacity=20000,
        failover_distance=2500,
        max_in=[(["London", "Paris"], 1)],
    )
    assert best.status == "optimal" and best.details == printed


def test_todays_replica_stays_on_a_tie() -> None:
    assert [replan.solve(line(), max=1, current=site).replicas for site in ["a,b", 7]] == [["a,b"], [7]]


def test_explain_prices_each_rule() -> None:
    best = replan.solve(line(), storage=100, min_per={"side": 1}, explain=True)
    assert [(rule["rule"], rule["saving"]) for rule in best.details["explain"]] == [("min_per side 1", 95)]


def test_cost_lists_the_rules_that_are_broken() -> None:
    priced = replan.cost(line(), replicas=[7, "7"], max_per={"side": 1})
    assert (priced.cost.total, priced.status, priced.lower_bound, len(priced.faults)) == (7.5, "infeasible", None, 1)
    assert replan.cost(line(), replicas=7).status == "feasible"


def test_sweep_has_a_result_and_a_row_for_each_count() -> None:
    sweep = replan.sweep(line(), storage=3, max=4, max_distance=2.5)
    assert {count: best.cost.total for count, best in sweep.placements.items()} == {2: 11, 3: 11.5, 4: 12}
    assert sweep.cheapest is sweep.placements[2] and sweep.lower_bound == 11
    frame = sweep.to_frame()
    assert frame["status"].to_dict() == {1: "infeasible", 2: "optimal", 3: "optimal", 4: "optimal"}
    assert frame.loc[4, "replicas"] == list(line()) and len(sweep.placements[3].to_frame()) == 4


def test_a_frame_has_a_row_for_each_share() -> None:
    best = replan.solve(networkx.path_graph(2), reads={0: 10}, capacity=6, storage=1)
    assert best.to_frame().query("load > 0").to_numpy().tolist() == [[0, 0, 0, 6], [0, 1, 1, 4]]


def test_the_notebook_shows_the_page_in_a_frame_and_names_stay_text() -> None:
    name = '"></iframe></script><script>alert(1)</script>'
    best = replan.solve(networkx.Graph([(name, "b")]), require=[name], max=1, unit="km")
    shown = re.fullmatch(r'<iframe sandbox="allow-scripts" [^<>]* srcdoc="([^"<>]*)"></iframe>', best._repr_html_())
    assert shown and html.unescape(shown[1]) == best.to_html()
    assert "<script>alert" not in best.to_html() and best.replicas == [name]
    assert str(best).startswith("Optimal: 1 replica at a cost of 1") and "1 km" in str(best)


def test_free_replicas_get_a_warning_at_the_callers_line() -> None:
    with pytest.warns(replan.ReplanWarning, match="set `storage`, `writes` or `max`") as caught:
        replan.solve(line())
    assert caught[0].filename == __file__


def test_decompose_covers_every_link_with_the_callers_objects() -> None:
    grid = networkx.grid_2d_graph(3, 5)
    found, nice = replan.decompose(grid), replan.decompose(grid, nice=True, heuristic=True)
    assert (found.status, found.width, found.lower_bound, found.nodes) == ("optimal", 3, 3, None)
    assert all(any({a, b} <= set(bag) for bag in found.bags) for a, b in grid.edges)
    assert networkx.is_tree(networkx.Graph(found.edges))
    assert sorted(node.site for node in nice.nodes or [] if node.kind == "forget") == sorted(grid)


def test_every_keyword_of_the_types_is_taken() -> None:
    nothing = dict.fromkeys(replan.Keywords.__annotations__)
    assert replan.solve(line(), **{**nothing, "max": 1}).cost.total == 10


def test_the_examples_in_the_docs_run() -> None:
    assert doctest.testmod(replan) == (0, 3)
    for page in [ROOT / "docs/library.md", ROOT / "crates/replan-python/README.md"]:
        examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        assert examples
        with contextlib.chdir(ROOT / "crates/replan-question"):
            exec("\n".join(examples), {})  # noqa: S102


def test_objectives_alternatives_and_the_frontier() -> None:
    path = [[abs(a - b) for a in range(6)] for b in range(6)]
    network = pandas.DataFrame(path, list("abcdef"), list("abcdef"))
    best = replan.solve(network, max=2, objective="worst", within=0, top=3)
    assert best.objective == ("worst", 1, 1) and best.coverage == pytest.approx(100 / 3)
    assert [it.replicas for it in best.alternatives] == [["b", "e"]]
    assert [it.cost.total for it in replan.solve(network, max=1, top=3).alternatives] == [9, 9, 11]
    frame = replan.sweep(network, storage=10, over="distance").to_frame()
    assert list(frame.index) == [3, 1, 0] == list(frame["worst_distance"]) and list(frame["total"]) == [19, 24, 60]
