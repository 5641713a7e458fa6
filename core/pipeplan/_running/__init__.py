"""Getting answers: one run, its child process, many runs, or one network's state."""
