"""The command `hnx-eqlrg`. Heavy imports wait until the arguments are parsed."""

import os
import sys
from collections.abc import Sequence

from .._errors import AccuracyError
from .arguments import FILES, parsed
from .messages import Messages

_MISTAKES = (ValueError, TypeError, OSError, ImportError, MemoryError, AccuracyError)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parsed(argv)
    messages = Messages(arguments[name] for name in FILES if name in arguments)
    try:
        from .command import run

        with messages.listening():
            run(arguments, messages)
    except BrokenPipeError:  # As under `| head`; Python would complain at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except _MISTAKES as error:
        messages.say("error", error)
        return 1
    except KeyboardInterrupt:
        messages.say("error", "Interrupted.")
        return 130
    return 0
