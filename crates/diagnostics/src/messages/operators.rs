//! Operators, loops and patterns that find no meaning, or several.

use catalyst_hir::BinaryOp;
use catalyst_ty::{
    Constraint, Ty,
    problem::{Action, PreviewSyntax},
};

use super::{Writer, counted, list};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    pub(super) fn invalid_operands(&self, op: BinaryOp, left: Ty<'db>, right: Ty<'db>) -> Diagnostic {
        let (left, right) = (self.spell(left), self.spell(right));
        self.error(Code::InvalidOperand, format!("`{}` does not apply to `{left}` and `{right}`", op.spelling()))
    }

    pub(super) fn ambiguous_contracts(&self, action: Action, ty: Ty<'db>, found: &[Constraint<'db>]) -> Diagnostic {
        let what = match action {
            Action::Iterate => "this loop",
            Action::Index => "this index",
            _ => "this operator",
        };
        let contracts = list(found.iter().map(|&contract| self.spell(contract)));
        self.error(Code::AmbiguousOperation, format!("{what} has several meanings for `{}`", self.spell(ty)))
            .note(format!("it could go through each of {contracts}"))
            .help("call the operation through its contract")
    }

    pub(super) fn ambiguous_case(&self, name: &str, owners: &[Ty<'db>]) -> Diagnostic {
        let spelled: Vec<String> = owners.iter().map(|&owner| format!("{}.{name}", self.spell(owner))).collect();
        self.error(Code::AmbiguousOperation, format!("`.{name}` could be any of {}", list(&spelled)))
            .help("name the type before the dot")
    }

    pub(super) fn not_iterable(&self, ty: Ty<'db>, is_mutable: bool) -> Diagnostic {
        let needed = if is_mutable { "`MutableIterable`" } else { "`Iterable` or `Iterator`" };
        self.error(Code::UnsatisfiedConstraint, format!("`{}` is no {needed}", self.spell(ty)))
            .label("`for` cannot loop over this")
    }

    pub(super) fn pattern_length(&self, ty: Ty<'db>, found: usize) -> Diagnostic {
        let message = format!("a pattern of {} does not fit `{}`", counted(found, "element"), self.spell(ty));
        self.error(Code::TypeMismatch, message).note("it names every element of an array; `_` skips one")
    }

    pub(super) fn not_union_member(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::TypeMismatch, format!("`|` cannot join `{}` here", self.spell(ty)))
            .note("it joins enums without payloads, or error sets")
    }

    pub(super) fn empty_range_pattern(&self) -> Diagnostic {
        self.error(Code::TypeMismatch, "this range holds no integer").help("write the lower bound first")
    }

    pub(super) fn not_in_v1(&self, syntax: PreviewSyntax) -> Diagnostic {
        let what = match syntax {
            PreviewSyntax::Operator(op) => format!("`{}` on integers", op.spelling()),
            PreviewSyntax::Placeholder => "`_` for a comptime argument".into(),
        };
        self.error(Code::NotInV1, format!("{what} is not in V1")).help("add the line `import module(\"preview\")`")
    }
}
