//! Values of the wrong type, and places that cannot be written to.

use catalyst_hir::{BodyParameter, Expr, Item, ItemKind, PrefixOp, Site, item_tree};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Head, Term, Ty,
    ownership::held_resource,
    problem::{Immutable, LiteralKind},
    term::int_bits,
};

use super::{
    Writer,
    editing::{Change, Syntax},
};
use crate::{Code, Diagnostic, Fix};

impl<'db> Writer<'_, 'db> {
    pub(super) fn mismatch(
        &self,
        expected: Ty<'db>,
        found: Ty<'db>,
        origin: Option<Site<'db>>,
    ) -> Diagnostic {
        let db = self.db;
        let alias = origin
            .and_then(|origin| self.scope.alias_at(origin.item, self.code(origin), origin.expr));
        let wanted = alias
            .filter(|(term, _)| *term == expected)
            .map_or_else(|| self.spell(expected), |(_, name)| name);
        let given = self.spell(found);
        let quoted = match wanted == given && self.spell(expected) == given {
            true => self.quote_apart(expected, found),
            false => [format!("`{wanted}`"), format!("`{given}`")],
        };
        let mut error = self
            .error(Code::TypeMismatch, format!("expected {}, found {}", quoted[0], quoted[1]))
            .label(format!("this is {}", quoted[1]))
            .related(self.at(origin, format!("`{wanted}` is expected because of this")));
        for (term, spelled) in [(expected, &wanted), (found, &given)] {
            let bare = self.scope.bare_printer.spell(term);
            let is_alias = self.scope.printer.aliases.contains_key(&term)
                || (term.compound().is_none() && *spelled != bare);
            if is_alias
                && !spelled.ends_with(&bare)
                && !matches!(spelled.as_str(), "usize" | "isize")
            {
                error = error.note(format!("`{spelled}` stands for `{bare}`"));
            }
        }
        if self.scope.bare_printer.spell(expected) == self.scope.bare_printer.spell(found) {
            return self.with_lookalikes(error, expected, found);
        }
        // What fits the payload also fits an optional or an error union.
        let payload = expected.without_errors(db);
        let payload =
            payload.as_optional(db).filter(|_| found.as_optional(db).is_none()).unwrap_or(payload);
        self.with_conversion(error, payload, found)
    }

    fn with_conversion(&self, error: Diagnostic, expected: Ty<'db>, found: Ty<'db>) -> Diagnostic {
        let db = self.db;
        let around = |title: &str, prefix, suffix| {
            self.fix(title, self.apply_operator(self.site, prefix, suffix))
        };
        match (expected.view(db), found.view(db)) {
            ((Head::Int(_), _), _) if found.is_float() && self.syntax(self.site).kind() == K::Literal => {
                error.note("a literal with a fraction or an exponent is never an integer")
            }
            _ if expected.is_number() && found.is_number() => self.with_number_conversion(error, expected, found),
            _ if let Some(error) = self.box_conversion(&error, expected, found) => error,
            (_, (Head::EnumUnion, members)) if members.contains(&expected) => {
                error.note("an enum widens to a union by itself, but a union never narrows")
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
            (_, (Head::Pointer { .. }, &[pointee])) if pointee == expected && held_resource(db, pointee).is_some() => {
                error.note("what it points to is or holds a `@resource`, so `.*` cannot copy it")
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
            ((Head::Void, _), _) if let Some(statement) = self.tail_statement() => error
                .note("the last statement of a block is its value")
                .advise(self.fix("discard it", [statement.prepend("_ = ")])),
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

    /// The statement that the problem is at, if it gives a block or a function its value.
    fn tail_statement(&self) -> Option<Syntax> {
        let syntax = self.syntax(self.site);
        let statement =
            syntax.ancestors().skip(1).take_while(|it| it.kind() == K::ParenExpr).last();
        let is_tail =
            syntax.parent().is_some_and(|it| matches!(it.kind(), K::Block | K::ArrowBody));
        (is_tail && self.rules().tail_values).then(|| statement.unwrap_or(syntax))
    }

    /// Whether the problem is at all that an `if` or a `while` tests, or at an operand of `and` or
    /// `or`.
    fn is_condition(&self) -> bool {
        let syntax = self.syntax(self.site);
        syntax.parent().is_some_and(|parent| {
            let mut tokens = parent
                .node
                .children_with_tokens()
                .filter_map(|it| it.into_token())
                .map(|it| it.kind());
            let sign = tokens.find(|kind| !kind.is_trivia());
            syntax.kind() != K::Block
                && matches!(sign, Some(K::IfKw | K::WhileKw | K::AndKw | K::OrKw))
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
        let address = |changes: Vec<Change>| {
            changes.into_iter().chain(self.apply_operator(self.site, "&", ""))
        };
        self.fix(title, declaration.into_iter().flat_map(address))
    }

    /// What it takes to make a place writable: nothing, or a `var` for a `const`.
    fn make_writable(&self, mut place: Site<'db>) -> Option<Vec<Change>> {
        let db = self.db;
        let name = loop {
            match *self.expr(place) {
                Expr::Field(base, _) | Expr::Index(base, _) | Expr::Deref(base) => {
                    place = self.beside(base);
                    if let Head::Pointer { is_mutable } | Head::Slice { is_mutable } =
                        self.type_of(place)?.head(db)
                    {
                        return is_mutable.then(Vec::new);
                    }
                }
                Expr::Local(binding) => break self.beside(self.code(place).bindings[binding].word),
                Expr::FileName(ref name) => {
                    break item_tree(db, self.scope.file).get(None, name)?.name_site(db);
                }
                _ => return None,
            }
        };
        let is_variable = self.syntax(name).token(K::VarKw).is_some();
        if is_variable { Some(Vec::new()) } else { Some(vec![self.var_for_const(name)?]) }
    }

    fn var_for_const(&self, name: Site<'db>) -> Option<Change> {
        let holder =
            self.binder_of(name).filter(|it| matches!(it.kind(), K::LetStmt | K::ConstDecl))?;
        // A type has constants, but no variables.
        holder
            .replace_token(K::ConstKw, "var")
            .filter(|_| holder.parent_of_kind(K::MemberList).is_none())
    }

    /// What declares a name, directly or with a pattern.
    fn binder_of(&self, name: Site<'db>) -> Option<Syntax> {
        let patterns = [K::PatternField, K::StructPattern, K::ArrayPattern];
        self.syntax(name).ancestors().find(|it| !patterns.contains(&it.kind()))
    }

    /// The loop whose item a place starts from, if that item is a readonly pointer.
    fn readonly_loop(&self, place: Site<'db>) -> Option<Syntax> {
        let code = self.code(place);
        let root = std::iter::successors(Some(place.expr), |&expr| code.exprs[expr].suffix_base())
            .last()?;
        let Expr::Local(binding) = code.exprs[root] else { return None };
        self.type_of(self.beside(root))?
            .as_pointer(self.db)
            .filter(|&(is_mutable, _)| !is_mutable)?;
        let holder = self.syntax(self.beside(code.bindings[binding].word)).of_kind(K::ForExpr)?;
        (self.rules().operator_contracts && holder.token(K::VarKw).is_none()).then_some(holder)
    }

    /// Points at the parameter of this readonly type that a place starts from, if it does.
    fn with_readonly_parameter(
        &self,
        error: Diagnostic,
        place: Site<'db>,
        ty: Ty<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let function = self.site.item;
        let code = self.code(place);
        let root =
            std::iter::successors(Some(place.expr), |&expr| code.exprs[expr].suffix_base()).last();
        let declared =
            root.filter(|&root| self.type_of(self.beside(root)) == Some(ty)).and_then(|root| {
                let Expr::Local(binding) = code.exprs[root] else { return None };
                let index = function
                    .body(db)?
                    .parameters
                    .iter()
                    .position(|it| *it == BodyParameter::Name(binding))?;
                Some(
                    function.header_site(
                        function
                            .header(db)
                            .parameters
                            .iter()
                            .filter(|it| !it.is_comptime)
                            .nth(index)?
                            .ty,
                    ),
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

    pub(super) fn not_mutable(
        &self,
        cause: Immutable<'db>,
        callee: Option<Item<'db>>,
    ) -> Diagnostic {
        let base = self.base_of_member();
        let place = base.unwrap_or(self.site);
        let is_looped_over = self.syntax(self.site).parent_of_kind(K::ForExpr).is_some();
        let quoted = self.quote(place).map_or("this place".into(), |text| format!("`{text}`"));
        let message = match callee {
            Some(callee) => {
                format!("`{}` takes `*Self`, but {quoted} is readonly", self.name(callee))
            }
            None if base.is_some() => {
                format!("`{}` may write, but {quoted} is readonly", self.text(self.site))
            }
            None if is_looped_over => format!("this loop changes {quoted}, which is readonly"),
            None => format!("cannot assign to {quoted}, which is readonly"),
        };
        let receiver = callee.and_then(|callee| {
            Some(callee.header_site(callee.header(self.db).parameters.first()?.ty))
        });
        let error =
            self.error(Code::NotMutable, message).related(self.at(receiver, "this may write"));
        match cause {
            Immutable::Constant(name) | Immutable::Binding(name)
                if self.syntax(name).kind() == K::PatternField
                    && self.var_for_const(name).is_none() =>
            {
                let field = self.text(name);
                error.related(self.at(name, "this is a readonly copy")).help(format!(
                    "to change the field, bind a pointer to it with `&`, and assign to `{field}.*`"
                ))
            }
            Immutable::Constant(name) => error
                .related(self.at(name, "declared `const`"))
                .advise(self.fix("declare it with `var`", self.var_for_const(name))),
            Immutable::Binding(name) => {
                let error = error.related(self.at(name, "this is a readonly copy"));
                match self.syntax(name).kind() {
                    K::Param => error
                        .help("copy it to a `var`, or take a pointer to change the caller's value"),
                    K::ForExpr => error.help(self.words.change_element),
                    _ if self.syntax(name).ancestors().take(2).any(|it| it.kind() == K::Branch) => {
                        error.help(self.words.change_payload)
                    }
                    _ if self.syntax(name).parent_of_kind(K::ArgList).is_some() => {
                        error.help(self.words.change_arm_binding)
                    }
                    _ => error.help("copy it to a `var`"),
                }
            }
            Immutable::Behind(ty)
                if let Some(keyword) = self
                    .readonly_loop(place)
                    .and_then(|it| it.replace_token(K::ForKw, "for var")) =>
            {
                error
                    .label(format!("reached through `{}`", self.spell(ty)))
                    .advise(self.fix("`for var` gives pointers that can write", [keyword]))
            }
            Immutable::Behind(ty) => self.with_readonly_parameter(
                error.label(format!("reached through `{}`", self.spell(ty))),
                place,
                ty,
            ),
            Immutable::ShapeField(ty) => error
                .label(format!("`satisfies` lets this field of `{}` only be read", self.spell(ty)))
                .help("ask for it with `mutable_fields`"),
            Immutable::Temporary => {
                error.label("this is a temporary").help("put it in a `var` first")
            }
        }
    }

    pub(super) fn unexpected_literal(&self, expected: Ty<'db>, literal: LiteralKind) -> Diagnostic {
        let (found, needed) = match literal {
            LiteralKind::Null => ("`null`", "an optional"),
            LiteralKind::Struct => ("a struct literal", "a struct"),
            LiteralKind::Variant => (&*format!("a {}", self.words.case), self.words.case_owner),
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
        let error = self.error(
            Code::TypeMismatch,
            format!("this {} does not fit `{spelled}`", self.words.literal),
        );
        match ty.as_int_ty() {
            Some(int) => {
                let largest =
                    u128::MAX >> (128 - int_bits(self.db, int) + u32::from(int.is_signed()));
                let smallest =
                    if int.is_signed() { format!("-{}", largest + 1) } else { "0".into() };
                error
                    .label(format!("`{spelled}` holds {smallest} to {largest}"))
                    .help("choose a type that holds it")
            }
            None if ty.is_float() => error.label(self.words.float_out_of_range),
            None => error.note("`Numeric` promises only the literals 0 to 127"),
        }
    }
}
