"""A bad line on loopback: it delays, bunches and slows what it carries, and can be cut."""

import math
import socket
import threading
import time
from contextlib import suppress
from queue import SimpleQueue


class Relay:
    """`delay` is each way, `burst` the seconds between deliveries, and `rate` in bits a second.

    Connections share the rate, and what it cannot carry queues without limit, as in a bad router.
    """

    def __init__(self, target_port, delay=0.0, burst=0.0, rate=math.inf):
        self.delay, self.burst, self.rate = delay, burst, rate
        self.down = self.frozen = False
        """While it is down it refuses connections; while frozen it loses all that it is given."""
        self.carried = [0, 0]
        """Bytes, toward the server and back."""
        self._target, self._sockets = target_port, []
        self._free_at, self._lock = [0.0, 0.0], threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        _start(self._accept)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut()
        _shut(self._listener)

    def cut(self):
        """End every connection, and lose what is on its way."""
        sockets, self._sockets = self._sockets, []
        for each in sockets:
            _shut(each)

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if self.down:
                    _shut(near)
                    continue
                far = socket.create_connection(("127.0.0.1", self._target))
                self._sockets += [near, far]
                for way, (source, sink) in enumerate([(near, far), (far, near)]):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    _start(self._take, way, source, queue := SimpleQueue())
                    _start(self._give, queue, sink)

    def _take(self, way, source, queue):
        with suppress(OSError):
            while data := source.recv(1460):
                with self._lock:
                    self.carried[way] += len(data)
                    starts = max(self._free_at[way], time.monotonic())
                    self._free_at[way] = starts + 8 * len(data) / self.rate
                    due = self._free_at[way] + self.delay
                if not self.frozen:
                    queue.put(
                        (math.ceil(due / self.burst) * self.burst if self.burst else due, data)
                    )
        queue.put(None)

    def _give(self, queue, sink):
        with suppress(OSError):
            for due, data in iter(queue.get, None):
                time.sleep(max(0, due - time.monotonic()))
                sink.sendall(data)
            if not self.frozen:
                sink.shutdown(socket.SHUT_WR)


def _start(target, *arguments):
    threading.Thread(target=target, args=arguments, daemon=True).start()


def _shut(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
