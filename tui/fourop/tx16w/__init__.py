"""Everything for the Yamaha TX16W sampler. The editor runs without it."""

from fourop.core.addons import Addon, NamedAction, NamedPage

ADDON = Addon(
    commands={
        "tx16w": (
            "tx16w.cli:tx16w_command",
            "Exchange waves and dumps with a Yamaha TX16W sampler.",
        )
    },
    pages=(
        NamedPage(
            "sampler", "$", "TX16W sampler page", "tx16w.ui.page:SamplerPage", "files", "TX16W"
        ),
    ),
    actions=(
        NamedAction(
            "files.receive", "R", "Receive a wave from a TX16W", "tx16w.ui.transfers:receive_wave"
        ),
        NamedAction(
            "files.sampler-ports",
            "C",
            "Choose the TX16W's MIDI ports and number",
            "tx16w.ui.transfers:choose_ports",
        ),
        NamedAction(
            "app.tx16w-export",
            "",
            "Export a voice as TX16W waves",
            "tx16w.ui.export:export_waves",
            export="t",
        ),
    ),
    file_kinds="tx16w.files.kinds:KINDS",
    containers="tx16w.floppy_layout:CONTAINERS",
    send_wave="tx16w.ui.transfers:send_wave",
)
