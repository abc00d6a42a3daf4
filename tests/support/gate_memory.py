"""Great Expectations takes a quarter of a second whatever the batch, and many tests load the same small file.

So a test process asks it once about each suite and frame, and remembers the verdict.
"""

import pickle

from spotlake.quality import gate

_MOST_ROWS = 20_000


def remember_verdicts():
    validate, verdicts = gate._validate, {}

    def remembered(suite, expectations, frame):
        if len(frame) > _MOST_ROWS:
            return validate(suite, expectations, frame)
        key = (*map(id, expectations), pickle.dumps(frame))
        if key not in verdicts:
            verdicts[key] = expectations, list(validate(suite, expectations, frame))  # held, so that no id comes again
        return iter(verdicts[key][1])

    gate._validate = remembered
