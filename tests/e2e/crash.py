"""Making a process kill itself with -9 at a step, or find its disk full.

A step is the moment before or after anything that lasts: a commit, or sending a transaction.
"""

import os
import resource
import signal
from itertools import count

from sqlalchemy.orm import Session

from registry_contract.client import Node


def kill_at(step):
    steps = count(1)

    def reach():
        if next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    def around(function):
        def wrapped(*arguments):
            reach()
            function(*arguments)
            reach()

        return wrapped

    Session.commit, Node.broadcast = around(Session.commit), around(Node.broadcast)


def fill_disk_at(megabytes):
    """No file can grow beyond this size. The process's errors take the place of its output."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(megabytes * 10**6),) * 2)
    os.dup2(1, 2)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
