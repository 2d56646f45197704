"""Sources, outputs and file formats."""
