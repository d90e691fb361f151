//! Help beyond `--help`: `voxvk completions`, `voxvk man`, and the command that a typing error meant.

use std::io::{self, Write};
use std::path::Path;

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Cli;
use super::failure::Failure;

/// The options that `-h` lists for voxelizing. The commands have few enough to list them all.
const COMMON: [&str; 12] = [
    "meshes",
    "outputs",
    "out_dir",
    "formats",
    "field",
    "smooth",
    "attributes",
    "grid",
    "voxel_size",
    "like",
    "mode",
    "json",
];

/// The grammar with a short `-h`.
pub fn grammar() -> Command {
    Cli::command().mut_args(|arg| {
        let is_common = COMMON.contains(&arg.get_id().as_str());
        arg.hide_short_help(!is_common)
    })
}

pub fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if its writer fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "voxvk", &mut script);
    print(Ok(script))
}

pub fn man() -> Result<(), Failure> {
    print(page())
}

/// One page for all commands.
fn page() -> io::Result<Vec<u8>> {
    let mut grammar = Cli::command().disable_help_subcommand(true);
    let commands: Vec<_> = grammar.get_subcommands().cloned().collect();
    let examples = grammar.get_after_long_help().map(ToString::to_string).unwrap_or_default();
    grammar = grammar.mut_subcommands(|command| command.hide(true));
    let (top, mut page) = (Man::new(grammar), Vec::new());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    page.extend(b".SH SYNOPSIS\n\\fBvoxvk\\fR [\\fIOPTIONS\\fR] \\fIMESH\\fR...\n.br\n");
    page.extend(b"\\fBvoxvk\\fR \\fICOMMAND\\fR [\\fIARGUMENTS\\fR]\n");
    top.render_description_section(&mut page)?;
    top.render_options_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    for command in commands {
        let name = format!("voxvk {}", command.get_name());
        let (man, mut part) =
            (Man::new(command.bin_name(&name).disable_help_flag(true)), Vec::new());
        man.render_synopsis_section(&mut part)?;
        man.render_description_section(&mut part)?;
        man.render_options_section(&mut part)?;
        writeln!(page, ".SS \"{name}\"")?;
        for line in String::from_utf8_lossy(&part).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    let examples = examples.split_once('\n').unwrap_or_default().1.replace('-', "\\-");
    writeln!(page, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?;
    page.extend(b".SH \"EXIT STATUS\"\n0 on success, 1 when a job fails, 2 on wrong usage, 130 after a signal.\n");
    Ok(page)
}

fn print(text: io::Result<Vec<u8>>) -> Result<(), Failure> {
    match text.and_then(|text| io::stdout().write_all(&text)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::in_file(Path::new("stdout"), cause))
        }
        _ => Ok(()),
    }
}

/// Any word may name a mesh, so the parser cannot tell. This refuses one that names no file, and is nearly a
/// command.
pub fn refuse_mistyped(first: &Path) -> Result<(), Failure> {
    let is_word = |text: &&str| text.len() > 1 && text.chars().all(char::is_alphabetic);
    let Some(word) = first.to_str().filter(is_word).filter(|_| !first.exists()) else {
        return Ok(());
    };
    let (grammar, lower) = (Cli::command(), word.to_lowercase());
    let names = grammar.get_subcommands().map(Command::get_name).chain(["help", "voxelize"]);
    let distance = |name: &&str| match name.starts_with(&lower) && lower.len() > 2 {
        true => 0,
        false => strsim::damerau_levenshtein(&lower, name),
    };
    let meant = match lower.as_str() {
        "show" | "view" | "draw" => Some("render"),
        "cmp" | "diff" => Some("compare"),
        "export" => Some("convert"),
        "version" => Some("--version"),
        _ => names.filter(|name| distance(name) <= name.len() / 3).min_by_key(distance),
    };
    let advice = match meant {
        Some("voxelize") => "voxelizing needs no command, as in `voxvk --grid 64 MESH`".to_owned(),
        Some(name) if name != word => format!("did you mean `voxvk {name}`?"),
        _ => return Ok(()),
    };
    Err(Failure::usage(format!("`{word}` is no command and no file; {advice}")))
}
