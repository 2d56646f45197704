"""Signal processing and control: arrays in, arrays out."""
