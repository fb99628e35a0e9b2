"""Everything for the Yamaha TX16W sampler. The editor runs without it."""

from fourop.core.addons import Addon, NamedAction

ADDON = Addon(
    commands={
        "tx16w": (
            "tx16w.cli:tx16w_command",
            "Exchange waves and dumps with a Yamaha TX16W sampler.",
        )
    },
    pages={"sampler": "tx16w.ui.page:SamplerPage"},
    actions=(
        NamedAction("app.sampler", "$", "TX16W sampler page", "tx16w.ui.page:show"),
        NamedAction(
            "app.tx16w-export", "%", "Export a voice as TX16W waves", "tx16w.ui.export:export_waves"
        ),
    ),
    file_kinds="tx16w.files.kinds:KINDS",
)
