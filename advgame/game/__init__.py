"""The players' base classes, the engine, events, coins and transcripts."""
