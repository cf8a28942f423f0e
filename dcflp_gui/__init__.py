"""The loop designer: its document, files, reports, window and command line."""
