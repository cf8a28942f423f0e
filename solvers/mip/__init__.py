"""Any track, hall and goal as a mixed-integer program, which CP-SAT solves in a child process."""
