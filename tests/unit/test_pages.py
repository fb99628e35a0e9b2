"""The pages and rules that the transcripts do not reach."""

import pytest

from fourop.tx81z.dumps import Kind, read_dump
from fourop.tx81z.messages import IGNORED_OFFSETS, Button, Change, Group
from fourop.tx81z.setup import Programs
from fourop.tx81z.tuning import SCALES, OctaveTuning
from fourop.tx81z.voice import Voice
from fourop.unit.menus import parameter_pages
from fourop.unit.panel import MENUS
from fourop.unit.parameters import panel_parameters
from tests.support.units import press, random_unit, shown


def to(mode, page):
    return mode + " next" * page


MIDI = to("utility", 1) + " inc"
TUNE = to("utility", 8) + " inc"
FREQUENCY = to("edit", 4) + " inc"
MICTUN = "play " + to("edit", 11)


@pytest.mark.parametrize(
    ("buttons", "screen"),
    [
        ("next", "PLAY SINGLE     |A01  GrandPiano "),
        ("prev dec", "PLAY SINGLE     |D32  Efem Toms  "),
        ("next hold-store inc", "PLAY SINGLE     |Mem Str A01→I01?"),
        ("hold-store dec dec release-store", "PLAY SINGLE     |Mem Str I01→I32?"),
        ("hold-store inc inc release-store dec", "PLAY SINGLE     |I01  I18-j-c7ck "),
        ("play hold-store inc dec release-store inc", "PF24 Uq2  as23w |A20/B09/A12/C32→"),
        ("play cursor right right right right", "PF01 Uq2  as23w |← * / * / * / * "),
        ("edit hold-store", "E1111           |EG Copy OP1→OP ?"),
        ("edit hold-store inc right inc release-store", "E1111           |EG Copy OP2→OP1?"),
        ("edit right right dec", "E1011        ↙4 |ALG=7   1 2 3   "),
        ("edit right dec play edit", "E1111        ↙4 |ALG=7   1 2 3   "),
        (FREQUENCY + " next inc", "e1111 FREQ.  OP1|CRS(FIX)= 2816Hz"),
        (FREQUENCY + " next left dec", "e1111 FREQ.  OP1|CRS(RATIO)= 1.37"),
        (FREQUENCY + " next next inc inc", "e1111 FREQ.  OP1|FIN(FIX)= 2048Hz"),
        (to("edit", 7) + " inc" + " next" * 5 + " left dec", "e1111 1  2  3  4|SHFT of 48 of of"),
        (
            to("edit", 10) + " inc" + " next" * 15 + " right inc",
            "e1111 FUNCTION  |Name :I28-j-c7ck",
        ),
        (MIDI + " next" * 11 + " inc", "UT  INIT P.CNG  | Are you sure?  "),
        (MIDI + " next" * 11 + " inc inc inc next inc", "UT  MIDI CONTROL| PGM  2 = I03   "),
        (MIDI + " next" * 10 + " dec dec", "UT  MIDI CONTROL|Setup Trans?(PC)"),
        (to("utility", 4) + " inc dec", "UT  CASS CONTROL|Save32Voice?(DX)"),
        (to("utility", 3) + " dec play inc", "pLAY SINGLE     |I02  Nde5vsef/7 "),
        (to("utility", 7) + " inc inc next", "UT  EDIT EFFECT3|Key on note?  C3"),
        (TUNE + " next inc prev", "UT  Init?       |11:1/8 Tone     "),
        (TUNE + " next inc next right next", "UT  Init?    Key|2:Pure(major) Db"),
        (TUNE + " next inc next next", "UT  Init?    Key|3:Pure(minor)  A"),
        (TUNE + " next inc inc inc right dec", "UT  MICRO   OCT.| C3: C3 - 1 3007"),
        (to("utility", 9) + " inc", "UT  INIT VOICE  | Are you sure?  "),
        (to("utility", 9) + " inc dec", "UTILITY MODE    |Init Voice?     "),
        (to("utility", 9) + " inc inc play", "pLAY SINGLE     |I01  INIT VOICE "),
        (
            "edit inc play inc " + to("utility", 10) + " inc inc",
            "e1111   1 2 3 4 |ALG=8   +-+-+-+ ",
        ),
        ("play utility right inc play", "PLAY SINGLE     |B09  MelloTenor "),
        ("play utility next dec dec inc", "P.UT INIT  split| Are you sure?  "),
        ("play edit next next" + " dec" * 52, "p.ED Efem Toms  |D32/B09/A12/C32→"),
        (MICTUN + " dec", "p.ED MICTUN=10  |off/ on/off/off→"),
        (MICTUN + " left" + " dec" * 8 + " right inc", "p.ED MICTUN=2 "),
        (to("utility", 1) + " inc reset next", "UTILITY MODE    |Mem Protect:on  "),
    ],
)
def test_screens(buttons, screen):
    unit = random_unit()
    press(unit, buttons)
    assert shown(unit).startswith(screen)


def test_every_parameter_that_the_unit_uses_has_a_page():
    homeless = panel_parameters().keys() - {
        name for menu in MENUS for name in parameter_pages(menu)
    }
    assert {panel_parameters()[name].parameter.offset for name in homeless} == IGNORED_OFFSETS


def test_envelope_copy_takes_seven_values():
    unit = random_unit()
    before = unit.voice
    press(unit, "edit hold-store inc right inc release-store inc")
    parts = ("ar", "d1r", "d2r", "rr", "d1l", "ls", "rs")
    assert unit.voice == before.with_numbers({f"op1.{p}": before[f"op2.{p}"] for p in parts})


def test_the_volume_shows_while_its_button_is_down():
    unit = random_unit()
    down, up = Button.RIGHT.changes()
    unit.receive(down.message(0))
    assert shown(unit) == " Master Volume  |▌▌▌▌▌▌▌▌▌▌▌▌▌▌99"
    unit.receive(up.message(0))
    assert unit.lcd[0] == "PLAY SINGLE     "


def test_initialising_a_tuning_and_the_program_table():
    unit = random_unit()
    press(unit, TUNE + " next inc next right next next inc")
    assert unit.record(OctaveTuning) == OctaveTuning.from_scale(SCALES[1], key=2)
    press(unit, "dec" + " prev" * 7 + " inc" + " next" * 11 + " inc inc")
    assert unit.record(Programs) == Programs.initial()


def test_setup_all_leaves_out_the_system_settings():
    sent = press(random_unit(), MIDI + " next" * 10 + " inc")
    kinds = [Kind.PROGRAMS, Kind.EFFECTS, Kind.OCTAVE, Kind.KEYBOARD]
    assert [read_dump(message).kind for message in sent] == kinds


def test_with_combine_off_a_new_voice_keeps_the_functions():
    unit = random_unit(combine=0)
    before = unit.voice
    press(unit, "inc")
    stored = Voice.from_packed(unit.memory[Kind.VMEM][128:256])
    assert (unit.voice["wheel.amp"], unit.voice["alg"]) == (before["wheel.amp"], stored["alg"])
    assert before["wheel.amp"] != stored["wheel.amp"]


def test_the_greeting_has_a_page_that_only_a_message_opens():
    unit = random_unit()
    unit.receive(Change(Group.SYSTEM, 11, (ord("["),)).message(0))
    assert (unit.lcd[1][0], unit.lcd_cursor) == ("[", (1, 0))
    press(unit, "next")
    assert unit.lcd[1].startswith("Master Tune")


def test_the_cursor_and_the_leds():
    unit = random_unit()
    assert (unit.lcd_cursor, unit.leds) == (None, {Button.PLAY})
    press(unit, to("edit", 8) + " right")
    assert (unit.lcd_cursor, unit.leds) == ((1, 9), {Button.EDIT, Button.CURSOR})
    press(unit, "right right right")
    assert unit.lcd_cursor == (0, 1)


@pytest.mark.parametrize(
    ("buttons", "risky"),
    [("edit", None), (to("utility", 4), None), (to("utility", 4) + " inc next", Button.INC),
     (MIDI + " next" * 7, Button.DEC)],
)  # fmt: skip
def test_hazards(buttons, risky):
    unit = random_unit()
    press(unit, buttons)
    assert {button for button in Button if unit.hazard(button)} == {Button.RESET, risky} - {None}
