//! Members, variants, the fields of literals, and errors.

use catalyst_hir::{Expr, ExprId, imported_files, item_tree};
use catalyst_syntax::{SyntaxKind, SyntaxToken, TextSize};
use catalyst_ty::{
    Db, Head, Term, Ty,
    fields::fields,
    semantics::{Denotation, Member, Referent, cases, members_at},
};
use rustc_hash::FxHashSet;

use super::List;
use crate::{
    Kind,
    builtins::BuiltIn,
    dialect::vocabulary,
    piece::Piece,
    programs::{built_in_members, declaration},
    target::Target,
};

impl<'db> List<'db> {
    pub(crate) fn after_dot(&mut self, dot: &SyntaxToken) -> Option<()> {
        let db = self.describer.db;
        let start = dot.text_range().start();
        let piece = Piece::at(db, self.file, start)?;
        match dot.parent()?.kind() {
            SyntaxKind::ErrorValue => self.errors(piece.innermost(start, |_, expr| match *expr {
                Expr::ErrorValue(word) => piece.facts.literal_types.get(word),
                _ => None,
            })),
            SyntaxKind::FieldValue => {
                let (ty, given) = piece.innermost(start, |id, expr| match expr {
                    Expr::StructLiteral(_, given) => {
                        Some((piece.facts.literal_types.get(id), given))
                    }
                    _ => None,
                })?;
                let others = given
                    .iter()
                    .filter(|field| piece.range(field.word).start() != dot.text_range().end());
                let given: FxHashSet<_> = others.map(|field| piece.code.word(field.word)).collect();
                let (item, _) = ty?.as_data(db)?;
                let missing = (0..)
                    .zip(&fields(db, item).list)
                    .filter(|(_, field)| !given.contains(&field.name));
                let is_own = item.file(db) == self.file;
                let missing = missing.filter(|(_, field)| is_own || !field.is_private);
                missing.for_each(|(index, _)| self.add_field(item, index));
            }
            _ => match piece.innermost(start, |_, expr| match *expr {
                Expr::Field(base, _) if piece.range(base).end() > start => None,
                Expr::Field(..) | Expr::Variant(_) | Expr::Match { .. } => Some(expr),
                _ => None,
            })? {
                Expr::Field(base, _) => self.members(piece, *base),
                Expr::Variant(word) => self.variants(piece.facts.literal_types.get(*word)?),
                Expr::Match { scrutinee, .. }
                    if let Denotation::Value(ty) = piece.denotation(*scrutinee) =>
                {
                    self.variants(ty)
                }
                _ => {}
            },
        }
        Some(())
    }

    /// With the middle of `a.b.c` deleted, its two dots read as one token.
    pub(crate) fn between_dots(&mut self, start: TextSize) -> Option<()> {
        let piece = Piece::at(self.describer.db, self.file, start)?;
        let last = start.checked_sub(1.into())?;
        let receiver =
            piece.innermost(last, |id, expr| (!matches!(expr, Expr::Word(_))).then_some(id))?;
        (piece.range(receiver).end() == start).then(|| self.members(piece, receiver))
    }

    pub(super) fn members(&mut self, piece: Piece<'db>, receiver: ExprId) {
        let db = piece.db;
        let built_ins = built_in_members(piece, receiver);
        let denotation = piece.denotation(receiver);
        for member in members_at(db, piece.item, piece.part, receiver) {
            self.add_member(member, built_ins, denotation);
        }
        if denotation == Denotation::Module(self.file.prelude(db)) {
            let names = vocabulary(db, self.file).names.iter();
            names
                .filter(|it| !matches!(it.name(), "Self" | "prelude"))
                .for_each(|it| self.add_built_in(it));
        }
    }

    fn add_member(
        &mut self,
        member: &Member<'db>,
        built_ins: Option<&'static [BuiltIn]>,
        receiver: Denotation<'db>,
    ) {
        match *member {
            Member::Field { ref name, .. }
                if let Some(it) = built_ins.and_then(|all| BuiltIn::find(all, name)) =>
            {
                self.add_built_in(it)
            }
            Member::Field { ref name, ty, referent } => {
                let target = match referent {
                    Some(Referent::Field(item, index)) => Some(Target::Field(item, index)),
                    _ => None,
                };
                self.add(
                    name,
                    Kind::Field,
                    Some(format!("{name}: {}", self.describer.term(ty))),
                    target,
                );
            }
            Member::Variant(item, index) => self.add_field(item, index),
            Member::Function(function)
                if let Head::Function(item) = function.head(self.describer.db) =>
            {
                self.add_item(item)
            }
            Member::Function(_) => {}
            Member::Declaration(item) => self.add_item(item),
            Member::Builtin(name) => {
                let own = built_ins.and_then(|all| BuiltIn::find(all, name));
                if let Some(it) =
                    own.or_else(|| BuiltIn::member(self.describer.db, self.file, name))
                {
                    self.add(
                        name,
                        it.kind,
                        Some(declaration(&self.describer, it, receiver)),
                        Some(Target::BuiltIn(it)),
                    );
                }
            }
        }
    }

    /// The cases that `.name` can be where a value of this type is expected.
    fn variants(&mut self, mut ty: Ty<'db>) {
        let db = self.describer.db;
        let mut sets = Vec::new();
        while let (Head::Optional | Head::ErrorUnion, &[payload, ref errors @ ..]) = ty.view(db) {
            sets.extend_from_slice(errors);
            ty = payload;
        }
        for owner in [ty].into_iter().chain(sets) {
            cases(db, owner).into_iter().for_each(|(item, index)| self.add_field(item, index));
        }
        if ty.head(db) == Head::SurfaceType {
            let members = vocabulary(db, self.file).own_members.iter();
            members.filter(|it| it.kind == Kind::Variant).for_each(|it| self.add_built_in(it));
        }
    }

    /// The members of the set that is expected, or else all errors that this file, its imports and
    /// the prelude name.
    fn errors(&mut self, expected: Option<Ty<'db>>) {
        let db: &'db dyn Db = self.describer.db;
        let name_of = |member: &Term<'db>| {
            if let Head::ErrorName(name) = member.head(db) { Some(name.as_str(db)) } else { None }
        };
        let expected: Option<Vec<&str>> =
            expected.and_then(|set| set.error_members(db).iter().map(name_of).collect());
        if let Some(names) = expected {
            return names.iter().for_each(|name| self.add(name, Kind::Error, None, None));
        }
        let files = [self.file].into_iter().chain(imported_files(db, self.file).iter().copied());
        for item in
            files.chain([self.file.prelude(db)]).flat_map(|file| item_tree(db, file).items())
        {
            for code in
                [&item.header(db).code].into_iter().chain(item.body(db).map(|body| &body.code))
            {
                let words = code.exprs.values().flat_map(|expr| match expr {
                    Expr::ErrorSet(words) => words,
                    Expr::ErrorValue(word) => std::slice::from_ref(word),
                    _ => &[],
                });
                words.for_each(|&word| self.add(code.word(word), Kind::Error, None, None));
            }
        }
    }
}
