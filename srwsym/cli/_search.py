"""The commands that list every fixed point."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

import srwsym
from srwsym._base import Deadline, InputError, printable, write_atomically
from srwsym.cli import _options as option
from srwsym.cli._executors import cluster, processes
from srwsym.cli._families import deliver_family
from srwsym.cli._learning import FITTING, READING, fitted, resampled, sequence_options
from srwsym.cli._terminal import CONTRADICTED, DONE, INCOMPLETE, deliver, draw, progress_bar, say, show, show_json

if TYPE_CHECKING:
    from srwsym.enumeration import FixedPoints

_SEARCH_OPTIONS = ("engine", "time_limit", "workers", "scheduler", "resume")


def _run(job: Any, P: Any, scheduler: str | None, workers: int | None, **options: Any) -> Any:
    with cluster(scheduler, workers) as (executor, count), progress_bar() as progress:
        return job(P, executor=executor, workers=count, progress=progress, **options)


def _as_dict(result: Any, digits: int | None) -> dict[str, Any]:
    from srwsym.enumeration import coordinates

    content = result.to_dict()
    for entry, point in zip(content["points"], result.points if digits else ()):
        entry["digits"] = coordinates(point, digits or 0)
    return content


def _show(result: Any, as_json: bool, digits: int | None) -> None:
    if as_json:
        show_json(_as_dict(result, digits))
    else:
        show(result, False, digits or 6)


def _save(found: Any, path: str | None) -> None:
    if path:
        found.save(path)
    elif "time limit" in found.reason or found.interrupted:
        say("notice", "to go further, raise --time-limit; --save FILE and --resume FILE keep the work done")


def _check_certifiable(P: Any, path: str | None) -> None:
    """Before the work, which would be wasted."""
    if path:
        from srwsym.enumeration import certifiable_tensor

        certifiable_tensor(P)


class _Certifier:
    def __init__(self, path: str | None, deadline: Deadline) -> None:
        self.path, self.deadline, self.was_stopped = path, deadline, False

    def write(self, found: "FixedPoints") -> None:
        if self.path:
            is_partial = ["trust"] in found.certificate(self.path, time_limit=self.deadline)["tree"]
            self.was_stopped = is_partial and self.deadline.passed


def _draw(found: "FixedPoints", path: str | None, runs: Any = (), observed: Any = None) -> None:
    if path:
        from srwsym.plots import overview

        draw(path, lambda: overview(found, runs, observed and observed.shares))


@click.command()
@click.argument("source", required=False)
@click.option("--data", metavar="FILE", help="In place of SOURCE: fit these sequences, and compare with them.")
@option.surfer
@option.as_json
@option.output("--html", help="Write a report that opens offline.")
@option.latex
@option.plot
@option.seed
@option.search
@option.tensor_or_sequence_file
@sequence_options
def analyze(
    source: str | None,
    data: str | None,
    as_json: bool,
    html: str | None,
    latex: str | None,
    plot: str | None,
    seed: int,
    digits: int | None,
    save: str | None,
    certificate: str | None,
    **rest: Any,
) -> int:
    """Find, classify and cross-check every fixed point."""
    if (source is None) == (data is None):
        raise InputError("give a tensor as SOURCE, or sequences as --data FILE, and not both")
    option.refuse_overwriting([source, data, rest["test"]], html, latex, plot, save, certificate)
    option.refuse_two_printouts(as_json, latex)
    search = {name: rest.pop(name) for name in _SEARCH_OPTIONS}
    time_limit = search["time_limit"]
    if data:
        analysis = _analyze_data(data, seed, search, rest)
    else:
        missing = rest["missing"] if rest["missing"] in option.MISSING_RULES else None
        rest["missing"] = None if missing else rest["missing"]
        _refuse(rest, READING + FITTING, "for sequences; give the file as --data FILE")
        P = option.read_tensor(str(source), missing=missing, **rest)
        if P.free_symbols and (digits or save or certificate):
            raise InputError("--digits, --save and --certificate need numbers; give the symbols values with --set")
        _check_certifiable(P, certificate)
        analysis = _run(srwsym.analyze, P, rng=seed, **search)
    title, shown = f"Fixed points of {click.format_filename(str(source or data), shorten=True)}", digits or 6
    if hasattr(analysis, "regions"):
        page = html and (lambda: write_atomically(html, analysis.to_html(title)))
        deliver_family(analysis, analysis.regions, as_json, plot, latex, page)
        return CONTRADICTED if analysis.contradicted else DONE if analysis.complete else INCOMPLETE
    certifier = _Certifier(certificate, time_limit)
    deliver(
        lambda: _save(analysis.fixed_points, save),
        lambda: certifier.write(analysis.fixed_points),
        lambda: _draw(analysis.fixed_points, plot, analysis.long_run.values(), analysis.observed),
        lambda: write_atomically(latex, analysis.to_latex(shown)) if latex and latex != "-" else None,
        lambda: write_atomically(html, analysis.to_html(title, shown)) if html else None,
        lambda: click.echo(analysis.to_latex(shown), nl=False) if latex == "-" else _show(analysis, as_json, digits),
    )
    if analysis.contradicted:
        return CONTRADICTED
    fitted_fully = not analysis.observed or analysis.observed.fit.converged
    resampled_fully = not analysis.bootstrap or analysis.bootstrap.samples == analysis.bootstrap.requested
    was_stopped = analysis.interrupted or certifier.was_stopped
    return DONE if analysis.complete and fitted_fully and resampled_fully and not was_stopped else INCOMPLETE


def _refuse(options: dict[str, Any], names: tuple[str, ...], why: str) -> None:
    for name in names:
        if (value := options.pop(name)) is not None and (value is not False or name == "header"):
            raise InputError(f"--{name} is {why}")


def _analyze_data(path: str, seed: int, search: dict[str, Any], options: dict[str, Any]) -> Any:
    options["set"] = options.pop("values") or None
    _refuse(options, ("set", "normalize", "history", "decimal"), "for a tensor's file, not for --data")
    alpha, teleport, test, smoothing, samples = map(options.pop, ("alpha", "teleport", *FITTING))
    deadline = search["time_limit"]
    result = fitted(
        path, test, smoothing, options, time_limit=deadline.share(1 / 2), rng=seed, workers=search["workers"]
    )
    search["time_limit"] = deadline.share(1 / 2 if samples else 1)
    analysis = _run(srwsym.analyze, option.teleported(result.tensor, alpha, teleport), fit=result, rng=seed, **search)
    if not analysis.interrupted:
        surfer = {"alpha": alpha, "v": option.target(teleport)}
        analysis.bootstrap = resampled(result, samples, rng=seed, time_limit=deadline, **surfer)
    return analysis


@click.command("fixed-points")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--alpha", "alphas", metavar="α", multiple=True, help="Use the surfer with this α; may be repeated.")
@option.teleport
@option.as_json
@option.plot
@option.search
@option.tensor_file
def fixed_points(
    sources: tuple[str, ...],
    alphas: tuple[str, ...],
    teleport: str | None,
    as_json: bool,
    plot: str | None,
    digits: int | None,
    save: str | None,
    certificate: str | None,
    **rest: Any,
) -> int:
    """Find and classify every fixed point, without cross-checks.

    Several sources or values of α run as a batch, and --json then prints a list.
    """
    option.refuse_overwriting(list(sources), plot, save, certificate)
    search = {name: rest.pop(name) for name in _SEARCH_OPTIONS}
    seconds_each = search["time_limit"].remaining
    tensors = {source: option.read_tensor(source, **rest) for source in sources}
    jobs = [
        (source, alpha, option.teleported(tensors[source], alpha, teleport))
        for source in sources
        for alpha in alphas or [None]
    ]
    if len(jobs) == 1:
        _check_certifiable(jobs[0][2], certificate)
        found = _run(srwsym.fixed_points, jobs[0][2], **search)
        certifier = _Certifier(certificate, search["time_limit"])
        deliver(
            lambda: _save(found, save),
            lambda: certifier.write(found),
            lambda: _draw(found, plot),
            lambda: _show(found, as_json, digits),
        )
        return DONE if found.complete and not certifier.was_stopped else INCOMPLETE
    if plot or save or certificate or search["resume"] or search["engine"] != "auto":
        raise InputError("--plot, --save, --certificate, --resume and --engine take one tensor at a time")
    results = _batch([P for _, _, P in jobs], search["scheduler"], search["workers"], seconds_each)
    if as_json:
        show_json(
            [
                {"source": source, "alpha": alpha} | _as_dict(found, digits)
                for (source, alpha, _), found in zip(jobs, results)
            ]
        )
    else:
        for (source, alpha, _), found in zip(jobs, results):
            click.echo(f"== {printable(source)}" + (f" at α = {alpha}" if alpha else ""))
            _show(found, False, digits)
    return DONE if all(found.complete for found in results) else INCOMPLETE


def _batch(tensors: list[Any], scheduler: str | None, workers: int | None, time_limit: float) -> list[Any]:
    with cluster(scheduler, workers) as (executor, _), ExitStack() as pools:
        if executor is None and workers:
            executor = pools.enter_context(processes(workers))
        return srwsym.fixed_points_batch(tensors, executor=executor, time_limit=time_limit)
