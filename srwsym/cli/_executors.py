"""Where a command's work runs: a Dask cluster, or processes on this machine."""

import logging
import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from srwsym._base import InputError, import_extra, notify, shorten

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str | None, workers: int | None) -> Iterator[tuple[Executor | None, int | None]]:
    """The cluster's executor and its number of threads, or no executor without an address."""
    if address is None:
        yield None, workers
        return
    distributed = import_extra("distributed", "cluster")
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(("distributed", "asyncio", "tornado")):  # they log a traceback for each lost connection
            logging.getLogger(name).disabled = True
    unreachable = InputError(f"no Dask scheduler answers at {shorten(address)}; start one with 'dask scheduler'")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise unreachable from None
    try:
        try:
            threads = _usable_workers(client, address)
        except OSError:
            raise unreachable from None
        yield client.get_executor(pure=False, workers=list(threads)), workers or sum(threads.values())
    finally:
        with suppress(Exception):  # the scheduler may have died, and the result is still good
            client.close(timeout=2)


def _usable_workers(client: Any, address: str) -> dict[str, int]:
    """Those that run this very srwsym, with their numbers of threads."""
    from srwsym._base import source_fingerprint

    def fingerprint() -> str:  # nested, so that it travels by value to a worker without srwsym
        import importlib.util

        if importlib.util.find_spec("srwsym") is None:
            return "missing"
        return str(importlib.import_module("srwsym._base").source_fingerprint())

    threads = client.nthreads()
    if not threads:
        raise InputError(f"the scheduler has no workers; start some with 'dask worker {address}'")
    answers = client.run(fingerprint, on_error="return")
    usable = {name: count for name, count in threads.items() if answers.get(name) == source_fingerprint()}
    faults = "; ".join(
        f"the worker {name} has {'no' if answers.get(name) == 'missing' else 'a different'} srwsym"
        for name in threads
        if name not in usable
    )
    if not usable:
        raise InputError(f"{faults}; install this one on every machine, and restart the workers")
    if faults:
        notify(f"{faults}; such workers get no work")
    return usable


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """Ctrl-C is heard here alone, and leaving the block ends whatever still runs."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        count, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        yield pool
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        pool.shutdown(cancel_futures=True)
