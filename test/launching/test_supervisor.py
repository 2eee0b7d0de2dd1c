import os
import signal
import subprocess
import sys

import pytest

from kr_nav.launching import supervisor

HANGS = """
import os, signal, time
signal.signal(signal.SIGINT, lambda *_: print("Segmentation fault", flush=True))
print(os.getpid(), flush=True)
time.sleep(1000)
"""


def supervised(program):
    command = [sys.executable, supervisor.__file__, sys.executable, "-c", program]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_program_that_hangs_on_its_way_out_is_ended_quietly(number):
    run = supervised(HANGS)
    pid = int(run.stdout.readline())
    run.send_signal(number)
    assert (run.communicate(timeout=60)[0], run.returncode) == ("", 0)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


@pytest.mark.parametrize(("ending", "status"), [("sys.exit(3)", 3), ("os.kill(os.getpid(), 9)", 137)])
def test_a_program_that_fails_by_itself_is_heard(ending, status):
    run = supervised(f"import os, sys; print('no display', file=sys.stderr); {ending}")
    assert (run.communicate(timeout=60)[0], run.returncode) == ("no display\n", status)
