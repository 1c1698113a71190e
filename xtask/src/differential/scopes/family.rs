//! Contracts with bases, defaults and derived defaults. Every operation takes and gives an `i64`.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::differential::program::{Draw, block, list};

/// Operations are ordered, and a body calls only those before the one that it fills. So none
/// recurses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Operation {
    pub(super) contract: usize,
    index: usize,
}

/// It mixes its tag into the argument, and passes the result through its calls.
#[derive(Clone)]
pub(super) struct Body {
    pub(super) tag: i64,
    pub(super) calls: Vec<Operation>,
}

struct Contract {
    bases: Vec<usize>,
    operations: usize,
    /// For its own operations, and for those of its bases.
    defaults: BTreeMap<Operation, Body>,
}

/// Each contract has only earlier ones as bases.
pub(super) struct Family(Vec<Contract>);

impl Family {
    pub(super) fn generate(random: &mut Rng) -> Family {
        let mut family = Family(Vec::new());
        for contract in 0..random.usize(4..=6) {
            let mut bases: Vec<usize> = (0..contract).collect();
            random.shuffle(&mut bases);
            bases.truncate(random.pick(&[0, 1, 1, 1, 2, 2]));
            family.0.push(Contract {
                bases,
                operations: random.usize(1..=2),
                defaults: BTreeMap::new(),
            });
            for operation in family.operations(contract) {
                if random.one_in(if operation.contract == contract { 2 } else { 3 }) {
                    let body = family.random_body(random, contract, operation);
                    family.0[contract].defaults.insert(operation, body);
                }
            }
        }
        family
    }

    /// A body for an operation, written where `Self` is known to conform to `contract`.
    pub(super) fn random_body(
        &self,
        random: &mut Rng,
        contract: usize,
        operation: Operation,
    ) -> Body {
        let earlier: Vec<Operation> =
            self.operations(contract).into_iter().filter(|it| *it < operation).collect();
        let calls =
            (0..random.usize(..=2)).filter_map(|_| random.choice(&earlier).copied()).collect();
        Body { tag: random.i64(1..1_000_000), calls }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn bases(&self, contract: usize) -> &[usize] {
        &self.0[contract].bases
    }

    /// The contract and all its bases, once each, and each after its own bases.
    pub(super) fn closure(&self, contract: usize) -> Vec<usize> {
        let mut found = Vec::new();
        for base in
            self.bases(contract).iter().flat_map(|base| self.closure(*base)).chain([contract])
        {
            if !found.contains(&base) {
                found.push(base);
            }
        }
        found
    }

    pub(super) fn own_operations(
        &self,
        contract: usize,
    ) -> impl Iterator<Item = Operation> + use<> {
        (0..self.0[contract].operations).map(move |index| Operation { contract, index })
    }

    /// All operations of a contract, in the order of its slots.
    pub(super) fn operations(&self, contract: usize) -> Vec<Operation> {
        self.closure(contract).into_iter().flat_map(|it| self.own_operations(it)).collect()
    }

    /// The defaults that an impl of `contract` has for an operation, with their contracts. One that
    /// a more derived contract replaces is left out.
    pub(super) fn defaults(&self, contract: usize, operation: Operation) -> Vec<(usize, &Body)> {
        let default = |owner: usize| Some((owner, self.0[owner].defaults.get(&operation)?));
        let all: Vec<_> = self.closure(contract).into_iter().filter_map(default).collect();
        let is_replaced = |owner| {
            all.iter().any(|(other, _)| *other != owner && self.closure(*other).contains(&owner))
        };
        all.iter().copied().filter(|(owner, _)| !is_replaced(*owner)).collect()
    }

    pub(super) fn name(&self, contract: usize) -> String {
        format!("Role{contract}")
    }

    pub(super) fn operation_name(&self, operation: Operation) -> String {
        format!("act{}_{}", operation.contract, operation.index)
    }

    /// An operation with its contract, which no inherent function can hide.
    pub(super) fn qualified(&self, operation: Operation) -> String {
        format!("{}.{}", self.name(operation.contract), self.operation_name(operation))
    }

    pub(super) fn signature(&self, operation: Operation) -> String {
        format!("fn {}(self: *const Self, x: i64) i64", self.operation_name(operation))
    }

    pub(super) fn declarations(&self) -> Vec<String> {
        (0..self.len()).map(|contract| self.declaration(contract)).collect()
    }

    fn declaration(&self, contract: usize) -> String {
        let member = |operation: Operation| match self.0[contract].defaults.get(&operation) {
            Some(Body { tag, calls }) => {
                let call = |value, call: &Operation| {
                    format!("self.{}({value})", self.operation_name(*call))
                };
                let value = calls.iter().fold(format!("x *% 31 +% {tag}"), call);
                Some(format!("{} => {value}", self.signature(operation)))
            }
            None => (operation.contract == contract).then(|| self.signature(operation)),
        };
        let members: Vec<String> =
            self.operations(contract).into_iter().filter_map(member).collect();
        let bases = list(self.bases(contract).iter().map(|base| self.name(*base)));
        let bases = if bases.is_empty() { bases } else { format!("({bases})") };
        format!("pub const {} = contract{bases} {}", self.name(contract), block(&members))
    }

    /// For each contract, its slots and then its bases. A derived default has no slot of its own.
    pub(super) fn vtables(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        (0..self.len()).map(|contract| {
            let slots =
                self.operations(contract).into_iter().map(|operation| self.qualified(operation));
            let bases = self.closure(contract).into_iter().filter(|base| *base != contract);
            (self.name(contract), slots.chain(bases.map(|base| self.name(base))).collect())
        })
    }
}
