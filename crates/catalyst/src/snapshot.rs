//! The questions that can be asked about a program.

use catalyst_driver::Analysis;

use crate::{Canceller, Compiled, Diagnostic, Error, LintLevels, Options, RenderStyle};

/// A read-only view of a set of files. A clone sees the same files, and is cancelled apart from the
/// original.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) analysis: Analysis,
}

impl Snapshot {
    /// A snapshot of whatever the loader supplies. Nothing in it can change, which makes it faster
    /// and smaller than that of a [`Compiler`](crate::Compiler).
    pub fn load(options: Options) -> Snapshot {
        Snapshot { analysis: Analysis::load(options) }
    }

    /// A way to cancel this snapshot without changing a file.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("main.cat", "fn main() void {}");
    /// let snapshot = compiler.snapshot();
    /// snapshot.canceller().cancel();
    /// assert_eq!(snapshot.check(&["main.cat"]), Err(catalyst::Error::Cancelled));
    /// ```
    pub fn canceller(&self) -> Canceller {
        self.analysis.canceller()
    }

    /// Every diagnostic of these files, of all that they import and of their manifests, ordered by
    /// file and place.
    ///
    /// That includes the errors that only instances show, so a file without errors here always
    /// monomorphizes.
    pub fn check(&self, paths: &[impl AsRef<str>]) -> Result<Vec<Diagnostic>, Error> {
        self.analysis.check(paths)
    }

    /// The diagnostics of one file alone, without those that need instances. This is the fast part
    /// of [`Self::check`].
    pub fn file_diagnostics(&self, path: &str) -> Result<Vec<Diagnostic>, Error> {
        self.analysis.file_diagnostics(path)
    }

    /// All that [`Self::check`] gives, and the lints of these `.ct` files and of what they include
    /// from their own modules. A declaration that has an error gets no lints.
    ///
    /// A lint is never a reason not to compile, even if its severity is that of an error.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("main.ct", "fn main() void { const spare = 1 }");
    /// let lints = compiler.snapshot().lint(&["main.ct"], &catalyst::LintLevels::new())?;
    /// assert_eq!(lints[0].message, "`spare` is never used");
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    pub fn lint(
        &self,
        paths: &[impl AsRef<str>],
        levels: &LintLevels,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.analysis.lint(paths, levels)
    }

    /// All that [`Self::file_diagnostics`] gives, and the lints of that file.
    pub fn lint_file(&self, path: &str, levels: &LintLevels) -> Result<Vec<Diagnostic>, Error> {
        self.analysis.lint_file(path, levels)
    }

    /// The IR for a file's `main`, or without one for its `pub` functions that are not generic.
    pub fn monomorphize(&self, path: &str) -> Result<Compiled, Error> {
        self.analysis.monomorphize(path)
    }

    /// The IR for some functions of a file, each named `function` or `Type.function`. It has no
    /// entry point.
    pub fn monomorphize_from(
        &self,
        path: &str,
        functions: &[impl AsRef<str>],
    ) -> Result<Compiled, Error> {
        self.analysis.monomorphize_from(path, functions)
    }

    /// The path of the main file that a `module.toml` names, or [`Error::Invalid`] if it names
    /// none.
    ///
    /// [`Self::check`] and the questions that need a whole program take a manifest's path for its
    /// main file.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("app/module.toml", "name = 'app'\nversion = '1'\nmain = 'src/app.ct'");
    /// compiler.set_file("app/src/app.ct", "");
    /// assert_eq!(compiler.snapshot().main_file("app/module.toml")?, "app/src/app.ct");
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    pub fn main_file(&self, manifest: &str) -> Result<String, Error> {
        self.analysis.main_file(manifest)
    }

    /// A diagnostic of this snapshot as text for a terminal, with the source that it points at.
    pub fn render(&self, diagnostic: &Diagnostic, style: &RenderStyle) -> Result<String, Error> {
        self.analysis.render(diagnostic, style)
    }
}
