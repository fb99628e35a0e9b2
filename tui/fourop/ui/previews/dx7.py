"""A DX7 file on the Files page."""

from pathlib import Path

from fourop.formats.dx7_files import read_dx7
from fourop.ui.context import Context
from fourop.ui.dialogs.dx7_banks import send_converted
from fourop.ui.previews.preview import Preview


class Dx7Preview(Preview):
    def __init__(self, context: Context, path: Path, data: bytes) -> None:
        super().__init__(context, path, data)
        self.noun, self.originals, self.warnings = read_dx7(data, path.name)

    async def send(self) -> None:
        await send_converted(self.context, self.path)
