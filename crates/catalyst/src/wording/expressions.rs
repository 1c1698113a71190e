//! Problems with values and their types.

use catalyst_hir::{Item, Name, Site};
use catalyst_ty::{
    Head, Term, Ty,
    conformance::Unmet,
    generics::generics,
    problem::{Action, Immutable, Jump, LiteralKind, MemberKind, NotComptime, Sort, Uninferred},
};

use super::{Writer, counted, list, plural};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    pub(super) fn mismatch(&self, expected: Ty<'db>, found: Ty<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let (db, wanted, given) = (self.db, self.spell(expected), self.spell(found));
        let error = self.error(Code::TypeMismatch, format!("expected `{wanted}`, found `{given}`"));
        let error = error.related(self.at(origin, "expected because of this"));
        match (expected.head(db), found.head(db)) {
            (Head::Int(_) | Head::Float(_), Head::Int(_) | Head::Float(_)) => {
                error.help(format!("numbers never convert by themselves; write `as {wanted}`"))
            }
            (Head::Pointer { is_mutable: true }, Head::Pointer { is_mutable: false })
            | (Head::Slice { is_mutable: true }, Head::Slice { is_mutable: false }) => {
                error.note("constness is never dropped: only a `var` gives a pointer that can write")
            }
            (Head::Opaque(_), Head::Opaque(_)) => {
                error.note("each function and set of arguments hides a type of its own")
            }
            (Head::Parameter(..), Head::Parameter(..)) if wanted == given => error
                .note("each `impl` parameter has a type of its own")
                .help("name one type with `comptime T: C`, and use it for both"),
            _ if wanted == given => error.note("these are different types with the same name"),
            _ => error,
        }
    }

    pub(super) fn unexpected_literal(&self, expected: Ty<'db>, literal: LiteralKind) -> Diagnostic {
        let (found, needed) = match literal {
            LiteralKind::Null => ("`null`", "optional"),
            LiteralKind::Struct => ("a struct literal", "struct"),
            LiteralKind::Variant => ("a variant", "enum"),
        };
        let expected = self.spell(expected);
        self.error(Code::TypeMismatch, format!("expected `{expected}`, found {found}"))
            .label(format!("`{expected}` is no {needed}"))
    }

    pub(super) fn wrong_sort(&self, expected: Sort, found: Sort) -> Diagnostic {
        let noun = |sort| match sort {
            Sort::Value => "a value",
            Sort::Type => "a type",
            Sort::Constraint => "a constraint",
            Sort::Module => "a module",
            Sort::Function => "a function",
            Sort::ParameterKind => "a kind of comptime parameter",
        };
        let error = self.error(Code::TypeMismatch, format!("expected {}, found {}", noun(expected), noun(found)));
        match (expected, found) {
            (Sort::Value, Sort::Function) => error.help("call it, or take its address with `&`"),
            (_, Sort::ParameterKind) => error.help("this stands only after `comptime name:`"),
            _ => error,
        }
    }

    pub(super) fn out_of_range(&self, ty: Ty<'db>) -> Diagnostic {
        let error = self.error(Code::TypeMismatch, format!("this literal does not fit `{}`", self.spell(ty)));
        if ty.is_number() { error } else { error.note("`Numeric` promises only the literals 0 to 127") }
    }

    pub(super) fn not_an_error_set(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::TypeMismatch, format!("expected an error set, found `{}`", self.spell(ty)))
    }

    pub(super) fn errors_not_allowed(&self, errors: Ty<'db>, allowed: Option<Ty<'db>>) -> Diagnostic {
        let Some(allowed) = allowed else {
            return self
                .error(Code::TypeMismatch, format!("`try` passes errors on, but `{}` returns none", self.own_name()))
                .help("add `!` to its return type, or handle them with `catch`");
        };
        let spelled = errors.error_members(self.db).iter().map(|&member| match member.head(self.db) {
            Head::ErrorName(name) => format!("error.{}", name.as_str(self.db)),
            _ => self.spell(member),
        });
        self.error(Code::TypeMismatch, format!("`{}` does not include {}", self.spell(allowed), list(spelled)))
            .help("widen the set, or handle the rest with `catch`")
    }

    pub(super) fn variant_payload(&self, name: &str, payload: Option<Ty<'db>>) -> Diagnostic {
        self.error(
            Code::ArgumentCount,
            match payload {
                Some(ty) => format!("the variant `{name}` takes one `{}`", self.spell(ty)),
                None => format!("the variant `{name}` has no payload"),
            },
        )
    }

    pub(super) fn invalid_operand(&self, action: Action, ty: Ty<'db>) -> Diagnostic {
        let spelled = self.spell(ty);
        let takes = |what: &str, wanted: &str| format!("{what} takes {wanted}, not `{spelled}`");
        let error = self.error(
            Code::InvalidOperand,
            match action {
                Action::Binary(op) => format!("`{spelled}` has no operator `{}`", op.spelling()),
                Action::CompareWithNull => format!("`{spelled}` is no optional, so it is never `null`"),
                Action::Negate => takes("`-`", "a signed integer or a float"),
                Action::Not => takes("`!`", "a `bool`"),
                Action::Complement => takes("`~`", "an integer"),
                Action::Cast => format!("`as` converts between numbers, and `{spelled}` is none"),
                Action::Dereference => format!("`{spelled}` cannot be dereferenced"),
                Action::Index => takes("indexing", "an array or a slice"),
                Action::Call => format!("a value of type `{spelled}` cannot be called"),
                Action::Iterate => takes("`for`", "an array, a slice or a range"),
                Action::Count => takes("a range", "integers"),
                Action::Match => takes("`match`", "an enum, an integer, a `bool` or an error"),
                Action::Try => takes("`try`", "an error union"),
                Action::Catch => takes("`catch`", "an error union"),
                Action::Orelse => takes("`orelse`", "an optional"),
                Action::Unwrap => takes("unwrapping", "an optional"),
                Action::Print => takes("`print`", "numbers, `bool`s, strings and errors"),
                Action::Destructure => takes("a `{ }` parameter", "a struct, or a pointer to a struct or a shape"),
                Action::PointerMethod => format!("this pointer method does not apply to `{spelled}`"),
            },
        );
        match (action, ty.head(self.db)) {
            (Action::Binary(_), Head::Parameter(..)) => error
                .note("generic code has only what its constraints promise; `Numeric` gives `+ - * /` and comparisons"),
            (Action::Dereference, Head::Pointer { .. }) => error.help("say what it points to with `.as_type(T)`"),
            (Action::Iterate, _) => error.help("walk an iterator with `while const item = it.next() { }`"),
            (Action::PointerMethod, _) => {
                error.note("`as_type` and `as_slice` start from `*opaque`, and `cast` from a thin pointer")
            }
            _ => error,
        }
    }

    pub(super) fn unknown_member(
        &self,
        owner: Term<'db>,
        name: &str,
        member: MemberKind,
        unmet: Option<&Unmet<'db>>,
    ) -> Diagnostic {
        let noun = match member {
            MemberKind::Field => "field",
            MemberKind::Method => "method",
            MemberKind::Variant => "variant",
            MemberKind::Associated => "function",
        };
        let error = self.error(Code::UnknownMember, format!("`{}` has no {noun} `{name}`", self.spell(owner)));
        match (unmet, owner.head(self.db)) {
            (Some(unmet), _) => self.with_unmet_chain(error, unmet),
            (_, Head::Parameter(..)) => error.note("generic code has only what its constraints promise"),
            (_, Head::Opaque(function)) => error
                .related(self.at_name(function, "this function hides its type"))
                .note("callers have only what its constraint promises"),
            (_, Head::Dyn) => error.note("an erased value has only the operations of its contracts"),
            _ => error,
        }
    }

    pub(super) fn no_receiver(&self, function: Item<'db>, owner: Ty<'db>) -> Diagnostic {
        let name = self.name(function);
        self.error(Code::UnknownMember, format!("`{name}` has no receiver, so it is not called on a value"))
            .related(self.at_name(function, "its first parameter is not `Self`, `*Self` or `*const Self`"))
            .help(format!("call it as `{}.{name}(...)`", self.spell(owner)))
    }

    pub(super) fn missing_fields(&self, ty: Ty<'db>, names: &[Name]) -> Diagnostic {
        self.error(
            Code::MissingField,
            format!("this `{}` lacks the {} {}", self.spell(ty), plural(names.len(), "field"), list(names)),
        )
    }

    pub(super) fn argument_count(&self, callee: Option<Item<'db>>, expected: usize, found: usize) -> Diagnostic {
        let name = callee.map_or("this function".into(), |callee| format!("`{}`", self.name(callee)));
        self.error(Code::ArgumentCount, format!("{name} takes {}, but is given {found}", counted(expected, "argument")))
            .related(callee.and_then(|callee| self.at_name(callee, "declared here")))
    }

    pub(super) fn cannot_infer(&self, what: &Uninferred<'db>) -> Diagnostic {
        let (message, help) = match *what {
            Uninferred::Argument(ref name) => (format!("nothing here determines `{name}`"), "write it out"),
            Uninferred::Placeholder => ("nothing here determines this `_`".into(), "write it out"),
            Uninferred::Literal => (
                "this takes its type from its surroundings, which give none".into(),
                "name the type, or annotate the binding",
            ),
            Uninferred::ErrorSet => (
                "errors are inferred only in the return type of a declared function".into(),
                "name the set, as in `T!E`",
            ),
            Uninferred::ConformanceParameter(conformance, index) => (
                format!("nothing determines `{}`", generics(self.db, conformance).parameters[index as usize].name),
                "each parameter of a conformance must appear in the contract's arguments or in the type",
            ),
        };
        self.error(Code::CannotInfer, message).help(help)
    }

    pub(super) fn not_mutable(&self, cause: Immutable<'db>, callee: Option<Item<'db>>) -> Diagnostic {
        let message = match callee {
            Some(callee) => format!("`{}` takes `*Self`, but its receiver is readonly", self.name(callee)),
            None => "this place is readonly".into(),
        };
        let error = self.error(Code::NotMutable, message);
        match cause {
            Immutable::Constant(site) => error.related(self.at(site, "declared `const`")).help("declare it with `var`"),
            Immutable::Binding(site) => {
                error.related(self.at(site, "this is a readonly copy")).help("copy it to a `var`")
            }
            Immutable::Behind(ty) => error.label(format!("reached through `{}`", self.spell(ty))),
            Immutable::Temporary => error.label("this is a temporary").help("put it in a `var` first"),
        }
    }

    pub(super) fn non_exhaustive(&self, ty: Ty<'db>, missing: &[String]) -> Diagnostic {
        self.error(Code::NonExhaustiveMatch, format!("this `match` does not cover every `{}`", self.spell(ty)))
            .help(format!("add {} for {}", if missing.len() == 1 { "an arm" } else { "arms" }, list(missing)))
    }

    pub(super) fn unhandled_error(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::UnhandledError, format!("this `{}` may be an error, and nothing looks at it", self.spell(ty)))
            .help("pass it on with `try`, handle it with `catch`, or drop it with `_ =`")
    }

    pub(super) fn invalid_jump(&self, jump: Jump) -> Diagnostic {
        self.error(
            Code::InvalidJump,
            match jump {
                Jump::OutsideLoop => "there is no loop around this",
                Jump::OutOfDefer => "control cannot jump out of a `defer`",
            },
        )
    }

    pub(super) fn not_comptime(&self, cause: NotComptime) -> Diagnostic {
        let (message, note) = match cause {
            NotComptime::RuntimeValue => (
                "this is not known at compile time",
                "comptime values are literals, constants, comptime parameters, reflection, and operators on them",
            ),
            NotComptime::Call => ("a call has no value at compile time", "functions are not run while compiling"),
            NotComptime::Surface => {
                ("`surface` has no value here", "it stands only in a contract, directly in a guard or an `if comptime`")
            }
            NotComptime::SelfInGuard => {
                ("an operation's guard may not mention `Self`", "every implementer has the same vtable shape")
            }
            NotComptime::ArrayLength => (
                "an array's length may not be computed from parameters",
                "it is a constant, or a lone comptime parameter",
            ),
            NotComptime::Pattern => {
                ("this is no pattern", "a pattern is a variant, `_`, or a constant integer, `bool` or error")
            }
        };
        self.error(Code::NotComptime, message).note(note)
    }
}
