"""The command line. It loads no numerics until a command needs them."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence

from ...common.errors import FarelineError, InfeasibleError
from .arguments import parse
from .display import Display, JsonLines, Terminal

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(sys.argv[1:] if arguments is None else arguments)
    display: Display = JsonLines() if options.progress == "json" else Terminal(options.progress)
    _prepare_process()
    try:
        from .commands import COMMANDS

        return COMMANDS[options.command](options, display)
    except InfeasibleError as error:
        return display.fail(error.notice, NO_PLAN)
    except FarelineError as error:
        return display.fail(error.notice, BAD_INPUT)
    except MemoryError:
        return display.fail("Memory ran out. Use fewer zones or a shorter window.", BAD_INPUT)
    except KeyboardInterrupt:
        return display.fail("Interrupted. Earlier results are as they were.", INTERRUPTED)
    finally:
        display.close()


def _prepare_process() -> None:
    # BLAS would start a spinning thread per core as it loads, and nothing here needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A study from someone else could name as its zones a virtual layer, whose SQL can write files.
    os.environ.setdefault("OGR_SKIP", "OGR_VRT")
    # No other result waits for the disk, and a GeoPackage would do so several times for each layer.
    os.environ.setdefault("OGR_SQLITE_SYNCHRONOUS", "OFF")
    # Loading the libraries makes a million objects and no garbage, so collect far less often.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Being told to end then unwinds as Ctrl-C does, clearing up unfinished files.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
