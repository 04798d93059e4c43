"""`batch` and `pack`."""

import json
import pickle

import pandas
import pytest
import replan
from support import FIXTURES, LINKS, SITES, command, line

VIDEOS, DISKS = FIXTURES / "examples/videos.jsonl", FIXTURES / "examples/disks.csv"
OBJECTS = [
    {"object": "hot", "size": 2, "reads": {(0, 0): 9}, "current": [7]},
    {"object": "cold", "size": 2, "reads": {(0, 0): 1}},
]


def test_a_file_gets_the_totals_of_the_command(tmp_path):
    summary = tmp_path / "summary.json"
    for found, arguments in [
        (replan.batch(LINKS, VIDEOS, SITES), ["batch", "--sites", SITES]),
        (replan.pack(LINKS, VIDEOS, DISKS, space="disk", gap=1), ["pack", "--sites", DISKS, "--space=disk", "--gap=1"]),
    ]:
        with pytest.raises(json.JSONDecodeError):  # With --output, nothing is printed.
            command(*arguments, LINKS, VIDEOS, "--output", tmp_path / "placed.jsonl", "--summary", summary)
        assert found.details == json.loads(summary.read_text())
        assert found.to_frame()["total"].sum() == found.cost.total


def test_dicts_and_frames_name_sites_by_the_caller_s_objects():
    rows = pandas.DataFrame({"object": ["hot", "cold", "hot"], "site": [(0, 0)] * 3, "reads": [4, 1, 5], "size": 2})
    by_name = {it["object"]: {"size": 2, "reads": pandas.Series([*it["reads"].values()], [(0, 0)])} for it in OBJECTS}
    for objects in (OBJECTS, iter(OBJECTS), pandas.DataFrame(OBJECTS), rows, by_name):
        packed = replan.pack(line(), objects, space=2)
        assert [it.replicas for it in packed.objects] == [[(0, 0)], ["a,b"]]
        assert (packed.status, packed.cost.total, packed.lower_bound) == ("optimal", 2.5, 2.5)
    assert replan.batch(line(), OBJECTS, max=1).objects[0][5:7] == ([(0, 0)], [7])


def test_space_takes_values_by_site_and_a_result_can_be_pickled():
    seen = []
    packed = replan.pack(line(), OBJECTS, space=({7: 4}, 1), max_moved=2, progress=seen.append)
    assert [it.add for it in packed.objects] == [[], None] and seen[-1][:2] == ("done", 50)
    again = pickle.loads(pickle.dumps(packed))
    assert (str(again), again.to_html("<"), again.objects) == (str(packed), packed.to_html("<"), packed.objects)
    assert again.assignment_frame().values.tolist() == [["hot", (0, 0), 7, 5, 9], ["cold", (0, 0), 7, 5, 1]]
    assert again.sites_frame()["space"].tolist() == [1, 1, 4, 1]


def test_a_bad_object_stops_pack_but_not_batch():
    objects = [*OBJECTS, {"object": "lost", "reads": {"Atlantis": 1}}]
    with pytest.warns(replan.ReplanWarning, match="1 of 3 objects bad"):
        assert replan.batch(line(), objects).to_frame()["status"].tolist() == ["optimal", "optimal", "error"]
    with pytest.raises(replan.InputError, match='line 3, object "lost"'):
        replan.pack(line(), objects, space=2)
    with pytest.raises(replan.InfeasibleError, match="fits nowhere"):
        replan.pack(line(), OBJECTS, space=1)
    with pytest.raises(TypeError, match="needs `space`"):
        replan.pack(line(), OBJECTS)
