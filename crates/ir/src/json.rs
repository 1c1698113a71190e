//! The stored form of a module: versioned JSON.

mod programs;
mod read;
mod schema;
mod write;

use std::{
    error, fmt,
    io::{self, BufWriter, Write},
};

use serde::Deserialize;

use crate::{Module, VerifyError};

/// Any change to the schema takes a new version, and every older one stays readable.
const VERSION: u64 = 1;

/// Why [`Module::from_json`] refused its input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// The input has this version, which is newer than the reader.
    NewerVersion(u64),
    /// The input is not JSON, or not the JSON of a module. The message gives the place.
    Malformed(String),
    /// The input describes a module that breaks a rule of the IR.
    Invalid(VerifyError),
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ReadError::NewerVersion(version) => write!(
                f,
                "this IR has version {version}, but this Catalyst reads only up to version {VERSION}; use a newer one"
            ),
            ReadError::Malformed(message) => write!(f, "malformed IR: {message}"),
            ReadError::Invalid(error) => error.fmt(f),
        }
    }
}

impl error::Error for ReadError {}

impl Module {
    /// Writes the module as one JSON object on one line, without a line ending. The writes are
    /// buffered.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = BufWriter::with_capacity(64 * 1024, writer);
        serde_json::to_writer(&mut writer, &write::document(self))?;
        writer.flush()
    }

    /// What [`Module::write_json`] writes.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&write::document(self))
            .expect("the schema holds only what JSON can express")
    }

    /// Reads what [`Module::write_json`] wrote, in this version or an older one, and verifies it.
    ///
    /// ```
    /// use catalyst_ir::{Module, Target};
    ///
    /// let module = Module::new(Target::Bits64);
    /// assert_eq!(Module::from_json(&module.to_json()), Ok(module));
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is damaged, is of a newer version, or fails [`Module::verify`].
    pub fn from_json(text: &str) -> Result<Module, ReadError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }

        // Some editors put a byte order mark in front.
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let document: schema::Document<'_, Vec<schema::Function<'_>>> =
            match serde_json::from_str(text) {
                Ok(document) => document,
                Err(error) => {
                    // A newer version is not expected to fit the schema, and is the better
                    // explanation.
                    if let Ok(Versioned { version }) = serde_json::from_str(text) {
                        check_version(version)?;
                    }
                    return Err(ReadError::Malformed(error.to_string()));
                }
            };
        check_version(document.version)?;
        let module = read::module(document).map_err(ReadError::Malformed)?;
        module.verify().map_err(ReadError::Invalid)?;
        Ok(module)
    }
}

fn check_version(version: u64) -> Result<(), ReadError> {
    match version {
        0 => Err(ReadError::Malformed("there is no version 0".to_owned())),
        VERSION => Ok(()),
        newer => Err(ReadError::NewerVersion(newer)),
    }
}
