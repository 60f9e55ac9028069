"""Making a process kill itself with -9 at a step.

A step is the moment before or after anything that lasts: a commit, or sending a transaction.
"""

import os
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
