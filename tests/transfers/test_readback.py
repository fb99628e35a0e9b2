from fourop.transfers.readback import same_sound
from fourop.tx81z.voice import Voice


def test_a_fine_that_the_unit_trims_on_loading_is_no_failed_write():
    held = Voice.initial().set("op1.coarse", 0).set("op1.fine", 7)
    sent = bytearray(held.data)
    sent[Voice.table.parameters["op1.fine"].offset] = 12
    assert same_sound(Voice(bytes(sent)), held)
    assert not same_sound(held.set("op1.fine", 6), held)
