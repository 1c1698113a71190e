//! From the text of a type or a constraint to all that is known about it.

use catalyst_diagnostics::messages;
use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Item, probe_item};
use catalyst_ty::{
    Head, Mentions, Term, Ty,
    check::{item_instance_problems, item_problems},
    constant::{Constant, constant},
    factory::{FactoryKind, factory_kind},
    guard::Assumptions,
    problem::{Problem, ProblemKind},
    term::Fault,
};
use rustc_hash::FxHashSet;

use super::{ChosenImpl, Constraint, Inspector, Layout};

/// What is known about a type or a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inspection {
    /// Its normal form: without aliases, and with intersections sorted.
    pub name: String,
    /// Whether it is a constraint and not a type.
    pub is_constraint: bool,
    /// The layout of its values. A constraint has none, nor has an unsized type, nor one that
    /// erases a constraint that is not dyn-safe.
    pub layout: Option<Layout>,
    /// The constraint itself, or each that the type's name erases, as `Box(dyn C)` does `C`. Then
    /// any other in it that had to be dyn-safe and is not.
    pub constraints: Vec<Constraint>,
    /// The impls that the arguments of a factory were given with.
    pub impls: Vec<ChosenImpl>,
}

/// Describes the type or the constraint that `text` means at the top level of a file.
pub fn inspect(analysis: &Analysis, path: &str, text: &str) -> Result<Inspection, Error> {
    analysis.answer(|db| {
        let text = text.trim();
        Inspector::new(db, analysis.root(path)?)?.inspect(text).map_err(Error::NotAType)
    })
}

impl<'db> Inspector<'db> {
    fn inspect(&self, text: &str) -> Result<Inspection, String> {
        let db = self.db;
        if text.is_empty() {
            return Err("expected a type or a constraint, found nothing".into());
        }
        let probe = probe_item(db, self.file, text.into())
            .map_err(|syntax| syntax.replace("the file ends", "the text ends"))?;
        let mut refused = Vec::new();
        for problem in item_problems(db, probe).iter().chain(&item_instance_problems(db, probe)) {
            match problem.kind {
                ProblemKind::NotDynSafe { constraint, .. } => refused.push(constraint),
                _ => return Err(self.message(problem.clone())),
            }
        }
        let (term, is_constraint) = self.type_or_constraint(text, probe)?;
        let explain = |error| self.fault_message(probe, error);
        if term.is_error() {
            return Err(explain(term));
        }

        if let Head::OddInt { .. } = term.head(db) {
            return Err(format!(
                "`{text}` has no layout: only 8, 16, 32, 64 and 128 bits exist at run time"
            ));
        }
        let has_values =
            !is_constraint && refused.is_empty() && Assumptions::NONE.is_sized(db, term);
        let layout = has_values.then(|| self.layout(term));
        let mut constraints = if is_constraint { vec![term] } else { self.erased_in(term) };
        let mut seen = FxHashSet::default();
        constraints.extend(refused);
        constraints.retain(|&constraint| seen.insert(constraint));
        let constraints =
            constraints.into_iter().map(|constraint| self.constraint(constraint, probe));
        Ok(Inspection {
            name: self.spell(term),
            is_constraint,
            impls: self.type_impls(term),
            layout: layout.transpose().map_err(explain)?,
            constraints: constraints.collect::<Result<_, _>>().map_err(explain)?,
        })
    }

    /// What the probe means, and whether that is a constraint.
    fn type_or_constraint(
        &self,
        text: &str,
        probe: Item<'db>,
    ) -> Result<(Term<'db>, bool), String> {
        let found = match constant(self.db, probe).value {
            Constant::Type(ty) => return Ok((ty, false)),
            Constant::Constraint(constraint) => return Ok((constraint, true)),
            Constant::Error => return Ok((Term::ERROR, false)),
            Constant::Generic(item) => return Err(self.missing_arguments(text, item)),
            Constant::Function(item) if factory_kind(self.db, item) == Some(FactoryKind::Type) => {
                return Err(self.missing_arguments(text, item));
            }
            Constant::Value { ty, .. } => format!("a value of type `{}`", self.spell(ty)),
            Constant::Number(_) => "a number".into(),
            Constant::Predicate(_) => "a predicate".into(),
            Constant::Module(_) => "a module".into(),
            Constant::Program(_) => "a program or an interface".into(),
            Constant::Function(_) | Constant::Builtin(_) => "a function".into(),
        };
        Err(format!("`{text}` is {found}, and not a type or a constraint"))
    }

    fn missing_arguments(&self, text: &str, generic: Item<'db>) -> String {
        let header = generic.header(self.db);
        let names: Vec<&str> =
            header.parameters.iter().map(|it| header.code.word(it.word).as_str()).collect();
        format!("`{text}` is generic; give it its arguments, as in `{text}({})`", names.join(", "))
    }

    /// The outermost constraints that stand behind `dyn` in a type.
    fn erased_in(&self, ty: Ty<'db>) -> Vec<Term<'db>> {
        let mut erased = Vec::new();
        ty.replace(self.db, Mentions::DYN, &mut |part| {
            erased.push(part.as_dyn(self.db)?);
            Some(part)
        });
        erased
    }

    /// The words for a problem with the probe, which has no place in any file.
    fn message(&self, problem: Problem<'db>) -> String {
        let sentences =
            messages::describe(self.db, &[problem]).into_iter().flat_map(|diagnostic| {
                let advice = diagnostic.notes.into_iter().chain(diagnostic.help);
                [diagnostic.message].into_iter().chain(advice)
            });
        sentences.collect::<Vec<_>>().join("; ")
    }

    fn fault_message(&self, probe: Item<'db>, error: Term<'db>) -> String {
        // An error without a cause of its own is what a cycle of definitions leaves behind.
        let kind = error.as_fault().unwrap_or(Fault::Cyclic).into();
        self.message(Problem { site: probe.name_site(self.db), kind })
    }
}
