//! Types and constraints that are written in the wrong form, or in the wrong place.

use catalyst_hir::{BinaryOp, Expr, ExprId, item_tree};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Constraint, Head, Term, Ty, constant::Constant, dyn_safety::dyn_safety, guard::Assumptions,
    problem::Sort, semantics::Denotation,
};

use super::{
    Writer,
    editing::{Change, Syntax},
    text::RESPELL,
};
use crate::{Code, Diagnostic};

/// Whether a node is the whole type of a declared function's runtime parameter.
pub(super) fn is_parameter_type(ty: &Syntax) -> bool {
    let parameter =
        ty.parent_of_kind(K::Param).filter(|parameter| parameter.token(K::ComptimeKw).is_none());
    parameter.and_then(|parameter| parameter.parent()?.parent_of_kind(K::FnDecl)).is_some()
}

impl<'db> Writer<'_, 'db> {
    /// Whether `dyn constraint` is a type.
    pub(super) fn is_erasable(&self, constraint: Constraint<'db>) -> bool {
        dyn_safety(self.db, Assumptions::NONE, constraint).is_empty()
    }

    pub(super) fn constraint_as_type(&self, constraint: Constraint<'db>) -> Diagnostic {
        let syntax = self.syntax(self.site);
        let operand = self.operand(constraint);
        let mut error = self
            .error(
                Code::ConstraintAsType,
                format!("`{}` is a constraint, not a type of values", self.spell(constraint)),
            )
            .label("say how its operations are dispatched")
            .related(self.at_declaration_of(constraint));
        let pointer = syntax.parent_of_kind(K::PointerType);
        let (sign, whole) = pointer.map_or(("*const ", syntax.clone()), |pointer| ("", pointer));
        let is_in_parentheses =
            syntax.node.parent().is_some_and(|parent| parent.kind() == K::ParenExpr);
        let prefixed = |prefix: String| match syntax.node.parent().filter(|_| is_in_parentheses) {
            Some(parentheses) => vec![syntax.insert(parentheses.text_range().start(), prefix)],
            None => self.apply_operator(self.site, &prefix, ""),
        };
        if is_parameter_type(&whole) {
            let title = format!("specialize the function to each type, with `impl {operand}`");
            error = error.advise(self.fix(title, prefixed(format!("{sign}impl "))));
        } else if syntax.parent_of_kind(K::ReturnType).is_some() {
            let title = format!("return one concrete type and hide it, with `comptime {operand}`");
            return error
                .advise(self.fix(title, prefixed("comptime ".into())))
                .help(format!("to choose the type at run time, return `Box(dyn {operand})`"));
        }
        if !self.is_erasable(constraint) {
            return error.help(format!(
                "a type parameter can stand for it: `comptime T: {}`",
                self.spell(constraint)
            ));
        }
        let is_argument =
            syntax.parent_of_kind(K::ArgList).and_then(|list| list.node.prev_sibling());
        let sign = if is_argument.is_some_and(|callee| callee.text() == "Box") { "" } else { sign };
        let changes = Some(prefixed(format!("{sign}dyn ")))
            .filter(|_| syntax.parent_of_kind(K::PostfixExpr).is_none());
        let changes =
            changes.filter(|_| syntax.next().is_none_or(|next| next.kind() != K::FieldList));
        error.advise(self.fix(
            format!("dispatch through a vtable, with `dyn {operand}`"),
            changes.into_iter().flatten(),
        ))
    }

    pub(super) fn impl_position(&self) -> Diagnostic {
        let syntax = self.syntax(self.site);
        let error = self
            .error(Code::ImplPosition, "`impl` cannot stand here")
            .note("it makes up the whole type of a declared function's parameter, as `*impl C` or `*const impl C`");
        if is_parameter_type(&syntax) {
            return error.advise(self.fix("take it by pointer", [syntax.prepend("*const ")]));
        }
        if syntax.parent_of_kind(K::ReturnType).is_some() {
            let title = "a hidden return type is spelled `comptime C`";
            return error.advise(self.fix(title, syntax.replace_token(K::ImplKw, "comptime")));
        }
        let is_refused = matches!(*self.expr(self.site), Expr::Prefix(_, operand) if self.is_known_not_erasable(operand));
        let erased = syntax.parent_of_kind(K::PointerType).map_or("*const dyn", |_| "dyn");
        let erasure =
            self.fix("erase the type with `dyn`", syntax.replace_token(K::ImplKw, erased));
        error
            .offer(Some(erasure).filter(|_| !is_refused))
            .help("a type parameter can name the type: `comptime T: C`")
    }

    /// The checker reads nothing behind a misplaced `impl`, so only a plain name can be looked up.
    fn is_known_not_erasable(&self, constraint: ExprId) -> bool {
        let Expr::FileName(name) = self.expr(self.beside(constraint)) else { return false };
        let named = item_tree(self.db, self.scope.file).get(None, name);
        let meaning = named.map(|item| Constant::of(self.db, item));
        matches!(meaning, Some(Constant::Constraint(it)) if !self.is_erasable(it))
    }

    pub(super) fn unsized_value(&self, ty: Ty<'db>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(
                Code::UnsizedValue,
                format!("`{spelled}` has no known size, so there can be no value of it here"),
            )
            .label("this needs a size");
        if matches!(self.expr(self.site), Expr::Deref(_)) {
            return error.help("use the pointer itself: calls see through it");
        }
        let is_annotation = self.syntax(self.site).parent().is_some_and(|parent| {
            matches!(
                parent.kind(),
                K::Param | K::Field | K::ReturnType | K::SliceType | K::ArrayType | K::PrefixExpr
            )
        });
        let changes =
            self.apply_operator(self.site, "*const ", "").into_iter().filter(|_| is_annotation);
        let error = error.advise(self.fix(format!("borrow it as `*const {spelled}`"), changes));
        if ty == Term::OPAQUE_POINTEE || ty.head(self.db) == Head::FunctionType {
            error
        } else {
            error.help(format!("or own it as `Box({spelled})`"))
        }
    }

    pub(super) fn opaque_position(&self) -> Diagnostic {
        let syntax = self.syntax(self.site);
        let error = self.error(
            Code::OpaquePosition,
            "`comptime` stands only as the return type of a declared function",
        );
        match is_parameter_type(&syntax) && syntax.last_child().is_some_and(|operand| !operand.is_loose()) {
            true => error
                .advise(self.fix("take any type that meets it", syntax.replace_token(K::ComptimeKw, "*const impl"))),
            false if !self.has_preview() => {
                error.help("a local holds an opaque value without an annotation, and a field takes a type parameter")
            }
            false => error.help("to hold an opaque value, take its type as a comptime parameter and pass `_`"),
        }
    }

    pub(super) fn not_an_error_set(&self, ty: Ty<'db>) -> Diagnostic {
        let db = self.db;
        if let Some(&Expr::ErrorUnionType { payload, errors: Some(errors) }) = self.following_expr()
            && matches!(self.denotation(self.beside(payload)), Denotation::Type(set) if set.is_error_set(db))
            && errors == self.site.expr
        {
            let set = self.beside(payload);
            let [left, right] = [set, self.site].map(|site| self.text(site));
            let error = self.quote(set).unwrap_or("E");
            let value = self.quote(self.site).unwrap_or("T");
            return self
                .error(
                    Code::TypeMismatch,
                    format!("`{error}!{value}` is spelled `{value}!{error}` in Catalyst"),
                )
                .label("the value's type comes first, and the errors follow the `!`")
                .advise(
                    self.fix(RESPELL, [self.replace(set, right), self.replace(self.site, left)]),
                );
        }
        self.error(Code::TypeMismatch, format!("expected an error set, found `{}`", self.spell(ty)))
            .related(self.at_declaration_of(ty))
            .help("an error set is declared as `error { A, B }`")
    }

    pub(super) fn not_a_contract(&self, constraint: Constraint<'db>) -> Diagnostic {
        let error = self.error(
            Code::TypeMismatch,
            format!("expected a declared contract, found `{}`", self.spell(constraint)),
        );
        match constraint.components(self.db) {
            [_, _, ..] if self.syntax(self.site).parent_of_kind(K::ImplDecl).is_some() => {
                error.help("write one `impl` for each contract")
            }
            _ => error.note(format!(
                "{} is met by what a type is, and has no conformances and no vtable",
                self.words.structural
            )),
        }
    }

    pub(super) fn wrong_sort(&self, expected: Sort, found: Sort) -> Diagnostic {
        let noun = |sort| match sort {
            Sort::Value => "a value",
            Sort::Type => "a type",
            Sort::Constraint => "a constraint",
            Sort::Module => self.words.a_namespace,
            Sort::Program => "a program",
            Sort::Interface => "an interface",
            Sort::State => "a mapping or a vector",
            Sort::Function => "a function",
            Sort::ParameterKind => "a kind of comptime parameter",
        };
        if let Some(error) = self.value_in_type_operator().filter(|_| found == Sort::Value) {
            return error;
        }
        let syntax = self.syntax(self.site);
        let error = self.error(
            Code::TypeMismatch,
            format!("expected {}, found {}", noun(expected), noun(found)),
        );
        let error = match self.denotation(self.site) {
            Denotation::Type(term) | Denotation::Constraint(term) => {
                error.related(self.at_declaration_of(term))
            }
            Denotation::Item(item) => error.related(self.at_name(item, "declared here")),
            _ => error,
        };
        match (expected, found) {
            (Sort::Value, Sort::Function) => error.help("call it, or take its address with `&`"),
            (Sort::Value, Sort::Type)
                if syntax.parent().is_some_and(|parent| parent.starts_with(K::Amp)) =>
            {
                error.help("a pointer type is spelled `*const T` or `*T`, not `&T`")
            }
            (Sort::Function, Sort::Type) => error.help(self.words.construction),
            (Sort::Constraint, Sort::Type)
                if let Some(changes) = self.parenthesize_intersection(&syntax) =>
            {
                error
                    .note("`dyn` and `*` bind tighter than `&`")
                    .advise(self.fix("put the intersection in parentheses", changes))
            }
            (Sort::Constraint, Sort::Type) => {
                error.note("only a contract, a shape or an intersection of those constrains a type")
            }
            (_, Sort::ParameterKind) => {
                match syntax.parent_of_kind(K::Param).filter(|_| is_parameter_type(&syntax)) {
                    Some(parameter) => error.advise(self.fix(
                        "a type is passed to a `comptime` parameter",
                        [parameter.prepend("comptime ")],
                    )),
                    None => error.note("this stands only after `comptime name:`"),
                }
            }
            _ => error,
        }
    }

    /// `*const dyn A & B`, whose first operand this is.
    fn parenthesize_intersection(&self, first: &Syntax) -> Option<[Change; 2]> {
        let chain = first
            .parent_of_kind(K::BinaryExpr)
            .filter(|chain| chain.range().start() == first.range().start())?;
        let mut prefixed = std::iter::successors(Some(first.clone()), Syntax::last_child);
        let operand = prefixed
            .find(|it| it.kind() == K::PrefixExpr && it.starts_with(K::DynKw))?
            .last_child()?;
        Some([operand.prepend("("), chain.append(")")])
    }

    /// `*pointer` and `optional!`, which are types in Catalyst.
    pub(super) fn value_in_type_operator(&self) -> Option<Diagnostic> {
        let ty = self.type_of(self.site)?;
        let outer = self.syntax(self.site).parent()?;
        let (message, sign, suffix) = match *self.following_expr()? {
            Expr::PointerType { is_mutable: true, .. } if ty.as_pointer(self.db).is_some() => {
                ("`*p` is spelled `p.*` in Catalyst", K::Star, ".*")
            }
            Expr::ErrorUnionType { errors: None, .. } if ty.as_optional(self.db).is_some() => {
                ("`x!` is spelled `x.?` in Catalyst", K::Bang, ".?")
            }
            _ => return None,
        };
        let operand = outer.last_child()?;
        let changes = outer.replace_token(sign, "").into_iter().chain([operand.append(suffix)]);
        let is_plain = !operand.is_loose() && operand.kind() != K::PrefixExpr;
        let fix = self.fix(RESPELL, changes);
        Some(
            self.error(Code::TypeMismatch, message)
                .label("this is a value, not a type")
                .offer(Some(fix).filter(|_| is_plain)),
        )
    }

    /// `A + B`, between constraints.
    pub(super) fn sum_of_constraints(&self, op: BinaryOp) -> Diagnostic {
        let chain = self.syntax(self.site);
        let signs = chain.node.children_with_tokens().filter(|it| it.kind() == K::Plus);
        let changes: Vec<_> = signs.map(|sign| chain.change(sign.text_range(), "&")).collect();
        let error = self.error(
            Code::InvalidOperand,
            format!("constraints are joined with `&` in Catalyst, not `{}`", op.spelling()),
        );
        error.offer(Some(self.fix(RESPELL, changes)).filter(|_| op == BinaryOp::Add))
    }
}
