//! Chains of generic code that see no impl themselves. Each step calls an operation, and hands the
//! value on.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{
    conformances::Scope,
    family::{Family, Operation},
};
use crate::differential::{
    Feature,
    program::{Draw, block},
};

pub(super) const SUPPORT: &str =
    "pub const Relay = contract { fn relay(self: *const Self, x: i64) i64 }
pub fn relay_static(relay: *const impl Relay, x: i64) i64 => relay.relay(x)
pub fn relay_dyn(relay: *const dyn Relay, x: i64) i64 => relay.relay(x)";

/// These count only if the adapters give different values.
pub(super) const NEED_TWO_VALUES: [Feature; 5] = [
    Feature::TwoAdaptersInAnInstance,
    Feature::TwoAdaptersInADefault,
    Feature::TwoAdaptersInAFactory,
    Feature::TwoAdaptersInABase,
    Feature::TwoAdaptersInAVtable,
];

/// How a step takes the value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Dyn,
    ImplPointer,
    /// The function's type parameter has the contract as its constraint.
    Constrained,
    /// The step hides the value behind an opaque result.
    Opaque,
    Boxed,
    /// The function's guard asks for the contract.
    Guarded,
    /// The step is a method of a factory's type.
    Factory,
    /// The step is an impl for a wrapper, whose binder has the contract as its constraint.
    Binder,
    /// The same, with a guard in place of the constraint.
    GuardedImpl,
}

/// The forms that need no name for the value's type.
const NAMELESS: [Form; 5] =
    [Form::Dyn, Form::ImplPointer, Form::Constrained, Form::Opaque, Form::Boxed];
const NAMED: [Form; 4] = [Form::Guarded, Form::Factory, Form::Binder, Form::GuardedImpl];

impl Form {
    fn is_erased(self) -> bool {
        matches!(self, Form::Dyn | Form::Boxed)
    }

    /// What the step calls the type of its value.
    fn type_name(self) -> Option<&'static str> {
        (self == Form::Constrained || NAMED.contains(&self)).then_some("T")
    }
}

struct Step {
    form: Form,
    contract: usize,
    operation: Operation,
    /// Whether a wrapper is reached through a vtable.
    is_relayed_dynamically: bool,
}

pub(super) struct Route<'f> {
    family: &'f Family,
    index: usize,
    argument: i64,
    steps: Vec<Step>,
}

impl<'f> Route<'f> {
    pub(super) fn generate(
        random: &mut Rng,
        family: &'f Family,
        index: usize,
        mut contract: usize,
    ) -> Route<'f> {
        let mut steps: Vec<Step> = Vec::new();
        for _ in 0..random.usize(1..=4) {
            let form = match steps.last().map(|step| step.form) {
                Some(last) if last.is_erased() => Form::Dyn,
                Some(last) if last.type_name().is_none() => random.pick(&NAMELESS),
                _ if random.bool() => random.pick(&NAMELESS),
                _ => random.pick(&NAMED),
            };
            let operation = random.pick(&family.operations(contract));
            steps.push(Step { form, contract, operation, is_relayed_dynamically: random.bool() });
            if random.bool() {
                contract = random.pick(&family.closure(contract));
            }
        }
        Route { family, index, argument: random.i64(0..100), steps }
    }

    pub(super) fn takes_a_nameless_type(&self) -> bool {
        NAMELESS.contains(&self.steps[0].form)
    }

    /// What the route gives for a value that enters it in this scope.
    pub(super) fn predict(&self, scope: &Scope<'_>, features: &mut BTreeSet<Feature>) -> i64 {
        let mut value = self.argument;
        for step in &self.steps {
            value = scope.call(step.operation, value, features);
            features.insert(match step.form {
                Form::Dyn | Form::Boxed => Feature::TwoAdaptersInAVtable,
                Form::ImplPointer | Form::Constrained | Form::Opaque | Form::Guarded => {
                    Feature::TwoAdaptersInAnInstance
                }
                Form::Factory => Feature::TwoAdaptersInAFactory,
                Form::Binder => Feature::InlineBinder,
                Form::GuardedImpl => Feature::ImplGuard,
            });
            features.extend(
                (step.contract != self.steps[0].contract).then_some(Feature::TwoAdaptersInABase),
            );
        }
        value
    }

    /// An expression that sends what `pointer` points to along the route.
    pub(super) fn call(&self, ty: Option<&str>, pointer: &str) -> String {
        self.enter(0, ty, pointer, &self.argument.to_string())
    }

    fn enter(&self, position: usize, ty: Option<&str>, pointer: &str, argument: &str) -> String {
        let step = &self.steps[position];
        let name = format!("{}_{position}", self.index);
        let ty = ty.unwrap_or("_");
        let wrapper = format!("Step{name}({ty}){{ .inner = ({pointer}).* }}");
        match step.form {
            Form::Dyn | Form::ImplPointer => format!("step{name}({pointer}, {argument})"),
            Form::Constrained | Form::Opaque | Form::Boxed | Form::Guarded => {
                format!("step{name}({ty}, {pointer}, {argument})")
            }
            Form::Factory => format!("{wrapper}.run({argument})"),
            Form::Binder | Form::GuardedImpl => {
                format!(
                    "relay_{}(&{wrapper}, {argument})",
                    if step.is_relayed_dynamically { "dyn" } else { "static" }
                )
            }
        }
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = String> {
        (0..self.steps.len()).map(|position| self.declaration(position))
    }

    fn declaration(&self, position: usize) -> String {
        let Step { form, contract, operation, .. } = self.steps[position];
        let name = format!("{}_{position}", self.index);
        let contract = self.family.name(contract);
        let value = format!("it.{}(x)", self.family.operation_name(operation));
        let is_last = position + 1 == self.steps.len();
        let result =
            if is_last { value } else { self.enter(position + 1, form.type_name(), "it", &value) };
        let body = |lines: &[&str]| {
            block(&lines.iter().copied().chain([&*result]).map(String::from).collect::<Vec<_>>())
        };
        let generic =
            format!("pub fn step{name}(comptime T: {contract}, given: *const T, x: i64) i64");
        let method = |name| {
            format!(
                "fn {name}(self: *const Self, x: i64) i64 {}",
                body(&["const it = &self.inner"])
            )
        };
        let wrapper = format!("pub fn Step{name}(comptime T: Type) => struct {{ inner: T }}");
        let relay = block(&[method("relay")]);
        match form {
            Form::Dyn => {
                format!("pub fn step{name}(it: *const dyn {contract}, x: i64) i64 => {result}")
            }
            Form::ImplPointer => {
                format!("pub fn step{name}(it: *const impl {contract}, x: i64) i64 => {result}")
            }
            Form::Constrained => format!("{generic} {}", body(&["const it = given"])),
            Form::Opaque => format!(
                "fn hide{name}(comptime T: {contract}, it: *const T) comptime {contract} => it.*\n{generic} {}",
                body(&[&format!("const hidden = hide{name}(T, given)"), "const it = &hidden"])
            ),
            Form::Boxed => {
                let boxed = format!(
                    "var boxed = box_dyn({contract}, T, heap(), given.*) catch panic(\"full\")"
                );
                format!(
                    "{generic} {}",
                    body(&[&boxed, "defer boxed.dispose()", "const it = boxed.ptr_const()"])
                )
            }
            Form::Guarded => format!(
                "pub fn step{name}(comptime T: Type, it: *const T, x: i64) i64 if T.implements({contract}) {}",
                body(&[])
            ),
            Form::Factory => {
                let members = block(&["inner: T".into(), method("run")]);
                format!("pub fn Step{name}(comptime T: {contract}) => struct {members}")
            }
            Form::Binder => {
                format!("{wrapper}\npub impl Step{name}(comptime T: {contract}) as Relay {relay}")
            }
            Form::GuardedImpl => {
                format!(
                    "{wrapper}\npub impl Step{name}(comptime T: Type) as Relay if T.implements({contract}) {relay}"
                )
            }
        }
    }
}
