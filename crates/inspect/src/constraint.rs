//! A constraint's surfaces, dyn safety and vtables.

use catalyst_diagnostics::{Diagnostic, Location, messages};
use catalyst_hir::{Declaration, Item, member, nested_item};
use catalyst_mono::inspect::{operation_name, slots, target};
use catalyst_ty::{
    Head, Surface, Term,
    bases::{bases, with_bases},
    conformance::implemented_operation,
    dyn_safety::{Reason, dyn_safety},
    guard::Assumptions,
    problem::{Problem, ProblemKind},
    signature::{Parameter, signature},
    surface::{self, surface},
    term::Fault,
};
use rustc_hash::FxHashSet;

use super::{Implementer, Inspector, Layout};

/// A contract, a shape, or an intersection of those.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// Its normal form.
    pub name: String,
    /// The operations of all components and their bases, each once, whichever surface they are on.
    pub operations: Vec<Operation>,
    /// Every reason why it cannot stand behind `dyn`. It is dyn-safe if there is none.
    pub unsafety: Vec<Unsafety>,
    /// The layout of a `*const dyn` pointer to it, if it is dyn-safe.
    pub pointer: Option<Layout>,
    /// What each word after that pointer's first points to. A base's own vtable is an answer about
    /// that base.
    pub vtables: Vec<VTableLayout>,
    /// The types that meet it through the declarations of the file, of all that it imports, and of
    /// the prelude.
    pub implementers: Vec<Implementer>,
}

/// An operation of an applied contract.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// The applied contract that declares it and its own name, such as `Sink(i32).put`.
    pub name: String,
    /// Its signature under the contract's arguments, such as `fn put(self: *Self, item: i32) void`.
    pub signature: String,
    /// Whether its contract gives it a body, or a derived one in the constraint does.
    pub has_default: bool,
    /// The condition after its `if`, as the source has it.
    pub guard: Option<String>,
    /// Whether it can be called on a known type.
    pub on_static: Activity,
    /// Whether it can be called through a vtable.
    pub on_dynamic: Activity,
    /// Its name in the contract.
    pub location: Location,
}

/// Whether an operation is on a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Activity {
    /// It has no guard, or one that holds there.
    Active,
    /// Its guard removes it.
    Inactive,
    /// Its guard depends on the comptime arguments of each call.
    Conditional,
}

/// One reason why a constraint is not dyn-safe.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsafety {
    /// The name of the rule that is broken, such as `returns-self`.
    pub rule: &'static str,
    /// The [`Operation::name`] of what breaks it, unless the rule is about the whole constraint.
    pub operation: Option<String>,
    /// What is wrong, in one line.
    pub message: String,
    /// The part of the operation that breaks the rule.
    pub location: Option<Location>,
}

/// What all vtables of one applied contract look like.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VTableLayout {
    /// The applied contract.
    pub contract: String,
    /// Its size in bytes. There is no header, so a marker's is 0.
    pub size: u64,
    /// The function pointers, each with its [`Operation::name`].
    pub slots: Vec<VTableWord>,
    /// The pointers to the vtables of all direct and indirect bases, each with its applied
    /// contract.
    pub bases: Vec<VTableWord>,
}

/// A pointer in a vtable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VTableWord {
    /// What it is for.
    pub name: String,
    /// Bytes from the start of the vtable.
    pub offset: u64,
}

impl<'db> Inspector<'db> {
    /// The error is a fault that only these arguments bring out, or [`Term::ERROR`].
    pub(super) fn constraint(
        &self,
        constraint: Term<'db>,
        probe: Item<'db>,
    ) -> Result<Constraint, Term<'db>> {
        let db = self.db;
        let components = constraint.components(self.db);
        let mut operations = Vec::new();
        let mut seen = FxHashSet::default();
        for declared in components.iter().filter_map(|&component| surface(db, component)) {
            if declared.is_poisoned {
                return Err(Term::fault(declared.fault.unwrap_or(Fault::Endless)));
            }
            operations
                .extend(declared.list.iter().copied().filter(|&operation| seen.insert(operation)));
        }
        let reasons = dyn_safety(db, Assumptions::NONE, constraint);
        let erased = if reasons.is_empty() { components } else { &[] };
        let pointer = Term::pointer(db, false, Term::new(db, Head::Dyn, &[constraint]));
        Ok(Constraint {
            name: self.spell(constraint),
            operations: operations
                .into_iter()
                .map(|it| self.operation(it, constraint))
                .collect::<Result<_, _>>()?,
            unsafety: self.unsafety(constraint, reasons, probe),
            pointer: reasons.is_empty().then(|| self.layout(pointer)).transpose()?,
            vtables: erased.iter().map(|&contract| self.vtable(contract)).collect(),
            implementers: self.implementers(constraint, erased),
        })
    }

    /// Whether a contract in the constraint declares a base's operation again, with a body.
    fn has_derived_default(&self, operation: Item<'db>, constraint: Term<'db>) -> bool {
        let db = self.db;
        let contracts = with_bases(db, constraint, Term::IMPLEMENTER);
        let mut namesakes = contracts
            .iter()
            .filter_map(|it| member(db, it.as_contract(db)?.0, operation.name(db).clone()));
        namesakes.any(|function| implemented_operation(db, function) == Some(operation))
    }

    fn operation(
        &self,
        operation: surface::Operation<'db>,
        constraint: Term<'db>,
    ) -> Result<Operation, Term<'db>> {
        let db = self.db;
        let function = operation.function;
        let activity = |surface| match operation.activity(db, surface) {
            Term::TRUE => Ok(Activity::Active),
            Term::FALSE => Ok(Activity::Inactive),
            fault if fault.is_error() => Err(fault),
            _ => Ok(Activity::Conditional),
        };
        let guard = match function.header(db).declaration {
            Declaration::Function { guard, .. } => guard,
            _ => None,
        };
        Ok(Operation {
            name: operation_name(db, &self.printer, operation),
            signature: self.signature(operation)?,
            has_default: function.body(db).is_some()
                || self.has_derived_default(function, constraint),
            guard: guard.map(|guard| self.as_written(function, guard)),
            on_static: activity(Surface::Static)?,
            on_dynamic: activity(Surface::Dynamic)?,
            location: self.locate_name(function),
        })
    }

    /// A part of a header, on one line.
    fn as_written(&self, item: Item<'db>, part: catalyst_hir::ExprId) -> String {
        let text = &item.file(self.db).text(self.db)[item.header_site(part).range(self.db)];
        let lines =
            text.split(['\n', '\r']).map(|line| line.split("//").next().unwrap_or_default().trim());
        lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
    }

    fn signature(&self, operation: surface::Operation<'db>) -> Result<String, Term<'db>> {
        let db = self.db;
        let function = operation.function;
        let signature = signature(db, function);
        let arguments = operation.arguments(db, Term::IMPLEMENTER);
        let spell = |ty: Term<'db>, written| match ty.instantiate(db, &arguments) {
            // A signature may assume its guard, so it need not make sense where that is false.
            fault if fault.is_error() && operation.guard.on_either_surface(db) != Term::TRUE => {
                Ok(self.as_written(function, written))
            }
            fault if fault.is_error() => Err(fault),
            ty => Ok(self.spell(ty)),
        };
        let header = function.header(db);
        let mut parameters = Vec::new();
        for (declared, parameter) in header.parameters.iter().zip(&signature.parameters) {
            let name = self.as_written(function, declared.word);
            let default = declared.default.and_then(|index| nested_item(db, function, index));
            let default =
                default.map(|it| format!(" = {}", self.as_written(it, it.header(db).word)));
            let typed = match *parameter {
                Parameter::Comptime(_) => {
                    format!("comptime {name}: {}", self.as_written(function, declared.ty))
                }
                Parameter::Runtime(ty) => format!("{name}: {}", spell(ty, declared.ty)?),
            };
            parameters.push(typed + &default.unwrap_or_default());
        }
        let Declaration::Function { result, .. } = header.declaration else {
            return Err(Term::ERROR);
        };
        Ok(format!(
            "fn {}({}) {}",
            function.name(db),
            parameters.join(", "),
            spell(signature.result, result)?
        ))
    }

    /// Words each reason as the diagnostic does.
    fn unsafety(
        &self,
        constraint: Term<'db>,
        reasons: &[Reason<'db>],
        probe: Item<'db>,
    ) -> Vec<Unsafety> {
        let alone = |&reason: &Reason<'db>| Problem {
            site: probe.name_site(self.db),
            kind: ProblemKind::NotDynSafe { constraint, reasons: vec![reason] },
        };
        let worded = messages::describe(self.db, &reasons.iter().map(alone).collect::<Vec<_>>());
        let unsafety = |(reason, diagnostic): (&Reason<'db>, Diagnostic)| {
            let location = reason.site.map(|site| self.locate(site));
            let labels = diagnostic
                .related
                .into_iter()
                .filter(|label| Some(&label.location) == location.as_ref());
            let message = labels.map(|label| label.message).chain(diagnostic.notes).next();
            Unsafety {
                rule: reason.rule.name(),
                operation: reason
                    .operation
                    .map(|operation| operation_name(self.db, &self.printer, operation)),
                message: message.unwrap_or(diagnostic.message),
                location,
            }
        };
        reasons.iter().zip(worded).map(unsafety).collect()
    }

    fn vtable(&self, contract: Term<'db>) -> VTableLayout {
        let db = self.db;
        let word = target(self.db).word_size();
        let mut size = 0;
        let mut append = |name| {
            size += word;
            VTableWord { name, offset: size - word }
        };
        let slots = slots(db, contract)
            .iter()
            .map(|&slot| append(operation_name(db, &self.printer, slot)))
            .collect();
        let bases = bases(db, contract).list.iter().map(|&base| append(self.spell(base))).collect();
        VTableLayout { contract: self.spell(contract), size, slots, bases }
    }
}
