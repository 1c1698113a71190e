//! The lints about flow, unused names, optionals, signatures and naming.

use catalyst_hir::{Condition, Expr, ExprId, ItemKind};
use catalyst_lint::Case;
use catalyst_syntax::{SyntaxKind as K, TextRange, TextSize};
use catalyst_ty::{Term, Ty, signature::signature};
use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::{Code, Diagnostic, messages::Writer};

impl<'db> Writer<'_, 'db> {
    pub(super) fn unreachable_code(&self, after: ExprId) -> Diagnostic {
        Diagnostic::new(
            Code::UnreachableCode,
            self.first_line(self.site),
            "this statement never runs".into(),
        )
        .related(self.also_at(after, "control does not come out of this"))
    }

    pub(super) fn unused_value(&self, ty: Ty<'db>) -> Diagnostic {
        let message = format!("this value of type `{}` is dropped", self.spell(ty));
        let diagnostic = Diagnostic::new(Code::UnusedValue, self.first_line(self.site), message);
        let text = self.text(self.site);
        if text.starts_with(['-', '.']) {
            return diagnostic
                .note(format!("a line that starts with `{}` is a new statement", &text[..1]))
                .help("to continue the line before, put the whole expression in parentheses");
        }
        // To discard a resource would hide a leak.
        if catalyst_ty::ownership::held_resource(self.db, ty).is_some() {
            return diagnostic.help("it holds a resource: bind it to a `var`, and dispose of it");
        }
        let statement = self.syntax(self.site);
        let discard = statement.insert(self.site.range(self.db).start(), "_ = ");
        match statement.parent().map(|parent| parent.kind()) {
            Some(K::Block) => diagnostic.offer(self.fix("discard it with `_ =`", [discard])),
            _ => diagnostic.help("use it, or discard it with `_ =`"),
        }
    }

    pub(super) fn undefined_read(&self, binding: ExprId, assignment: Option<ExprId>) -> Diagnostic {
        let name = self.text(self.beside(binding));
        let message = match assignment {
            Some(_) => format!("`{name}` is read where it may still be `undefined`"),
            None => format!("`{name}` is read while it is `undefined`"),
        };
        Diagnostic::new(Code::UndefinedRead, self.first_line(self.statement_around()), message)
            .related(self.also_at(binding, "declared here"))
            .related(
                assignment
                    .and_then(|it| self.also_at(it, "this does not give it a value on every path")),
            )
            .help("assign it on every path that leads here, or give it a first value")
    }

    pub(super) fn unused_binding(&self) -> Diagnostic {
        let name = self.text(self.site);
        let diagnostic = self.error(Code::UnusedBinding, format!("`{name}` is never used"));
        let code = self.code(self.site);
        let is_loop_binding = |expr: &Expr| matches!(*expr, Expr::ForIn { binding, .. } if code.bindings[binding].word == self.site.expr);
        if code.exprs.values().any(is_loop_binding) {
            return diagnostic.offer(self.fix("write `_` for it", [self.replace(self.site, "_")]));
        }
        diagnostic.help("remove it, or write `_` for it")
    }

    pub(super) fn unused_declaration(&self) -> Diagnostic {
        self.error(Code::UnusedDeclaration, format!("`{}` is never used", self.own_name()))
            .help("remove it, or make it `pub`")
    }

    pub(super) fn unused_import(&self) -> Diagnostic {
        let db = self.db;
        let item = self.site.item;
        let diagnostic = self.error(
            Code::UnusedImport,
            match item.kind(db) {
                ItemKind::Use => "nothing that this `import` brings in is used".into(),
                _ => format!("`{}` is imported, but never used", self.own_name()),
            },
        );
        let text = self.scope.file.text(db);
        let range = item.range(db);
        let before = &text[..range.start().into()];
        let after = &text[range.end().into()..];
        let ending = ["\r\n", "\n"].into_iter().find(|ending| after.starts_with(ending));
        let is_whole = matches!(item.kind(db), ItemKind::Use | ItemKind::Import);
        match ending.filter(|_| is_whole && (before.is_empty() || before.ends_with('\n'))) {
            Some(ending) => {
                let line = TextRange::new(range.start(), range.end() + TextSize::of(ending));
                diagnostic.offer(self.fix("remove it", [self.syntax(self.site).change(line, "")]))
            }
            None => diagnostic.help("remove it"),
        }
    }

    pub(super) fn bool_presence(&self, is_rebound: bool) -> Diagnostic {
        let diagnostic = self
            .error(
                Code::BoolPresence,
                "this tests whether a `?bool` is present, not whether it is true",
            )
            .label("passes when it holds `false`")
            .help("to test its value, give it a default with `orelse false`");
        let tested = self.syntax(self.site);
        let range = self.site.range(self.db);
        let is_condition = self.code(self.site).exprs.values().any(|expr| match expr {
            Expr::If { branches, .. } => {
                branches.iter().any(|it| it.condition == Condition::Either(self.site.expr))
            }
            Expr::While(branch) => branch.condition == Condition::Runtime(self.site.expr),
            _ => false,
        });
        let changes = match (is_rebound, tested.is_loose(), is_condition) {
            (true, ..) => vec![tested.insert(range.start(), "const ")],
            (_, false, true) => vec![tested.insert(range.end(), " != null")],
            (_, false, false) => {
                vec![tested.insert(range.start(), "("), tested.insert(range.end(), " != null)")]
            }
            (_, true, _) => Vec::new(),
        };
        diagnostic.offer(self.fix("say that presence is meant", changes))
    }

    pub(super) fn inferred_signature(&self, is_result: bool) -> Diagnostic {
        let part = if is_result { "result type" } else { "errors" };
        let diagnostic = self
            .error(
                Code::InferredSignature,
                format!("the public function `{}` infers its {part}", self.own_name()),
            )
            .note("an edit to its body can then break its callers");
        if !is_result {
            return diagnostic.help("name the set of errors after the `!`");
        }
        let result = signature(self.db, self.site.item).result;
        let spelled = self.spell(result);
        // Another type may have no name here.
        let is_nameable = result.is_number() || matches!(result, Term::BOOL | Term::VOID);
        let parameters =
            self.declaration(self.site.item).child(K::ParamList).filter(|_| is_nameable);
        let change = parameters.map(|list| list.append(format!(" {spelled}")));
        diagnostic.advise(self.fix(format!("write `{spelled}` as its result"), change))
    }

    pub(super) fn naming_case(&self, case: Case) -> Diagnostic {
        let name = self.text(self.site);
        let (convention, renamed) = match case {
            Case::UpperCamel => ("UpperCamelCase", name.to_upper_camel_case()),
            Case::LowerSnake => ("lower_snake_case", name.to_snake_case()),
        };
        self.error(Code::NamingCase, format!("`{name}` should be in {convention}"))
            .help(format!("rename it to `{renamed}`"))
    }
}
