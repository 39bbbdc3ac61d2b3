"""What short words cost: rounded coefficients, and the arithmetic of a small processor."""
