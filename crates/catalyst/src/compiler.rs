//! The files of a program, as they change.

use catalyst_driver::AnalysisHost;

use crate::{Options, Snapshot, ir::Target};

/// A set of source files, and all that has been worked out about them.
///
/// Paths are separated by `/`, and an import is relative to the path of its file. A change first
/// cancels what the [`Snapshot`]s are doing, then waits until all of them are dropped. So do not
/// hold one on the thread that changes.
#[derive(Default)]
pub struct Compiler {
    host: AnalysisHost,
}

impl Compiler {
    /// A compiler without files, for a 64-bit target.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// A compiler with these settings.
    pub fn with_options(options: Options) -> Compiler {
        Compiler { host: AnalysisHost::with_options(options) }
    }

    /// Adds a file or replaces its contents, which may be in any encoding that Catalyst accepts.
    pub fn set_file(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.host.set_file(path, contents)
    }

    /// Makes a file absent, whatever the loader says.
    pub fn remove_file(&mut self, path: &str) {
        self.host.remove_file(path)
    }

    /// Forgets what was set or loaded at a path, and asks the loader again.
    pub fn reload_file(&mut self, path: &str) {
        self.host.reload_file(path)
    }

    /// Changes the machine to compile for.
    pub fn set_target(&mut self, target: Target) {
        self.host.set_target(target)
    }

    /// The files as they are now. It is cheap, and can be sent to another thread.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { analysis: self.host.snapshot() }
    }
}
