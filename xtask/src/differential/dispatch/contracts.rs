//! The model of contracts: bases, guards, surfaces and the order of vtables.

use fastrand::Rng;

use crate::differential::{number::Numeric, program::Draw};

/// Their sizes differ, so that a body can tell which it was given.
const ARGUMENT_TYPES: [Numeric; 4] = [Numeric::U8, Numeric::I32, Numeric::F64, Numeric::I128];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Argument {
    Type(Numeric),
    /// A type parameter of the enclosing declaration.
    Parameter(usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Applied {
    pub(super) contract: usize,
    pub(super) arguments: Vec<Argument>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Surface {
    Static,
    Dynamic,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guard {
    Always,
    Never,
    Only(Surface),
    /// Whether the argument is that type must be as given.
    Is(Argument, Numeric, bool),
}

/// How an operation takes and gives its one `i64`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// It also takes a value of the contract's first parameter.
    Typed,
    Fallible,
    /// Its result is too large for registers.
    FallibleTriple,
    Pointer,
    Slice,
    /// No vtable could hold it, and nothing calls it. The number picks the reason.
    Unerasable(usize),
}

pub(super) struct Operation {
    pub(super) name: String,
    pub(super) mutates: bool,
    pub(super) guard: Guard,
    pub(super) form: Form,
    pub(super) default: Option<DefaultBody>,
}

pub(super) struct DefaultBody {
    pub(super) tag: i64,
    pub(super) calls: Vec<Call>,
}

#[derive(Clone)]
pub(super) struct Call {
    pub(super) applied: Applied,
    pub(super) operation: usize,
    pub(super) is_qualified: bool,
}

pub(super) struct Contract {
    pub(super) name: String,
    pub(super) parameters: usize,
    pub(super) bases: Vec<Applied>,
    pub(super) operations: Vec<Operation>,
}

/// Each contract has only earlier ones as bases.
pub(super) struct Contracts {
    pub(super) all: Vec<Contract>,
    /// The types that this program applies contracts to.
    pub(super) types: Vec<Numeric>,
}

impl Argument {
    pub(super) fn substitute(self, arguments: &[Argument]) -> Argument {
        if let Argument::Parameter(index) = self { arguments[index] } else { self }
    }
}

impl Applied {
    pub(super) fn substitute(&self, arguments: &[Argument]) -> Applied {
        Applied {
            arguments: self.arguments.iter().map(|it| it.substitute(arguments)).collect(),
            ..*self
        }
    }
}

impl Guard {
    pub(super) fn substitute(self, arguments: &[Argument]) -> Guard {
        match self {
            Guard::Is(argument, ty, expected) => {
                Guard::Is(argument.substitute(arguments), ty, expected)
            }
            _ => self,
        }
    }

    /// Over a parameter it is unknown.
    pub(super) fn holds(self, surface: Surface) -> Option<bool> {
        match self {
            Guard::Always => Some(true),
            Guard::Never => Some(false),
            Guard::Only(only) => Some(only == surface),
            Guard::Is(Argument::Type(argument), ty, expected) => Some((argument == ty) == expected),
            Guard::Is(Argument::Parameter(_), ..) => None,
        }
    }
}

impl Contracts {
    pub(super) fn operation(&self, call: &Call) -> &Operation {
        &self.all[call.applied.contract].operations[call.operation]
    }

    pub(super) fn guard(&self, call: &Call) -> Guard {
        self.operation(call).guard.substitute(&call.applied.arguments)
    }

    pub(super) fn is_active(&self, call: &Call, surface: Surface) -> bool {
        self.guard(call).holds(surface) == Some(true)
    }

    pub(super) fn direct_bases(&self, applied: &Applied) -> Vec<Applied> {
        self.all[applied.contract]
            .bases
            .iter()
            .map(|base| base.substitute(&applied.arguments))
            .collect()
    }

    /// The components and all their bases, once each, and each after its own bases.
    pub(super) fn closure(&self, components: &[Applied]) -> Vec<Applied> {
        let mut found = Vec::new();
        for component in components {
            for applied in
                self.closure(&self.direct_bases(component)).into_iter().chain([component.clone()])
            {
                if !found.contains(&applied) {
                    found.push(applied);
                }
            }
        }
        found
    }

    /// The components that a fat pointer has a vtable for, in any order.
    pub(super) fn normalize(&self, components: &[Applied]) -> Vec<Applied> {
        let direct_bases: Vec<Applied> =
            components.iter().flat_map(|it| self.direct_bases(it)).collect();
        let implied = self.closure(&direct_bases);
        self.closure(components).into_iter().filter(|applied| !implied.contains(applied)).collect()
    }

    /// All operations of a constraint, active or not, in the order of slots. Those that share a
    /// name are qualified.
    pub(super) fn calls(&self, components: &[Applied]) -> Vec<Call> {
        let calls_of = |applied: Applied| {
            let operations = 0..self.all[applied.contract].operations.len();
            operations.map(move |operation| Call {
                applied: applied.clone(),
                operation,
                is_qualified: false,
            })
        };
        let calls: Vec<Call> = self.closure(components).into_iter().flat_map(calls_of).collect();
        let namesakes = |call| {
            calls.iter().filter(|it| self.operation(it).name == self.operation(call).name).count()
        };
        calls
            .iter()
            .map(|call| Call { is_qualified: namesakes(call) > 1, ..call.clone() })
            .collect()
    }

    pub(super) fn is_dyn_safe(&self, components: &[Applied]) -> bool {
        self.calls(components).iter().any(|call| self.is_active(call, Surface::Dynamic))
    }

    pub(super) fn vtable_words(&self, applied: &Applied) -> Vec<String> {
        let slots = self.calls(std::slice::from_ref(applied));
        let slots = slots.iter().filter(|call| self.is_active(call, Surface::Dynamic));
        let slots = slots
            .map(|call| format!("{}.{}", self.spell(&call.applied), self.operation(call).name));
        slots
            .chain(self.closure(&self.direct_bases(applied)).iter().map(|base| self.spell(base)))
            .collect()
    }

    /// The contract with each choice of arguments.
    pub(super) fn applications(&self, contract: usize) -> Vec<Applied> {
        let count = self.types.len();
        let parameters = self.all[contract].parameters as u32;
        let argument =
            |choice: usize, index| Argument::Type(self.types[choice / count.pow(index) % count]);
        let applied = |choice| Applied {
            contract,
            arguments: (0..parameters).map(|it| argument(choice, it)).collect(),
        };
        (0..count.pow(parameters)).map(applied).collect()
    }

    /// The contract applied to its own parameters.
    pub(super) fn generic(&self, contract: usize) -> Applied {
        Applied {
            contract,
            arguments: (0..self.all[contract].parameters).map(Argument::Parameter).collect(),
        }
    }

    pub(super) fn generate(random: &mut Rng) -> Contracts {
        let mut types = ARGUMENT_TYPES.to_vec();
        random.shuffle(&mut types);
        types.truncate(2);
        let mut contracts = Contracts { all: Vec::new(), types };
        for index in 0..random.usize(4..=9) {
            let parameters = random.pick(&[0, 0, 0, 1, 1, 1, 2]);
            let is_marker = random.one_in(4);
            let counts = if index == 0 || is_marker { 0..=0 } else { 0..=3 };
            let bases = contracts.random_components(random, parameters, counts);
            // Components are sorted by name, which must not be the order of bases.
            let name = format!("{}{index}", random.uppercase());
            contracts.all.push(Contract { name, parameters, bases, operations: Vec::new() });
            for _ in 0..if is_marker { 0 } else { random.pick(&[0, 1, 2, 2, 3, 4]) } {
                let operation = contracts.random_operation(random, index);
                contracts.all[index].operations.push(operation);
            }
            contracts.qualify_collisions(index);
        }
        contracts
    }

    /// Contracts applied to types and to the `parameters` in scope. One often comes again, with
    /// other arguments.
    pub(super) fn random_components(
        &self,
        random: &mut Rng,
        parameters: usize,
        counts: std::ops::RangeInclusive<usize>,
    ) -> Vec<Applied> {
        let mut components: Vec<Applied> = Vec::new();
        for _ in 0..random.usize(counts) {
            let again = components
                .last()
                .filter(|last| random.one_in(if last.arguments.is_empty() { 10 } else { 2 }));
            let contract =
                again.map_or_else(|| random.usize(..self.all.len()), |last| last.contract);
            let arguments = (0..self.all[contract].parameters).map(|_| {
                match parameters > 0 && !random.one_in(3) {
                    true => Argument::Parameter(random.usize(..parameters)),
                    false => Argument::Type(random.pick(&self.types)),
                }
            });
            components.push(Applied { contract, arguments: arguments.collect() });
        }
        components
    }

    fn random_operation(&self, random: &mut Rng, index: usize) -> Operation {
        let Contract { parameters, ref operations, .. } = self.all[index];
        let name = match random.one_in(5) {
            true => format!("shared{}", operations.len()),
            false => format!("{}{index}_{}", random.lowercase(), operations.len()),
        };
        let mut guard = match random.u32(..12) {
            0 => Guard::Never,
            1 | 2 => Guard::Only(Surface::Static),
            3 => Guard::Only(Surface::Dynamic),
            4..=6 if parameters > 0 => Guard::Is(
                Argument::Parameter(random.usize(..parameters)),
                random.pick(&self.types),
                random.bool(),
            ),
            _ => Guard::Always,
        };
        // Most have one signature, so that a wrong slot gives a wrong number and no crash.
        let form = match random.u32(..14) {
            0 if parameters > 0 => Form::Typed,
            1..=4 => {
                random.pick(&[Form::Fallible, Form::FallibleTriple, Form::Pointer, Form::Slice])
            }
            5 => Form::Unerasable(random.usize(..3)),
            _ => Form::Plain,
        };
        if matches!(form, Form::Unerasable(_)) {
            guard = random.pick(&[Guard::Only(Surface::Static), Guard::Never]);
            let name = format!("unerasable{index}_{}", operations.len());
            return Operation { name, mutates: false, guard, form, default: None };
        }
        let mutates = random.one_in(3);
        // A default calls only what is declared before it, so none recurses.
        let callable = self.callable(&[self.generic(index)], mutates);
        // With a body, the namesake of a base's operation could be a derived default for it.
        let is_namesake =
            self.calls(&[self.generic(index)]).iter().any(|call| self.operation(call).name == name);
        let default = (random.bool() && !is_namesake).then(|| DefaultBody {
            tag: random.i64(1..1_000_000),
            calls: (0..random.usize(..=2))
                .filter_map(|_| random.choice(&callable).cloned())
                .collect(),
        });
        Operation { name, mutates, guard, form, default }
    }

    /// The operations that a pointer may call wherever they are active.
    pub(super) fn callable(&self, components: &[Applied], is_mutable: bool) -> Vec<Call> {
        let mut calls = self.calls(components);
        calls.retain(|call| {
            let operation = self.operation(call);
            !matches!(operation.form, Form::Unerasable(_)) && (is_mutable || !operation.mutates)
        });
        calls
    }

    /// A later operation may have taken the name of one that a default calls.
    fn qualify_collisions(&mut self, index: usize) {
        let all = self.calls(&[self.generic(index)]);
        let bodies = self.all[index]
            .operations
            .iter_mut()
            .filter_map(|operation| operation.default.as_mut());
        for call in bodies.flat_map(|body| &mut body.calls) {
            let is_same = |other: &&Call| {
                (&other.applied, other.operation) == (&call.applied, call.operation)
            };
            call.is_qualified = all.iter().find(is_same).is_some_and(|other| other.is_qualified);
        }
    }
}
