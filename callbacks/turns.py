"""Long work is done in numbered, cached batches, of which each request takes a few in its turn."""

import time


class Turn:
    """A turn is one request's share of long work, in seconds of processor time.

    `done` is how many batches the page says that earlier turns have finished.
    """

    def __init__(self, done: object, seconds: float) -> None:
        self.done = done if isinstance(done, int) and done > 0 else 0
        self._deadline = time.thread_time() + seconds

    def allows(self, batch: int) -> bool:
        """Return whether to start the batch with this number, counted from 0.

        Finished batches are always allowed, since they are cached. So is the first new one, so that
        every turn makes progress.
        """
        return batch <= self.done or time.thread_time() < self._deadline
