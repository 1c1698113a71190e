//! `catalyst mono`.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use clap::{Args, ValueEnum};

use super::OUTPUT_BUFFER_BYTES;
use crate::{
    disk,
    failure::Failure,
    program::{Settings, compile},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file with `main`, or else with the `pub` functions to start from
    file: PathBuf,
    /// How to print the IR
    #[arg(long, value_enum, default_value_t = IrFormat::Text)]
    format: IrFormat,
    /// Write the IR to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, ValueEnum)]
enum IrFormat {
    /// For people
    Text,
    /// One versioned JSON object
    Json,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let module = compile(&arguments.file, &arguments.settings)?;
    let print = |out: &mut dyn Write| match arguments.format {
        IrFormat::Text => write!(out, "{}", *module),
        IrFormat::Json => module.write_json(&mut *out).and_then(|()| writeln!(out)),
    };
    match &arguments.output {
        Some(path) => disk::write_whole(path, print)?,
        None => {
            let mut out = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout().lock());
            print(&mut out).and_then(|()| out.flush())?;
        }
    }
    Ok(0)
}
