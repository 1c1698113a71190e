//! The checks that V1 leaves to instances.
//!
//! Generic code is checked once. What only the kind of an argument decides is recorded as it is
//! read, together with the generic declarations that it uses. Only those records are replayed.

mod walk;

use catalyst_hir::{Declaration, Item, ItemKind, Site, members};

use rustc_hash::FxHashSet;

pub(crate) use self::walk::instance_problems;
use crate::{
    Constraint, Db, Head, Mentions, Surface, Term, Ty,
    bases::declared_bases,
    check::has_syntax_error,
    definition_cycle::on_cycle,
    dyn_safety::{dyn_safety, fault_among},
    evaluation::{Cause, Report, Request},
    factory::{factory_kind, results},
    fields::{field_default, fields},
    generics::{bounds, generics},
    guard::{Assumptions, guard, written_guard},
    infer::infer,
    obligation::without_size,
    ownership::held_resource,
    problem::{Findings, Problem, ProblemKind, Sort},
    signature::signature,
};

/// A check, and the condition under which an instance has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Deferred<'db> {
    pub site: Site<'db>,
    pub condition: Term<'db>,
    pub check: Check,
    pub subject: Term<'db>,
}

/// What is asked of the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    Sized,
    /// It is no constraint.
    Concrete,
    Constraint,
    ErrorSet,
    /// It is a union whose members are all enums without payloads, or all errors.
    Union,
    /// It is a sized type that holds no resource. `is_movable` says that `move` would do in its
    /// place.
    Copyable {
        is_movable: bool,
    },
    DynSafe,
    /// `Compiler.err`, `warn` or `note` is reached. The subject is the message.
    Message(Request),
    /// It is a job, which neither fails nor warns.
    Evaluation,
    /// It is a function, a factory's type, or the [`Head::Metadata`] of an erasure, and its own
    /// checks pass.
    Instance,
    /// The same for an operation that a default body calls on its own `Self`, and so on its own
    /// surface.
    InstanceOnSelf,
    /// It is an operation that is called through a vtable, and must have a slot.
    Slot,
}

impl<'db> Deferred<'db> {
    /// Whether it waits for the arguments of the item that it is in.
    pub(crate) fn waits(&self, db: &'db dyn Db) -> bool {
        match self.check {
            Check::Evaluation => {
                [self.subject, self.condition].iter().any(|it| it.mentions(db, Mentions::PARAMETER))
            }
            Check::Message(_) => {
                !generics(db, self.site.item).parameters.is_empty()
                    || factory_kind(db, self.site.item).is_some()
            }
            _ => self.subject.mentions(db, Mentions::PARAMETER),
        }
    }
}

/// What is wrong with a concrete subject itself.
fn failure<'db>(db: &'db dyn Db, check: Check, subject: Term<'db>) -> Option<ProblemKind<'db>> {
    let lacks_size =
        |ty: Ty<'db>| (!Assumptions::NONE.is_sized(db, ty)).then(|| without_size(db, ty));
    match check {
        _ if subject.is_error() => None,
        Check::Sized => lacks_size(subject),
        Check::Concrete => {
            subject.is_constraint(db).then_some(ProblemKind::ConstraintAsType(subject))
        }
        Check::Constraint => not_a_constraint(db, subject),
        Check::ErrorSet => {
            (!subject.is_error_set(db)).then_some(ProblemKind::NotAnErrorSet(subject))
        }
        Check::Union => stray_member(db, subject).map(ProblemKind::NotUnionMember),
        Check::Copyable { is_movable } => lacks_size(subject).or_else(|| {
            held_resource(db, subject).map(|resource| ProblemKind::NotCopyable {
                ty: subject,
                resource,
                is_movable,
            })
        }),
        Check::DynSafe => not_a_constraint(db, subject).or_else(|| {
            match dyn_safety(db, Assumptions::NONE, subject) {
                [] => None,
                reasons if let Some(fault) = fault_among(reasons) => Some(fault.into()),
                reasons => {
                    Some(ProblemKind::NotDynSafe { constraint: subject, reasons: reasons.to_vec() })
                }
            }
        }),

        Check::Slot => {
            let (Head::Function(function), arguments) = subject.view(db) else { return None };
            let contract =
                Term::new(db, Head::Contract(function.parent(db)?), arguments.split_last()?.1)
                    .evaluate(db);
            let guard = guard(db, function)
                .substitute(db, contract.arguments(db))
                .on_surface(db, Surface::Dynamic)
                .evaluate(db);
            (guard == Term::FALSE).then_some(ProblemKind::Inactive {
                function,
                guard,
                surface: Surface::Dynamic,
            })
        }
        Check::Instance | Check::InstanceOnSelf | Check::Message(_) | Check::Evaluation => None,
    }
}

/// What the concrete checks of one instance have found.
#[derive(Default)]
struct Verdicts<'db> {
    errors: Vec<Problem<'db>>,
    warnings: Vec<Problem<'db>>,
    /// What `Compiler.note` has said since the last message.
    notes: Vec<String>,
}

impl<'db> Verdicts<'db> {
    fn check(&mut self, db: &'db dyn Db, site: Site<'db>, check: Check, subject: Term<'db>) {
        match (check, subject.head(db)) {
            (Check::Message(request), Head::Bytes(text)) => {
                let text = String::from_utf8_lossy(text.bytes(db)).into_owned();
                let cause = match request {
                    Request::Note => return self.notes.push(text),
                    Request::Warning => Cause::Warning(text),
                    _ => Cause::Refused(text),
                };
                let report = Report { notes: std::mem::take(&mut self.notes), ..Report::of(cause) };
                self.add(site, ProblemKind::Evaluation(Box::new(report)));
            }
            (Check::Evaluation, _) if subject.is_ground(db) && !subject.is_error() => {
                for report in &db.run(subject).reports {
                    self.add(site, ProblemKind::Evaluation(Box::new(report.clone())));
                }
            }
            _ => failure(db, check, subject).into_iter().for_each(|kind| self.add(site, kind)),
        }
    }

    fn add(&mut self, site: Site<'db>, kind: ProblemKind<'db>) {
        if kind.is_comptime_warning() { &mut self.warnings } else { &mut self.errors }
            .push(Problem { site, kind });
    }

    /// Gives the notes that no message has followed to the last warning.
    fn finish(mut self) -> Verdicts<'db> {
        if let Some(Problem { kind: ProblemKind::Evaluation(report), .. }) =
            self.warnings.last_mut()
        {
            report.notes.append(&mut self.notes);
        }
        self
    }
}

/// What is wrong with the instances and evaluations in a term that running code has put together.
/// `site` is where that code is.
pub fn problems_in<'db>(db: &'db dyn Db, site: Site<'db>, term: Term<'db>) -> Vec<Problem<'db>> {
    let mut uses = Vec::new();
    let mut pending = vec![term];
    let mut seen = FxHashSet::default();
    while let Some(part) = pending.pop() {
        let (head, arguments) = part.view(db);
        pending.extend(
            arguments
                .iter()
                .filter(|&&argument| !argument.arguments(db).is_empty() && seen.insert(argument)),
        );
        let (check, subject) = match head {
            Head::Data(_) | Head::Contract(_) | Head::Function(_) => (Check::Instance, part),
            Head::Applied(factory) => {
                (Check::Instance, Term::new(db, Head::Function(factory), arguments))
            }
            Head::Evaluated => (Check::Evaluation, arguments[0]),
            Head::Array | Head::Optional | Head::Slice { .. } => {
                (Check::Sized, arguments[arguments.len() - 1])
            }
            Head::Dyn => (Check::DynSafe, arguments[0]),
            _ => continue,
        };
        uses.push(Deferred { site, condition: Term::TRUE, check, subject });
    }
    instance_problems(db, uses.iter())
}

fn not_a_constraint<'db>(db: &'db dyn Db, subject: Constraint<'db>) -> Option<ProblemKind<'db>> {
    let is_type = subject.components(db).iter().any(|component| !component.is_constraint(db));
    is_type.then_some(ProblemKind::WrongSort { expected: Sort::Constraint, found: Sort::Type })
}

/// A member of a union or an error set that is of another kind.
pub(crate) fn stray_member<'db>(db: &'db dyn Db, union: Ty<'db>) -> Option<Ty<'db>> {
    let is_error = |it: Term<'db>| {
        matches!(it.head(db), Head::ErrorName(_) | Head::AnyError) || it.is_error_set(db)
    };
    let fits = |it: Term<'db>| {
        it.promises_nothing(db)
            || if union.is_error_set(db) { is_error(it) } else { it.is_plain_enum(db) }
    };
    let members =
        if union.is_error_set(db) { union.error_members(db) } else { union.union_members(db) };
    members.iter().copied().find(|&member| !member.is_error() && !fits(member))
}

/// The checks of a generic item that wait for its arguments. A type's functions have their own.
#[salsa::tracked(returns(deref), cycle_result = cyclic_checks)]
fn deferred_checks<'db>(db: &'db dyn Db, item: Item<'db>, surface: Surface) -> Vec<Deferred<'db>> {
    let mut checks = Vec::new();
    if has_syntax_error(db, item) {
        return checks;
    }
    let mut add = |findings: &Findings<'db>| {
        checks.extend(findings.deferred.iter().filter(|it| it.waits(db)))
    };
    if !item.header(db).checks.is_empty() || factory_kind(db, item).is_some() {
        add(&results(db, item).findings);
    }
    written_guard(db, item).into_iter().for_each(|guard| add(&guard.findings));
    if !item.header(db).parameters.is_empty() {
        add(&bounds(db, item).findings);
    }
    match item.header(db).declaration {
        Declaration::Function { .. } => {
            add(&signature(db, item).findings);
            infer(db, item, surface).into_iter().for_each(|body| add(&body.findings));
        }
        Declaration::Data { .. } => {
            add(&fields(db, item).findings);
            for (index, _) in
                (0..).zip(&fields(db, item).list).filter(|(_, field)| field.has_default)
            {
                add(&field_default(db, item, index).findings);
            }
        }
        Declaration::Contract { .. } => {
            add(&declared_bases(db, item).findings);
            // What the signatures mention is checked where it is used, as it may grow without end.
            let is_own = |it: &&Deferred<'db>| it.waits(db) && it.check != Check::Instance;
            let count = generics(db, item).parameters.len();
            let is_plain = |it: &&Item<'db>| {
                it.kind(db) == ItemKind::Function && generics(db, **it).parameters.len() == count
            };
            for &operation in members(db, item).iter().filter(is_plain) {
                checks.extend(signature(db, operation).findings.deferred.iter().filter(is_own));
            }
        }
        _ => {}
    }
    checks
}

fn cyclic_checks<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Item<'db>,
    _: Surface,
) -> Vec<Deferred<'db>> {
    on_cycle(db, Vec::new())
}
