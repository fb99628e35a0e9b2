"""`fourop tx16w`: the Yamaha TX16W sampler."""

import click


@click.group("tx16w")
def tx16w_command() -> None:
    """Exchange waves and dumps with a Yamaha TX16W sampler."""
