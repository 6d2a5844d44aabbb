"""Proofs for every path length: a plan rule's games as the walks of a finite automaton."""
