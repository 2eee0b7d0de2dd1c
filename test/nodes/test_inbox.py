from ros_rig import rigged

# isort: split
from rosgraph_msgs.msg import Clock

from kr_nav.nodes.inbox import Inbox


class Counting(Inbox):
    """The executor asks each group once every time that it wakes."""

    asked = 0

    def can_execute(self, entity):
        self.asked += 1
        return False


def test_a_message_waits_for_an_adopted_subscription_to_be_read_and_does_not_keep_the_executor_awake():
    with rigged() as rig:
        adopted, served, probe = [], [], Counting(rig.node)
        rig.node.create_subscription(Clock, "/clock", adopted.append, 1)
        (inbox := Inbox(rig.node)).adopt(Clock)
        rig.node.create_subscription(Clock, "/clock", served.append, 1)
        rig.node.create_guard_condition(lambda: None, probe)
        assert rig.wait(lambda: rig.clock.publish(Clock()) or served)

        probe.asked = 0
        for _ in range(3):
            rig.executor.spin_once(timeout_sec=0.05)
        assert probe.asked < 20 and not adopted
        inbox.read()
        assert len(adopted) == 1
