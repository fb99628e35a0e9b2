"""Every kind of record that can be edited by name, and the dump that carries each."""

from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning

BLOCKS: dict[Kind, type[Block]] = {
    block.kind: block
    for block in (Performance, SystemSettings, Effects, Programs, OctaveTuning, KeyboardTuning)
}
