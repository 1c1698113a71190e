//! `catalyst layout`.

pub(super) mod impls;
mod json;
pub(super) mod presentation;
mod text;

use std::path::PathBuf;

use catalyst::Error;
use clap::Args;

use self::presentation::{Format, Presenter, ask};
use crate::{failure::Failure, program::Settings};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file or module whose names to use
    file: PathBuf,
    /// A type or a constraint, such as '*const dyn Sequence(f32)'
    #[arg(value_name = "TYPE")]
    text: String,
    /// How to print the answer
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let inspection = ask(&arguments.file, &arguments.settings, |snapshot, file| {
        let quoted = format!("`{}`", arguments.text.trim());
        snapshot.inspect(file, &arguments.text).map_err(|error| match error {
            Error::NotAType(reason) if !reason.starts_with(&quoted) => {
                Error::NotAType(format!("in {quoted}: {reason}"))
            }
            other => other,
        })
    })?;
    let presenter = Presenter::new();
    presentation::write(None, |out| match arguments.format {
        Format::Text => text::write(out, &presenter, &inspection),
        Format::Json => presentation::write_json(out, &json::inspection(&presenter, &inspection)),
    })
}
