"""`replan.model`: HiGHS finds replan's optimum in its files."""

import highspy
import pytest
import replan
from support import FIXTURES, LINKS, SITES, line

ROUTED = {"network": LINKS, "sites": SITES}
PRICES = {
    "network": FIXTURES / "examples/prices.csv",
    "sites": FIXTURES / "examples/regions.csv",
    "routing": "none",
    "length": "price",
    "latency": "rtt",
}
QUESTIONS = [
    ROUTED,
    {**ROUTED, "max": 2, "write_policy": "direct", "forbid": ["London"]},
    {**ROUTED, "capacity": 12000, "current": ["London", "Madrid"], "max_added": 3, "add_cost": 9000},
    {**ROUTED, "max": 4, "within": 400, "cover": 70},
    {**ROUTED, "max": 1, "max_distance": 10},
    {**PRICES, "max_distance": 100, "max_per": {"provider": 1}},
    {**PRICES, "max": 2, "within": 30, "cover": 80, "capacity": 14000},
    {**PRICES, "write_policy": "primary", "survive": "provider", "failover_distance": 200},
    {**PRICES, "write_policy": "primary", "survive": "provider", "max_commit": 40},
    {**PRICES, "write_policy": "quorum", "max": 6, "survive": "continent"},
    {**PRICES, "write_policy": "quorum", "exactly": 4, "survive": "provider"},
]


def solved(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    return highs


@pytest.mark.filterwarnings("ignore::replan.ReplanWarning")
@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_the_program_has_the_same_optimum(question, ending, tmp_path):
    sites = replan.model(output=tmp_path / f"model.{ending}", **question)
    highs = solved(tmp_path / f"model.{ending}")
    if highs.getModelStatus().name == "kInfeasible":
        with pytest.raises(replan.InfeasibleError):
            replan.solve(**question)
        return
    assert highs.getObjectiveValue() == pytest.approx(replan.solve(**question).cost.total, rel=1e-6)
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    priced = replan.cost(replicas=[site for name, site in sites.items() if values[name] > 0.5], **question)
    assert not priced.faults
    assert priced.cost.total == pytest.approx(highs.getObjectiveValue(), rel=1e-6)


def test_variables_lead_back_to_the_callers_own_objects(tmp_path):
    assert list(replan.model(line(), output=tmp_path / "model.lp").values()) == [(0, 0), "a,b", 7, "7"]
    with pytest.raises(replan.InputError, match="must end in"):
        replan.model(line(), output=tmp_path / "model.txt")
