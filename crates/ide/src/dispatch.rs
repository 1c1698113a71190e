//! What the source leaves unsaid: how a call is dispatched, what a `dyn` pointer holds, and what a
//! result hides.

use catalyst_hir::{Item, ItemKind, Settings};
use catalyst_ty::{
    Constraint, Db, Head, Surface, Term, Ty,
    bases::bases,
    conformance::{FunctionSource, Resolution, resolve_operation},
    dyn_safety::dyn_safety,
    generics::{GenericKind, generics, inherited_count},
    guard::Assumptions,
    opaque::hidden_types,
    semantics::{Call, semantics},
    signature::signature,
    surface::{Operation, surface},
    typed::Dispatch,
};

use super::{
    describe::{Describer, abridged, owner_name},
    occurrence::Occurrence,
};

/// The call that a name is the callee of. In `&f(T)` that is the whole.
pub(crate) fn call_of<'db>(db: &'db dyn Db, occurrence: &Occurrence<'db>) -> Option<Call<'db>> {
    semantics(db, occurrence.site.item, occurrence.site.part).calls.get(occurrence.call?)
}

/// The function that a call of an operation is known to run, unless that is its own default.
pub(crate) fn implementation<'db>(db: &'db dyn Db, call: Call<'db>) -> Option<Item<'db>> {
    let (Head::Function(operation), arguments) = call.function.view(db) else { return None };
    match (call.dispatch == Dispatch::Static)
        .then(|| resolve_operation(db, operation, arguments))?
    {
        Resolution::Implementation(function, _) => Some(function),
        _ => None,
    }
}

fn operations<'db>(db: &'db dyn Db, contract: Constraint<'db>) -> &'db [Operation<'db>] {
    surface(db, contract).map_or(&[], |operations| &operations.list)
}

/// The operations that have a slot or may have one, each with that slot unless a comptime parameter
/// decides it.
fn slots<'db>(db: &'db dyn Db, contract: Constraint<'db>) -> Vec<(Option<usize>, Operation<'db>)> {
    let mut slots = Vec::new();
    let mut is_settled = true;
    for &operation in operations(db, contract) {
        let activity = operation.activity(db, Surface::Dynamic).as_boolean();
        is_settled &= activity.is_some();
        if activity != Some(false) {
            slots.push((is_settled.then_some(slots.len()), operation));
        }
    }
    slots
}

impl<'db> Describer<'db> {
    pub(crate) fn dispatch(&self, call: Call<'db>) -> Option<String> {
        let db = self.db;
        let (Head::Function(function), arguments) = call.function.view(db) else { return None };
        if call.dispatch == Dispatch::Direct {
            return Some("Static call.".into());
        }
        function.is_operation(db).then_some(())?;
        let (&implementer, applied) =
            arguments.get(..inherited_count(db, function))?.split_last()?;
        let contract = Term::new(db, Head::Contract(function.parent(db)?), applied);
        let ty = self.term(implementer);
        Some(match (call.dispatch, resolve_operation(db, function, arguments)) {
            (Dispatch::Dynamic, _) => {
                return self.dynamic_dispatch(function, contract, implementer.as_dyn(db)?);
            }
            (Dispatch::OnSelf, _) => {
                "Static call on `Self`: each implementer has its own copy of this body.".into()
            }
            (_, Resolution::Implementation(function, _)) => {
                let owner = owner_name(db, function.parent(db)?);
                match FunctionSource::of(db, function)? {
                    FunctionSource::Impl => format!("Static call of the function in `{owner}`."),
                    FunctionSource::Inherent => {
                        format!("Static call of the inherent function of `{owner}`.")
                    }
                    FunctionSource::DerivedDefault | FunctionSource::Default => {
                        format!(
                            "Static call of the default body in `{owner}`, specialized to `{ty}`."
                        )
                    }
                }
            }
            (_, Resolution::Default) => {
                format!("Static call of the default body, specialized to `{ty}`.")
            }
            _ => format!("Static call, resolved for `{ty}` in each instance."),
        })
    }

    fn dynamic_dispatch(
        &self,
        function: Item<'db>,
        declaring: Constraint<'db>,
        all: Constraint<'db>,
    ) -> Option<String> {
        let is_it =
            |(_, it): &(_, Operation<'db>)| it.function == function && it.contract == declaring;
        let mut components = (1..).zip(all.components(self.db));
        let found = components.find_map(|(word, &it)| {
            Some((word, it, slots(self.db, it).into_iter().find(is_it)?.0))
        });
        Some(match found {
            Some((word, contract, Some(slot))) if all.is_ground(self.db) || all == contract => {
                format!(
                    "Dynamic call through slot {slot} of the `{}` vtable, which is word {word} of the pointer.",
                    self.term(contract)
                )
            }
            _ => format!(
                "Dynamic call through a vtable of `{}`. Each instance decides the slot.",
                self.term(all)
            ),
        })
    }

    /// The comptime arguments of a call.
    pub(crate) fn instantiation(&self, call: Call<'db>) -> Option<String> {
        let (Head::Function(function), arguments) = call.function.view(self.db) else {
            return None;
        };
        let named = generics(self.db, function).parameters.iter().zip(arguments).filter_map(
            |(parameter, &argument)| {
                let name = &parameter.name;
                let argument = self.term(argument);
                match parameter.kind {
                    GenericKind::Implementer => None,
                    GenericKind::Anonymous if name.is_empty() => {
                        Some(format!("`{argument}` for a pattern's `impl`"))
                    }
                    GenericKind::Anonymous => Some(format!("`{name}.*: {argument}`")),
                    _ => (*name != argument).then(|| format!("`{name} = {argument}`")),
                }
            },
        );
        let named: Vec<String> = named.collect();
        (!named.is_empty()).then(|| format!("With {}.", named.join(", ")))
    }

    /// The layout of a pointer to `dyn constraint`, and the surface.
    pub(crate) fn dyn_facts(&self, constraint: Constraint<'db>) -> Vec<String> {
        let db = self.db;
        let components = constraint.components(self.db);
        if components.iter().any(|it| matches!(it.head(db), Head::Parameter(..))) {
            return vec!["Each instance decides its layout.".into()];
        }
        let reasons = dyn_safety(db, Assumptions::NONE, constraint);
        if !reasons.is_empty() && constraint.is_ground(db) {
            let reasons = reasons.iter().map(|reason| match reason.operation {
                Some(operation) => {
                    format!("- {}: {}", self.operation(operation), reason.rule.name())
                }
                None => format!("- {}", reason.rule.name()),
            });
            return vec![format!("Not dyn-safe:\n{}", abridged(reasons.collect()).join("\n"))];
        }
        let bytes = (1 + components.len()) * Settings::get(db).pointer_bits(db) as usize / 8;
        let vtables: String =
            components.iter().map(|&it| format!(", the `{}` vtable", self.term(it))).collect();
        let mut facts =
            vec![format!("A pointer to it takes {bytes} bytes: the data pointer{vtables}.")];
        facts.extend(components.iter().map(|&contract| self.vtable(contract)));
        facts
    }

    fn operation(&self, operation: Operation<'db>) -> String {
        format!("`{}.{}`", self.term(operation.contract), operation.function.name(self.db))
    }

    fn vtable(&self, contract: Constraint<'db>) -> String {
        let db = self.db;
        let slot = |(slot, operation): (Option<usize>, _)| match slot {
            Some(slot) => format!("- slot {slot}: {}", self.operation(operation)),
            None => format!("- a slot that each instance decides: {}", self.operation(operation)),
        };
        let mut lines: Vec<String> = slots(db, contract).into_iter().map(slot).collect();
        lines.extend(
            bases(db, contract)
                .list
                .iter()
                .map(|&base| format!("- a pointer to the `{}` vtable", self.term(base))),
        );
        let is_static_only = |operation: &&Operation<'db>| {
            operation.activity(db, Surface::Dynamic) == Term::FALSE
                && operation.activity(db, Surface::Static) != Term::FALSE
        };
        let static_only = operations(db, contract).iter().filter(is_static_only);
        lines.extend(static_only.map(|&operation| {
            format!("- no slot, as it is static only: {}", self.operation(operation))
        }));
        match lines.is_empty() {
            true => format!("The `{}` vtable is empty.", self.term(contract)),
            false => {
                format!("The `{}` vtable:\n{}", self.term(contract), abridged(lines).join("\n"))
            }
        }
    }

    /// What an opaque type stands for.
    pub(crate) fn hidden_type(&self, mut ty: Ty<'db>) -> Option<String> {
        let db = self.db;
        let (Head::Opaque(function), arguments) = ty.view(db) else { return None };
        if function.parent(db).is_some_and(|parent| parent.kind(db) == ItemKind::Contract) {
            match resolve_operation(db, function, arguments) {
                Resolution::Implementation(function, arguments) => {
                    ty = signature(db, function)
                        .result
                        .without_errors(db)
                        .instantiate(db, &arguments);
                }
                Resolution::Default => {}
                _ => return Some("Each implementer chooses the hidden type.".into()),
            }
        }
        let (Head::Opaque(function), arguments) = ty.view(db) else {
            return (!ty.is_error()).then(|| format!("The hidden type is `{}`.", self.term(ty)));
        };
        let mut choices = Vec::new();
        for choice in hidden_types(db, function) {
            let ty = choice.value.instantiate(db, arguments);
            let condition = choice.condition.instantiate(db, arguments);
            match condition.as_boolean() {
                _ if ty.is_error() => {}
                Some(false) => {}
                Some(true) => {
                    choices.push(format!("`{}`", self.term(ty)));
                    break;
                }
                None => choices.push(format!("`{}` if `{}`", self.term(ty), self.term(condition))),
            }
        }
        (!choices.is_empty())
            .then(|| format!("The hidden type is {}.", abridged(choices).join(", or ")))
    }
}
