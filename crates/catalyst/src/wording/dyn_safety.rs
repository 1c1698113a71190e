//! Problems with `dyn` types.

use catalyst_ty::{
    Constraint, Term, Ty,
    dyn_safety::{Reason, Rule},
};

use super::Writer;
use crate::{Code, Diagnostic, DynSafetyReason};

impl<'db> Writer<'_, 'db> {
    pub(super) fn unsized_value(&self, ty: Ty<'db>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(Code::UnsizedValue, format!("`{spelled}` has no known size, so there can be no value of it here"));
        match ty {
            Term::OPAQUE_POINTEE => error.help("use it behind a pointer: `*opaque`"),
            _ => error.help(format!("borrow it as `*const {spelled}`, or own it as `Box({spelled})`")),
        }
    }

    pub(super) fn not_in_surface(&self, contract: Constraint<'db>, object: Ty<'db>) -> Diagnostic {
        self.error(
            Code::NotInSurface,
            format!("`{}` is no component or base of `{}`", self.spell(contract), self.spell(object)),
        )
        .note("an erased value is never searched for other conformances")
    }

    pub(super) fn dyn_needs_pointer(&self, expected: Ty<'db>, found: Ty<'db>) -> Diagnostic {
        let (expected, found) = (self.spell(expected), self.spell(found));
        self.error(
            Code::DynNeedsPointer,
            format!("`{expected}` is made from a pointer, and this is a `{found}` itself"),
        )
        .help("take its address with `&`")
    }

    pub(super) fn invalid_upcast(&self, from: Constraint<'db>, missing: Constraint<'db>) -> Diagnostic {
        let (from, missing) = (self.operand(from), self.spell(missing));
        self.error(Code::InvalidUpcast, format!("a pointer to `dyn {from}` has no vtable for `{missing}`"))
            .note("an upcast keeps components and their bases, and never looks for other conformances")
            .help(format!("add `{missing}` to the `dyn` type where the value is erased"))
    }

    pub(super) fn not_dyn_safe(&self, constraint: Constraint<'db>, reasons: &[Reason<'db>]) -> Diagnostic {
        let mut error = self.error(Code::NotDynSafe, format!("`{}` cannot be used as `dyn`", self.spell(constraint)));
        for reason in reasons {
            let explanation = self.explain(reason);
            error = match self.at(reason.site, explanation.as_str()) {
                Some(label) => error.related([label]),
                None => error.note(explanation),
            };
            let operation =
                reason.operation.map(|it| format!("{}.{}", self.spell(it.contract), self.name(it.function)));
            error.reasons.push(DynSafetyReason { operation, rule: reason.rule.name() });
        }
        if reasons.iter().any(|reason| reason.operation.is_some()) {
            error = error.help("keep such an operation for static dispatch with the guard `if surface == .static`");
        }
        error.help(format!("`*const impl {}` needs no vtable", self.operand(constraint)))
    }

    fn explain(&self, reason: &Reason<'db>) -> String {
        let (name, subject) =
            (reason.operation.map(|operation| self.name(operation.function)), self.spell(reason.subject));
        let predicate = match reason.rule {
            Rule::ReturnsSelf => "returns `Self`, whose size is erased",
            Rule::TakesSelf => "takes `Self` by value, whose size is erased",
            Rule::SelfOutsideReceiver if name.is_none() => "is a base that mentions `Self`, which is erased",
            Rule::SelfOutsideReceiver => "mentions `Self` outside its receiver",
            Rule::NoReceiver => "has no `*Self` or `*const Self` to be called on",
            Rule::ComptimeParameter => "has a comptime parameter, so it is many functions and not one slot",
            Rule::ImplParameter => "has an `impl` parameter, so it is many functions and not one slot",
            Rule::OpaqueReturn => "returns a different hidden type for each implementer",
            Rule::InferredError => "infers different errors for each implementer",
            Rule::MentionsUnsafeDyn => {
                &format!("mentions `dyn {}`, which is not dyn-safe", self.operand(reason.subject))
            }
            Rule::StaticOnlyDefault => "relies on the static surface in its default body",
            Rule::EmptySurface => "has no operation that is sure to be active on the dynamic surface",
            Rule::Structural => "is a shape, which has no vtable",
            Rule::UnknownContract => "may be any contract; declare it `dyn contract`",
            Rule::Cyclic => "has a guard that depends on this answer",
        };
        format!("`{}` {predicate}", name.unwrap_or(&subject))
    }
}
