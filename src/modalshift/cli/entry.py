"""Run a command, and turn its outcome into messages and an exit code."""

import gc
import importlib
import io
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from modalshift.cli.arguments import parse
from modalshift.cli.terminal import BAD_INPUT, INTERRUPTED, NOTICES, say, show_json
from modalshift.model import InputError, InputNotice

#: A large problem makes millions of small objects that stay. At Python's default, the garbage
#: collector would take a third of the time to scan them again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    NOTICES.clear()
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputNotice)
        warnings.showwarning = _show_warning
        try:
            arguments = parse(words)
            module_name, function_name = arguments.handler
            module = importlib.import_module(f"modalshift.cli.{module_name}")
            command = getattr(module, function_name)
            return int(command(arguments))
        except InputError as error:
            for fault in error.faults:
                say(f"error: {fault}")
            if "--json" in words:
                show_json({"status": "error", "errors": error.faults})
            return BAD_INPUT
        except MemoryError:
            say("error: the machine ran out of memory; lower --memory-limit or the problem's size")
            return BAD_INPUT
        except KeyboardInterrupt:
            say("interrupted")
            return INTERRUPTED


def run() -> NoReturn:
    """Run `main` as a whole process, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # After a failed write, which is reported, openpyxl's writers would each print a traceback.
    sys.unraisablehook = lambda _: None
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        code = main()
        sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os._exit(1)
    except OSError as error:  # As when the answer goes to a full disk.
        say(f"error: {error.filename or 'the output'}: {error.strerror or error}")
        os._exit(BAD_INPUT)
    if any(thread.name.startswith("modalshift-") for thread in threading.enumerate()):
        # An abandoned HiGHS run would crash the interpreter as it shuts down.
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """Print a warning in one line. A notice is printed only once, and is recorded."""
    if category is not InputNotice:
        say(f"{category.__name__}: {message}")
    elif str(message) not in NOTICES:
        NOTICES.append(str(message))
        say(f"notice: {message}")
