//! Problems with declarations and their limits.

use catalyst_hir::{Expr, Item, Site};
use catalyst_mono::MAX_INSTANCES;
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Term, Ty,
    bases::MAX_BASES,
    opaque::MAX_SELF_NESTING,
    term::{Fault, MAX_TYPE_DEPTH},
};

use super::{LONGEST_LIST, Writer, editing::Syntax, locate};
use crate::{Code, Diagnostic, Label, Severity};

impl<'db> Writer<'_, 'db> {
    fn on_cycle(&self, others: &[Item<'db>]) -> Vec<Label> {
        others
            .iter()
            .take(LONGEST_LIST)
            .filter_map(|&other| self.at_name(other, "part of the cycle"))
            .collect()
    }

    pub(super) fn definition_cycle(&self, others: &[Item<'db>]) -> Diagnostic {
        self.error(
            Code::DefinitionCycle,
            format!("`{}` is defined in terms of itself", self.own_name()),
        )
        .label("working this out needs its own result")
        .related(self.on_cycle(others))
        .help(if others.is_empty() {
            "define it without itself"
        } else {
            "define one of them without the others"
        })
    }

    pub(super) fn holds_itself(&self, others: &[Item<'db>], through_parameter: bool) -> Diagnostic {
        let name = self.own_name();
        let is_made =
            self.rules().factories && !self.site.item.header(self.db).parameters.is_empty();
        let error = match through_parameter {
            true => self.error(
                Code::InstantiationLimit,
                format!("`{name}` holds itself once its arguments are substituted"),
            ),
            false => self.error(Code::DefinitionCycle, format!("`{name}` holds itself by value")),
        };
        error.label("this would have no end in memory").related(self.on_cycle(others)).help(
            format!(
                "hold it through a pointer, such as `?*{}`",
                if is_made { "Self" } else { name }
            ),
        )
    }

    pub(super) fn missing_body(&self) -> Diagnostic {
        let warning = self.error(Code::MissingBody, format!("`{}` has no body", self.own_name()));
        Diagnostic { severity: Severity::Warning, ..warning }
            .note("this becomes an error once the entry point can reach it")
            .help(self.words.give_body)
    }

    pub(super) fn reachable_missing_body(&self, caller: Option<Site<'db>>) -> Diagnostic {
        self.error(
            Code::MissingBody,
            format!("`{}` has no body, and the program needs it", self.own_name()),
        )
        .related(self.at(caller, "needed here"))
        .help(self.words.give_body)
    }

    pub(super) fn value_parameter_type(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(
            Code::TypeMismatch,
            format!("a comptime parameter cannot have the type `{}`", self.spell(ty)),
        )
        .note(self.words.comptime_parameter_types)
    }

    pub(super) fn extern_signature(&self) -> Diagnostic {
        self.error(
            Code::TypeMismatch,
            format!("the {} `{}` has no C signature", self.words.c_function, self.own_name()),
        )
        .label("not a scalar or a concrete thin pointer")
        .help("pass a struct by pointer, and a slice as a pointer and a length")
    }

    pub(super) fn main_signature(&self) -> Diagnostic {
        self.error(Code::TypeMismatch, "this `main` cannot start a program")
            .note("`main` has a body and no parameters, and returns `void`, `i32`, or an error union of either")
    }

    pub(super) fn missing_return(&self, ty: Ty<'db>) -> Diagnostic {
        let error = self
            .error(
                Code::MissingReturn,
                format!("`{}` can reach its end without returning", self.own_name()),
            )
            .label(format!("every path must return `{}`", self.spell(ty)));
        let Some(block) = self.declaration(self.site.item).child(K::Block) else {
            return error.note("what follows its `=>` is `void`");
        };
        let has_tail = self.rules().tail_values;
        let open_if = block
            .last_child()
            .and_then(|last| last.of_kind(K::IfExpr)?.last_child()?.of_kind(K::Branch));
        let error = if has_tail && open_if.is_some() {
            error.note("an `if` without `else` has no value")
        } else {
            error
        };
        if let Some(last) = block.last_child().filter(|last| !has_tail && self.has_value(last)) {
            return error
                .note("a function's last expression is not its result")
                .advise(self.fix("return it", [last.prepend("return ")]));
        }
        let end =
            block.token(K::RBrace).map(|brace| locate(self.db, block.file, brace.text_range()));
        error
            .related(end.map(|location| Label { location, message: "a path gets here".into() }))
            .help(self.words.end_with_result)
    }

    /// Whether the last statement of the function's body looks like its result.
    fn has_value(&self, last: &Syntax) -> bool {
        let Some(body) = self.site.item.body(self.db) else { return false };
        let Expr::Block(statements) = &body.code.exprs[body.root] else { return false };
        // As a statement, a choice has no type of its own. Its first branch tells.
        let mut tail = statements.last().copied();
        while let Some(expr) = tail {
            tail = match &body.code.exprs[expr] {
                Expr::If { branches, otherwise: Some(_) } => {
                    branches.first().map(|branch| branch.body)
                }
                Expr::Match { arms, .. } => arms.first().map(|arm| arm.value),
                Expr::Block(statements) => statements.last().copied(),
                _ => {
                    let ty = self.type_of(self.site.item.body_site(expr));
                    return last.kind() != K::Block
                        && ty.is_some_and(|ty| ty != Term::VOID && ty != Term::NEVER);
                }
            };
        }
        false
    }

    pub(super) fn opaque_mismatch(
        &self,
        first: Site<'db>,
        expected: Ty<'db>,
        found: Ty<'db>,
    ) -> Diagnostic {
        let [expected, found] = self.quote_apart(expected, found);
        let choice = if self.has_preview() { "an enum of both, or " } else { "" };
        self.error(
            Code::OpaqueMismatch,
            format!("`{}` hides one type, but returns two", self.own_name()),
        )
        .label(format!("this is {found}"))
        .related(self.at(self.result_site(self.site.item), "this stands for one concrete type"))
        .related(self.at(first, format!("this is {expected}")))
        .help(format!("to choose at run time, return {choice}a `dyn` pointer or box"))
    }

    pub(super) fn opaque_recursive(&self, holds_itself: bool) -> Diagnostic {
        let (fault, help) = match holds_itself {
            true => ("holds itself", "erase the inner value, as in `Box(dyn C)`"),
            false => ("is never named", "return a value of a concrete type on at least one path"),
        };
        self.error(
            Code::OpaqueRecursive,
            format!("the type that `{}` hides {fault}", self.own_name()),
        )
        .help(help)
    }

    fn with_chain(&self, error: Diagnostic, chain: &[Term<'db>]) -> Diagnostic {
        if chain.len() < 2 {
            return error;
        }
        let steps: Vec<String> =
            chain.iter().map(|&instance| format!("`{}`", self.spell(instance))).collect();
        error.note(format!("the chain of instances starts {}", steps.join(" -> ")))
    }

    pub(super) fn fault(&self, fault: Fault, chain: &[Term<'db>]) -> Diagnostic {
        let (code, message) = match fault {
            Fault::Overflow => {
                (self.words.comptime_trap, "this comptime expression overflows".into())
            }
            Fault::DivisionByZero => {
                (self.words.comptime_trap, "this comptime expression divides by zero".into())
            }
            Fault::OversizedShift => {
                (self.words.comptime_trap, "this comptime expression shifts too far".into())
            }
            Fault::OutOfRange => {
                (self.words.comptime_trap, "this comptime index is out of range".into())
            }
            Fault::TooDeep => (
                Code::InstantiationLimit,
                format!("a type here is nested over {MAX_TYPE_DEPTH} deep"),
            ),
            Fault::TooLarge => {
                (Code::InstantiationLimit, "a type here is too large for the target".into())
            }
            Fault::TooManyParts => (
                Code::InstantiationLimit,
                format!(
                    "a constant here has over {} fields and elements",
                    catalyst_mono::MAX_CONSTANT_PARTS
                ),
            ),
            Fault::Endless => (
                Code::InstantiationLimit,
                "working this out needs further types without end".into(),
            ),
            Fault::NoSuchWidth => (Code::UnsupportedWidth, "no number type has this width".into()),
            Fault::Cyclic => (Code::DefinitionCycle, "this depends on its own answer".into()),
        };
        let error = self.with_chain(self.error(code, message), chain);
        match fault {
            Fault::Overflow if !self.has_preview() => error.help("use a wider type"),
            Fault::TooManyParts if !self.has_preview() => error.help("build it at run time"),
            Fault::TooLarge if !self.has_preview() => {
                error.help("make it smaller, or allocate its elements")
            }
            Fault::NoSuchWidth => error.note("an integer has 1 to 128 bits, and a float 32 or 64"),
            Fault::Overflow => error.help("use a wider type, or a wrapping operator such as `+%`"),
            Fault::TooDeep | Fault::Endless => {
                let test = self.words.a_comptime_if;
                error.help(format!("stop the type from growing: erase it to `dyn`, or end the recursion with {test}"))
            }
            Fault::TooManyParts => {
                error.help("repeat an element with `[value; count]`, or build it at run time")
            }
            Fault::TooLarge => error.help("make it smaller, or keep its elements in a `List`"),
            _ => error,
        }
    }

    pub(super) fn too_many_instances(&self, is_nested: bool, chain: &[Term<'db>]) -> Diagnostic {
        let message = match is_nested {
            true => {
                format!("a function is instantiated within itself over {MAX_SELF_NESTING} deep")
            }
            false => format!("the program needs over {MAX_INSTANCES} instances"),
        };
        self.with_chain(self.error(Code::InstantiationLimit, message), chain).help(format!(
            "end the recursion with {}, or pass the value at run time",
            self.words.a_comptime_if
        ))
    }

    pub(super) fn too_many_bases(&self) -> Diagnostic {
        self.error(
            Code::InstantiationLimit,
            format!("the bases of `{}` grow too far", self.own_name()),
        )
        .note(format!(
            "a contract has at most {MAX_BASES} applied bases, nested at most {MAX_TYPE_DEPTH} deep"
        ))
    }
}
