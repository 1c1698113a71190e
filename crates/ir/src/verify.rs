//! The verifier. Back ends rely on all that it checks.

/// Returns the formatted message as an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

mod function;
mod global;
mod layout;
mod program;
mod rvalue;
mod scope;
mod vtable;

use std::{error, fmt};

use rustc_hash::FxHashSet;

use self::scope::Scope;
use crate::{Extern, IntType, Module, TypeKind};

/// The first broken rule that [`Module::verify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    place: String,
    problem: String,
}

impl VerifyError {
    /// Where the rule is broken, such as ``function `main`, bb2, instruction 0``.
    pub fn place(&self) -> &str {
        &self.place
    }

    /// What is wrong there.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "invalid IR in {}: {}", self.place, self.problem)
    }
}

impl error::Error for VerifyError {}

/// The outcome of a check that does not know its place.
type Checked<T = ()> = Result<T, String>;

fn at<T>(checked: Checked<T>, place: fmt::Arguments<'_>) -> Result<T, VerifyError> {
    checked.map_err(|problem| VerifyError { place: place.to_string(), problem })
}

impl Module {
    /// Checks types, layouts, references, control flow and vtables, in time linear in the size of
    /// the module.
    ///
    /// # Errors
    ///
    /// The first broken rule, with its place.
    pub fn verify(&self) -> Result<(), VerifyError> {
        let scope = at(Scope::new(self), format_args!("the module"))?;
        let mut type_names = FxHashSet::default();
        for ty in self.types() {
            let checked = match type_names.insert(ty.name()) {
                true => layout::check(&scope, ty),
                false => Err("a different type has the same name".to_owned()),
            };
            at(checked, format_args!("type `{ty}`"))?;
        }
        for shape in &self.shapes {
            at(vtable::check_shape(&scope, shape), format_args!("shape `{}`", shape.symbol))?;
        }
        for vtable in &self.vtables {
            at(vtable::check(&scope, vtable), format_args!("vtable `{}`", vtable.symbol))?;
        }
        for global in &self.globals {
            at(global::check(&scope, global), format_args!("global `{}`", global.symbol))?;
        }
        for external in &self.externs {
            at(check_extern(external), format_args!("extern `{}`", external.symbol))?;
        }
        for program in &self.programs {
            at(program::check(&scope, program), format_args!("program `{}`", program.name))?;
        }
        for function in &self.functions {
            function::check(&scope, function)?;
        }
        at(check_entry_points(&scope, self), format_args!("the entry points"))?;
        at(check_origins(&scope, self), format_args!("the origins"))
    }
}

fn check_extern(external: &Extern) -> Checked {
    ensure!(
        !external.name.is_empty() && !external.name.contains('\0'),
        "{:?} is no name for a linker",
        external.name
    );
    let is_c_scalar = |kind: &TypeKind| {
        matches!(kind, TypeKind::Bool | TypeKind::Int(_) | TypeKind::Float(_) | TypeKind::Pointer)
    };
    for parameter in &external.signature.parameters {
        ensure!(is_c_scalar(parameter.kind()), "C cannot take a `{parameter}`");
    }
    let result = &external.signature.result;
    ensure!(
        is_c_scalar(result.kind()) || *result.kind() == TypeKind::Void,
        "C cannot return a `{result}`"
    );
    Ok(())
}

fn check_entry_points(scope: &Scope<'_>, module: &Module) -> Checked {
    if let Some(entry) = &module.entry {
        let signature = &scope.function(entry)?.signature;
        let status = TypeKind::Int(IntType { bits: 32, signed: true });
        ensure!(
            signature.parameters.is_empty() && *signature.result.kind() == status,
            "`{entry}` is `{signature}`, but the entry must be `fn() -> i32`"
        );
    }
    module.roots.iter().try_for_each(|root| scope.function(root).map(drop))
}

fn check_origins(scope: &Scope<'_>, module: &Module) -> Checked {
    for (symbol, origin) in &module.origins {
        scope.function(symbol)?;
        ensure!(origin.line > 0, "`{symbol}` starts on line 0, but lines count from 1");
    }
    // Each origin is of a different function, so counting them saves looking them up.
    if module.origins.len() < module.functions.len() {
        for function in &module.functions {
            ensure!(
                module.origins.contains_key(&function.symbol),
                "`{}` has no origin",
                function.symbol
            );
        }
    }
    Ok(())
}
