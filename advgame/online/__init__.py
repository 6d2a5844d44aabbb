"""Online problems of any kind, each given by its states and moves."""
