"""What Ctrl-C does at each stage of a render."""

import signal
from types import FrameType

_SIGNALS = signal.SIGINT, signal.SIGTERM


class Interrupts:
    """Until `defer`, Ctrl-C ends the process at once: nothing is there to save, and the compiler cannot be unwound."""

    def __init__(self) -> None:
        self.received = False
        self._is_deferred = False
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)

    def defer(self) -> None:
        """From now on the launch in hand ends, and the picture so far is saved."""
        if not self._is_deferred:
            self._is_deferred = True
            for number in _SIGNALS:
                signal.signal(number, self._note)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.received = True
