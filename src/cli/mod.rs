//! The command line: a file for each command, and a few for what they share.

mod args;
mod compare;
mod console;
mod convert;
mod devices;
mod failure;
mod info;
mod paths;
mod summary;
mod timings;
mod voxelize;

use std::io::Write;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use log::{Level, LevelFilter};

use self::args::{Cli, Command};
use self::console::Console;
use self::failure::Failure;

pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    start_logging(&cli);
    let mut console = Console::new(cli.json, cli.quiet);
    let outcome = refuse_unused_options(&matches).and_then(|()| match &cli.command {
        None => voxelize::run(&cli.voxelize, &mut console),
        Some(Command::Info { files }) => info::run(files, &mut console),
        Some(Command::Convert { input, output }) => convert::run(input, output, &mut console),
        Some(Command::Compare { a, b }) => compare::run(a, b, &mut console),
        Some(Command::Devices) => devices::run(&mut console),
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

fn start_logging(cli: &Cli) {
    let level = match (cli.quiet, cli.verbose) {
        (true, _) => LevelFilter::Error,
        (_, 0) => LevelFilter::Warn,
        (_, 1) => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    };
    let mut logger = env_logger::Builder::new();
    logger.filter_level(level).parse_default_env().format(|out, record| {
        let label = match record.level() {
            Level::Warn => "warning".to_owned(),
            level => level.as_str().to_lowercase(),
        };
        writeln!(out, "{label}: {}", console::printable(&record.args().to_string()))
    });
    logger.init();
}
