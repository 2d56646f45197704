"""The command line, the window, the threads of a live run, patient records and reports."""
