//! Comparing a case's lints with its `//~ lint` comments.

use anyhow::Result;
use catalyst::{Diagnostic, Snapshot};

use super::Case;

/// The lints of the domains that the case's `//! lints:` lines name.
pub(super) fn reported(case: &Case, snapshot: &Snapshot) -> Result<Vec<Diagnostic>> {
    // Every case is linted, which shows that no program makes a lint fail.
    let mut lints = snapshot.lint(&[case.root()], &catalyst::LintLevels::new())?;
    lints.retain(|lint| {
        case.directives("lints").any(|domain| lint.code.lint_domain() == Some(domain))
    });
    Ok(lints)
}

pub(super) fn faults(case: &Case, lints: &[Diagnostic]) -> Result<Vec<String>> {
    let is_known =
        |&domain: &&str| catalyst::Code::ALL.iter().any(|code| code.lint_domain() == Some(domain));
    let unknown = case.directives("lints").filter(|domain| !is_known(domain));
    let mut faults: Vec<String> =
        unknown.map(|domain| format!("`{domain}` is no domain of lints")).collect();
    let mut left: Vec<_> = lints
        .iter()
        .map(|it| (&*it.location.file, it.location.start.line, it.code.name()))
        .collect();
    for mark in case.marks()?.iter().filter(|mark| mark.severity == "lint") {
        match left.iter().position(|&found| found == (mark.file, mark.line, mark.code)) {
            Some(index) => _ = left.remove(index),
            None => faults.push(format!("{}:{}: no lint {}", mark.file, mark.line, mark.code)),
        }
    }
    faults.extend(
        left.iter().map(|(file, line, code)| format!("{file}:{line}: unexpected lint {code}")),
    );
    Ok(faults)
}
