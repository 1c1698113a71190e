//! The words and the fixes of the lints.

mod cleanup;
mod style;

use catalyst_hir::{Expr, ExprId, File, Site};
use catalyst_lint::{Lint, LintKind};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::Db;
use rustc_hash::FxHashSet;

use super::{Writer, locate, scope::Scope, spellings};
use crate::{Code, Diagnostic, Label, LintLevels, Location};

/// The lints of one file that are not turned off, each once.
pub fn describe_lints<'db>(
    db: &'db dyn Db,
    file: File,
    lints: &[Lint<'db>],
    levels: &LintLevels,
) -> Vec<Diagnostic> {
    let mut scope = None;
    let mut seen = FxHashSet::default();
    let mut diagnostics = Vec::new();
    for &Lint { site, kind } in lints {
        let code = code_of(kind);
        let Some(severity) = levels.severity(code).filter(|_| seen.insert((code, site.range(db))))
        else {
            continue;
        };
        let scope = scope.get_or_insert_with(|| Scope::new(db, file));
        diagnostics.push(Diagnostic {
            severity,
            ..Writer { db, scope, site, words: spellings(db, file) }.lint(kind)
        });
    }
    // A line gets one report of what follows a cleanup, and a second cleanup says the most.
    let line = |diagnostic: &Diagnostic| diagnostic.location.start.line;
    let mut lines: FxHashSet<u32> =
        diagnostics.iter().filter(|it| it.code == Code::DoubleCleanup).map(line).collect();
    diagnostics.retain(|it| it.code != Code::UseAfterCleanup || lines.insert(line(it)));
    diagnostics
}

fn code_of(kind: LintKind<'_>) -> Code {
    match kind {
        LintKind::MissingCleanup { .. } => Code::MissingCleanup,
        LintKind::ConstResourceBinding { .. } => Code::ConstResourceBinding,
        LintKind::LiveOverwrite { .. } => Code::LiveOverwrite,
        LintKind::UseAfterCleanup { .. } => Code::UseAfterCleanup,
        LintKind::DoubleCleanup { .. } => Code::DoubleCleanup,
        LintKind::MoveWithActiveDefer { .. } => Code::MoveWithActiveDefer,
        LintKind::DanglingPointer { .. } => Code::DanglingPointer,
        LintKind::UnreachableCode { .. } => Code::UnreachableCode,
        LintKind::UnusedValue(_) => Code::UnusedValue,
        LintKind::UndefinedRead { .. } => Code::UndefinedRead,
        LintKind::UnusedBinding => Code::UnusedBinding,
        LintKind::UnusedDeclaration => Code::UnusedDeclaration,
        LintKind::UnusedImport => Code::UnusedImport,
        LintKind::BoolPresence { .. } => Code::BoolPresence,
        LintKind::InferredSignature { .. } => Code::InferredSignature,
        LintKind::NamingCase(_) => Code::NamingCase,
    }
}

impl<'db> Writer<'_, 'db> {
    fn lint(&self, kind: LintKind<'db>) -> Diagnostic {
        match kind {
            LintKind::MissingCleanup { exit, scope, elsewhere, may_defer } => {
                self.missing_cleanup(exit, scope, elsewhere, may_defer)
            }
            LintKind::ConstResourceBinding { may_defer } => self.const_resource_binding(may_defer),
            LintKind::LiveOverwrite { binding } => self.live_overwrite(binding),
            LintKind::UseAfterCleanup { binding, cleanup, route, is_borrowed } => {
                self.use_after_cleanup(binding, cleanup, route, is_borrowed)
            }
            LintKind::DoubleCleanup { binding, cleanup, route, is_deferred } => {
                self.double_cleanup(binding, cleanup, route, is_deferred)
            }
            LintKind::MoveWithActiveDefer { binding, defer } => {
                self.move_with_active_defer(binding, defer)
            }
            LintKind::DanglingPointer { binding, borrow } => self.dangling_pointer(binding, borrow),
            LintKind::UnreachableCode { after } => self.unreachable_code(after),
            LintKind::UnusedValue(ty) => self.unused_value(ty),
            LintKind::UndefinedRead { binding, assignment } => {
                self.undefined_read(binding, assignment)
            }
            LintKind::UnusedBinding => self.unused_binding(),
            LintKind::UnusedDeclaration => self.unused_declaration(),
            LintKind::UnusedImport => self.unused_import(),
            LintKind::BoolPresence { is_rebound } => self.bool_presence(is_rebound),
            LintKind::InferredSignature { is_result } => self.inferred_signature(is_result),
            LintKind::NamingCase(case) => self.naming_case(case),
        }
    }

    /// The first line of an expression, which could otherwise cover a whole block.
    fn first_line(&self, site: Site<'db>) -> Location {
        let line = self.text(site).split(['\n', '\r']).next().unwrap_or_default();
        let range = TextRange::at(
            site.range(self.db).start(),
            TextSize::of(line.trim_end_matches([' ', '{'])),
        );
        locate(self.db, site.item.file(self.db), range)
    }

    /// A label at another expression of the same code.
    fn also_at(&self, expr: ExprId, message: impl Into<String>) -> Option<Label> {
        (expr != self.site.expr).then(|| Label {
            location: self.first_line(self.beside(expr)),
            message: message.into(),
        })
    }

    /// The smallest of some expressions that holds the site, or else the site.
    fn smallest_around(&self, candidates: impl Iterator<Item = ExprId>) -> Site<'db> {
        let own = self.site.range(self.db);
        let around = candidates
            .map(|expr| self.beside(expr))
            .filter(|it| it.range(self.db).contains_range(own));
        around.min_by_key(|it| it.range(self.db).len()).unwrap_or(self.site)
    }

    /// The statement that the site is part of.
    fn statement_around(&self) -> Site<'db> {
        let blocks = self.code(self.site).exprs.values().filter_map(|expr| match expr {
            Expr::Block(statements) => Some(statements),
            _ => None,
        });
        self.smallest_around(blocks.flatten().copied())
    }
}
