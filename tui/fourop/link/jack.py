"""Asking a JACK server whether a client is still there.

rtmidi cannot tell: it reads its list of ports from shared memory, which outlives a killed server.
"""

import ctypes
from ctypes import c_char_p, c_int, c_void_p

_NO_START_SERVER = 1


class Witness:
    """An inactive client, with no part in JACK's cycle. Its calls let go of Python's lock."""

    def __init__(self, extension: str, port: str) -> None:
        """`extension` is rtmidi's, which leads to the copy of JACK that it uses."""
        jack = self._jack = ctypes.CDLL(extension)
        jack.jack_client_open.argtypes = [c_char_p, c_int, c_void_p]
        jack.jack_get_uuid_for_client_name.argtypes = [c_void_p, c_char_p]
        jack.jack_client_open.restype = jack.jack_get_uuid_for_client_name.restype = c_void_p
        jack.jack_client_close.argtypes = jack.jack_free.argtypes = [c_void_p]
        self._owner = port.partition(":")[0].encode()
        self._client = jack.jack_client_open(b"fourop watch", _NO_START_SERVER, None)
        self._first = self._identity()

    def unchanged(self) -> bool:
        """False once the port's owner has left, even if a namesake has taken its place."""
        return self._identity() == self._first

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            self._jack.jack_client_close(client)

    def _identity(self) -> bytes | None:
        text = self._client and self._jack.jack_get_uuid_for_client_name(self._client, self._owner)
        if not text:
            return None
        identity = ctypes.string_at(text)
        self._jack.jack_free(text)
        return identity
