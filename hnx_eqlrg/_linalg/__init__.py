"""Linear algebra on a network, which the rules and the analysis share."""
