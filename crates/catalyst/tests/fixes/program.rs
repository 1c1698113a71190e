//! A program that can be checked and mended.

use catalyst::{Compiler, Diagnostic, Fix, RenderStyle};

/// Paths and texts. The first file is the one to start from.
#[derive(Clone)]
pub(crate) struct Program(pub(crate) Vec<(String, String)>);

impl Program {
    pub(crate) fn of(text: &str) -> Program {
        Program(vec![("main.cat".into(), text.into())])
    }

    /// A V1 program of `main.ct` and other files.
    pub(crate) fn v1(text: &str, others: &[(&str, &str)]) -> Program {
        let files = [("main.ct", text)].into_iter().chain(others.iter().copied());
        Program(files.map(|(path, text)| (path.into(), text.into())).collect())
    }

    pub(crate) fn text(&self) -> &str {
        &self.0[0].1
    }

    /// Its diagnostics, each of which has been rendered too.
    pub(crate) fn check(&self) -> Vec<Diagnostic> {
        let mut compiler = Compiler::new();
        self.0.iter().for_each(|(path, text)| compiler.set_file(path, text.as_str()));
        let snapshot = compiler.snapshot();
        let diagnostics = snapshot.check(&[&self.0[0].0]).unwrap();
        for diagnostic in &diagnostics {
            assert!(
                snapshot
                    .render(diagnostic, &RenderStyle::new())
                    .unwrap()
                    .contains(diagnostic.code.name())
            );
        }
        diagnostics
    }

    pub(crate) fn messages(&self) -> Vec<String> {
        self.check().into_iter().map(|diagnostic| diagnostic.message).collect()
    }

    pub(crate) fn only_error(&self) -> Diagnostic {
        let mut diagnostics = self.check();
        assert_eq!(diagnostics.len(), 1, "{}\n{:#?}", self.text(), self.messages());
        diagnostics.remove(0)
    }

    pub(crate) fn with(&self, fix: &Fix) -> Program {
        let places = fix.edits.iter().map(|edit| &edit.location);
        let mut pairs = places.clone().zip(places.skip(1));
        assert!(!fix.edits.is_empty(), "{fix:?} does nothing");
        assert!(
            pairs
                .all(|(left, right)| (&left.file, left.bytes.end)
                    <= (&right.file, right.bytes.start)),
            "{fix:?} overlaps"
        );
        let mut mended = self.clone();
        for edit in fix.edits.iter().rev() {
            let file = mended.0.iter_mut().find(|(path, _)| **path == *edit.location.file);
            file.expect("an edit is in a file of the program")
                .1
                .replace_range(edit.location.bytes.clone(), &edit.replacement);
        }
        mended
    }

    /// The program after the first fix of its only error, which must leave none.
    pub(crate) fn mended(&self) -> Program {
        let error = self.only_error();
        let mended =
            self.with(error.fixes.first().unwrap_or_else(|| panic!("{}\n{error:#?}", self.text())));
        assert_eq!(mended.messages(), [""; 0], "{}", mended.text());
        mended
    }
}
