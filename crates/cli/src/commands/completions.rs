//! `catalyst completions`.

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Arguments {}

pub(crate) fn execute(_: &Arguments) -> Result<u8, Failure> {
    Err(Failure::Unusable("this command does not exist yet".into()))
}
