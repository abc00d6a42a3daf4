"""October's two 02:00s, where only the order of the rows tells them apart."""

from collections.abc import Sequence
from datetime import datetime


def second_run(labels: Sequence[datetime]) -> list[bool] | None:
    """For one series' clock times of one day, in the file's order: whether each has come before.

    None if the order proves nothing. A sort by time leaves equal times as they stood, whichever way it runs, so a
    backward list is clear only where the hour's quarters show that it was turned round whole.
    """
    for is_backward in (False, True):
        listed = labels[::-1] if is_backward else labels
        is_repeat = [listed.index(each) < at for at, each in enumerate(listed)]
        rewinds = [at for at in range(1, len(listed)) if listed[at] < listed[at - 1]]
        turns_back_once = len(rewinds) == 1 and is_repeat[rewinds[0]] and not any(is_repeat[: rewinds[0]])
        if turns_back_once or not (rewinds or is_backward):
            return is_repeat[::-1] if is_backward else is_repeat
    return None
