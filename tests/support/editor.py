"""The editor driven by keys, without a terminal."""

import queue
from contextlib import contextmanager

from fourop.storage.settings import load_settings
from fourop.transfers.connection import Connection
from fourop.ui.kit.work import Work
from fourop.ui.shell.shell import Shell


class Editor:
    """Each method returns once the editor and its link have nothing left to do."""

    def __init__(self, path=None, connection=None, size=(80, 24)):
        self.size, self.left = size, False
        self._posted = queue.SimpleQueue()
        self.shell = Shell(load_settings(), connection or Connection(), path)
        self.session = self.shell.session
        self.shell.prepare(self, "truecolor")
        self.shell.start()
        self.settle()

    def post(self, function):
        self._posted.put(function)

    def leave(self):
        self.left = True

    @property
    def text(self):
        return str(self.shell.paint(*self.size))

    @property
    def words(self):
        """The screen with frames and line breaks gone, for finding wrapped sentences."""
        return " ".join(self.text.replace("│", " ").split())

    @property
    def voice(self):
        return self.session.voice.value

    @property
    def unit(self):
        """The virtual unit at the far end of the link."""
        return self.session.link._port.unit

    def press(self, keys):
        for key in keys.split():
            self.shell.key(key)
            self.settle()
        return self

    def type(self, text):
        return self.press(" ".join("space" if letter == " " else letter for letter in text))

    def command(self, line):
        return self.type(f":{line}").press("enter")

    def find(self, text):
        """Where `text` starts on the screen."""
        lines = self.text.splitlines()
        return next((line.index(text), y) for y, line in enumerate(lines) if text in line)

    def click(self, text):
        return self.drag(self.find(text))

    def drag(self, start, *path):
        self.shell.press(*start)
        for point in path:
            self.settle().shell.drag(*point)
        self.shell.release()
        return self.settle()

    def settle(self):
        while True:
            busy = isinstance(self.shell.flow.dialog, Work)
            if not busy and self.session.connected:
                self.session.link.drain(10)
            if not busy and self._posted.empty():
                self.shell.paint(*self.size)
                return self
            self.shell.run(self._posted.get(timeout=30))

    @contextmanager
    def listening(self):
        """Collects the messages that leave during the block, in hex, apart from note-offs."""
        port, sent = self.session.link._port, []
        send = port.send

        def record(message):
            if message[0] & 0xF0 != 0x80:
                sent.append(message.hex(" "))
            send(message)

        port.send = record
        yield sent
        port.send = send


def played(editor, keys):
    waves = []
    editor.shell.context.speaker.play_wave = waves.append
    editor.press(keys)
    return waves
