//! `catalyst mono`.

mod statistics;
mod why;

use std::path::{Path, PathBuf};

use clap::Args;

use super::layout::presentation::{self, Format, Presenter, ask};
use crate::{
    disk,
    failure::Failure,
    program::{Settings, compile},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file or module with `main`, or else with the `pub` functions to start from
    file: PathBuf,
    /// Print the instances and the IR size of each generic function, and not the IR
    #[arg(long, conflicts_with = "why")]
    stats: bool,
    /// Print what needs the functions of this name, such as `push` or `List.push`, and not the IR
    #[arg(long, value_name = "NAME")]
    why: Option<String>,
    /// How to print it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let Arguments { file, stats, why, format, output, settings } = arguments;
    let output = output.as_deref();
    let presenter = Presenter::new();
    output.map_or(Ok(()), |output| refuse_to_overwrite_source(output, file))?;
    if let Some(name) = why {
        let causes = ask(file, settings, |snapshot, file| snapshot.why(file, name))?;
        why::require_known(&causes, name, file)?;
        return presentation::write(output, |out| match format {
            Format::Text => why::write(out, &presenter, &causes, name),
            Format::Json => presentation::write_json(out, &why::json(&presenter, &causes)),
        });
    }
    if *stats {
        let statistics = ask(file, settings, |snapshot, file| snapshot.statistics(file))?;
        return presentation::write(output, |out| match format {
            Format::Text => statistics::write(out, &presenter, &statistics),
            Format::Json => {
                presentation::write_json(out, &statistics::json(&presenter, &statistics))
            }
        });
    }
    let module = compile(file, settings.options())?;
    presentation::write(output, |out| match format {
        Format::Text => write!(out, "{}", *module),
        Format::Json => module.write_json(&mut *out).and_then(|()| writeln!(out)),
    })
}

/// Any source or manifest that is there counts, as it may be one that the program imports.
fn refuse_to_overwrite_source(output: &Path, source: &Path) -> Result<(), Failure> {
    let Ok(existing) = disk::canonical(output) else { return Ok(()) };
    let is_source = disk::is_input(Path::new(&existing))
        || disk::canonical(source).is_ok_and(|source| source == existing);
    if is_source {
        return Err(Failure::Unusable(format!(
            "`{}` is a source file, so it is not overwritten",
            output.display()
        )));
    }
    Ok(())
}
