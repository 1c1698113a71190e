//! The lints of the domain `ownership`.

use catalyst_hir::{Expr, ExprId, PrefixOp};
use catalyst_lint::Route;
use catalyst_syntax::{SyntaxKind as K, TextRange, TextSize};

use crate::{
    Code, Diagnostic, Fix, Label,
    messages::{Writer, locate, scope::leading_space},
};

impl<'db> Writer<'_, 'db> {
    pub(super) fn missing_cleanup(
        &self,
        exit: Option<ExprId>,
        scope: ExprId,
        elsewhere: Option<ExprId>,
        may_defer: bool,
    ) -> Diagnostic {
        let name = self.text(self.site);
        let message = match elsewhere {
            Some(_) => format!("`{name}` is not cleaned up on every path"),
            None => format!("`{name}` is never cleaned up"),
        };
        let leaving = match exit {
            Some(exit)
                if matches!(self.expr(self.beside(exit)), Expr::Prefix(PrefixOp::Try, _)) =>
            {
                self.also_at(exit, "an error here leaves without a cleanup")
            }
            Some(exit) => self.also_at(exit, "this leaves without a cleanup"),
            None => self.closing_brace(scope).map(|range| Label {
                location: locate(self.db, self.scope.file, range),
                message: "its scope ends here".into(),
            }),
        };
        let diagnostic =
            self.error(Code::MissingCleanup, message)
                .label("holds a resource")
                .related(leaving)
                .related(elsewhere.and_then(|it| {
                    self.also_at(it, "cleaned up or handed on here, on another path")
                }));
        match self.deferred_disposal().filter(|_| may_defer) {
            Some(fix) => diagnostic.offer(fix),
            None => diagnostic.help(
                "on every path, dispose of it or hand it on with `move`; a `defer` covers them all",
            ),
        }
    }

    fn closing_brace(&self, block: ExprId) -> Option<TextRange> {
        let block = self.beside(block);
        let end = block.range(self.db).end();
        self.text(block).ends_with('}').then(|| TextRange::new(end - TextSize::of('}'), end))
    }

    /// Makes the binding at the site a `var`, and defers its `dispose`.
    fn deferred_disposal(&self) -> Option<Fix> {
        let name = self.text(self.site);
        let statement = self.syntax(self.site).of_kind(K::LetStmt)?;
        let text = self.scope.file.text(self.db);
        let range = statement.range();
        let line = text[..range.start().into()].rsplit(['\n', '\r']).next()?;
        let rest = text[range.end().into()..].split(['\n', '\r']).next()?;
        let ends_line = rest.trim().is_empty() || rest.trim().starts_with("//");
        let deferral = format!("\n{}defer {name}.dispose()", leading_space(line));
        let changes = [
            statement.replace_token(K::ConstKw, "var"),
            Some(statement.insert(range.end() + TextSize::of(rest), deferral)),
        ];
        let title = format!("dispose of `{name}` when its block ends");
        ends_line.then(|| self.fix(title, changes.into_iter().flatten()))
    }

    pub(super) fn const_resource_binding(&self, may_defer: bool) -> Diagnostic {
        let name = self.text(self.site);
        let diagnostic = self
            .error(
                Code::ConstResourceBinding,
                format!("the constant `{name}` holds a resource, and is never moved"),
            )
            .label("cannot be disposed of")
            .note("`dispose` changes its receiver, so it needs a `var`");
        match self.deferred_disposal().filter(|_| may_defer) {
            Some(fix) => diagnostic.offer(fix),
            None => diagnostic
                .help("declare it with `var` and dispose of it, or hand it on with `move`"),
        }
    }

    pub(super) fn live_overwrite(&self, binding: ExprId) -> Diagnostic {
        let name = self.text(self.beside(binding));
        let exprs = self.code(self.site).exprs.iter();
        let assignment = self
            .smallest_around(exprs.filter(|it| matches!(it.1, Expr::Assign { .. })).map(|it| it.0));
        let message = format!("a resource in `{name}` is replaced while it is still live");
        Diagnostic::new(Code::LiveOverwrite, self.first_line(assignment), message)
            .label("the old value is lost here")
            .related(self.also_at(binding, "declared here"))
            .help("dispose of the old value first, or hand it on with `move`")
    }

    fn cleanup_route(&self, route: Option<Route>) -> Option<Label> {
        match route? {
            Route::Branch(choice) => {
                self.also_at(choice, "when this takes the branch with that cleanup")
            }
            Route::Loop(repeated) => self.also_at(repeated, "when this loop has run that cleanup"),
            Route::NextTurn(repeated) => self.also_at(repeated, "in an earlier turn of this loop"),
        }
    }

    pub(super) fn use_after_cleanup(
        &self,
        binding: ExprId,
        cleanup: ExprId,
        route: Option<Route>,
        is_borrowed: bool,
    ) -> Diagnostic {
        let name = self.text(self.beside(binding));
        let subject = if is_borrowed {
            format!("a pointer borrowed from `{name}`")
        } else {
            format!("`{name}`")
        };
        Diagnostic::new(
            Code::UseAfterCleanup,
            self.first_line(self.site),
            format!("{subject} is used after its cleanup"),
        )
        .label("used here")
        .related(self.also_at(binding, "declared here"))
        .related(self.also_at(cleanup, "cleaned up here"))
        .related(self.cleanup_route(route))
        .help("finish with it before the cleanup")
    }

    pub(super) fn double_cleanup(
        &self,
        binding: ExprId,
        cleanup: ExprId,
        route: Option<Route>,
        is_deferred: bool,
    ) -> Diagnostic {
        let name = self.text(self.beside(binding));
        Diagnostic::new(
            Code::DoubleCleanup,
            self.first_line(self.site),
            format!("`{name}` is cleaned up twice"),
        )
        .label(if is_deferred {
            "this cleans it up again when its block ends"
        } else {
            "cleaned up again here"
        })
        .related(self.also_at(binding, "declared here"))
        .related(self.also_at(cleanup, "first cleaned up here"))
        .related(self.cleanup_route(route))
        .help("leave one cleanup on each path")
    }

    pub(super) fn move_with_active_defer(&self, binding: ExprId, defer: ExprId) -> Diagnostic {
        let name = self.text(self.beside(binding));
        self.error(
            Code::MoveWithActiveDefer,
            format!("`{name}` is moved, but a `defer` will still clean it up"),
        )
        .label("moved here")
        .related(self.also_at(binding, "declared here"))
        .related(self.also_at(defer, "this runs after the `move`"))
        .help("remove the `defer`, or put its cleanup behind a flag that is cleared at the `move`")
    }

    pub(super) fn dangling_pointer(&self, binding: Option<ExprId>, borrow: ExprId) -> Diagnostic {
        let target =
            binding.map_or("a temporary".into(), |it| format!("`{}`", self.text(self.beside(it))));
        let message = format!("the result points to {target}, which ends with the function");
        Diagnostic::new(Code::DanglingPointer, self.first_line(self.site), message)
            .label("returned here")
            .related(binding.and_then(|it| self.also_at(it, "lives in this function's frame")))
            .related(self.also_at(borrow, "borrowed here"))
            .help("return the value itself or a box of it, or let the caller pass the memory in")
    }
}
