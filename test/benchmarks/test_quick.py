from argparse import Namespace
from dataclasses import replace

import pytest

from benchmarks import quick
from benchmarks.__main__ import TABLES
from benchmarks.harness import ledger
from kr_nav.sim.scoring.score import Result

GOOD = Result(True, "arrived", "", 0.2, 0, 0.1, 20.0, 50.0, 3, (0.0, 0.0), 0.0)
BAD = replace(GOOD, success=False, distance_to_summit_m=9.0, path_length_m=5.0)


def runs_of(path, result, **figures):
    ledger.enter(Namespace(save=path, table="forests"), "spruces", result, **figures)
    return ledger.read(path)


@pytest.mark.parametrize(
    ("before", "after", "loss"),
    [
        (GOOD, replace(GOOD, path_length_m=22.0, duration_s=58.0), None),
        (BAD, GOOD, None),
        (GOOD, BAD, "it passed, and now fails"),
        (GOOD, replace(GOOD, path_length_m=40.0), "path_m rose from 20 to 40"),
        (BAD, replace(BAD, contacts=1), "contacts rose from 0 to 1"),
        (BAD, replace(BAD, distance_to_summit_m=20.0), "left_m rose from 9 to 20"),
    ],
)
def test_it_ends_with_the_runs_that_got_worse(tmp_path, capsys, before, after, loss):
    is_worse = quick.compare(runs_of(tmp_path / "a", before), runs_of(tmp_path / "b", after), tmp_path / "a")
    last = capsys.readouterr().out.splitlines()[-1]
    assert (is_worse, last) == ((True, f"forests, spruces, seed 3: {loss}") if loss else (False, "Nothing."))


def test_a_tables_own_figures_are_compared_too(tmp_path):
    before, after = runs_of(tmp_path / "a", GOOD, phantoms=2), runs_of(tmp_path / "b", GOOD, phantoms=127)
    assert ledger.worse(before, after) == ["forests, spruces, seed 3: phantoms rose from 2 to 127"]


def test_two_runs_with_nothing_in_common_do_not_pass_for_no_worse(tmp_path):
    before, after = runs_of(tmp_path / "a", GOOD), runs_of(tmp_path / "b", replace(GOOD, seed=4))
    assert quick.compare(before, after, tmp_path / "a")


def test_a_file_of_another_kind_is_refused_by_name(tmp_path):
    (tmp_path / "result.json").write_text(GOOD.to_json())
    with pytest.raises(SystemExit, match=r"result\.json: this is not a runs"):
        ledger.read(tmp_path / "result.json")


def test_it_leaves_out_only_the_benchmarks_of_cost_real_data_and_other_programs():
    names, quick_names = ({table.split()[0] for table in tables} for tables in (TABLES, quick.TABLES))
    others = "clouds endurance fitting gazebo gazebo_lidar nav2 nodes replay reruns revisits speed"
    assert sorted(names - quick_names) == others.split()
