"""What every search runs on: its incumbent and bound, its threads, kernels and child processes."""
