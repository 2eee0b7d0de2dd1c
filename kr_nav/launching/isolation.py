"""Keep a simulated run from ever reaching a real robot."""

from __future__ import annotations

import os
import random
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kr_nav.errors import InputError

DOMAINS = range(40, 101)  # clear of the low numbers that robots use, and of Linux's ephemeral ports
_FIRST_PORT, _PORTS_A_DOMAIN, _FIRST_NODE = 7400, 250, 10  # by the DDS standard
_OUR_CLAIM = 5  # a port of each domain that it leaves spare
# Each of these can send discovery beyond this computer, whatever the discovery range says.
LEAKS = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS_LOCALHOST_ONLY",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "CYCLONEDDS_URI",
)
# The middlewares that heed the discovery range. rmw_zenoh stores it and never reads it, and its router
# listens on every interface.
CONFINABLE = "rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp"


def check_middleware() -> None:
    """Refuse one that cannot be held to this computer."""
    prefixes = [*filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)), sys.prefix]
    index = "share/ament_index/resource_index/rmw_typesupport/*"
    installed = {entry.name for prefix in prefixes for entry in Path(prefix).glob(index)}
    # Unless one is named ROS takes Fast DDS, and without that any that it finds.
    named = os.environ.get("RMW_IMPLEMENTATION")
    possible = {named} if named else set() if CONFINABLE[0] in installed else installed
    if leaky := sorted(possible - set(CONFINABLE)):
        usable = next((name for name in CONFINABLE if name in installed), None)
        cure = f"export RMW_IMPLEMENTATION={usable or CONFINABLE[0]}"
        raise InputError(
            f"{leaky[0]} cannot be confined to this computer, so a simulated run could reach a real robot;"
            f" {cure if usable else f'install {CONFINABLE[0]} and {cure}'}"
        )


def confinement(domain: int) -> dict[str, str]:
    """The variables that hold ROS to this computer and one domain, once `LEAKS` are unset."""
    variables = {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    variables["SKIP_DEFAULT_XML_FILE"] = "1"  # else Fast DDS reads a profile from the working folder
    return variables | ({"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {})


@contextmanager
def free_domain() -> Iterator[int]:
    """Claim a ROS domain that is not the user's own, and that no node or other run on this computer uses."""
    for domain in random.sample(DOMAINS, len(DOMAINS)):
        base = _FIRST_PORT + _PORTS_A_DOMAIN * domain
        with socket.socket(type=socket.SOCK_DGRAM) as claim:
            if (
                str(domain) != os.environ.get("ROS_DOMAIN_ID")
                and _binds(claim, base + _OUR_CLAIM)
                and _is_unused(base)
            ):
                yield domain
                return
    raise InputError(
        f"every ROS domain from {DOMAINS[0]} to {DOMAINS[-1]} is busy; end some runs, or use --no-ros"
    )


@contextmanager
def confined() -> Iterator[int]:
    """Confine this process, and all that it starts, to a free domain on this computer."""
    check_middleware()
    before = dict(os.environ)
    with free_domain() as domain:
        for name in LEAKS:
            os.environ.pop(name, None)
        os.environ.update(confinement(domain))
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def _is_unused(base: int) -> bool:
    for port in range(base + _FIRST_NODE, base + _FIRST_NODE + 16, 2):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            if not _binds(probe, port):
                return False
    return True


def _binds(candidate: socket.socket, port: int) -> bool:
    try:
        candidate.bind(("127.0.0.1", port))
    except OSError:
        return False
    return True
