from seisbatch.cli.main import main

raise SystemExit(main())
