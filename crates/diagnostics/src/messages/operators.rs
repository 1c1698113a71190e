//! Operators, loops and patterns that find no meaning, or several.

use catalyst_hir::{BinaryOp, Expr, FloatTy, Site};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{
    Constraint, Head, Mentions, Term, Ty,
    conformance::{Methods, methods},
    infer::operator_contract,
    library::LangItem,
    numbers::{holds, integer_type},
    problem::{Action, PreviewSyntax},
    semantics::Denotation,
};

use super::{LONGEST_LIST, Writer, counted, list, text::IMPORT_PREVIEW};
use crate::{Code, Diagnostic};

impl<'db> Writer<'_, 'db> {
    pub(super) fn invalid_operands(
        &self,
        op: BinaryOp,
        left: Ty<'db>,
        right: Ty<'db>,
    ) -> Diagnostic {
        let [first, second] = self.quote_apart(left, right);
        let message = format!("`{}` does not apply to {first} and {second}", op.spelling());
        self.with_way_to_operate(self.error(Code::InvalidOperand, message), op, [left, right])
    }

    /// An operator or an index that a type lacks, if it is one that a contract can give.
    pub(super) fn missing_operator(&self, action: Action, ty: Ty<'db>) -> Option<Diagnostic> {
        let db = self.db;
        let spelled = self.spell(ty);
        let error = |message| self.error(Code::InvalidOperand, message);
        Some(match action {
            Action::Binary(op) => {
                let error = error(format!("`{spelled}` has no operator `{}`", op.spelling()));
                self.with_way_to_operate(error, op, [ty, ty])
            }
            _ if matches!(ty.head(db), Head::Optional | Head::ErrorUnion) => return None,
            Action::Negate if ty.as_int_ty().is_some() => {
                error(format!("`{spelled}` has no negative values"))
                    .help("convert it to a signed type first, with `to_int`")
            }
            Action::Negate => {
                let error = error(format!("`{spelled}` has no prefix `-`"))
                    .note("`-a` calls `neg` of `Neg(Out)`");
                self.with_way_to_conform(error, ty, self.applied(LangItem::Neg, &[ty])?)
            }
            Action::Index if !self.contracts_with(ty, LangItem::Indexable, "at").is_empty() => {
                error(format!("`{spelled}` cannot be sliced"))
                    .note("an `Indexable` takes one index, and no range")
            }
            Action::Index => {
                let error = error(format!("`{spelled}` cannot be indexed")).note(
                    "`a[i]` takes an array, a slice or an `Indexable`, or one pointer to them",
                );
                self.with_contract_to_add(error, ty, "Indexable(Element)")
            }
            _ => return None,
        })
    }

    fn applied(&self, contract: LangItem, arguments: &[Term<'db>]) -> Option<Constraint<'db>> {
        Some(Term::new(
            self.db,
            Head::Contract(contract.find(self.db, self.scope.file)?),
            arguments,
        ))
    }

    /// The operands of the problem's operator, if it is the only one of its expression.
    fn operands(&self) -> Option<[Site<'db>; 2]> {
        match *self.expr(self.site) {
            Expr::Chain(first, ref links) if let [link] = links[..] => Some([first, link.operand]),
            Expr::Assign { place, value, .. } => Some([place, value]),
            _ => None,
        }
        .map(|operands| operands.map(|operand| self.beside(operand)))
    }

    fn with_way_to_operate(
        &self,
        error: Diagnostic,
        op: BinaryOp,
        types: [Ty<'db>; 2],
    ) -> Diagnostic {
        let db = self.db;
        let [left, right] = types;
        let has = |is_wanted: fn(Head<'db>) -> bool| types.iter().any(|ty| is_wanted(ty.head(db)));
        let has_cases = |ty: Ty<'db>| {
            ty.is_plain_enum(db) || ty.is_error_set(db) || ty.head(db) == Head::EnumUnion
        };
        if let Expr::Chain(first, _) = *self.expr(self.site)
            && matches!(self.denotation(self.beside(first)), Denotation::Type(_))
        {
            return error
                .note("between types, `&` joins constraints, and `|` joins enums or error sets");
        }
        if has(|head| head == Head::Optional) {
            return error.help(
                "unwrap the optional first, with `if const value = optional`, `orelse` or `.?`",
            );
        }
        if has(|head| head == Head::ErrorUnion) {
            return error.help("take the value of the error union first, with `try` or `catch`");
        }
        let Some((contract, operation)) = operator_contract(op) else {
            return match left {
                Term::BOOL => error.help("`bool`s are combined with `and`, `or` and `!=`"),
                _ if left.as_int_ty().is_some() && right.as_int_ty().is_some() => {
                    self.with_common_type(error, types)
                }
                _ => error.note("it takes integers, and no contract gives it to other types"),
            };
        };
        if left.is_number() && right.is_number() {
            return self.with_common_type(error, types);
        }
        if let Some(error) = self.through_pointers(&error, op, types) {
            return error;
        }
        match left.head(db) {
            _ if op.is_equality() && has_cases(left) && has_cases(right) => {
                return error.note(
                    "`==` takes two values of one enum or error set, or of a union and its member",
                );
            }
            Head::Slice { .. } | Head::Array if op.is_comparison() => {
                return error.help("compare the elements in a loop");
            }
            Head::Pointer { .. } if op.is_equality() && right.as_pointer(db).is_some() => {
                return error.note("only thin pointers to one type compare; `.data()` gives one for a `dyn` pointer");
            }
            Head::Slice { .. } if op == BinaryOp::Add => {
                return error.note("strings are slices, and are not joined");
            }
            _ => {}
        }
        let result = if left.is_number() { right } else { left };
        let (parameters, arguments) = if op.is_comparison() {
            ("Rhs", &[right][..])
        } else {
            ("Rhs, Out", &[right, result][..])
        };
        let mut error = error.note(format!(
            "`a {} b` calls `{operation}` of `{}({parameters})`",
            op.spelling(),
            contract.name()
        ));
        let met = self.contracts_with(left, contract, operation);
        if !met.is_empty() {
            let met = list(met.iter().map(|&it| self.spell(it)));
            error = error.note(format!(
                "`{}` meets {met}, and only a literal is converted to fit",
                self.spell(left)
            ));
        }
        if matches!(left.head(db), Head::Parameter(..)) {
            error = error
                .related(self.at(self.origin_of(left), "generic code has only what this promises"));
        }
        match self.applied(contract, arguments) {
            Some(wanted) => self.with_way_to_conform(error, left, wanted),
            None => error,
        }
    }

    /// The applications of an operator's contract that a struct or an enum meets.
    fn contracts_with(
        &self,
        ty: Ty<'db>,
        contract: LangItem,
        operation: &str,
    ) -> Vec<Constraint<'db>> {
        let db = self.db;
        let found = ty.as_data(db).map(|_| methods(db, self.scope.file, ty, operation.into()));
        let Some(Methods::Operations(candidates)) = found else { return Vec::new() };
        let contract = contract.find(db, self.scope.file);
        let mut all: Vec<_> =
            self.scope.affordable(candidates).map(|it| it.operation.contract).collect();
        all.dedup();
        all.retain(|&it| {
            it.as_contract(db).map(|it| it.0) == contract
                && !it.mentions(db, Mentions::INFERENCE_VAR)
                && self.meets(ty, it)
        });
        all
    }

    /// Two numbers of which neither widens to the other's type.
    fn with_common_type(&self, error: Diagnostic, types: [Ty<'db>; 2]) -> Diagnostic {
        let db = self.db;
        let [left, right] = types;
        let error = error.note("neither type holds all the values of the other, so neither widens");
        let Some([first, second]) = self.operands() else {
            return error.help("convert one of them, with `to_int` or `to_float`");
        };
        let convert_right = || self.convert_number("the right one", second, right, left);
        if matches!(self.expr(self.site), Expr::Assign { .. }) {
            return error.advise(convert_right());
        }
        let integers = [16, 32, 64, 128].map(|bits| integer_type(db, true, bits));
        let mut wider = integers.into_iter().chain([Term::float(FloatTy::F64)]);
        let common = wider.find(|&it| holds(db, it, left) && holds(db, it, right));
        error
            .offer(common.map(|common| self.convert_number("one", first, left, common)))
            .offer(
                (!left.is_float()).then(|| self.convert_number("the left one", first, left, right)),
            )
            .offer((!right.is_float()).then(convert_right))
    }

    /// Operands that would do, if they were not pointers.
    fn through_pointers(
        &self,
        error: &Diagnostic,
        op: BinaryOp,
        types: [Ty<'db>; 2],
    ) -> Option<Diagnostic> {
        let db = self.db;
        let values = types.map(|ty| ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee));
        let (contract, operation) = operator_contract(op).filter(|_| values != types)?;
        let [left, right] = values;
        let takes_right = |it: &Constraint<'db>| it.arguments(db).first() == Some(&right);
        let arguments = if op.is_comparison() { &[right][..] } else { &[right, left][..] };
        let would_do = (left.is_number() && right.is_number())
            || self.applied(contract, arguments).is_some_and(|wanted| self.meets(left, wanted))
            || self.contracts_with(left, contract, operation).iter().any(takes_right);
        let pointers = self
            .operands()
            .into_iter()
            .flatten()
            .zip(types)
            .filter(|(_, ty)| ty.as_pointer(db).is_some());
        let changes = pointers.flat_map(|(operand, _)| self.apply_operator(operand, "", ".*"));
        let error = error.clone().note("an operator does not see through a pointer");
        would_do.then(|| error.advise(self.fix("use what it points to, with `.*`", changes)))
    }

    /// Advice to meet a contract whose arguments only the author knows.
    fn with_contract_to_add(&self, error: Diagnostic, ty: Ty<'db>, contract: &str) -> Diagnostic {
        let spelled = self.spell(ty);
        match ty.head(self.db) {
            Head::Parameter(..) => error
                .related(self.at(self.origin_of(ty), "generic code has only what this promises"))
                .help(format!("add `{contract}` to the constraint of `{spelled}`")),
            Head::Opaque(_) => {
                error.related(self.at(self.origin_of(ty), "callers have only what this promises"))
            }
            Head::Data(_) if self.boxed(ty).is_some() => {
                error.help("reach the payload with `.ptr()` or `.ptr_const()`")
            }
            Head::Data(item) if !self.is_in_library(item) => error
                .related(self.at_declaration_of(ty))
                .help(format!("add `impl {spelled} as {contract}`")),
            _ => error,
        }
    }

    pub(super) fn ambiguous_contracts(
        &self,
        action: Action,
        ty: Ty<'db>,
        found: &[Constraint<'db>],
    ) -> Diagnostic {
        let first = found.first().map_or(String::new(), |&contract| self.spell(contract));
        let contract =
            found.first().and_then(|it| it.as_contract(self.db)).map(|(item, _)| self.name(item));
        let (what, help) = match (action, contract) {
            (Action::Iterate, Some("Iterator")) => (
                "this loop",
                format!("name one, as in `while const item = {first}.next(&source) {{ }}`"),
            ),
            (Action::Iterate, _) => {
                let operation = if contract == Some("Iterable") { "iter" } else { "iter_mut" };
                (
                    "this loop",
                    format!("name one, as in `for item in {first}.{operation}(&source) {{ }}`"),
                )
            }
            (Action::Index, _) => {
                let operation = if contract == Some("Indexable") { "at" } else { "at_mut" };
                ("this index", format!("name one, as in `{first}.{operation}(&items, index).*`"))
            }
            _ => ("this operator", "say which result is expected, as in `const x: T = ...`".into()),
        };
        let contracts = list(found.iter().map(|&contract| self.spell(contract)));
        self.error(
            Code::AmbiguousOperation,
            format!("{what} has several meanings for `{}`", self.spell(ty)),
        )
        .note(format!("it could go through each of {contracts}"))
        .help(help)
    }

    pub(super) fn ambiguous_case(&self, name: &str, owners: &[Ty<'db>]) -> Diagnostic {
        let qualified = |owner| format!("{}.{name}", self.spell(owner));
        let all = list(owners.iter().map(|&owner| qualified(owner)));
        let error =
            self.error(Code::AmbiguousOperation, format!("`.{name}` could be each of {all}"));
        let case = self.syntax(self.site).of_kind(K::VariantExpr);
        owners.iter().take(LONGEST_LIST).fold(error, |error, &owner| {
            let change = case
                .as_ref()
                .zip(self.scope.source_for(owner))
                .map(|(case, source)| case.prepend(source));
            error.advise(self.fix(format!("write `{}`", qualified(owner)), change))
        })
    }

    pub(super) fn not_iterable(&self, ty: Ty<'db>, is_mutable: bool) -> Diagnostic {
        let (keywords, needed, contract) = match is_mutable {
            true => ("for var", "`MutableIterable`", "MutableIterable(*Item)"),
            false => ("for", "`Iterable` or `Iterator`", "Iterable(Item)"),
        };
        let error = self
            .error(Code::UnsatisfiedConstraint, format!("`{}` is no {needed}", self.spell(ty)))
            .label(format!("`{keywords}` cannot loop over this"));
        let read_only = || {
            let change = self
                .syntax(self.site)
                .parent_of_kind(K::ForExpr)
                .and_then(|it| it.remove_word(K::VarKw));
            self.fix("to only read the items, leave out `var`", change)
        };
        let has = |contract, operation| !self.contracts_with(ty, contract, operation).is_empty();
        match ty.head(self.db) {
            Head::Int(_) => error.help("count with a range, as in `for i in 0..n`"),
            Head::Optional => {
                error.help("unwrap it first, with `if const value = optional`, `orelse` or `.?`")
            }
            Head::ErrorUnion => error.help("take its value first, with `try` or `catch`"),
            Head::Slice { .. } => {
                error.note("only a `[]T` lets its elements be changed").advise(read_only())
            }
            _ if is_mutable
                && (has(LangItem::Iterable, "iter") || has(LangItem::Iterator, "next")) =>
            {
                error
                    .note("`for var` asks for items that can change the source")
                    .advise(read_only())
            }
            _ => self.with_contract_to_add(error, ty, contract),
        }
    }

    pub(super) fn pattern_length(&self, ty: Ty<'db>, found: usize) -> Diagnostic {
        let message =
            format!("a pattern of {} does not fit `{}`", counted(found, "element"), self.spell(ty));
        self.error(Code::TypeMismatch, message)
            .note("it names every element of an array; `_` skips one")
    }

    pub(super) fn not_union_member(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::TypeMismatch, format!("`|` cannot join `{}` here", self.spell(ty)))
            .related(self.at_declaration_of(ty))
            .note("it joins enums without payloads, or error sets, but not one with the other")
    }

    pub(super) fn empty_range_pattern(&self) -> Diagnostic {
        self.error(Code::TypeMismatch, "this range holds no integer")
            .help("write the lower bound first; `a..b` leaves `b` out, and `a..=b` includes it")
    }

    pub(super) fn not_in_v1(&self, syntax: PreviewSyntax) -> Diagnostic {
        let (what, help) = match syntax {
            PreviewSyntax::Operator(op) => (
                format!("`{}` on values", op.spelling()),
                "in V1 it joins types only, and `bool`s take `and` and `or`",
            ),
            PreviewSyntax::Placeholder => {
                ("`_` for a comptime argument".into(), "or write the argument out")
            }
        };
        self.error(Code::NotInV1, format!("{what} is not part of Catalyst V1"))
            .advise(self.fix(IMPORT_PREVIEW, [self.add_preview()]))
            .help(help)
    }
}
