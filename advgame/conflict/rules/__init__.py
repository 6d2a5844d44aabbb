"""Plan rules: from text to a table, and the player, the Z3 model and the sweep kernel that read the table."""
