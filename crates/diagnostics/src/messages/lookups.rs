//! Calls that find several operations, or only an inactive one.

use catalyst_hir::{Declaration, Expr, Item, Site};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Head, Mentions, Surface, Term,
    conformance::{Methods, methods},
    generics::generics,
    guard::Assumptions,
    semantics::semantics,
    signature::{Receiver, signature},
    surface::{Operation, surface},
};

use super::{LONGEST_LIST, Writer, abridged, constraints::ERASED_ALLOCATOR, list};
use crate::{Code, Diagnostic, Fix};

impl<'db> Writer<'_, 'db> {
    pub(super) fn ambiguous(&self, name: &str, candidates: &[Operation<'db>]) -> Diagnostic {
        // Those that take as many arguments as are given are the likeliest.
        let has_receiver = self.base_of_member().is_some_and(|base| self.type_of(base).is_some());
        let given =
            self.called_with().map(|list| list.children().count() + usize::from(has_receiver));
        let mut candidates = candidates.to_vec();
        candidates.sort_by_key(|candidate| {
            Some(candidate.function.header(self.db).parameters.len()) != given
        });
        let (shown, rest) = candidates.split_at(candidates.len().min(LONGEST_LIST));
        let mut error = self
            .error(
                Code::AmbiguousOperation,
                format!("`{name}` is ambiguous: {} operations have that name", candidates.len()),
            )
            .label("signatures play no part in the choice");
        for group in shown.chunk_by(|left, right| left.function == right.function) {
            let contracts = list(group.iter().map(|candidate| self.spell(candidate.contract)));
            error =
                error.related(self.at_name(group[0].function, format!("declared in {contracts}")));
        }
        error = shown
            .iter()
            .fold(error, |error, &candidate| error.advise(self.qualified_call(name, candidate)));
        let others =
            list(rest.iter().map(|candidate| format!("{}.{name}", self.spell(candidate.contract))));
        if rest.is_empty() { error } else { error.help(format!("there are also {others}")) }
    }

    /// `C.name(&x, ...)` for `x.name(...)`, and `C.name` for `T.name`.
    fn qualified_call(&self, name: &str, operation: Operation<'db>) -> Fix {
        let db = self.db;
        let contract = self.spell(operation.contract);
        let source = self.scope.source_for(operation.contract);
        let (Some(base), arguments) = (self.base_of_member(), self.called_with()) else {
            return self.fix(format!("write `{contract}.{name}`"), None);
        };
        let suffix = self.syntax(self.site);
        let receiver = self.type_of(base);
        // Parentheses around the base are no part of its site.
        let start = suffix.parent().map_or(base.range(db), |whole| whole.range()).start();
        let written = TextRange::new(start.min(suffix.range().start()), suffix.range().start());
        let inside =
            arguments.as_ref().and_then(|list| list.text(db).strip_prefix('(')?.strip_suffix(')'));
        let rest = inside.map(|inside| abridged(inside.trim()).unwrap_or("..."));
        let Some((receiver, list)) = receiver.zip(arguments) else {
            let title = format!(
                "write `{contract}.{name}{}`",
                rest.map_or(String::new(), |rest| format!("({rest})"))
            );
            return self.fix(title, source.map(|source| suffix.change(written, source)));
        };
        let is_pointer = receiver.as_pointer(db).is_some();
        let (before, after) = match signature(db, operation.function).receiver {
            Some(Receiver::Pointer { .. }) if !is_pointer => ("&", ""),
            Some(Receiver::Value) if is_pointer => ("", ".*"),
            _ => ("", ""),
        };
        let separator = if list.last_child().is_some() { ", " } else { "" };
        let shown = abridged(&suffix.file.text(db)[written]).unwrap_or("...");
        let title = format!(
            "write `{contract}.{name}({before}{shown}{after}{separator}{})`",
            rest.unwrap_or_default()
        );
        let changes = source.zip(list.token(K::LParen)).map(|(source, open)| {
            let call = suffix.range().cover(open.text_range());
            [
                suffix.insert(start, format!("{source}.{name}({before}")),
                suffix.change(call, format!("{after}{separator}")),
            ]
        });
        self.fix(title, changes.into_iter().flatten())
    }

    pub(super) fn guard_site(&self, item: Item<'db>) -> Option<Site<'db>> {
        let header = item.header(self.db);
        let guard = if let Declaration::Function { guard, .. } = header.declaration {
            guard
        } else {
            header.guard
        };
        guard.map(|guard| item.header_site(guard))
    }

    /// ", with `T` = `i32`": what an applied contract or type gives the parameters that a
    /// function's guard mentions.
    pub(super) fn with_arguments(&self, function: Item<'db>, applied: Term<'db>) -> String {
        let db = self.db;
        let generics = generics(self.db, function);
        let guard = signature(db, function).guard;
        let given = generics.parameters.iter().zip(&generics.identity).zip(applied.arguments(db));
        let values: Vec<String> = given
            .filter(|&((_, &parameter), &argument)| {
                parameter != argument && guard.contains(db, parameter)
            })
            .take(LONGEST_LIST)
            .map(|((parameter, _), &argument)| {
                format!("`{}` = `{}`", parameter.name, self.spell(argument))
            })
            .collect();
        if values.is_empty() { String::new() } else { format!(", with {}", values.join(", ")) }
    }

    /// The function with its arguments, if the problem is at a call of it that was read in full.
    fn call_of(&self, function: Item<'db>) -> Option<Term<'db>> {
        let db = self.db;
        let site = self.site;
        let is_here = |expr| match *self.expr(self.beside(expr)) {
            Expr::Call(callee, _)
                if self.beside(callee).range(db).end() == site.range(db).end() =>
            {
                true
            }
            _ => expr == site.expr,
        };
        let calls = &semantics(db, site.item, site.part).calls;
        let mut all =
            Some(calls.iter()).filter(|calls| self.scope.can_afford(calls.size_hint().0))?;
        all.find(|&(expr, call)| {
            call.function.head(db) == Head::Function(function) && is_here(expr)
        })
        .map(|it| it.1.function)
    }

    /// The applied contract through which the receiver has an operation.
    fn contract_of_receiver(&self, function: Item<'db>) -> Option<Term<'db>> {
        let db = self.db;
        let name = function.name(self.db);
        let ty = self.type_of(self.base_of_member()?)?;
        let ty = ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee);
        let mut operations: Vec<Operation<'db>> = Vec::new();
        for bound in Assumptions::NONE.bounds(db, ty).into_iter().chain(ty.as_dyn(db)) {
            let surfaces =
                bound.components(db).iter().filter_map(|&component| surface(db, component));
            surfaces.for_each(|all| operations.extend(all.named(db, name)));
        }
        if let Methods::Operations(candidates) = methods(db, self.scope.file, ty, name.clone()) {
            operations.extend(candidates.iter().map(|candidate| candidate.operation));
        }
        operations
            .iter()
            .find(|operation| operation.function == function)
            .map(|operation| operation.contract)
    }

    pub(super) fn inactive(
        &self,
        function: Item<'db>,
        guard: Term<'db>,
        surface: Surface,
    ) -> Diagnostic {
        let db = self.db;
        let name = self.name(function);
        let site = self.guard_site(function);
        let applied = self.call_of(function).or_else(|| self.contract_of_receiver(function));
        let arguments = applied.map(|it| self.with_arguments(function, it)).unwrap_or_default();
        if guard != Term::FALSE {
            let condition = self.spell(guard);
            return self
                .error(Code::InactiveOperation, format!("`{name}` is not known to be active here"))
                .label(format!("this needs `{condition}`"))
                .related(self.at(site, format!("its guard{arguments}")))
                .help(format!(
                    "put the call under `{} {condition}`, or give this function that guard",
                    self.words.comptime_if
                ));
        }
        if !signature(db, function).guard.mentions(db, Mentions::SURFACE) {
            return (self.error(Code::InactiveOperation, format!("`{name}` is not active here")))
                .label("its guard does not hold")
                .related(self.at(site, format!("this is false{arguments}")));
        }
        if let Some(error) = self.erased_iteration(function, surface) {
            return error;
        }
        let contract = function
            .parent(db)
            .map(|it| Term::new(db, Head::Dyn, &[Term::leaf(db, Head::Contract(it))]));
        let is_allocator =
            self.is_in_library(function) && contract.is_some_and(|it| self.is_erased_allocator(it));
        let (label, help) = match surface {
            Surface::Dynamic if is_allocator => ("this calls through a vtable", ERASED_ALLOCATOR),
            Surface::Dynamic => (
                "this calls through a vtable",
                "call it on the concrete type, or take `*const impl C` for `*const dyn C`",
            ),
            Surface::Static => (
                "this calls on a known type",
                "erase the value to a `dyn` pointer, and call it on that",
            ),
        };
        self.error(
            Code::InactiveOperation,
            format!("`{name}` is not on the {} surface", surface.name()),
        )
        .label(label)
        .related(self.at(
            site,
            format!("this is false {}{arguments}", (self.words.on_surface)(surface.name())),
        ))
        .help(help)
    }

    /// A `for`, or a call of `iter` or `iter_mut`, on an erased source.
    fn erased_iteration(&self, function: Item<'db>, surface: Surface) -> Option<Diagnostic> {
        let name = self.name(function);
        let boxing = match name {
            "iter" => "iter_dyn",
            "iter_mut" => "iter_dyn_mut",
            _ => return None,
        };
        let contract = function
            .parent(self.db)
            .filter(|&it| self.is_in_library(it) && surface == Surface::Dynamic)?;
        let base = self.base_of_member();
        let source = self.quote(base.unwrap_or(self.site)).unwrap_or("source");
        let call = format!("try {source}.{boxing}(allocator)");
        let (message, help) = match base {
            Some(_) => (
                format!("`{name}` is not on the dynamic surface"),
                format!("`{call}` gives a boxed iterator"),
            ),
            None => (
                format!(
                    "`for` cannot loop over an erased `{}` without `{boxing}`",
                    self.name(contract)
                ),
                format!(
                    "a loop never allocates, so box the iterator yourself: `for item in {call}`"
                ),
            ),
        };
        let error = self
            .error(Code::InactiveOperation, message)
            .label("the type of the iterator is erased too");
        self.rules().operator_contracts.then(|| error.help(help))
    }
}
