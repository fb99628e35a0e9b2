"""How far the screen falls behind a held key, at the far end of a slow line.

The program's output is timed as it is written, and then passed through a relay's arithmetic: a
queue without limit that empties at the line's speed, and a delay. A real line can only do better,
since its buffers would fill and make the program wait.
"""

import sys
import threading
import time

BYTES_A_SECOND = 256_000 / 8
DELAY = 0.1
REPEAT = 1 / 30
FRAME_END = b"\x1b[m"
SHORTEST_ANSWER = 0.002
"""A frame that comes sooner than this after a key is taken to have been painted before it."""


def worst_lag(terminal, key, repeats):
    """Milliseconds from a press until the next whole frame has crossed the line, at worst.

    The picture of the sound, which waits for the keys to rest, is not counted.
    """
    presses = []

    def hold():
        start = time.perf_counter()
        for count in range(repeats):
            time.sleep(max(0, start + count * REPEAT - time.perf_counter()))
            presses.append(time.perf_counter())
            terminal.press(key)

    finger = threading.Thread(target=hold)
    finger.start()
    frames = list(relayed(terminal.record(quiet=0.5)))
    finger.join()
    if not frames:
        sys.exit(f"Holding {key} changed nothing:\n{terminal.text}")
    lags = [frames[-1][1] - presses[-1]]  # until all that was left out in haste is back
    for pressed in presses:
        answers = [shown for written, shown in frames if written > pressed + SHORTEST_ANSWER]
        # A press with no later frame is in the last one, or met the end of the range.
        lags.append((answers[0] if answers else frames[-1][1]) - pressed)
    return max(lags) * 1000


def relayed(chunks):
    """For each frame, when it began to be written and when its last byte reaches the far end."""
    free_at, began = 0, None
    for written, data in chunks:
        began = began or written
        free_at = max(free_at, written) + len(data) / BYTES_A_SECOND
        if FRAME_END in data:
            yield began, free_at + DELAY
            began = None
