"""The HDF5 session."""
