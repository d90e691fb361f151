"""Voxelizing a list of files into a folder."""

import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from distributed import Client, KilledWorker, as_completed

from .. import _mesh
from .._arguments import Flag, Integer, StrPath, flag, known_keywords, path_of, whole, wrong_type
from .._engine import collected
from .._job import Job, keywords_but
from ._plan import are_named, files_of, plan
from ._staging import Staging

# A task costs the scheduler about as much as a small mesh costs a worker.
_MAX_BATCH = 64
# With fewer, a thread that draws large meshes would hold up the end.
_BATCHES_PER_THREAD = 4
_PASSING_ERRORS = (OSError, MemoryError, RuntimeError)


@dataclass(frozen=True, slots=True, kw_only=True)
class FileResult:
    """What became of one input.

    Attributes:
        input: The mesh's absolute path, or the name of a mesh in memory.
        output: The result's absolute path.
        status: written, skipped because it was there, or failed.
        count: How many voxels are set, if it was written.
        warnings: The texts that `voxvk.voxelize` would have warned of.
        error: Why it failed.
    """

    input: str
    output: str
    status: Literal["written", "skipped", "failed"]
    count: int | None = None
    warnings: tuple[str, ...] = ()
    error: BaseException | None = None


@known_keywords(keywords_but())
def voxelize_files(
    client: Client,
    files: Iterable[StrPath] | Mapping[str, _mesh.MeshLike],
    out_dir: StrPath,
    *,
    format: str = "svo",
    root: StrPath | None = None,
    skip_existing: Flag = False,
    retries: Integer = 2,
    up: Literal["y", "z"] | None = None,
    **options: Any,
) -> list[FileResult]:
    """Voxelizes each file into `out_dir/<stem>.<format>`, and returns a result for each, in order.

    A file that fails does not stop the others. All workers must see the files and the folder under
    the same paths as the caller.

    Args:
        client: The cluster to run on.
        files: The meshes' paths, or a dict of meshes in memory by the stems of their outputs.
        out_dir: Made if it is missing.
        format: Any extension that `Voxels.save` knows.
        root: A folder above all the files, whose sub-folders are then mirrored.
        skip_existing: Leaves out the files whose results exist, so as to resume a run.
        retries: How often to try a file again after a failure that may pass: of the file system,
            memory, a device or a worker. A malformed file is tried once.
        up: As for `voxvk.voxelize`.
        options: The keywords of `voxvk.voxelize`. `threads` is 1 by default.

    Raises:
        ValueError: Before any work, if an option is wrong, two files would share an output, or an
            output is an input.
    """
    if not all(hasattr(client, name) for name in ("map", "nthreads")):
        raise wrong_type("client", "a dask.distributed.Client", client)
    options = {"threads": 1, **options, "up": up}
    if (like := path_of(options.get("like"))) is not None:
        options["like"] = os.path.abspath(like)
    if isinstance(options.get("attributes"), Iterator):
        options["attributes"] = list(options["attributes"])
    job = Job.of(**options)
    retries = whole("retries", retries, 0, 1000)
    task = _Task(options, flag("skip_existing", skip_existing))
    pairs = plan(files, out_dir, format, root)
    meshes = (
        files.values() if isinstance(files, Mapping) and are_named(files) else [None] * len(pairs)
    )

    items, results = [], {}
    for (source, output), mesh in zip(pairs, meshes, strict=True):
        warnings: list[str] = []
        before = collected.set(warnings)
        try:
            is_file = mesh is None or path_of(mesh) is not None
            model = None if is_file else _mesh.model_of(mesh, job.wants_colors)
            items.append(_Item(source, output, model, (*warnings,)))
        except (TypeError, ValueError) as error:
            results[output] = FileResult(input=source, output=output, status="failed", error=error)
        finally:
            collected.reset(before)

    threads = max(1, sum(client.nthreads().values()))
    size = min(_MAX_BATCH, max(1, len(items) // (_BATCHES_PER_THREAD * threads)))
    results |= _run(client, task, [items[at : at + size] for at in range(0, len(items), size)])

    def failed_by(errors: Any) -> list[_Item]:
        return [item for item in items if isinstance(results[item.output].error, errors)]

    if size > 1:
        # One file that kills its workers must not take its batch with it, even with no retries.
        results |= _run(client, task, [[item] for item in failed_by(KilledWorker)])
    for _ in range(retries):
        results |= _run(client, task, [[item] for item in failed_by(_PASSING_ERRORS)])
        # Dask blames every task that a dying worker held, so only alone is a file judged fairly.
        for item in failed_by(KilledWorker):
            results |= _run(client, task, [[item]])
    return [results[output] for _, output in pairs]


class _Item:
    """A mesh in memory travels as plain arrays, so workers need not have the package that made it.

    This is no tuple and no dataclass, since Dask would search those for futures.
    """

    __slots__ = ("input", "model", "output", "warnings")

    def __init__(
        self, input: str, output: str, model: _mesh.Model | None, warnings: tuple[str, ...]
    ) -> None:
        self.input, self.output, self.model, self.warnings = input, output, model, warnings

    def result(self, status: Literal["written", "skipped", "failed"], **facts: Any) -> FileResult:
        return FileResult(input=self.input, output=self.output, status=status, **facts)


@dataclass(frozen=True)
class _Task:
    """What a worker does with a batch of inputs and outputs."""

    options: dict[str, Any]
    skip_existing: bool

    def __call__(self, batch: list[_Item]) -> list[FileResult]:
        job = Job.of(**self.options)
        return [self._attempt(job, item) for item in batch]

    def _attempt(self, job: Job, item: _Item) -> FileResult:
        warnings = list(item.warnings)
        before = collected.set(warnings)
        try:
            with Staging(item.output) as stage:
                if self.skip_existing and all(map(os.path.isfile, files_of(item.output))):
                    return item.result("skipped")
                stage.begin()
                count = _write(job, item.model or item.input, stage.path)
                stage.publish()
        except Exception as error:
            # The traceback would keep the voxels alive.
            return item.result("failed", warnings=(*warnings,), error=error.with_traceback(None))
        finally:
            collected.reset(before)
        return item.result("written", count=count, warnings=(*warnings,))


def _write(job: Job, mesh: str | _mesh.Model, output: str) -> int:
    try:
        voxels = job.run(mesh)
    except MemoryError:
        if not job.options.may_use_disk(output):
            raise
        os.makedirs(os.path.dirname(output), exist_ok=True)
        return job.run_to_svo(mesh, output)
    os.makedirs(os.path.dirname(output), exist_ok=True)
    voxels.save(output)
    return voxels.count


def _run(client: Client, task: _Task, batches: list[list[_Item]]) -> dict[str, FileResult]:
    """One round of tasks, by output. Dask itself moves those of a lost worker to another."""
    if not batches:
        return {}
    # Fresh keys, or Dask would answer a retry with the outcome that it remembers.
    run = uuid.uuid4().hex
    keys = [f"voxelize-{run}-{index}" for index in range(len(batches))]
    pending = dict(zip(client.map(task, batches, key=keys), batches, strict=True))
    results: dict[str, FileResult] = {}
    try:
        # `with_results` would wait for ever if an outcome is lost with its worker and then fails.
        for future in as_completed(list(pending), loop=client.loop):
            batch = pending[future]
            try:
                outcome = future.result()
            except KilledWorker as error:
                outcome = [item.result("failed", error=error) for item in batch]
            results.update((result.output, result) for result in outcome)
            del pending[future]
            # Dask would run the batch again if it lost the worker that holds the outcome.
            future.release()
    finally:
        for future in pending:
            future.release()
    return results
