"""The command line, the window, the threads of a live run, patient records and reports."""

import os

# Myofit's matrices are small. After each product OpenBLAS's idle threads would spin, which takes a whole
# core from the control thread for as long as a slider moves. It reads this once, when it is loaded.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
