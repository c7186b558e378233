"""sactoasc: a SAC file as text, with seven digits."""

from pathlib import Path

from seisbatch.files import writing
from seisbatch.formats.sac_storage import TEXT, load_sac
from seisbatch.legacy.flags import Flag, Options

FLAGS = (
    Flag("input", "the SAC file to read, in any form", str),
    Flag("output", "the one to write", str),
)


def main(options: Options, form: str = TEXT) -> None:
    source, target = (
        options.required("input", "the file to read"),
        options.required("output", "the file to write"),
    )
    content = load_sac(Path(source)).in_form(form)
    with writing(Path(target)) as stream:
        stream.write(content)
