//! The model of conformances, and of what a call gives.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{
    Feature,
    contracts::{Applied, Argument, Call, Contracts, Form, Surface},
    declarations::{
        DYNAMIC_BONUS, Errors, Relaxation, TYPED_ARGUMENT, parenthesized, type_parameters,
    },
};
use crate::differential::program::{Draw, block};

/// A struct's fields, size and alignment.
const LAYOUTS: [(&str, i64, i64); 5] = [
    ("", 0, 1),
    ("state: i64", 8, 8),
    ("before: u8 = 1, state: i64", 16, 8),
    ("before: i128 = 2, state: i64", 32, 16),
    ("before: [5]i64 = [3; 5], state: i64", 48, 8),
];

/// A struct that conforms to every application of every contract.
pub(super) struct Implementer {
    pub(super) name: String,
    fields: &'static str,
    pub(super) size: i64,
    pub(super) align: i64,
    pub(super) is_disposable: bool,
    /// Each conformance is for one application, or is generic and for all.
    conformances: BTreeMap<Applied, BTreeMap<usize, Implementation>>,
}

struct Implementation {
    tag: i64,
    relaxation: Relaxation,
}

impl Implementer {
    pub(super) fn generate(random: &mut Rng, contracts: &Contracts, index: usize) -> Implementer {
        let (fields, size, align) = random.pick(&LAYOUTS);
        let mut conformances = BTreeMap::new();
        for (index, contract) in contracts.all.iter().enumerate() {
            let is_covered = |base: &Applied| {
                base.arguments.iter().all(|it| matches!(it, Argument::Type(_)))
                    || conformances.contains_key(&contracts.generic(base.contract))
            };
            let is_generic = contract.bases.iter().all(is_covered) && random.bool();
            for applied in if is_generic {
                vec![contracts.generic(index)]
            } else {
                contracts.applications(index)
            } {
                let implementations = random_implementations(random, contracts, &applied);
                conformances.insert(applied, implementations);
            }
        }
        Implementer {
            name: format!("Thing{index}"),
            fields,
            size,
            align,
            is_disposable: random.bool(),
            conformances,
        }
    }

    pub(super) fn has_state(&self) -> bool {
        self.size > 0
    }

    pub(super) fn declarations(&self, contracts: &Contracts) -> Vec<String> {
        let Implementer { name, fields, .. } = self;
        let state = if self.has_state() { "self.state" } else { "0" };
        let mut declarations = vec![format!("const {name} = struct {{ {fields} }}")];
        if self.is_disposable {
            let dispose =
                format!("fn dispose(self: *Self) void {{ print(\"dispose {name}\", {state}) }}");
            declarations.push(format!("impl {name} as Disposable {}", block(&[dispose])));
        }
        for (applied, implementations) in &self.conformances {
            let function =
                |(&index, Implementation { tag, relaxation }): (&usize, &Implementation)| {
                    let operation = &contracts.all[applied.contract].operations[index];
                    let mut middle = vec![format!("value +%= {state}")];
                    if operation.mutates && !relaxation.reads_only && self.has_state() {
                        middle.push("self.state = value".into());
                    }
                    let body = operation.body(&applied.arguments, relaxation.errors, *tag, middle);
                    format!("{} {body}", operation.signature(&applied.arguments, *relaxation))
                };
            // A conformance's own order must not matter.
            let functions: Vec<String> = implementations.iter().rev().map(function).collect();
            let binders = parenthesized(type_parameters(applied.arguments.len()));
            let contract = match applied.arguments.first() {
                Some(Argument::Parameter(_)) => {
                    format!("{}{binders}", contracts.all[applied.contract].name)
                }
                _ => contracts.spell(applied),
            };
            declarations.push(format!("impl {name} as {contract} {}", block(&functions)));
        }
        declarations
    }
}

fn random_implementations(
    random: &mut Rng,
    contracts: &Contracts,
    applied: &Applied,
) -> BTreeMap<usize, Implementation> {
    let mut implementations = BTreeMap::new();
    for (index, operation) in contracts.all[applied.contract].operations.iter().enumerate() {
        let guard = operation.guard.substitute(&applied.arguments);
        let may_be_active =
            [Surface::Static, Surface::Dynamic].iter().any(|it| guard.holds(*it) != Some(false));
        let is_wanted = operation.default.is_none() || random.one_in(3);
        if may_be_active && is_wanted && !matches!(operation.form, Form::Unerasable(_)) {
            let relaxation = Relaxation {
                reads_only: random.one_in(3),
                takes_const: random.bool(),
                gives_mutable: random.bool(),
                errors: random.pick(&[Errors::All, Errors::Fewer, Errors::None]),
            };
            implementations
                .insert(index, Implementation { tag: random.i64(1..1_000_000), relaxation });
        }
    }
    implementations
}

/// A value of an implementer while a scenario runs.
pub(super) struct Object<'a> {
    pub(super) contracts: &'a Contracts,
    pub(super) implementer: &'a Implementer,
    pub(super) state: i64,
    pub(super) features: &'a mut BTreeSet<Feature>,
}

impl Object<'_> {
    /// What the expression of [`Contracts::spell_call`] gives. The call has no parameter left in
    /// it.
    pub(super) fn call(&mut self, call: &Call, surface: Surface, argument: i64) -> i64 {
        let Object { contracts, implementer, .. } = *self;
        let operation = contracts.operation(call);
        let conformance = implementer.conformances.get(&call.applied);
        let conformance = conformance.unwrap_or_else(|| {
            &implementer.conformances[&contracts.generic(call.applied.contract)]
        });
        let start = |tag| {
            let argument = argument.wrapping_add(if operation.form == Form::Typed {
                TYPED_ARGUMENT
            } else {
                0
            });
            let value = argument.wrapping_mul(31).wrapping_add(tag).wrapping_add(implementer.size);
            call.applied.arguments.iter().fold(value, |value, argument| match argument {
                Argument::Type(ty) => value.wrapping_mul(3).wrapping_add(ty.size() as i64),
                Argument::Parameter(_) => unreachable!("what runs has no parameters"),
            })
        };
        let is_dynamic = surface == Surface::Dynamic;
        let (value, errors) = match (conformance.get(&call.operation), &operation.default) {
            (Some(&Implementation { tag, relaxation }), default) => {
                let is_adapted =
                    operation.failure(Errors::All) != operation.failure(relaxation.errors);
                self.features
                    .extend((is_dynamic && is_adapted).then_some(Feature::RelaxedSignature));
                self.features.extend(
                    (is_dynamic && default.is_some()).then_some(Feature::OverriddenDefault),
                );
                let value = start(tag).wrapping_add(self.state);
                if operation.mutates && !relaxation.reads_only && implementer.has_state() {
                    self.state = value;
                }
                (value, relaxation.errors)
            }
            (None, Some(default)) => {
                self.features.extend(is_dynamic.then_some(Feature::DefaultInASlot));
                let mut value =
                    start(default.tag).wrapping_add(if is_dynamic { DYNAMIC_BONUS } else { 0 });
                for inner in &default.calls {
                    let inner = Call {
                        applied: inner.applied.substitute(&call.applied.arguments),
                        ..*inner
                    };
                    if contracts.is_active(&inner, surface) {
                        value = self.call(&inner, surface, value);
                    }
                }
                (value, Errors::All)
            }
            (None, None) => unreachable!("an active operation has a body"),
        };
        operation.failure(errors).filter(|_| value % 3 == 0).map_or(value, |(_, code)| code)
    }
}
