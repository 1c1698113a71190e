//! The questions that comptime code can ask about types and constraints.

use catalyst_hir::{FloatTy, IntTy, ItemKind};

use crate::{
    Constraint, Db, Head, Mentions, Term, Ty,
    bases::with_bases,
    conformance::{Cause, Scope},
    dyn_safety::fault_among,
    fields::fields,
    guard::Assumptions,
    numbers::{compared_as, integer_type},
    solver::{Solver, StackGoal},
    term::{Fault, Integer, NumberKind, Predicate, Reflection, fingerprint},
};

impl<'db> Solver<'db> {
    /// The answer to a reflection, if no parameter or hidden type stands in its way.
    pub(crate) fn answer(
        &mut self,
        scope: Scope,
        term: Term<'db>,
        question: Reflection,
        arguments: &[Term<'db>],
    ) -> Option<Term<'db>> {
        let db = self.db;
        match (question, arguments) {
            (Reflection::Is(predicate), &[subject]) => {
                return test(db, predicate, subject).map(Term::boolean);
            }
            (Reflection::ContractOf, &[ty]) if let Some(constraint) = ty.as_dyn(db) => {
                return Some(constraint);
            }
            _ if !arguments.iter().all(|argument| argument.is_ground(db)) => return None,
            (Reflection::Implements, &[ty, constraint, ref written @ ..]) => {
                let facts = Assumptions::NONE.in_scope(Scope::of_question(db, written, scope));
                return Some(match self.implements(facts, ty, constraint) {
                    Ok(holds) => Term::boolean(holds),
                    Err(fault) => Term::fault(fault),
                });
            }
            _ => {}
        }
        let answer = self
            .pursue(StackGoal::Question(term), |solver| solver.answer_ground(question, arguments));
        Some(answer.unwrap_or_else(Term::fault))
    }

    fn answer_ground(&mut self, question: Reflection, arguments: &[Term<'db>]) -> Term<'db> {
        let db = self.db;
        match (question, arguments) {
            (Reflection::IsDynSafe, &[subject]) if !subject.is_constraint(db) => Term::FALSE,
            (Reflection::IsDynSafe, &[constraint]) => {
                let reasons = self.dyn_safety(Assumptions::NONE, constraint);
                fault_among(&reasons).map_or(Term::boolean(reasons.is_empty()), Term::fault)
            }
            (Reflection::SizeOf, &[ty]) => {
                self.layout(ty).map_or_else(|why| why, |it| Term::count(db, it.size))
            }
            (Reflection::AlignOf, &[ty]) => {
                self.layout(ty).map_or_else(|why| why, |it| Term::count(db, it.align))
            }
            (Reflection::TypeId, &[ty]) => {
                Integer::wrapping(db, IntTy::Usize, fingerprint(db, ty).into()).term(db)
            }
            (Reflection::ComparedAs, &[own, other]) => {
                compared_as(db, own, other).unwrap_or(Term::ERROR)
            }
            (Reflection::NumberType(kind), &[bits]) => number_type(db, kind, bits),
            (Reflection::ErasesTo, _) => {
                Term::boolean(self.follows(Assumptions::NONE, question, arguments))
            }
            _ => Term::ERROR,
        }
    }

    /// Whether a conformance can be proved. An ambiguous one cannot.
    fn implements(
        &mut self,
        facts: Assumptions<'db>,
        ty: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> Result<bool, Fault> {
        match self.prove(facts, ty, constraint) {
            Ok(_) => Ok(true),
            Err(unmet) if let Cause::Fault(fault) = unmet.cause => Err(fault),
            Err(_) => Ok(false),
        }
    }

    /// Whether the answer is yes in every instance in which the assumptions hold.
    pub(crate) fn follows(
        &mut self,
        facts: Assumptions<'db>,
        question: Reflection,
        arguments: &[Term<'db>],
    ) -> bool {
        let db = self.db;
        match (question, arguments) {
            (Reflection::Implements, &[ty, constraint, ..]) => {
                // A parameter that promises nothing may have no size, and then meets no constraint.
                let may_lack_size = ty.promises_nothing(db) && facts.bounds(db, ty).is_empty();
                !may_lack_size && self.prove(facts, ty, constraint).is_ok()
            }
            (Reflection::IsDynSafe, &[constraint]) => self.dyn_safety(facts, constraint).is_empty(),
            (Reflection::ErasesTo, &[ty, constraint]) => {
                let converts = erased_as(db, facts, ty, constraint).is_ok()
                    || (facts.is_sized(db, ty) && self.prove(facts, ty, constraint).is_ok());
                converts && self.dyn_safety(facts, constraint).is_empty()
            }
            (Reflection::Is(Predicate::Concrete | Predicate::Sized), &[ty]) => {
                !facts.bounds(db, ty).is_empty()
            }
            _ => false,
        }
    }
}

/// The answer to a predicate, unless the subject's head is not known yet.
fn test<'db>(db: &'db dyn Db, predicate: Predicate, subject: Term<'db>) -> Option<bool> {
    let is_open = |term: &Term<'db>| {
        let head = term.head(db);
        head.is_computation()
            || matches!(
                head,
                Head::Parameter(..) | Head::InferenceVar(_) | Head::Opaque(_) | Head::Implementer
            )
    };
    let head = subject.head(db);
    if subject.components(db).iter().any(is_open)
        || (head == Head::EnumUnion && subject.mentions(db, Mentions::PARAMETER))
    {
        return None;
    }
    let data = |kind| subject.as_data(db).filter(|(item, _)| item.kind(db) == kind);
    let are_all = |is_wanted: fn(Head<'db>) -> bool| {
        subject.components(db).iter().all(|it| is_wanted(it.head(db)))
    };
    Some(match predicate {
        Predicate::Concrete => !subject.is_constraint(db),
        Predicate::Constraint => subject.is_constraint(db),
        Predicate::Sized => {
            !subject.is_constraint(db)
                && !matches!(head, Head::Dyn | Head::OpaquePointee | Head::FunctionType)
        }
        Predicate::Structural => {
            are_all(|head| matches!(head, Head::Shape | Head::Numeric | Head::Class(_)))
        }
        Predicate::Contract => are_all(|head| matches!(head, Head::Contract(_))),
        Predicate::Aggregate => {
            data(ItemKind::Struct).is_some() || matches!(head, Head::Array | Head::Slice { .. })
        }
        Predicate::HasFields => match data(ItemKind::Struct) {
            Some((item, _)) => !fields(db, item).list.is_empty(),
            None => matches!(head, Head::Slice { .. }),
        },
        Predicate::Dyn => head == Head::Dyn,
        Predicate::Optional => head == Head::Optional,
        Predicate::Enum => data(ItemKind::Enum).is_some(),
        Predicate::EnumUnion => head == Head::EnumUnion,
    })
}

fn number_type<'db>(db: &'db dyn Db, kind: NumberKind, bits: Term<'db>) -> Ty<'db> {
    match (kind, bits.as_integer(db).map_or(0, |bits| bits.bits())) {
        (NumberKind::Float, 32) => Term::float(FloatTy::F32),
        (NumberKind::Float, 64) => Term::F64,
        (NumberKind::Signed | NumberKind::Unsigned, bits @ 1..=128) => {
            integer_type(db, kind == NumberKind::Signed, bits as u8)
        }
        _ => Term::fault(Fault::NoSuchWidth),
    }
}

/// Checks that `*pointee` becomes `*dyn target` with no conformance lookup: it is a `dyn` type that
/// has every component, or is assumed to erase to one. The error is a component that it lacks.
pub(crate) fn erased_as<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    pointee: Ty<'db>,
    target: Constraint<'db>,
) -> Result<(), Constraint<'db>> {
    let assumed = assumptions
        .affirmed(db, Reflection::ErasesTo)
        .filter(|pair| pair[0] == pointee)
        .map(|pair| pair[1]);
    let held: Vec<_> = assumed
        .chain(pointee.as_dyn(db))
        .flat_map(|it| with_bases(db, it, Term::IMPLEMENTER))
        .collect();
    let lacking = target.components(db).iter().find(|component| !held.contains(component));
    lacking.filter(|_| !held.contains(&Term::ERROR)).map_or(Ok(()), |&component| Err(component))
}
