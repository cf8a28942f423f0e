"""The general exact method: a mixed-integer program for any track, goal and rules.

`arrangement`, `collisions`, `rules`, `rides` and `figures` state a problem as a `program`.
`benders` searches that in a child process, with the solvers in `backends`. `parent` hands it a run.
"""
