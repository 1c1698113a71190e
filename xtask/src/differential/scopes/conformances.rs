//! The model of what a file sees: which impl establishes each contract, and what fills each
//! operation.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::family::{Body, Family, Operation};
use crate::differential::{
    Feature,
    program::{Draw, block, list, mix},
};

/// The type that is adapted.
pub(super) struct Subject {
    pub(super) state: i64,
    /// Its functions that have the name of an operation, and whether each is private.
    inherent: BTreeMap<Operation, (Body, bool)>,
}

impl Subject {
    pub(super) fn generate(random: &mut Rng, family: &Family) -> Subject {
        let mut inherent = BTreeMap::new();
        for operation in (0..family.len()).flat_map(|contract| family.own_operations(contract)) {
            if random.one_in(3) {
                let body = Body { tag: random.i64(1..1_000_000), calls: Vec::new() };
                inherent.insert(operation, (body, random.one_in(3)));
            }
        }
        Subject { state: random.i64(1..100), inherent }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Filler {
    Impl,
    Inherent,
    DerivedDefault,
    Default,
}

#[derive(Clone)]
struct Impl {
    contract: usize,
    /// Its contract, and the bases that no earlier impl establishes.
    establishes: Vec<usize>,
    /// Whether it stands in the file of the type, where every file sees it.
    is_at_home: bool,
    fills: BTreeMap<Operation, (Filler, Body)>,
}

impl Impl {
    fn functions(&self) -> impl Iterator<Item = (Operation, &Body)> {
        let own = self.fills.iter().filter(|(_, (filler, _))| *filler == Filler::Impl);
        own.map(|(operation, (_, body))| (*operation, body))
    }

    /// Whether it counts as that contract's own impl, which others then use whole.
    fn owns(&self, contract: usize) -> bool {
        self.contract == contract
            || self.functions().any(|(operation, _)| operation.contract == contract)
    }

    fn is_a_struct_entry(&self) -> bool {
        self.is_at_home && self.functions().next().is_none()
    }
}

/// The impls that are visible in one file. No two of them compete.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    family: &'a Family,
    subject: &'a Subject,
    impls: Vec<Impl>,
}

impl<'a> Scope<'a> {
    /// The scope of the type's own file.
    pub(super) fn at_home(random: &mut Rng, family: &'a Family, subject: &'a Subject) -> Scope<'a> {
        let mut scope = Scope { family, subject, impls: Vec::new() };
        for contract in 0..2 {
            if random.one_in(3) {
                scope.add_impl(random, contract, true);
            }
        }
        scope
    }

    /// The scope of a file that adds impls of its own.
    pub(super) fn adapted(&self, random: &mut Rng) -> Scope<'a> {
        let mut scope = self.clone();
        for contract in 0..self.family.len() {
            let is_a_base =
                (0..self.family.len()).any(|other| self.family.bases(other).contains(&contract));
            if !is_a_base || random.one_in(3) {
                scope.add_impl(random, contract, false);
            }
        }
        scope
    }

    fn impl_of(&self, contract: usize) -> Option<&Impl> {
        self.impls.iter().find(|it| it.establishes.contains(&contract))
    }

    pub(super) fn covers(&self, contract: usize) -> bool {
        self.impl_of(contract).is_some()
    }

    pub(super) fn operations(&self) -> impl Iterator<Item = Operation> {
        self.impls.iter().flat_map(|it| it.fills.keys().copied())
    }

    /// Adds nothing where the impl would be a second way to some contract.
    fn add_impl(&mut self, random: &mut Rng, contract: usize, is_at_home: bool) {
        let family = self.family;
        let establishes: Vec<usize> =
            family.closure(contract).into_iter().filter(|it| !self.covers(*it)).collect();
        let mut bases = establishes.iter().flat_map(|it| family.bases(*it));
        if establishes.is_empty()
            || bases.any(|base| self.impl_of(*base).is_some_and(|it| !it.owns(*base)))
        {
            return;
        }
        let mut fills = BTreeMap::new();
        for operation in establishes.iter().flat_map(|it| family.own_operations(*it)) {
            let inherent = self
                .subject
                .inherent
                .get(&operation)
                .filter(|(_, is_private)| is_at_home || !is_private);
            let fallback = match (inherent, &family.defaults(contract, operation)[..]) {
                (Some((body, _)), _) => Some((Filler::Inherent, body.clone())),
                (None, &[(owner, body)]) if owner == operation.contract => {
                    Some((Filler::Default, body.clone()))
                }
                (None, &[(_, body)]) => Some((Filler::DerivedDefault, body.clone())),
                (None, _) => None,
            };
            let fallback = fallback.filter(|_| !random.one_in(4));
            let fill = fallback
                .unwrap_or_else(|| (Filler::Impl, family.random_body(random, contract, operation)));
            fills.insert(operation, fill);
        }
        self.impls.push(Impl { contract, establishes, is_at_home, fills });
    }

    /// What an operation gives, for a value that meets its contract in this scope.
    pub(super) fn call(
        &self,
        operation: Operation,
        argument: i64,
        features: &mut BTreeSet<Feature>,
    ) -> i64 {
        let chosen = self.impl_of(operation.contract).expect("only what is established is called");
        let (filler, body) = &chosen.fills[&operation];
        let is_default = matches!(filler, Filler::Default | Filler::DerivedDefault);
        let is_adapted =
            |call: &Operation| self.impl_of(call.contract).is_some_and(|it| !it.is_at_home);
        let has_an_inherent = self.subject.inherent.contains_key(&operation);
        let is_borrowed = |it: &Impl| {
            !it.establishes.contains(&operation.contract)
                && self.family.closure(it.contract).contains(&operation.contract)
        };
        let found = [
            (Feature::ImpliedBase, chosen.contract != operation.contract),
            (Feature::BaseWithItsOwnImpl, self.impls.iter().any(is_borrowed)),
            (Feature::DerivedDefault, *filler == Filler::DerivedDefault),
            (Feature::InherentFunction, *filler == Filler::Inherent),
            (Feature::PrivateFunctionPassedOver, is_default && has_an_inherent),
            (Feature::StructEntry, chosen.is_a_struct_entry()),
            (Feature::TwoAdaptersInADefault, is_default && body.calls.iter().any(is_adapted)),
        ];
        features.extend(
            found.into_iter().filter_map(|(feature, is_there)| is_there.then_some(feature)),
        );
        let start =
            mix(argument, body.tag).wrapping_add(if is_default { 0 } else { self.subject.state });
        body.calls.iter().fold(start, |value, call| self.call(*call, value, features))
    }

    /// A call on the concrete `subject`, and its value. A method call finds an inherent function
    /// first.
    pub(super) fn direct_call(
        &self,
        random: &mut Rng,
        operation: Operation,
        features: &mut BTreeSet<Feature>,
    ) -> (String, i64) {
        let argument = random.i64(0..100);
        let mut reached = BTreeSet::new();
        let value = self.call(operation, argument, &mut reached);
        // Only a route compares the adapters.
        features.extend(
            reached.into_iter().filter(|feature| *feature != Feature::TwoAdaptersInADefault),
        );
        let method = format!("subject.{}({argument})", self.family.operation_name(operation));
        match (self.subject.inherent.get(&operation), random.bool()) {
            (None, true) => (method, value),
            (Some((body, false)), true) => {
                (method, mix(argument, body.tag).wrapping_add(self.subject.state))
            }
            _ => (format!("{}(&subject, {argument})", self.family.qualified(operation)), value),
        }
    }

    fn function(&self, operation: Operation, body: &Body) -> String {
        let call =
            |value, call: &Operation| format!("{}(self, {value})", self.family.qualified(*call));
        let value = body.calls.iter().fold(format!("x *% 31 +% {} +% self.state", body.tag), call);
        format!("{} => {value}", self.family.signature(operation))
    }

    fn declaration(&self, declared: &Impl) -> String {
        let functions: Vec<_> =
            declared.functions().map(|(operation, body)| self.function(operation, body)).collect();
        format!("pub impl Subject as {} {}", self.family.name(declared.contract), block(&functions))
    }

    /// The impls that an adapter adds.
    pub(super) fn declarations(&self) -> Vec<String> {
        self.impls.iter().filter(|it| !it.is_at_home).map(|it| self.declaration(it)).collect()
    }

    /// The type, and the impls beside it.
    pub(super) fn declarations_at_home(&self) -> Vec<String> {
        let (entries, impls): (Vec<&Impl>, Vec<&Impl>) =
            self.impls.iter().partition(|it| it.is_a_struct_entry());
        let entries =
            list(entries.iter().map(|it| format!("pub {}", self.family.name(it.contract))));
        let entries = if entries.is_empty() { entries } else { format!("({entries})") };
        let mut members = vec!["state: i64".to_string()];
        for (operation, (body, is_private)) in &self.subject.inherent {
            members.push(format!(
                "{}{}",
                if *is_private { "priv " } else { "" },
                self.function(*operation, body)
            ));
        }
        let subject = format!("pub const Subject = struct{entries} {}", block(&members));
        impls.into_iter().map(|it| self.declaration(it)).chain([subject]).collect()
    }
}
