//! The code of a declaration, with what the checker found in it.

use catalyst_hir::{BindingId, Expr, ExprId, ExprStore, File, Item, Part, Site};
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::{
    Db,
    semantics::{Denotation, Semantics, semantics},
};

use super::{
    Kind,
    items::{is_default, item_at},
    target::Binding,
};

/// A header or a body, with all that is known about it.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) item: Item<'db>,
    pub(crate) part: Part,
    pub(crate) code: &'db ExprStore,
    pub(crate) facts: &'db Semantics<'db>,
}

impl<'db> Piece<'db> {
    /// What `a` is, if the expression is `a.b`.
    pub(crate) fn receiver(self, expr: ExprId) -> Denotation<'db> {
        if let Expr::Field(base, _) = self.code.exprs[expr] {
            self.denotation(base)
        } else {
            Denotation::Unknown
        }
    }

    pub(crate) fn new(db: &'db dyn Db, item: Item<'db>, part: Part) -> Option<Piece<'db>> {
        let code = if part == Part::Header { &item.header(db).code } else { &item.body(db)?.code };
        Some(Piece { db, item, part, code, facts: semantics(db, item, part) })
    }

    pub(crate) fn both(db: &'db dyn Db, item: Item<'db>) -> impl Iterator<Item = Piece<'db>> {
        [Part::Header, Part::Body].into_iter().filter_map(move |part| Piece::new(db, item, part))
    }

    /// The one that an offset lies in.
    pub(crate) fn at(db: &'db dyn Db, file: File, offset: TextSize) -> Option<Piece<'db>> {
        let item = item_at(db, file, offset)?;
        let is_in_body =
            item.body(db).is_some_and(|body| item.body_site(body.root).range(db).start() <= offset);
        Piece::new(db, item, if is_in_body { Part::Body } else { Part::Header })
    }

    pub(crate) fn site(self, expr: ExprId) -> Site<'db> {
        Site { item: self.item, part: self.part, expr }
    }

    pub(crate) fn range(self, expr: ExprId) -> TextRange {
        self.site(expr).range(self.db)
    }

    pub(crate) fn denotation(self, expr: ExprId) -> Denotation<'db> {
        self.facts.denotations.get(expr).unwrap_or(Denotation::Unknown)
    }

    pub(crate) fn binding_denotation(self, binding: BindingId) -> Denotation<'db> {
        self.facts
            .bindings
            .get(binding.into_raw().into_u32() as usize)
            .copied()
            .unwrap_or(Denotation::Unknown)
    }

    /// The smallest expression around an offset that `pick` makes something of.
    pub(crate) fn innermost<T>(
        self,
        offset: TextSize,
        pick: impl Fn(ExprId, &'db Expr) -> Option<T>,
    ) -> Option<T> {
        let around = self.code.exprs.iter().filter(|&(id, _)| self.range(id).contains(offset));
        let picked = around.filter_map(|(id, expr)| Some((self.range(id).len(), pick(id, expr)?)));
        picked.min_by_key(|&(length, _)| length).map(|(_, picked)| picked)
    }

    pub(crate) fn text(self, expr: ExprId) -> &'db str {
        &self.item.file(self.db).text(self.db)[self.range(expr)]
    }

    pub(crate) fn binding(self, id: BindingId) -> Binding<'db> {
        let db = self.db;
        let binding = &self.code.bindings[id];
        let body = self.item.body(db).filter(|_| self.part == Part::Body);
        let range = self.range(binding.word);
        let is_parameter = body.is_some_and(|body| range.start() < self.range(body.root).start());
        let kind = match self.binding_denotation(id) {
            _ if is_parameter => Kind::Parameter,
            Denotation::Type(_) => Kind::Type,
            Denotation::Constraint(_) => Kind::Contract,
            Denotation::Module(_) => Kind::Module,
            _ => Kind::Local,
        };
        // A default binds the earlier parameters of its function again.
        let function = self.item.parent(db).filter(|_| is_parameter && is_default(db, self.item));
        Binding {
            owner: function.unwrap_or(self.item),
            range,
            kind,
            is_mutable: binding.is_mutable,
        }
    }
}
