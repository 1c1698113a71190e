//! Resources that are copied, or that nothing would dispose of.

use catalyst_hir::{Expr, PrefixOp};
use catalyst_syntax::SyntaxKind as K;
use catalyst_ty::{Head, Term, Ty, library::LangItem, ownership::held_resource};

use super::Writer;
use crate::{Code, Diagnostic, Severity};

const TAKE: &str =
    "`pointer.take()` reads it out through a `*T`; its old place must not be used again";

impl<'db> Writer<'_, 'db> {
    pub(super) fn not_copyable(
        &self,
        ty: Ty<'db>,
        resource: Ty<'db>,
        is_movable: bool,
    ) -> Diagnostic {
        let why = match ty == resource {
            true => "it is a `@resource`, which has one owner".into(),
            false => format!("it holds `{}`, which is a `@resource`", self.spell(resource)),
        };
        let error = self
            .error(Code::NotCopyable, format!("`{}` cannot be copied", self.spell(ty)))
            .label("this would copy it")
            .note(why);
        if !is_movable {
            return error
                .help("`move` takes only a whole local, so use it through a pointer")
                .help(TAKE);
        }
        // `move` takes all that follows it.
        let around = self.syntax(self.site).node.parent().map(|parent| parent.kind());
        let changes = match around {
            Some(K::PostfixExpr | K::BinaryExpr) => self.apply_operator(self.site, "(move ", ")"),
            _ => self.apply_operator(self.site, "move ", ""),
        };
        error.advise(self.fix("move it, if it is not used again", changes))
    }

    pub(super) fn not_movable(&self) -> Diagnostic {
        let error = self.error(Code::NotMovable, "`move` takes a whole local or parameter");
        let Expr::Prefix(PrefixOp::Move, operand) = *self.expr(self.site) else { return error };
        let operand = self.beside(operand);
        let is_default =
            matches!(self.site.item.header(self.db).nesting, catalyst_hir::Nesting::Default(_));
        if is_default && matches!(self.expr(operand), Expr::Local(_)) {
            return error.label("a default cannot take an argument away from its call");
        }
        let (label, is_place) = match self.expr(operand) {
            Expr::Field(..) | Expr::Index(..) | Expr::Unwrap(_) => {
                ("this is a part of another value", true)
            }
            Expr::Deref(_) => ("this is behind a pointer", true),
            Expr::FileName(_) | Expr::OuterName(_) => {
                ("this is declared outside the function", true)
            }
            Expr::Local(_) | Expr::Generic(_) => ("this is known at compile time", true),
            _ => ("this is a fresh value", false),
        };
        let error = error.label(label);
        if is_place && self.type_of(operand).is_some_and(|ty| held_resource(self.db, ty).is_some())
        {
            return error.help(TAKE);
        }
        let title = if is_place { "copy it instead" } else { "it is passed on without `move`" };
        error.advise(self.fix(title, self.syntax(self.site).remove_word(K::MoveKw)))
    }

    pub(super) fn unseen_disposal(&self, ty: Ty<'db>) -> Diagnostic {
        let message = format!("no box would see that `{}` is `Disposable`", self.spell(ty));
        let declaration = self.at_declaration_of(ty);
        let help = match declaration {
            Some(_) => "move this impl to the file of the type",
            None => "wrap the type in a struct of this file, and make that `Disposable`",
        };
        let warning = self
            .error_at_head(Code::OrphanConformance, message)
            .related(declaration)
            .note("a box disposes of its payload only through an impl in the file of the payload's type")
            .help(help);
        Diagnostic { severity: Severity::Warning, ..warning }
    }

    pub(super) fn resource_not_disposable(&self, ty: Ty<'db>) -> Diagnostic {
        let error = self
            .error(
                Code::ComptimeError,
                format!("the resource `{}` is not `Disposable`", self.spell(ty)),
            )
            .note("the owner of a `@resource` ends it by calling `dispose`");
        match LangItem::Disposable.find(self.db, self.scope.file).filter(|_| ty.is_ground(self.db))
        {
            Some(contract) => {
                self.with_way_to_conform(error, ty, Term::leaf(self.db, Head::Contract(contract)))
            }
            None => error.help("write `struct(pub Disposable)`, and give it a `dispose`"),
        }
    }
}
