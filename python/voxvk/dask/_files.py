"""Voxelizing a list of files into a folder."""

import hashlib
import os
import shutil
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from distributed import Client, KilledWorker, as_completed

from .._arrays import StrPath, whole
from .._engine import collected
from .._mesh import path_of
from .._voxelize import Job
from ._plan import files_of, plan

# A task costs the scheduler about as much as a small mesh costs a worker.
_MAX_BATCH = 64
# With fewer, a thread that draws large meshes would hold up the end.
_BATCHES_PER_THREAD = 4
_PASSING_ERRORS = (OSError, MemoryError, RuntimeError)


@dataclass(frozen=True, slots=True, kw_only=True)
class FileResult:
    """What became of one input.

    Attributes:
        input: The mesh's absolute path.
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


def voxelize_files(
    client: Client,
    files: Iterable[StrPath],
    out_dir: StrPath,
    *,
    format: str = "svo",
    root: StrPath | None = None,
    skip_existing: bool = False,
    retries: int = 2,
    up: Literal["y", "z"] | None = None,
    **options: Any,
) -> list[FileResult]:
    """Voxelizes each file into `out_dir/<stem>.<format>`, and returns a result for each, in order.

    A file that fails does not stop the others. All workers must see the files and the folder under
    the same paths as the caller.

    Args:
        client: The cluster to run on.
        files: The meshes' paths.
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
    options = {"threads": 1, **options, "up": up}
    if (like := path_of(options.get("like"))) is not None:
        options["like"] = os.path.abspath(like)
    Job.of(**options)
    retries = whole("retries", retries, 0, 1000)
    pairs = plan(files, out_dir, format, root)
    task = _Task(options, skip_existing)

    threads = max(1, sum(client.nthreads().values()))
    size = min(_MAX_BATCH, max(1, len(pairs) // (_BATCHES_PER_THREAD * threads)))
    results = _run(client, task, [pairs[at : at + size] for at in range(0, len(pairs), size)])

    def failed_by(errors: Any) -> list[tuple[str, str]]:
        return [pair for pair in pairs if isinstance(results[pair].error, errors)]

    if size > 1:
        # One file that kills its workers must not take its batch with it, even with no retries.
        results |= _run(client, task, [[pair] for pair in failed_by(KilledWorker)])
    for _ in range(retries):
        results |= _run(client, task, [[pair] for pair in failed_by(_PASSING_ERRORS)])
        # Dask blames every task that a dying worker held, so only alone is a file judged fairly.
        for pair in failed_by(KilledWorker):
            results |= _run(client, task, [[pair]])
    return [results[pair] for pair in pairs]


@dataclass(frozen=True)
class _Task:
    """What a worker does with a batch of inputs and outputs."""

    options: dict[str, Any]
    skip_existing: bool

    def __call__(self, batch: list[tuple[str, str]]) -> list[FileResult]:
        job = Job.of(**self.options)
        return [self._attempt(job, path, output) for path, output in batch]

    def _attempt(self, job: Job, path: str, output: str) -> FileResult:
        # A killed worker leaves its scraps in a folder that belongs to this output alone. So the
        # next attempt can delete them, and harms no other run that writes beside it.
        folder, name = os.path.split(output)
        token = hashlib.sha256(os.fsencode(name)).hexdigest()[:24]
        staging = os.path.join(folder, f".voxvk-{token}.part")
        warnings: list[str] = []
        before = collected.set(warnings)
        try:
            if self.skip_existing and all(map(os.path.isfile, files_of(output))):
                return FileResult(input=path, output=output, status="skipped")
            staged = os.path.join(staging, name)
            count = self._write(job, path, staged)
            for source, target in zip(files_of(staged), files_of(output), strict=True):
                os.replace(source, target)
        except Exception as error:
            # The traceback would keep the voxels alive.
            failure = error.with_traceback(None)
            return FileResult(
                input=path, output=output, status="failed", warnings=(*warnings,), error=failure
            )
        finally:
            collected.reset(before)
            shutil.rmtree(staging, ignore_errors=True)
        return FileResult(
            input=path, output=output, status="written", count=count, warnings=(*warnings,)
        )

    def _write(self, job: Job, path: str, output: str) -> int:
        try:
            voxels = job.run(path)
        except MemoryError:
            if not job.options.may_use_disk(output):
                raise
            os.makedirs(os.path.dirname(output), exist_ok=True)
            return job.run_to_svo(path, output)
        os.makedirs(os.path.dirname(output), exist_ok=True)
        voxels.save(output)
        return voxels.count


def _run(
    client: Client, task: _Task, batches: list[list[tuple[str, str]]]
) -> dict[tuple[str, str], FileResult]:
    """One round of tasks. Dask itself moves those of a lost worker to another."""
    if not batches:
        return {}
    # Fresh keys, or Dask would answer a retry with the outcome that it remembers.
    run = uuid.uuid4().hex
    keys = [f"voxelize-{run}-{index}" for index in range(len(batches))]
    pending = dict(zip(client.map(task, batches, key=keys), batches, strict=True))
    results: dict[tuple[str, str], FileResult] = {}
    try:
        # `with_results` would wait for ever if an outcome is lost with its worker and then fails.
        for future in as_completed(list(pending), loop=client.loop):
            batch = pending[future]
            try:
                outcome = future.result()
            except KilledWorker as error:
                outcome = [
                    FileResult(input=path, output=output, status="failed", error=error)
                    for path, output in batch
                ]
            results.update(zip(batch, outcome, strict=True))
            del pending[future]
            # Dask would run the batch again if it lost the worker that holds the outcome.
            future.release()
    finally:
        for future in pending:
            future.release()
    return results
