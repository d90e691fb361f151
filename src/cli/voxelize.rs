//! `voxvk [OPTIONS] MESH...`: one mesh, or a batch of them.
//!
//! In a batch every thread takes whole files, so reading, voxelizing and writing overlap, and each
//! has an equal share of the memory limit. A file too large for a share runs afterwards, alone.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Barrier, Mutex, PoisonError};

use serde_json::json;

use super::args::VoxelizeArgs;
use super::console::{Console, Outcome};
use super::failure::Failure;
use super::logging::{listening, naming};
use super::outputs::check_out_dir;
use super::plan::{Task, plan};
use super::run::Runner;
use super::timings::TimingsFile;

pub fn run(args: &VoxelizeArgs, console: &mut Console) -> Result<(), Failure> {
    let voxelizer = console
        .voxelizer(args.method.device.clone())
        .vulkan_settings(args.method.vulkan.settings());
    let outputs = args.outputs()?;
    console.make_way(&outputs)?;
    let (options, warnings) = listening(|| args.options_for(&outputs));
    let (options, memory_limit) = (options?, console.memory_limit);
    voxelizer.check(&options)?;
    let view = args.view.view()?;
    let plan = plan(args, &outputs)?;
    let timings = args.timings.as_deref().map(TimingsFile::check).transpose()?;
    for (path, failure) in plan.unreadable {
        console.answer_for(&path, Err(failure));
    }

    let runner = Runner {
        args,
        options,
        view,
        warnings,
        out_dir: args.out_dir.as_deref().map_or(Ok(()), check_out_dir),
        voxelizer: Mutex::new(voxelizer),
        progress: console.progress.clone(),
    };
    let is_batch = args.out_dir.is_some() || plan.tasks.len() > 1;
    let perform = |task: &Task, memory_limit: Option<u64>, is_alone: bool| {
        if task.exists {
            let outputs: Vec<_> = task.output_names().collect();
            let json = json!({ "input": task.input.to_string_lossy(), "outputs": outputs, "skipped": true });
            return Ok(Outcome { json, lines: vec![format!("{}: skipped", task.input.display())] });
        }
        let about = is_batch.then_some(task.input.as_path());
        let run = naming(about, || runner.run(task, memory_limit, is_alone))?;
        timings.iter().try_for_each(|timings| timings.append(&run))?;
        Ok(Outcome {
            json: run.json(),
            lines: if is_batch { vec![run.line()] } else { run.lines() },
        })
    };

    let threads = rayon::current_num_threads();
    let alone = if plan.tasks.len() > 1 && threads > 1 {
        let share =
            memory_limit.or_else(voxvk::available_memory).map(|limit| limit / threads as u64);
        run_side_by_side(&plan.tasks, console, |task| perform(task, share, false))
    } else {
        plan.tasks.iter().collect()
    };
    for (done, task) in (plan.tasks.len() - alone.len()..).zip(alone) {
        if plan.tasks.len() > 1 {
            console.bar.count_files(done, plan.tasks.len());
        }
        console.summarize(&task.input, perform(task, memory_limit, true));
    }
    Ok(())
}

/// Reports in the tasks' order, and returns those that ran out of memory.
fn run_side_by_side<'a>(
    tasks: &'a [Task],
    console: &mut Console,
    perform: impl Fn(&Task) -> Result<Outcome, Failure> + Sync,
) -> Vec<&'a Task> {
    let next = AtomicUsize::new(0);
    // The console, the results that wait their turn, whose turn it is, and what is put off.
    let shared = Mutex::new((console, BTreeMap::new(), 0, Vec::new()));
    // Unlike a parallel iterator, this never starts a file on a thread that is in the middle of one.
    let all_started = Barrier::new(rayon::current_num_threads());
    rayon::broadcast(|_| {
        all_started.wait();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(index) else { break };
            let result = perform(task);
            let (console, waiting, turn, put_off) =
                &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(turn) {
                match result {
                    Err(failure) if failure.is_out_of_memory => put_off.push(&tasks[*turn]),
                    result => console.summarize(&tasks[*turn].input, result),
                }
                *turn += 1;
            }
            console.bar.count_files(*turn + waiting.len() - put_off.len(), tasks.len());
        }
    });
    shared.into_inner().unwrap_or_else(PoisonError::into_inner).3
}
