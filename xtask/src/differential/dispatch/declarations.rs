//! Spelling contracts, their operations and calls.
//!
//! Every body starts from its argument, and mixes in a tag of its own and the sizes of its types.
//! So a result tells which bodies ran, for which types, and on which surface.

use std::fmt;

use super::contracts::{Applied, Argument, Call, Contracts, Form, Guard, Operation, Surface};
use crate::differential::program::{block, list};

/// What a default body adds on the dynamic surface.
pub(super) const DYNAMIC_BONUS: i64 = 1_000_003;

/// The second argument of a [`Form::Typed`] operation.
pub(super) const TYPED_ARGUMENT: i64 = 5;

/// How far the signature of an implementation departs from the contract's.
#[derive(Clone, Copy, Default)]
pub(super) struct Relaxation {
    pub(super) reads_only: bool,
    pub(super) takes_const: bool,
    pub(super) gives_mutable: bool,
    pub(super) errors: Errors,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Errors {
    #[default]
    All,
    Fewer,
    None,
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Argument::Type(ty) => ty.fmt(f),
            Argument::Parameter(index) => write!(f, "Type{index}"),
        }
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Guard::Always => f.write_str("true"),
            Guard::Never => f.write_str("false"),
            Guard::Only(Surface::Static) => f.write_str("ContractSurface.current().is_static()"),
            Guard::Only(Surface::Dynamic) => f.write_str("ContractSurface.current().is_dyn()"),
            Guard::Is(argument, ty, expected) => {
                write!(f, "{argument} {} {ty}", if *expected { "==" } else { "!=" })
            }
        }
    }
}

pub(super) fn type_parameters(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|index| format!("comptime {}: Numeric", Argument::Parameter(index)))
}

/// A list in parentheses, or nothing for no items.
pub(super) fn parenthesized(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items = list(items);
    if items.is_empty() { items } else { format!("({items})") }
}

impl Operation {
    pub(super) fn signature(&self, arguments: &[Argument], relaxation: Relaxation) -> String {
        let constness = |is_const| if is_const { "const " } else { "" };
        let taken = constness(relaxation.takes_const);
        let given = constness(!relaxation.gives_mutable);
        let errors = match relaxation.errors {
            Errors::All => "!Failure",
            Errors::Fewer => "!Narrow",
            Errors::None => "",
        };
        let rest = match self.form {
            Form::Typed => format!("x: i64, typed: {}) i64", arguments[0]),
            Form::Fallible => format!("x: i64) i64{errors}"),
            Form::FallibleTriple => format!("x: i64) Triple{errors}"),
            Form::Pointer => format!("x: *{taken}i64) *{given}i64"),
            Form::Slice => format!("x: []{taken}i64) []{given}i64"),
            Form::Plain | Form::Unerasable(_) => "x: i64) i64".into(),
        };
        format!(
            "fn {}(self: *{}Self, {rest}",
            self.name,
            constness(!self.mutates || relaxation.reads_only)
        )
    }

    /// A body in which the `middle` lines work on the variable `value`.
    pub(super) fn body(
        &self,
        arguments: &[Argument],
        errors: Errors,
        tag: i64,
        middle: Vec<String>,
    ) -> String {
        let (argument, result) = match self.form {
            Form::Typed => ("(x +% typed as i64)", "value"),
            Form::FallibleTriple => ("x", "spread(value)"),
            Form::Pointer => ("x.*", "keep(value)"),
            Form::Slice => ("x[0]", "keep_all(value)"),
            _ => ("x", "value"),
        };
        let mut lines =
            vec![format!("var value = {argument} *% 31 +% {tag} +% size_of(Self) as i64")];
        lines.extend(
            arguments
                .iter()
                .map(|argument| format!("value = value *% 3 +% size_of({argument}) as i64")),
        );
        lines.extend(middle);
        lines.extend(
            self.failure(errors).map(|(name, _)| format!("if value % 3 == 0 {{ return .{name} }}")),
        );
        lines.push(result.into());
        block(&lines)
    }

    /// The error that a body may give, and the number that a caller makes of it.
    pub(super) fn failure(&self, errors: Errors) -> Option<(&'static str, i64)> {
        match (self.form, errors) {
            (Form::Fallible | Form::FallibleTriple, Errors::All) => Some(("Early", -1)),
            (Form::Fallible | Form::FallibleTriple, Errors::Fewer) => Some(("Late", -2)),
            _ => None,
        }
    }
}

impl Contracts {
    pub(super) fn spell(&self, applied: &Applied) -> String {
        format!("{}{}", self.all[applied.contract].name, parenthesized(&applied.arguments))
    }

    pub(super) fn spell_all(&self, components: &[Applied]) -> String {
        components.iter().map(|applied| self.spell(applied)).collect::<Vec<_>>().join(" & ")
    }

    /// An expression that gives an `i64` to an operation, and makes one of its result.
    pub(super) fn spell_call(&self, call: &Call, receiver: &str, value: &str) -> String {
        let Operation { name, form, .. } = self.operation(call);
        let arguments = match form {
            Form::Typed => format!("{value}, {TYPED_ARGUMENT}"),
            Form::Pointer => format!("keep({value})"),
            Form::Slice => format!("keep_all({value})"),
            _ => value.into(),
        };
        let call = match call.is_qualified {
            true => format!("{}.{name}({receiver}, {arguments})", self.spell(&call.applied)),
            false => format!("{receiver}.{name}({arguments})"),
        };
        match form {
            Form::Fallible => format!("({call} catch as failure {{ code(failure) }})"),
            Form::FallibleTriple => {
                format!("gather({call} catch as failure {{ spread(code(failure)) }})")
            }
            Form::Pointer => format!("{call}.*"),
            Form::Slice => format!("{call}[0]"),
            _ => call,
        }
    }

    pub(super) fn declaration(&self, index: usize) -> String {
        let contract = &self.all[index];
        let arguments = self.generic(index).arguments;
        let parameters = parenthesized(type_parameters(contract.parameters));
        let bases = parenthesized(contract.bases.iter().map(|base| self.spell(base)));
        let operations: Vec<String> =
            contract.operations.iter().map(|it| self.member(it, &arguments)).collect();
        match contract.parameters {
            0 => format!("const {} = contract{bases} {}", contract.name, block(&operations)),
            _ => format!(
                "fn {}{parameters} => contract{bases} {}",
                contract.name,
                block(&operations)
            ),
        }
    }

    fn member(&self, operation: &Operation, arguments: &[Argument]) -> String {
        let Operation { name, guard, form, default, .. } = operation;
        match form {
            Form::Unerasable(0) => {
                return format!("fn {name}(self: *const Self) Self if {guard} {{ return self.* }}");
            }
            Form::Unerasable(1) => {
                return format!("fn {name}() usize if {guard} {{ return size_of(Self) }}");
            }
            Form::Unerasable(_) => {
                return format!("fn {name}(self: Self, comptime n: usize) void if {guard} {{}}");
            }
            _ => {}
        }
        let guard = if *guard == Guard::Always { String::new() } else { format!(" if {guard}") };
        let head = operation.signature(arguments, Relaxation::default()) + &guard;
        let Some(default) = default else { return head };
        let mut middle =
            vec![format!("if {} {{ value +%= {DYNAMIC_BONUS} }}", Guard::Only(Surface::Dynamic))];
        // An `if` on constants is no comptime branch, so it cannot hide an inactive operation.
        let may_be_active = |call: &&Call| {
            [Surface::Static, Surface::Dynamic]
                .iter()
                .any(|it| self.guard(call).holds(*it) != Some(false))
        };
        for call in default.calls.iter().filter(may_be_active) {
            let statement = format!("value = {}", self.spell_call(call, "self", "value"));
            middle.push(match self.guard(call) {
                Guard::Always => statement,
                guard => format!("if {guard} {{ {statement} }}"),
            });
        }
        format!("{head} {}", operation.body(arguments, Errors::All, default.tag, middle))
    }
}
