//! A whole back end: Catalyst to C. `docs/writing-a-back-end.md` walks through it.
//!
//! ```text
//! cargo run -p catalyst --example to_c -- docs/examples/shapes.cat > shapes.c
//! cc shapes.c -lm -o shapes && ./shapes
//! ```

mod back_end;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use catalyst::{Error, Loaded, Options, RenderStyle, Snapshot};

fn translate(path: &str) -> Result<(), Box<dyn std::error::Error>> {
    let read = |path: &str| {
        std::fs::read(path).map_or_else(|error| Loaded::Missing(error.to_string()), Loaded::Bytes)
    };
    let snapshot = Snapshot::load(Options::new().loader(read));
    let module = match snapshot.monomorphize(path) {
        Err(Error::Invalid(diagnostics)) => {
            for diagnostic in &diagnostics {
                eprintln!("{}\n", snapshot.render(diagnostic, &RenderStyle::new())?);
            }
            return Err("the program has errors".into());
        }
        compiled => compiled?.module,
    };
    Ok(io::stdout().write_all(back_end::BackEnd::default().translate(&module)?.as_bytes())?)
}

fn main() -> ExitCode {
    let outcome = std::env::args()
        .nth(1)
        .map_or_else(|| Err("usage: to_c FILE".into()), |path| translate(&path));
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
