//! Problems with operators, calls and control flow.

use catalyst_hir::{BinaryOp, Expr, Item};
use catalyst_syntax::{SyntaxKind as K, TextRange, TextSize};
use catalyst_ty::{
    Head, Term, Ty,
    generics::generics,
    problem::{Action, Jump, NotComptime, Uninferred},
    semantics::{Referent, semantics},
    signature::signature,
};

use super::{
    Writer, counted, list, locate,
    stubs::{MOST_STUBS, PLACEHOLDER},
};
use crate::{Code, Diagnostic, Label};

impl<'db> Writer<'_, 'db> {
    /// Whether a `try` here could return these errors.
    pub(super) fn can_pass_on(&self, errors: Ty<'db>) -> bool {
        let db = self.db;
        let signature = signature(self.db, self.site.item);
        let is_deferred =
            self.syntax(self.site).node.ancestors().any(|node| node.kind() == K::DeferStmt);
        let Some((_, allowed)) = signature.result.as_error_union(db).filter(|_| !is_deferred)
        else {
            return false;
        };
        signature.infers_errors(db)
            || allowed == Term::any_error(db)
            || errors.error_members(db).iter().all(|it| allowed.error_members(db).contains(it))
    }

    pub(super) fn errors_not_allowed(
        &self,
        errors: Ty<'db>,
        allowed: Option<Ty<'db>>,
    ) -> Diagnostic {
        let function = self.site.item;
        let result = self.result_site(self.site.item);
        let Some(allowed) = allowed else {
            let result_type = self
                .declaration(function)
                .child(K::ReturnType)
                .filter(|_| self.owns_signature(function));
            return self
                .error(
                    Code::TypeMismatch,
                    format!("`try` passes errors on, but `{}` returns none", self.own_name()),
                )
                .label("this may return an error")
                .related(self.at(result, "this has no `!`"))
                .offer(result_type.map(|ty| self.fix("let the function fail", [ty.append("!")])))
                .help("`catch` handles the error here instead");
        };
        let spelled =
            errors.error_members(self.db).iter().map(|&member| match member.head(self.db) {
                Head::ErrorName(name) if member.arguments(self.db).is_empty() => {
                    format!("error.{}", name.as_str(self.db))
                }
                _ => self.spell(member),
            });
        let is_result = signature(self.db, function)
            .result
            .as_error_union(self.db)
            .is_some_and(|it| it.1 == allowed);
        let db = self.db;
        let mut cases = self.scope.affordable(errors.error_members(db));
        let namesake = cases.find_map(|&case| {
            let mut others = self.scope.affordable(allowed.error_members(db));
            Some([
                case,
                *others.find(|other| {
                    other.head(db) == case.head(db) && matches!(case.head(db), Head::ErrorName(_))
                })?,
            ])
        });
        let mut error = self
            .error(
                Code::TypeMismatch,
                format!("`{}` does not include {}", self.spell(allowed), list(spelled)),
            )
            .related(self.at(result.filter(|_| is_result), "only these errors may be returned"));
        if let Some([case, other]) = namesake {
            let [case, other] = self.quote_apart(case, other);
            error = error.note(format!(
                "an error belongs to the set that declares it, so {case} is not {other}"
            ));
        }
        match errors == Term::any_error(db) {
            true => error
                .note("`Error` holds any error, and never narrows")
                .help("allow `Error`, or handle it with `catch`"),
            false => error.help(self.words.widen_errors),
        }
    }

    pub(super) fn invalid_operand(&self, action: Action, ty: Ty<'db>) -> Diagnostic {
        if let (
            Action::Binary(op),
            Head::Contract(_) | Head::Intersection | Head::Shape | Head::Numeric,
        ) = (action, ty.head(self.db))
        {
            return self.sum_of_constraints(op);
        }
        if let Some(error) =
            self.rules().operator_contracts.then(|| self.missing_operator(action, ty)).flatten()
        {
            return error;
        }
        let spelled = self.spell(ty);
        let takes = |what: &str, wanted: &str| format!("{what} takes {wanted}, not `{spelled}`");
        let error = self.error(
            Code::InvalidOperand,
            match action {
                Action::Binary(op) => format!("`{spelled}` has no operator `{}`", op.spelling()),
                Action::CompareWithNull => {
                    format!("`{spelled}` is no optional, so it is never `null`")
                }
                Action::Negate => takes("`-`", "a signed integer or a float"),
                Action::Not => takes(self.words.not, "a `bool`"),
                Action::Complement => takes("`~`", "an integer"),
                Action::Cast => format!("`as` converts between numbers, and `{spelled}` is none"),
                Action::Convert => format!("this conversion does not apply to `{spelled}`"),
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
                Action::Destructure => {
                    takes(self.words.destructuring, "a struct, or a pointer to a struct or a shape")
                }
                Action::PointerMethod => {
                    format!("this pointer method does not apply to `{spelled}`")
                }
            },
        );
        match (action, ty.head(self.db)) {
            (Action::Binary(op), Head::Parameter(..)) => {
                let error = error.related(self.at(self.origin_of(ty), "generic code has only what this promises"));
                match op <= BinaryOp::Divide || op.is_comparison() {
                    true => self.with_way_to_conform(error, ty, Term::NUMERIC),
                    false => error
                        .note("`Numeric` gives `+ - * /` and comparisons; anything else takes a contract's operation"),
                }
            }
            (Action::Try | Action::Catch, Head::Optional) => {
                error.help("an optional is unwrapped with `orelse` or `.?`")
            }
            (Action::Orelse | Action::Unwrap, Head::ErrorUnion) => {
                error.help("an error union is unwrapped with `catch` or `try`")
            }
            (Action::Try, _) => error.help("it cannot fail, so leave out the `try`"),
            (_, Head::Optional) => error.help("unwrap it first, with `if const value = optional`, `orelse` or `.?`"),
            (_, Head::ErrorUnion) => error.help("take its value first, with `try` or `catch`"),
            (Action::Binary(BinaryOp::Add), Head::Slice { .. }) => {
                error.note("strings are slices, and are not joined; `print` takes any number of them")
            }
            (Action::Binary(op), Head::Slice { .. } | Head::Array) if op.is_equality() => {
                error.help("compare the elements in a loop")
            }
            (Action::Binary(BinaryOp::BitAnd | BinaryOp::BitOr), Head::Bool) => {
                error.help("`bool`s are combined with `and` and `or`")
            }
            (Action::Binary(_), Head::Data(_)) => error
                .related(self.at_declaration_of(ty))
                .note("operators are not overloaded; declare a function, or use `match`"),
            (Action::Print, _) => error.help("print its parts one by one"),
            (Action::Cast, Head::Bool) => error.help("write `if condition { 1 } else { 0 }`"),
            (Action::Cast, Head::Pointer { .. }) => {
                error.help("pointers have `.cast(T)` and `.address()`, and coerce to `dyn` by themselves")
            }
            (Action::Dereference, Head::Pointer { .. }) => error.help("say what it points to with `.as_type(T)`"),
            (Action::Iterate, Head::Int(_)) => error.help("count with a range, as in `for i in 0..n`"),
            (Action::Iterate, _) => {
                error.help("walk an iterator with `while const item = it.next() { }`, and a list with `.items()`")
            }
            (Action::PointerMethod, _) => error.note(self.words.pointer_methods),
            (Action::Convert, _) => {
                error.note("`to_int` gives an integer and `to_float` a float; `wrap_to` is between integers")
            }
            _ => error,
        }
    }

    pub(super) fn argument_count(
        &self,
        callee: Option<Item<'db>>,
        expected: usize,
        found: usize,
    ) -> Diagnostic {
        let db = self.db;
        let name =
            callee.map_or("this function".into(), |callee| format!("`{}`", self.name(callee)));
        let all = callee.map_or(&[][..], |callee| &callee.header(db).parameters);
        let defaults = all.iter().filter(|parameter| parameter.default.is_some()).count();
        let bound = match defaults {
            0 => "",
            _ if found < expected => "at least ",
            _ => "at most ",
        };
        let message =
            format!("{name} takes {bound}{}, but is given {found}", counted(expected, "argument"));
        let error = self.error(Code::ArgumentCount, message);
        let Some(callee) = callee else { return error };
        let declaration = self.declaration(callee);
        let list = declaration
            .child(K::ParamList)
            .or_else(|| declaration.last_child()?.child(K::ParamList));
        let error = error.related(match list {
            Some(list) => Some(Label {
                location: locate(db, list.file, list.range()),
                message: "its parameters".into(),
            }),
            None => self.at_name(callee, "declared without parameters"),
        });
        // A receiver is no argument of a method call.
        let all = &all[..all.len() - defaults];
        let parameters = &all[all.len().saturating_sub(expected)..];
        let leading = parameters.iter().take_while(|parameter| parameter.is_comptime).count();
        if leading == 0 || found + leading != expected {
            return error;
        }
        let open = self
            .called_with()
            .filter(|_| found > 0 && self.has_preview())
            .and_then(|list| Some((list.token(K::LParen)?.text_range(), list)));
        let vars = open.map(|(open, list)| list.insert(open.end(), "_, ".repeat(leading)));
        error
            .note(self.words.comptime_arguments)
            .offer(vars.map(|it| self.fix("ask for them to be inferred", [it])))
    }

    /// `.method()` at the start of a line, which was meant to go on from the line before.
    fn broken_chain(&self) -> Option<Diagnostic> {
        let syntax = self.syntax(self.site);
        let statement = syntax
            .parent_of_kind(K::PostfixExpr)
            .filter(|_| syntax.kind() == K::VariantExpr)
            .unwrap_or(syntax);
        let is_call = statement.kind() == K::PostfixExpr && statement.starts_with(K::Dot);
        let before = statement
            .parent_of_kind(K::Block)
            .filter(|_| is_call)
            .and(statement.node.prev_sibling())?;
        let gap = TextRange::new(before.text_range().end(), statement.range().start());
        let join =
            statement.file.text(self.db)[gap].trim().is_empty().then(|| statement.change(gap, ""));
        let error = self.error(
            Code::CannotInfer,
            "a line that starts with `.` does not go on from the line before",
        );
        Some(error.note(self.words.line_ends).advise(self.fix("join the lines", join)))
    }

    pub(super) fn cannot_infer(&self, what: &Uninferred<'db>) -> Diagnostic {
        if let Some(error) = self.broken_chain().filter(|_| *what == Uninferred::Literal) {
            return error;
        }
        let (message, help) = match *what {
            Uninferred::Argument(ref name) if name == "Self" => (
                "nothing here determines `Self`".into(),
                "call it on a type, as `T.name()`, or annotate the binding",
            ),
            Uninferred::Argument(ref name) => (
                format!("nothing here determines `{name}`"),
                "write its argument out, or annotate the binding",
            ),
            Uninferred::Placeholder => ("nothing here determines this `_`".into(), "write it out"),
            Uninferred::RecursiveResult => (
                format!("the result of `{}` depends on itself", self.own_name()),
                "write its result type",
            ),
            Uninferred::Result => (
                format!("nothing determines the result of `{}`", self.own_name()),
                "write its result type",
            ),
            Uninferred::Literal => {
                let case = self.words.case;
                return self.error(Code::CannotInfer, "this takes its type from its surroundings, which give none").help(format!(
                    "name the type, as in `Name{{ }}` or `Name.{case}`, or annotate the binding, as in `const x: ?i32`"
                ));
            }
            Uninferred::ErrorSet => (
                "errors are inferred only in the return type of a declared function".into(),
                "name the set, as in `T!E`",
            ),
            Uninferred::ConformanceParameter(conformance, index) => (
                format!(
                    "nothing determines `{}`",
                    generics(self.db, conformance).parameters[index as usize].name
                ),
                "each parameter of a conformance must appear in the contract's arguments or in the type",
            ),
        };
        self.error(Code::CannotInfer, message).help(help)
    }

    pub(super) fn non_exhaustive(&self, ty: Ty<'db>, missing: &[String]) -> Diagnostic {
        let syntax = self.syntax(self.site);
        let arms: Vec<String> = missing
            .iter()
            .take(MOST_STUBS)
            .map(|pattern| format!("{pattern} => {PLACEHOLDER}"))
            .collect();
        let changes = self.add_entries(&syntax, &arms).filter(|_| missing.len() <= MOST_STUBS);
        let head = syntax
            .children()
            .next()
            .map_or(syntax.range(), |it| it.range().cover_offset(syntax.range().start()));
        let message = format!("this `match` does not cover every `{}`", self.spell(ty));
        let label = match missing {
            [only] if only == "_" => "no arm takes the other values".into(),
            _ => format!("no arm takes {}", list(missing)),
        };
        Diagnostic::new(Code::NonExhaustiveMatch, locate(self.db, syntax.file, head), message)
            .label(label)
            .related(self.at_declaration_of(ty))
            .advise(self.fix(
                if missing.len() == 1 { "add the arm" } else { "add the arms" },
                changes.into_iter().flatten(),
            ))
    }

    pub(super) fn unhandled_error(&self, ty: Ty<'db>) -> Diagnostic {
        let errors = ty
            .as_error_union(self.db)
            .map(|(_, errors)| errors)
            .filter(|&errors| self.can_pass_on(errors));
        let callee = semantics(self.db, self.site.item, self.site.part).calls.get(self.site.expr);
        let result = callee.and_then(|call| match call.function.head(self.db) {
            Head::Function(function) => self.result_site(function),
            _ => None,
        });
        let syntax = self.syntax(self.site);
        self.error(
            Code::UnhandledError,
            format!("this `{}` may be an error, and nothing looks at it", self.spell(ty)),
        )
        .related(self.at(result, "it can fail"))
        .offer(
            errors
                .map(|_| self.fix("pass the error on", self.apply_operator(self.site, "try ", ""))),
        )
        .advise(self.fix("drop it on purpose", [syntax.insert(self.statement_start(), "_ = ")]))
        .help("`catch` handles the error here")
    }

    fn statement_start(&self) -> TextSize {
        let parentheses = self
            .syntax(self.site)
            .node
            .ancestors()
            .skip(1)
            .take_while(|node| node.kind() == K::ParenExpr);
        parentheses.last().map_or(self.site.range(self.db), |node| node.text_range()).start()
    }

    pub(super) fn invalid_jump(&self, jump: Jump) -> Diagnostic {
        let syntax = self.syntax(self.site);
        let keyword = syntax.node.first_token().map_or(String::new(), |token| token.text().into());
        if jump == Jump::OutsideLoop {
            let error =
                self.error(Code::InvalidJump, format!("there is no loop around this `{keyword}`"));
            let arms =
                if self.has_preview() { ", and an arm of a `match` ends by itself" } else { "" };
            return error.help(format!("a function is left with `return`{arms}"));
        }
        let defer = syntax
            .node
            .ancestors()
            .find(|node| node.kind() == K::DeferStmt)
            .and_then(|node| node.first_token());
        let label = |range| Label {
            location: locate(self.db, syntax.file, range),
            message: "this runs while its block is being left".into(),
        };
        let is_errdefer = defer.as_ref().is_some_and(|token| token.kind() == K::ErrdeferKw);
        let deferral = if is_errdefer { "an `errdefer`" } else { "a `defer`" };
        self.error(Code::InvalidJump, format!("`{keyword}` cannot jump out of {deferral}"))
            .related(defer.map(|token| label(token.text_range())))
            .help(if keyword == "try" {
                "handle the error with `catch`"
            } else {
                "use `if` to skip the rest of it"
            })
    }

    pub(super) fn not_comptime(&self, cause: NotComptime) -> Diagnostic {
        if let Some(error) = self.value_in_type_operator() {
            return error;
        }
        let (message, note) = match cause {
            NotComptime::RuntimeValue => {
                ("this is not known at compile time", self.words.comptime_values)
            }
            NotComptime::Call => self.words.no_comptime_call.into(),
            NotComptime::Surface => self.words.no_surface.into(),
            NotComptime::SelfInGuard => (
                "an operation's guard may not mention `Self`",
                "every implementer has the same vtable shape",
            ),
            NotComptime::ArrayLength => (
                "an array's length may not be computed from parameters",
                "it is a constant, or a lone comptime parameter",
            ),
            NotComptime::RuntimeCondition => (
                "`Compiler.err` stands under a condition that is tested at run time",
                "it fires while compiling, so the conditions round it must be decided then",
            ),
            NotComptime::Jump => (
                "this would leave code that is evaluated on its own",
                "handle the error or the missing value inside it, with `catch` or `orelse`",
            ),
            NotComptime::VariableType => (
                "the type of this value depends on a variable",
                "a function is checked once, so move this into one that takes the variable as a `comptime` argument",
            ),
            NotComptime::LiteralArgument => (
                "this argument must be written as a literal",
                "it is read before anything is evaluated",
            ),
            NotComptime::ComptimeOnlyType => (
                "this type has no values at run time",
                "a parameter of this type must be `comptime`",
            ),
            NotComptime::Factory => (
                "this function exists only at compile time",
                "it has no address and fills no operation, and all parameters of a factory are `comptime`",
            ),
            NotComptime::Pattern => ("this is no pattern", self.words.patterns),
        };
        let error = self.error(Code::NotComptime, message).note(note);
        let declared = match *self.expr(self.site) {
            Expr::Local(binding) => Some(self.beside(self.code(self.site).bindings[binding].word)),
            _ => match semantics(self.db, self.site.item, self.site.part)
                .referents
                .get(self.site.expr)
            {
                Some(Referent::Item(item)) => Some(item.name_site(self.db)),
                _ => None,
            },
        };
        let Some(declared) = declared.filter(|_| cause == NotComptime::RuntimeValue) else {
            return error;
        };
        let error = error.related(self.at(declared, "this gets its value at run time"));
        let is_pattern = self.syntax(self.site).parent_of_kind(K::MatchArm).is_some();
        let can_be_comptime = !is_pattern
            && self
                .type_of(self.site)
                .is_some_and(|ty| ty == Term::BOOL || ty.as_int_ty().is_some());
        let parameter = self
            .syntax(declared)
            .of_kind(K::Param)
            .filter(|_| can_be_comptime && self.owns_signature(self.site.item));
        error.offer(
            parameter.map(|it| self.fix("make it a comptime parameter", [it.prepend("comptime ")])),
        )
    }
}
