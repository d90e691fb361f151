//! The `voxvk` command, built on the library's public API: a file for each command, and a few for
//! what they share.

mod args;
mod bar;
mod bench;
mod combine;
mod compare;
mod console;
mod convert;
mod devices;
mod failure;
mod files;
mod info;
mod inputs;
mod interrupt;
mod logging;
mod manual;
mod names;
mod outputs;
mod paths;
mod placement;
mod plan;
mod render;
mod run;
mod summary;
mod timings;
mod values;
mod voxelize;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use self::args::{Cli, Command};
use self::console::Console;
use self::failure::Failure;

fn main() -> ExitCode {
    let matches = match manual::grammar().try_get_matches() {
        Ok(matches) => matches,
        Err(error) => {
            let first = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
            match manual::refuse_mistyped(&first) {
                Ok(()) => error.exit(),
                refusal => return Console::new(false, true, None).finish(refusal),
            }
        }
    };
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let most_threads = interrupt::handle_limits();
    let checked = (cli.threads.or(most_threads).map_or(Ok(()), limit_threads))
        .and(refuse_unused_options(&matches))
        .and(cli.voxelize.meshes.first().map_or(Ok(()), |first| manual::refuse_mistyped(first)));
    let mut console = Console::new(cli.json, cli.quiet, cli.memory_limit);
    logging::start(cli.quiet, cli.verbose, console.bar.clone());
    let outcome = checked.and_then(|()| match &cli.command {
        None => voxelize::run(&cli.voxelize, &mut console),
        Some(Command::Info { files }) => info::run(files, &mut console),
        Some(Command::Convert { input, output, outputs, save }) => {
            let outputs: Vec<_> = output.iter().chain(outputs).cloned().collect();
            convert::run(input, &outputs, save, &mut console)
        }
        Some(Command::Combine { how, a, b, outputs, save }) => {
            combine::run(*how, [a, b], outputs, save, &mut console)
        }
        Some(Command::Render { file, output, picture }) => {
            render::run(file, output.as_deref(), picture, &mut console)
        }
        Some(Command::Compare { a, b, output, picture }) => {
            compare::run([a, b], output.as_deref(), picture, &mut console)
        }
        Some(Command::Bench(args)) => bench::run(args, &mut console),
        Some(Command::Devices) => devices::run(&mut console),
        Some(Command::Completions { shell }) => manual::completions(*shell),
        Some(Command::Man) => manual::man(),
    });
    console.finish(outcome)
}

/// `voxvk --grid 64 info a.ply` would otherwise drop the grid without a word.
fn refuse_unused_options(matches: &ArgMatches) -> Result<(), Failure> {
    let Some(command) = matches.subcommand_name() else { return Ok(()) };
    let grammar = Cli::command();
    let given = |arg: &&clap::Arg| {
        matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    match grammar.get_arguments().filter(|arg| !arg.is_global_set()).find(given) {
        None => Ok(()),
        Some(arg) => Err(Failure::usage(format!(
            "{} does not go before `{command}`; see `voxvk {command} --help`",
            arg.get_long().map_or("a mesh".to_owned(), |long| format!("--{long}"))
        ))),
    }
}

/// Must run before any other thread exists.
fn limit_threads(threads: u16) -> Result<(), Failure> {
    // SAFETY: the process has one thread, so nothing reads the environment meanwhile.
    unsafe { std::env::set_var("LP_NUM_THREADS", threads.to_string()) }; // lavapipe's own pool
    // The main thread is one of them, so that a single thread hands nothing over.
    (rayon::ThreadPoolBuilder::new()
        .num_threads(threads.into())
        .use_current_thread()
        .build_global())
    .map_err(|cause| {
        let message = format!("cannot start {threads} threads: {cause}; use fewer, or more memory");
        Failure { is_usage: false, ..Failure::usage(message) }
    })
}
