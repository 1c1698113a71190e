//! Problems that generic code has only with some arguments, and what factories refuse.

use catalyst_ty::{
    Ty,
    problem::{InstanceUse, Problem},
};

use super::{LONGEST_LIST, Writer};
use crate::{Code, Diagnostic, Label};

impl<'db> Writer<'_, 'db> {
    /// The cause's own diagnostic, moved to the use that supplied the arguments.
    pub(super) fn in_instance(&self, cause: &Problem<'db>, chain: &[InstanceUse<'db>]) -> Diagnostic {
        let inner = Writer { site: cause.site, ..*self }.describe(&cause.kind);
        let mut related: Vec<Label> = Vec::new();
        // The end of a long chain says more than its middle.
        let skipped = chain.len().saturating_sub(LONGEST_LIST).max(1);
        for step in chain.iter().skip(skipped) {
            related.extend(self.at(step.site, format!("that needs `{}`", self.spell(step.instance))));
        }
        let needed = inner.label.clone().unwrap_or_else(|| "the problem arises here".into());
        related.extend(self.at(cause.site, needed));
        related.extend(inner.related);
        let label = chain.first().map(|first| format!("in `{}`", self.spell(first.instance)));
        // An edit of the generic code would change all its other instances too.
        Diagnostic { location: self.location(self.site), label, related, fixes: Vec::new(), ..inner }
    }

    pub(super) fn missing_result(&self) -> Diagnostic {
        self.error(Code::MissingReturn, format!("`{}` can end without a result", self.own_name()))
            .help("end it with a result, or with `Compiler.err` for the arguments that have none")
    }

    pub(super) fn unsupported_width(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::UnsupportedWidth, format!("`{}` has no values at run time", self.spell(ty)))
            .note("integers exist at run time with 8, 16, 32, 64 and 128 bits")
    }
}
