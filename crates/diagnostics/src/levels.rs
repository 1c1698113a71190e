//! How much each lint matters.

use std::collections::BTreeMap;

use crate::{Code, Severity};

impl Code {
    /// The domain of a lint, such as `ownership`. No other code has one.
    ///
    /// ```
    /// use catalyst::Code;
    /// assert_eq!(Code::UnusedImport.lint_domain(), Some("unused"));
    /// assert_eq!(Code::TypeMismatch.lint_domain(), None);
    /// ```
    pub fn lint_domain(self) -> Option<&'static str> {
        self.name().split_once('/').map(|(domain, _)| domain)
    }
}

/// The severity at which each lint is reported.
///
/// ```
/// use catalyst::{Code, LintLevels, Severity};
/// let levels = LintLevels::new().set(Code::UnusedImport, Severity::Error).allow(Code::NamingCase);
/// assert_eq!(levels.severity(Code::UnusedImport), Some(Severity::Error));
/// assert_eq!(levels.severity(Code::UnusedBinding), Some(Severity::Warning));
/// assert_eq!(levels.severity(Code::NamingCase), None);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LintLevels {
    changed: BTreeMap<Code, Option<Severity>>,
}

impl LintLevels {
    /// Every lint at its usual level.
    pub fn new() -> LintLevels {
        LintLevels::default()
    }

    /// Reports a lint at a severity. It does nothing for a code that is no lint.
    #[must_use]
    pub fn set(mut self, lint: Code, severity: Severity) -> LintLevels {
        self.changed.insert(lint, Some(severity));
        self
    }

    /// Turns a lint off. It does nothing for a code that is no lint.
    #[must_use]
    pub fn allow(mut self, lint: Code) -> LintLevels {
        self.changed.insert(lint, None);
        self
    }

    /// The severity of a lint, unless it is off or the code is no lint.
    pub fn severity(&self, lint: Code) -> Option<Severity> {
        lint.lint_domain()?;
        self.changed.get(&lint).copied().unwrap_or(Some(match lint {
            Code::UseAfterCleanup
            | Code::DoubleCleanup
            | Code::MoveWithActiveDefer
            | Code::DanglingPointer => Severity::Error,
            Code::InferredSignature | Code::NamingCase => Severity::Info,
            _ => Severity::Warning,
        }))
    }
}
