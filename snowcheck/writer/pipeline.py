"""The steps that every source goes through, whichever way it came in.

1. `statements/` gathers what the source states, and settles it or refuses.
2. `planning/` decides what is to be written.
3. `output/` writes it.
4. `verify.py` compares the result with the source.
5. The checks give their report on the result.

Stamping keeps the stored values and changes the metadata. Converting makes a new file for each day,
and then stamps that.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from snowcheck.checks.expected import present_layers
from snowcheck.checks.file import container
from snowcheck.checks.rule import Depth
from snowcheck.checks.subject import Subject
from snowcheck.common.errors import StampError
from snowcheck.engine.inspection import report_on
from snowcheck.engine.judge import judge
from snowcheck.engine.measuring import Measurement
from snowcheck.engine.notebook import Notebook, no_notebook
from snowcheck.engine.options import Options
from snowcheck.engine.selection import Selection
from snowcheck.layout.advice import advice_to_convert
from snowcheck.pixels.sharing import Cores
from snowcheck.reading.netcdf import opened
from snowcheck.reading.patches import Damaged, Readable
from snowcheck.reading.probe import Unreadable
from snowcheck.writer.model import Change, PartlyWritten, Request, StampResult
from snowcheck.writer.output.files import target_of
from snowcheck.writer.output.model import Output
from snowcheck.writer.output.new_files import new_file, require_new
from snowcheck.writer.planning.conversion import plan_conversion
from snowcheck.writer.planning.metadata import faults_at_a_glance, plan_metadata, with_header
from snowcheck.writer.source import Source
from snowcheck.writer.statements.conversion import (
    SettledSource,
    request_for_product,
    settle_conversion,
)
from snowcheck.writer.statements.day import Step
from snowcheck.writer.statements.missing import require_nothing_uncovered
from snowcheck.writer.statements.product import settle_stamping, under_product_name
from snowcheck.writer.statements.quantity import (
    require_no_other_packing,
    require_no_other_units,
    require_packed_integers,
)
from snowcheck.writer.verify import verify_converted, verify_stamped


def stamp(
    source: Source,
    output: Output,
    request: Request,
    options: Options,
    cores: Cores,
    notebook: Notebook | None = None,
) -> StampResult:
    """With a `notebook`, it reuses the measurement of the source, and hands it on to the result."""
    assert source.reader is not None
    notebook = notebook or no_notebook()
    subject = settle_stamping(source, request, options)
    notebook.measure(subject, source.reader, options.depth, cores)
    subject = _with_measurement(subject, notebook.measurement)
    if subject.profile.product:
        for layer, variable in present_layers(subject):
            require_nothing_uncovered(source, variable, layer, request)
            require_no_other_units(variable, layer, request)
            require_no_other_packing(variable, layer, request)
            # The product's own valid_range would prove that the values are packed.
            if variable.valid_range != layer.valid_range:
                require_packed_integers(variable, layer, subject, request)
    to_fix = options.selection
    if not output.can_compress:
        to_fix = replace(to_fix, ignored=to_fix.ignored | {"layer.compression"})
    plan = plan_metadata(subject, request, replace(options, selection=to_fix))

    def verify(written: Readable) -> Subject:
        verify_stamped(source, written, plan, read_maps=output.copies_maps)
        result = with_header(subject, written.header)
        notebook.hand_on(result, written, cores)
        return result

    saved = output.save(plan, request, verify)
    if not request.diff and (plan.edits or saved.changes):
        notebook.note_new_name(saved.path)
    report = report_on(str(saved.path), saved.result, notebook.measurement, options)
    report = replace(report, findings=report.findings + saved.findings)
    needs_converting = False
    if subject.profile.product and report.errors:
        needs_converting = advice_to_convert(saved.result.header, subject.product) is not None
    return StampResult(
        saved.path,
        plan.changes + saved.changes,
        report,
        replaced=plan.replaced,
        needs_converting=needs_converting,
    )


def convert(
    source: Source,
    request: Request,
    options: Options,
    cores: Cores,
    notebook: Notebook | None = None,
) -> list[StampResult]:
    """Gives one result for each day of the source. A `notebook` gets the measurement of each."""
    notebook = notebook or no_notebook()
    settled = settle_conversion(source, request, options)
    targets = _targets_of(settled, request)
    for target in targets:
        require_new(target, source.path, request)

    results: list[StampResult] = []
    for step, target in zip(settled.steps, targets, strict=True):
        try:
            with as_stamp_errors():
                result = _convert_day(settled, step, target, request, options, cores, notebook)
            results.append(result)
        except StampError as error:
            if not results or request.diff:
                raise
            done = f"the earlier days were already written, up to {results[-1].path}"
            raise PartlyWritten(f"on {step.day}, {error}; {done}", error.rule, results) from error
    return results


def targets_of(source: Source, request: Request, options: Options) -> list[Path]:
    """The files that a source would be written to. It writes nothing."""
    if request.convert:
        return _targets_of(settle_conversion(source, request, options), request)
    name = settle_stamping(source, request, options).name.text
    return [target_of(source.path, name, request)]


def _targets_of(settled: SettledSource, request: Request) -> list[Path]:
    names = [settled.subject.product.file_name(step.day) for step in settled.steps]
    return [target_of(settled.source.path, name, request) for name in names]


def _convert_day(
    settled: SettledSource,
    step: Step,
    target: Path,
    request: Request,
    options: Options,
    cores: Cores,
    notebook: Notebook,
) -> StampResult:
    conversion = plan_conversion(settled, step)
    subject = under_product_name(settled.subject, step.day, options)
    with new_file(target, request) as draft:
        draft.write(conversion, cores.count)
        with opened(str(draft.path)) as reader:
            subject = with_header(subject, reader.header)
            notebook.read_pixels(subject, reader, cores)
        subject = _with_measurement(subject, notebook.measurement)
        for name, meaning in settled.meanings.items():
            require_packed_integers(settled.layout.maps[name], meaning.layer, subject, request)

        for_product = request_for_product(settled, request)
        plan = plan_metadata(subject, for_product, options, conversion.changes)
        draft.edit(plan.edits)
        with opened(str(draft.path)) as reader:
            verify_converted(conversion, reader, cores.count)
            subject = with_header(subject, reader.header)
            notebook.hand_on(subject, reader, cores)
        report = report_on(str(target), subject, notebook.measurement, options)
    if not request.diff:
        notebook.note_new_name(target)

    changes = plan.changes
    if settled.source.path is not None:
        changes += (Change(None, None, str(settled.source.path), str(target)),)
    return StampResult(target, changes, report, replaced=plan.replaced)


def _with_measurement(subject: Subject, measurement: Measurement) -> Subject:
    """The subject with the statistics of its pixels. One that cannot be read in full is refused."""
    subject = replace(subject, pixels=measurement.pixels)
    on_reading = Selection.of([container.netcdf_4.id])
    if not faults_at_a_glance(subject, Depth.PIXELS, on_reading):
        return subject
    for fault in judge(subject, Depth.PIXELS, on_reading):
        if fault.rule != container.rule_failed.id:
            raise StampError(fault.message, fault.rule)
    return subject


@contextmanager
def as_stamp_errors() -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise StampError(str(error), error.rule) from error
    except Damaged as error:
        raise StampError(f"a variable is damaged: {error}", "pixels.damaged") from error
    except OSError as error:
        raise StampError(f"writing failed: {error.strerror or error}") from error
