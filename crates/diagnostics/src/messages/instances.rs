//! Problems that generic code has only with some arguments, and what factories refuse.

use catalyst_hir::ItemKind;
use catalyst_ty::{
    Head, Term, Ty,
    evaluation::Cause,
    generics::inherited_count,
    problem::{InstanceUse, Problem, ProblemKind},
};

use super::{LONGEST_LIST, Writer};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    /// The cause's own diagnostic, moved to the use that supplied the arguments.
    pub(super) fn in_instance(
        &self,
        cause: &Problem<'db>,
        chain: &[InstanceUse<'db>],
    ) -> Diagnostic {
        let inner = Writer { site: cause.site, ..*self }.describe(&cause.kind);
        let names: Vec<String> =
            chain.iter().map(|step| self.instance_name(step.instance)).collect();
        let (Some(first), Some(last)) = (names.first(), names.last()) else { return inner };

        // An edit of the generic code would change all its other instances too.
        let mut error =
            Diagnostic { location: self.location(self.site), fixes: Vec::new(), ..inner.clone() };
        error.label = Some(format!("this needs {first}"));
        error.related.clear();
        // The end of a long chain says more than its middle, and the library's steps say little.
        for index in chain.len().saturating_sub(LONGEST_LIST).max(1)..chain.len() {
            let site = Some(chain[index].site)
                .filter(|&it| it != chain[index - 1].site && !self.is_in_library(it.item));
            error = error
                .related(self.at(site, format!("{} needs {}", names[index - 1], names[index])));
        }
        let is_refusal = matches!(&cause.kind, ProblemKind::Evaluation(report) if matches!(report.cause, Cause::Refused(_)));
        let is_library_refusal = is_refusal && self.is_in_library(cause.site.item);
        let needed = match cause.kind {
            ProblemKind::ConstraintAsType(_) => "this needs a type of values",
            ProblemKind::NotDynSafe { .. } => "this needs a vtable",
            ProblemKind::WrongSort { .. } => "this needs a constraint",
            ProblemKind::Evaluation(_) => inner.label.as_deref().unwrap_or("this is evaluated"),
            _ => inner.label.as_deref().unwrap_or("this does not take that argument"),
        };
        if !is_library_refusal {
            error = error.related(self.at(cause.site, format!("in {last}, {needed}")));
        }
        if names.len() > 2 && !is_library_refusal {
            let steps = match names.len() {
                length if length <= LONGEST_LIST => names.join(" -> "),
                length => format!(
                    "{} -> ... -> {}",
                    names[..2].join(" -> "),
                    names[length - 2..].join(" -> ")
                ),
            };
            error = error.note(format!("the chain of instances is {steps}"));
        }
        self.with_other_argument(error.related(inner.related), &cause.kind)
    }

    /// Replaces advice about the generic code by advice about its argument.
    fn with_other_argument(&self, error: Diagnostic, cause: &ProblemKind<'db>) -> Diagnostic {
        let help = match *cause {
            ProblemKind::Unsized(ty) => {
                format!("pass a type with a size, such as `*const {}`", self.spell(ty))
            }
            ProblemKind::ConstraintAsType(constraint) if self.is_erasable(constraint) => {
                format!("pass a type that meets it, or `*const dyn {}`", self.operand(constraint))
            }
            ProblemKind::ConstraintAsType(_) => "pass a type that meets it".into(),
            ProblemKind::NotCopyable { is_movable: true, .. } => {
                "let the generic code `move` it, or pass a pointer to it".into()
            }
            ProblemKind::NotCopyable { .. } => {
                "this code copies its values, so pass a pointer to it".into()
            }
            ProblemKind::NotDynSafe { .. } => {
                format!(
                    "pass a dyn-safe contract; `if {}` keeps an operation out of the vtable",
                    self.words.static_only
                )
            }
            _ => return error,
        };
        Diagnostic { help: vec![help], ..error }
    }

    /// A function, a type or a vtable under its arguments, as it stands in a sentence.
    fn instance_name(&self, instance: Term<'db>) -> String {
        let db = self.db;
        let (function, arguments) = match instance.view(db) {
            (Head::Metadata, &[ty, constraint]) => {
                return format!(
                    "the vtable of `{}` as `{}`",
                    self.spell(ty),
                    self.spell(constraint)
                );
            }
            (Head::Function(function), arguments) => (function, arguments),
            _ => return format!("`{}`", self.spell(instance)),
        };
        let (inherited, own) =
            arguments.split_at(inherited_count(db, function).min(arguments.len()));
        let owner = function.parent(db).and_then(|parent| match parent.kind(db) {
            ItemKind::Struct | ItemKind::Enum => Some(Term::new(db, Head::Data(parent), inherited)),
            ItemKind::Contract => inherited.last().copied(),
            ItemKind::Conformance => Some(self.implementer_of(parent).instantiate(db, inherited)),
            _ => None,
        });
        let Some(owner) = owner else { return format!("`{}`", self.spell(instance)) };
        let own: Vec<String> =
            own.iter().take(LONGEST_LIST).map(|&argument| self.spell(argument)).collect();
        let own = if own.is_empty() { String::new() } else { format!("({})", own.join(", ")) };
        format!("`{}.{}{own}`", self.spell(owner), self.name(function))
    }

    pub(super) fn missing_result(&self) -> Diagnostic {
        self.error(Code::MissingReturn, format!("`{}` can end without a result", self.own_name()))
            .help("end it with a result, or with `Compiler.err` for the arguments that have none")
    }

    pub(super) fn unsupported_width(&self, ty: Ty<'db>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(Code::UnsupportedWidth, format!("`{spelled}` has no values at run time"))
            .label("this needs values of it")
            .note("integers exist at run time with 8, 16, 32, 64 and 128 bits");
        let Head::OddInt { is_signed, bits } = ty.head(self.db) else { return error };
        let wider = format!(
            "{}{}",
            if is_signed { 'i' } else { 'u' },
            u32::from(bits).next_power_of_two().max(8)
        );
        let change = (self.text(self.site) == spelled).then(|| self.replace(self.site, &wider));
        error.advise(self.fix(format!("use `{wider}`, which holds all its values"), change))
    }
}
