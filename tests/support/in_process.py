"""Legacy programs without a process of their own, for tests of many flags."""

import io
from unittest.mock import patch

from matplotlib.figure import Figure

from seisbatch.legacy.programs import run_program


def run_legacy(command, stdin=""):
    """Run it in the working folder, and return the pages of any PDF that it draws."""
    program, *words = command.split()
    piped = io.TextIOWrapper(io.BytesIO(stdin.encode() if isinstance(stdin, str) else stdin))
    pages, save = [], Figure.savefig

    def save_and_keep(figure, target, **options):
        if options["format"] == "pdf":  # Rastering too would double the time.
            pages.append(figure)
            save(figure, target, **options)

    with patch("sys.stdin", piped), patch.object(Figure, "savefig", save_and_keep):
        run_program(program, words)
    return pages
