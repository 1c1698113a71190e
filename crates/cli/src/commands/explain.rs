//! `catalyst explain`.

use std::io::{self, Write};

use catalyst::Code;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The code in a diagnostic's brackets, such as `not-dyn-safe` [default: list all codes]
    #[arg(value_parser = known_code(), hide_possible_values = true)]
    code: Option<Code>,
}

/// With the names as its possible values, clap suggests the nearest one, and shells complete them.
fn known_code() -> impl TypedValueParser<Value = Code> {
    PossibleValuesParser::new(Code::ALL.iter().map(|code| code.name()))
        .try_map(|name| Code::from_name(&name).ok_or("no such code"))
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let mut out = io::stdout().lock();
    match arguments.code {
        Some(code) => write!(out, "# {code}\n\n{}", code.explanation())?,
        None => {
            let mut codes = Code::ALL.to_vec();
            codes.sort_by_key(|code| code.name());
            let width = codes.iter().map(|code| code.name().len()).max().unwrap_or_default();
            codes
                .iter()
                .try_for_each(|code| writeln!(out, "{:width$}  {}", code.name(), code.summary()))?;
        }
    }
    out.flush()?;
    Ok(0)
}
