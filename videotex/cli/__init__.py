"""The command line: arguments, progress and summaries. No algorithms."""
