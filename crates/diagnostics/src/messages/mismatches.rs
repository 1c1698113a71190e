//! Values of the wrong type, and places that cannot be written to.

use catalyst_hir::{BodyParameter, Expr, Item, ItemKind, PrefixOp, Site, item_tree};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Head, Term, Ty,
    problem::{Immutable, LiteralKind},
    term::int_bits,
};

use super::{Writer, editing::Change};
use crate::{Code, Diagnostic, Fix};

impl<'db> Writer<'_, 'db> {
    pub(super) fn mismatch(&self, expected: Ty<'db>, found: Ty<'db>, origin: Option<Site<'db>>) -> Diagnostic {
        let db = self.db;
        let alias = origin.and_then(|origin| self.scope.alias_at(origin.item, self.code(origin), origin.expr));
        let wanted = alias.filter(|(term, _)| *term == expected).map_or_else(|| self.spell(expected), |(_, name)| name);
        let given = self.spell(found);
        let mut error = self
            .error(Code::TypeMismatch, format!("expected `{wanted}`, found `{given}`"))
            .label(format!("this is `{given}`"))
            .related(self.at(origin, format!("`{wanted}` is expected because of this")));
        for (term, spelled) in [(expected, &wanted), (found, &given)] {
            let bare = self.scope.bare_speller.spell(term);
            let is_alias =
                self.scope.speller.aliases.contains_key(&term) || (term.compound().is_none() && *spelled != bare);
            if is_alias && !spelled.ends_with(&bare) {
                error = error.note(format!("`{spelled}` stands for `{bare}`"));
            }
        }
        if self.scope.bare_speller.spell(expected) == self.scope.bare_speller.spell(found) {
            return self.with_lookalikes(error, expected, found);
        }
        // What fits the payload also fits an optional or an error union.
        let payload = expected.without_errors(db);
        let payload = payload.as_optional(db).filter(|_| found.as_optional(db).is_none()).unwrap_or(payload);
        self.with_conversion(error, payload, found)
    }

    fn with_lookalikes(&self, error: Diagnostic, mut expected: Ty<'db>, mut found: Ty<'db>) -> Diagnostic {
        let db = self.db;
        while expected.head(db) == found.head(db) && !matches!(expected.head(db), Head::Opaque(_)) {
            let mut pairs = expected.arguments(db).iter().zip(found.arguments(db));
            let Some((&left, &right)) = pairs.find(|(left, right)| left != right) else { break };
            (expected, found) = (left, right);
        }
        let origin = |ty| self.origin_of(ty);
        let is_one_origin = origin(expected) == origin(found);
        let error = error
            .related(self.at(
                origin(expected),
                if is_one_origin { "both come from here" } else { "the expected one comes from here" },
            ))
            .related(self.at(origin(found).filter(|_| !is_one_origin), "the one that was found comes from here"));
        match (expected.head(db), found.head(db)) {
            (Head::Opaque(_), Head::Opaque(_)) => {
                error.note("each function and set of arguments hides a type of its own")
            }
            (Head::Parameter(..), Head::Parameter(..)) => error
                .note("each `impl` parameter has a type of its own")
                .help("name one type with `comptime T: C`, and use it for both"),
            _ if expected.as_data(db).is_some() || expected.as_contract(db).is_some() => {
                error.note("these are two declarations with the same name")
            }
            _ => error,
        }
    }

    fn with_conversion(&self, error: Diagnostic, expected: Ty<'db>, found: Ty<'db>) -> Diagnostic {
        let db = self.db;
        let around = |title: &str, prefix, suffix| self.fix(title, self.apply_operator(self.site, prefix, suffix));
        match (expected.view(db), found.view(db)) {
            ((Head::Int(_), _), _) if found.is_float() && self.syntax(self.site).kind() == K::Literal => {
                error.note("a literal with a fraction or an exponent is never an integer")
            }
            _ if expected.is_number() && found.is_number() => {
                let conversion = format!(" as {}", self.spell(expected));
                error.note("numbers never convert by themselves").advise(around("convert it", "", &conversion))
            }
            ((Head::Bool, _), (Head::Int(_), _)) if self.is_condition() => {
                error.advise(around("compare it with zero", "", " != 0"))
            }
            ((Head::Bool, _), (Head::Optional, &[payload])) if payload != Term::BOOL => {
                error.help("compare it with `null`, or unwrap it with `if const value = optional`")
            }
            (_, (Head::Optional, &[payload])) if payload == expected => {
                error.help("say what `null` becomes with `orelse`, test it with `if const`, or assert it with `.?`")
            }
            (_, (Head::ErrorUnion, &[payload, errors])) if payload == expected => match self.can_pass_on(errors) {
                true => error.advise(around("pass its error on", "try ", "")),
                false => error.help("handle its error with `catch`"),
            },
            ((Head::Pointer { is_mutable }, &[pointee]), _) if pointee == found => {
                error.advise(self.take_address(is_mutable))
            }
            ((Head::Slice { is_mutable }, &[element]), (Head::Array, &[_, held])) if held == element => {
                error.note("a pointer to an array coerces to a slice").advise(self.take_address(is_mutable))
            }
            (_, (Head::Pointer { .. }, &[pointee])) if pointee == expected => {
                error.advise(around("copy what it points to", "", ".*"))
            }
            (
                (Head::Pointer { is_mutable: true } | Head::Slice { is_mutable: true }, _),
                (Head::Pointer { is_mutable: false } | Head::Slice { is_mutable: false }, _),
            ) => self.with_way_to_write(error.note("constness is never dropped"), found),
            ((Head::Void, _), _) if self.syntax(self.site).parent_of_kind(K::JumpExpr).is_some() => {
                error.help(format!("declare `{}` as the return type, or return nothing", self.spell(found)))
            }
            ((Head::Pointer { .. }, &[pointee]), _) if let Some(constraint) = pointee.as_dyn(db) => {
                error.note(format!("it takes a pointer to a value that conforms to `{}`", self.spell(constraint)))
            }
            (_, (Head::Opaque(function), _)) => {
                error.related(self.at(self.result_site(function), "this hides the type from its callers"))
            }
            _ if found.is_error_set(db) && !expected.is_error_set(db) => {
                error.help(format!("to allow errors, make the type `{}!`", self.spell(expected)))
            }
            _ => error,
        }
    }

    /// Whether the problem is at all that an `if` or a `while` tests, or at an operand of `and` or `or`.
    fn is_condition(&self) -> bool {
        let syntax = self.syntax(self.site);
        syntax.parent().is_some_and(|parent| {
            let mut tokens = parent.node.children_with_tokens().filter_map(|it| it.into_token()).map(|it| it.kind());
            let sign = tokens.find(|kind| !kind.is_trivia());
            syntax.kind() != K::Block && matches!(sign, Some(K::IfKw | K::WhileKw | K::AndKw | K::OrKw))
        })
    }

    fn with_way_to_write(&self, error: Diagnostic, found: Ty<'db>) -> Diagnostic {
        let Expr::Prefix(PrefixOp::AddressOf, place) = *self.expr(self.site) else {
            return self.with_readonly_parameter(error, self.site, found);
        };
        let title = "only a `var` gives a pointer that can write; declare it as one";
        match self.make_writable(self.beside(place)) {
            Some(changes) if !changes.is_empty() => error.advise(self.fix(title, changes)),
            _ => error.help("only a `var`, or what is reached through `*T` or `[]T`, gives a pointer that can write"),
        }
    }

    pub(super) fn take_address(&self, is_mutable: bool) -> Fix {
        let declaration = if is_mutable { self.make_writable(self.site) } else { Some(Vec::new()) };
        let title = match &declaration {
            Some(changes) if changes.is_empty() => "take its address",
            _ => "keep it in a `var`, and take the address of that",
        };
        let address = |changes: Vec<Change>| changes.into_iter().chain(self.apply_operator(self.site, "&", ""));
        self.fix(title, declaration.into_iter().flat_map(address))
    }

    /// What it takes to make a place writable: nothing, or a `var` for a `const`.
    fn make_writable(&self, mut place: Site<'db>) -> Option<Vec<Change>> {
        let db = self.db;
        let name = loop {
            match *self.expr(place) {
                Expr::Field(base, _) | Expr::Index(base, _) | Expr::Deref(base) => {
                    place = self.beside(base);
                    if let Head::Pointer { is_mutable } | Head::Slice { is_mutable } = self.type_of(place)?.head(db) {
                        return is_mutable.then(Vec::new);
                    }
                }
                Expr::Local(binding) => break self.beside(self.code(place).bindings[binding].word),
                Expr::FileName(ref name) => break item_tree(db, self.scope.file).get(None, name)?.name_site(db),
                _ => return None,
            }
        };
        let is_variable = self.syntax(name).token(K::VarKw).is_some();
        if is_variable { Some(Vec::new()) } else { Some(vec![self.var_for_const(name)?]) }
    }

    fn var_for_const(&self, name: Site<'db>) -> Option<Change> {
        let declaration = Some(self.syntax(name)).filter(|it| matches!(it.kind(), K::LetStmt | K::ConstDecl))?;
        declaration.replace_token(K::ConstKw, "var")
    }

    /// Points at the parameter of this readonly type that a place starts from, if it does.
    fn with_readonly_parameter(&self, error: Diagnostic, place: Site<'db>, ty: Ty<'db>) -> Diagnostic {
        let (db, function, code) = (self.db, self.site.item, self.code(place));
        let root = std::iter::successors(Some(place.expr), |&expr| code.exprs[expr].suffix_base()).last();
        let declared = root.filter(|&root| self.type_of(self.beside(root)) == Some(ty)).and_then(|root| {
            let Expr::Local(binding) = code.exprs[root] else { return None };
            let index = function.body(db)?.parameters.iter().position(|it| *it == BodyParameter::Name(binding))?;
            Some(
                function.header_site(function.header(db).parameters.iter().filter(|it| !it.is_comptime).nth(index)?.ty),
            )
        });
        let Some(declared) = declared else { return error };
        let error = error.related(self.at(declared, "declared readonly here"));
        let syntax = self.syntax(declared);
        let keyword = syntax.token(K::ConstKw).zip(syntax.last_child());
        match function.parent(db).map(|parent| parent.kind(db)) {
            Some(ItemKind::Contract | ItemKind::Conformance) => {
                error.help("to write, the contract's operation must take `*T` or `[]T` there")
            }
            _ => error.offer(keyword.map(|(keyword, pointee)| {
                let range = TextRange::new(keyword.text_range().start(), pointee.range().start());
                self.fix("let it write", [syntax.change(range, "")])
            })),
        }
    }

    pub(super) fn not_mutable(&self, cause: Immutable<'db>, callee: Option<Item<'db>>) -> Diagnostic {
        let place = self.base_of_member().filter(|_| callee.is_some()).unwrap_or(self.site);
        let quoted = self.quote(place).map_or("this place".into(), |text| format!("`{text}`"));
        let message = match callee {
            Some(callee) => format!("`{}` takes `*Self`, but {quoted} is readonly", self.name(callee)),
            None => format!("cannot assign to {quoted}, which is readonly"),
        };
        let receiver =
            callee.and_then(|callee| Some(callee.header_site(callee.header(self.db).parameters.first()?.ty)));
        let error = self.error(Code::NotMutable, message).related(self.at(receiver, "this may write"));
        match cause {
            Immutable::Constant(name) => error
                .related(self.at(name, "declared `const`"))
                .advise(self.fix("declare it with `var`", self.var_for_const(name))),
            Immutable::Binding(name) => {
                let error = error.related(self.at(name, "this is a readonly copy"));
                match self.syntax(name).kind() {
                    K::Param => error.help("copy it to a `var`, or take a pointer to change the caller's value"),
                    K::ForExpr => error.help("to change an element, loop over `0..items.len` and assign to `items[i]`"),
                    _ => error.help("copy it to a `var`"),
                }
            }
            Immutable::Behind(ty) => {
                self.with_readonly_parameter(error.label(format!("reached through `{}`", self.spell(ty))), place, ty)
            }
            Immutable::ShapeField(ty) => error
                .label(format!("`satisfies` lets this field of `{}` only be read", self.spell(ty)))
                .help("ask for it with `mutable_fields`"),
            Immutable::Temporary => error.label("this is a temporary").help("put it in a `var` first"),
        }
    }

    pub(super) fn unexpected_literal(&self, expected: Ty<'db>, literal: LiteralKind) -> Diagnostic {
        let (found, needed) = match literal {
            LiteralKind::Null => ("`null`", "an optional"),
            LiteralKind::Struct => ("a struct literal", "a struct"),
            LiteralKind::Variant => ("a variant", "an enum"),
        };
        let spelled = self.spell(expected);
        let error = self
            .error(Code::TypeMismatch, format!("expected `{spelled}`, found {found}"))
            .label(format!("`{spelled}` is not {needed}"));
        match literal {
            LiteralKind::Null => error.help(format!("to allow `null`, make the type `?{spelled}`")),
            _ => error.related(self.at_declaration_of(expected)),
        }
    }

    pub(super) fn out_of_range(&self, ty: Ty<'db>) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self.error(Code::TypeMismatch, format!("this literal does not fit `{spelled}`"));
        match ty.as_int_ty() {
            Some(int) => {
                let largest = u128::MAX >> (128 - int_bits(self.db, int) + u32::from(int.is_signed()));
                let smallest = if int.is_signed() { format!("-{}", largest + 1) } else { "0".into() };
                error.label(format!("`{spelled}` holds {smallest} to {largest}")).help("choose a type that holds it")
            }
            None if ty.is_float() => error.label("it would be infinite"),
            None => error.note("`Numeric` promises only the literals 0 to 127"),
        }
    }
}
