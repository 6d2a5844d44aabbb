"""Problems with real requests, actions or parameters. Plain Python runs on symbolic numbers, and Z3 decides."""
