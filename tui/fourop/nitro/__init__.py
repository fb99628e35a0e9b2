"""Everything for Nintendo DS NITRO-Composer sound banks. The editor runs without it."""

from fourop.core.addons import Addon, NamedAction, NamedPage

ADDON = Addon(
    commands={
        "nitro": ("nitro.cli:nitro_command", "Check, build and make Nintendo DS sound banks.")
    },
    pages=(
        NamedPage(
            "nitro", "^", "Nintendo DS bank page", "nitro.ui.page:NitroPage", "files", "DS bank"
        ),
    ),
    actions=(
        NamedAction(
            "app.nitro-export",
            "",
            "Export voices as a Nintendo DS bank",
            "nitro.ui.export:export_bank",
            export="n",
        ),
    ),
    file_kinds="nitro.files.kinds:KINDS",
)
