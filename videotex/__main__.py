"""`python -m videotex`."""

from videotex.cli.main import main

raise SystemExit(main())
