from benchmarks.cost.speed import SCANS, latencies


def test_the_robot_drives_through_every_scan_that_is_timed():
    assert len(latencies(360, 100, seed=0)) == SCANS
