"""Running a flow: what a step asks of a rule, and when to stop."""
