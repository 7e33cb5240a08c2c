"""Networks and the steps of the method, on arrays only."""
