"""Runs `diploma` for each line of input, kills it with -9 at a step, and prints the exit code.

A line is the step's number and the arguments, with tabs between.
A step is the moment before or after anything that lasts: a commit, or sending a transaction.
"""

import os
import signal
import sys
from itertools import count

from click import Context
from sqlalchemy.orm import Session

from issuer_app.cli import main
from issuer_app.installation.preloading import import_everything
from registry_contract.client import Node


def kill_at(step, steps):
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


if __name__ == "__main__":
    # Forked for each step, since importing takes far longer than the work.
    import_everything()
    for name in ("issue", "revoke"):
        main.get_command(Context(main), name)
    for line in sys.stdin:
        step, *arguments = line.rstrip("\n").split("\t")
        if (child := os.fork()) == 0:
            sys.stdout = sys.stderr
            kill_at(int(step), count(1))
            try:
                main(arguments)
            except SystemExit as stop:
                os._exit(stop.code or 0)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
