"""Everything for Nintendo DS NITRO-Composer sound banks. The editor runs without it."""

from fourop.core.addons import Addon, NamedAction

ADDON = Addon(
    commands={
        "nitro": ("nitro.cli:nitro_command", "Check, build and make Nintendo DS sound banks.")
    },
    pages={"nitro": "nitro.ui.page:NitroPage"},
    actions=(
        NamedAction("app.nitro", "^", "Nintendo DS bank page", "nitro.ui.page:show"),
        NamedAction(
            "app.nitro-export",
            "&",
            "Export voices as a Nintendo DS bank",
            "nitro.ui.export:export_bank",
        ),
    ),
    file_kinds="nitro.files.kinds:KINDS",
)
