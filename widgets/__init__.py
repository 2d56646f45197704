"""Qt views that show values and emit signals."""
