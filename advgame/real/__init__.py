"""Real requests, actions and parameters. Plain Python runs on symbolic numbers, and Z3 decides."""
