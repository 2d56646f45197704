"""Theme, presets, state tables and the Arduino sketch."""
