import threading

import pytest
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from kr_nav.nodes.metronome import Metronome

PATIENCE = 30


@pytest.fixture
def node():
    context = Context()
    context.init()
    node = Node("metronome", context=context)
    node.executor = executor = SingleThreadedExecutor(context=context)
    yield node
    executor.shutdown()
    node.destroy_node()
    context.shutdown()


def test_it_ticks_only_in_its_turn_and_yields_that_even_when_it_is_always_late(node):
    turn, ticked, held = threading.Lock(), threading.Semaphore(0), []
    metronome = Metronome(node, turn, 0.0, lambda: (held.append(turn.locked()), ticked.release()))
    for _ in range(20):
        assert ticked.acquire(timeout=PATIENCE) and turn.acquire(timeout=PATIENCE)
        turn.release()
    metronome.close()
    assert len(held) >= 20 and all(held)


def test_a_tick_that_raises_is_the_last_and_ends_the_executor(node):
    ticks = []
    metronome = Metronome(node, threading.Lock(), 0.0, lambda: ticks.append(1 / (2 - len(ticks))))
    with pytest.raises(ZeroDivisionError):
        for _ in range(5):
            node.executor.spin_once(timeout_sec=PATIENCE / 5)
    metronome.close()
    assert ticks == [0.5, 1.0]
