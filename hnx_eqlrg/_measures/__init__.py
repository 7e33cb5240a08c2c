"""How far a level is from level 0: in its slowest rates, and in its diffusion."""
