"""Subjects: what people look at, and what a join must therefore keep whole."""
