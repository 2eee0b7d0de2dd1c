"""Peers on a topic that DDS will never connect, and which otherwise just look silent."""

from __future__ import annotations

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


def clash(offered: QoSProfile, wanted: QoSProfile) -> str:
    """Why a publisher that offers one profile cannot reach a subscriber that wants the other, if so."""
    if (offered.reliability, wanted.reliability) == (
        ReliabilityPolicy.BEST_EFFORT,
        ReliabilityPolicy.RELIABLE,
    ):
        return "its publisher's QoS is best effort and its subscriber's reliable; make the publisher reliable"
    if (offered.durability, wanted.durability) == (
        DurabilityPolicy.VOLATILE,
        DurabilityPolicy.TRANSIENT_LOCAL,
    ):
        return "its subscriber's QoS is transient local and its publisher's volatile; make both volatile"
    return ""
