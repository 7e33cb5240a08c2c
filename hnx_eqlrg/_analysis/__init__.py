"""The paper's measurements, as tidy tables."""
