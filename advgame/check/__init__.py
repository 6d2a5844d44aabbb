"""Claims, verdicts, Z3 encodings and the explorer for plain Python players."""
