"""Keep subjects whole: each jumps where its pose comes again, or plays to and fro."""
