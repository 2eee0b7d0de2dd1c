import os
import socket
from contextlib import nullcontext

import pytest

from kr_nav.errors import InputError
from kr_nav.launching import isolation


def test_a_run_is_held_to_this_computer_and_a_domain_of_its_own(monkeypatch):
    theirs = {"ROS_DOMAIN_ID": "42", "ROS_STATIC_PEERS": "localhost", "ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF"}
    for name, value in theirs.items():
        monkeypatch.setenv(name, value)
    with isolation.confined() as domain, isolation.free_domain() as other:
        assert os.environ["ROS_DOMAIN_ID"] == str(domain) and len({domain, other, 42}) == 3
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert "ROS_STATIC_PEERS" not in os.environ
    assert {name: os.environ[name] for name in theirs} == theirs


def test_a_domain_with_a_node_on_it_is_passed_over(monkeypatch):
    monkeypatch.setattr(isolation, "DOMAINS", range(30, 32))
    with socket.socket(type=socket.SOCK_DGRAM) as node:
        node.bind(("127.0.0.1", 7410 + 250 * 30))
        for _ in range(10):
            with isolation.free_domain() as domain:
                assert domain == 31


@pytest.mark.parametrize(
    ("named", "installed", "cure"),
    [
        (
            "rmw_zenoh_cpp",
            ["rmw_zenoh_cpp", "rmw_cyclonedds_cpp"],
            "; export RMW_IMPLEMENTATION=rmw_cyclonedds_cpp",
        ),
        ("", ["rmw_zenoh_cpp"], "; install rmw_fastrtps_cpp"),
        ("", ["rmw_zenoh_cpp", "rmw_fastrtps_cpp"], None),
        ("rmw_cyclonedds_cpp", ["rmw_zenoh_cpp", "rmw_cyclonedds_cpp"], None),
    ],
)
def test_a_middleware_that_ignores_the_discovery_range_is_refused(
    monkeypatch, tmp_path, named, installed, cure
):
    (index := tmp_path / "share/ament_index/resource_index/rmw_typesupport").mkdir(parents=True)
    for name in installed:
        (index / name).touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.setenv("RMW_IMPLEMENTATION", named)
    monkeypatch.setattr("sys.prefix", str(tmp_path))
    refusal = pytest.raises(InputError, match=f"rmw_zenoh_cpp cannot be confined.*{cure}")
    with refusal if cure else nullcontext(), isolation.confined():
        assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
