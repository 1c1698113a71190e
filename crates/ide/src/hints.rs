//! What the checker inferred, to be shown within the source.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Condition, Declaration, Expr, ExprId, Item, item_tree};
use catalyst_syntax::SyntaxKind;
use catalyst_ty::{semantics::Denotation, signature::signature};
use rustc_hash::FxHashSet;

use super::{
    Kind, clamp_range,
    describe::{Describer, function_part, value_denotation},
    items::{has_name, hoisted_from},
    piece::Piece,
};

/// Text to show between two characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// Where.
    pub offset: usize,
    /// The text.
    pub label: String,
    /// What it tells.
    pub kind: HintKind,
}

/// What a [`Hint`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HintKind {
    /// `: i32` after a name that is bound without a type, or a result that a function leaves out.
    Type,
    /// `error { Eof }`, after the `!` of an inferred set.
    Errors,
    /// `as *const dyn Shape`, after a pointer that is erased or upcast.
    Erasure,
}

/// The hints within some bytes of a file or at their end, in order.
pub fn inlay_hints(
    analysis: &Analysis,
    path: &str,
    bytes: Range<usize>,
) -> Result<Vec<Hint>, Error> {
    analysis.about_file(path, |db, file| {
        let wanted = clamp_range(db, file, bytes);
        let describer = Describer::new(db, file);
        let mut hints = Vec::new();
        for item in
            item_tree(db, file).items().filter(|item| item.range(db).intersect(wanted).is_some())
        {
            if hoisted_from(db, item).is_some() {
                continue;
            }
            hints.extend(describer.header_hint(item));
            Piece::both(db, item).for_each(|piece| describer.code_hints(piece, &mut hints));
        }
        hints.retain(|hint| (wanted.start().into()..=wanted.end().into()).contains(&hint.offset));
        hints.sort_by_key(|hint| hint.offset);
        hints.dedup();
        hints
    })
}

/// Whether a value spells its type out, as `Point{ .x = 1 }` does.
fn names_its_type(value: &Expr) -> bool {
    matches!(value, Expr::StructLiteral(Some(_), _) | Expr::Suffixed(..))
}

impl<'db> Describer<'db> {
    fn header_hint(&self, item: Item<'db>) -> Option<Hint> {
        let db = self.db;
        let header = item.header(self.db);
        let after = |expr: ExprId| item.header_site(expr).range(db).end().into();
        match header.declaration {
            _ if !has_name(db, item) => None,
            Declaration::Function { .. } if signature(db, item).has_inferred_result => {
                let result = Some(signature(db, item).result).filter(|ty| !ty.is_error())?;
                let offset =
                    function_part(db, item, SyntaxKind::ParamList)?.text_range().end().into();
                Some(Hint {
                    offset,
                    label: format!(" {}", self.term(result)),
                    kind: HintKind::Type,
                })
            }
            Declaration::Function { result, .. } if signature(db, item).infers_errors(db) => {
                let label =
                    self.inferred_errors(signature(db, item).result.as_error_union(db)?.1)?;
                Some(Hint { offset: after(result), label, kind: HintKind::Errors })
            }
            Declaration::Value { ty: None, value }
                if !names_its_type(&header.code.exprs[value]) =>
            {
                let Denotation::Value(ty) = value_denotation(db, item) else { return None };
                let label = self.suffix(Denotation::Value(ty));
                (!ty.is_error()).then(|| Hint {
                    offset: after(header.word),
                    label,
                    kind: HintKind::Type,
                })
            }
            _ => None,
        }
    }

    fn code_hints(&self, piece: Piece<'db>, hints: &mut Vec<Hint>) {
        let code = piece.code;
        let written = code.exprs.values().filter_map(|expr| match *expr {
            Expr::Let { binding, ty, value }
                if ty.is_some() || names_its_type(&code.exprs[value]) =>
            {
                Some(binding)
            }
            _ => None,
        });
        let mut written: FxHashSet<_> = written.collect();
        let mut upcast = FxHashSet::default();
        for expr in code.exprs.values() {
            match *expr {
                // `if name` has a binding even where it only tests.
                Expr::If { ref branches, .. } => written.extend(branches.iter().filter_map(|it| {
                    match it.condition {
                        Condition::Rebind(binding, tested)
                            if let Expr::Local(hidden) = code.exprs[tested] =>
                        {
                            (piece.binding_denotation(binding) == piece.binding_denotation(hidden))
                                .then_some(binding)
                        }
                        _ => None,
                    }
                })),
                Expr::Field(pointer, word) if code.word(word) == "upcast" => {
                    _ = upcast.insert(pointer)
                }
                _ => {}
            }
        }
        for (id, declared) in code.bindings.iter().filter(|(id, _)| !written.contains(id)) {
            if let denotation @ Denotation::Value(ty) = piece.binding_denotation(id)
                && !ty.is_error()
                && piece.binding(id).kind == Kind::Local
                && !matches!(code.word(declared.word).as_str(), "" | "_")
            {
                let offset = piece.range(declared.word).end().into();
                hints.push(Hint { offset, label: self.suffix(denotation), kind: HintKind::Type });
            }
        }
        let erasures =
            piece.facts.erasures.iter().filter(|erasure| !upcast.contains(&erasure.expr));
        hints.extend(erasures.map(|erasure| Hint {
            offset: piece.range(erasure.expr).end().into(),
            label: format!("as {}", self.term(erasure.to)),
            kind: HintKind::Erasure,
        }));
    }
}
