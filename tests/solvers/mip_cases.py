"""The work of the child process, as one call that a helper process can make many times."""

import math

from solvers.runtime.run import Run


def messages_of(problem, start):
    from solvers.mip.child import work

    messages = []
    work(lambda *message: messages.append(message), problem, start)
    return messages


def solved(call, problem, start=None):
    """A run that has had all messages, with no search of its own. `call` runs the child's work."""
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.offer_layout(start)
    for message in call(problem, None) if start is None else ():
        run.receive(*message)
    for message in call(problem, run.layout) if run.layout else ():
        run.receive(*message)
    return run
