//! What is under the cursor.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Db, Declaration, Expr, File, Item, ItemKind, Part, PrefixOp, Settings, relative_path};
use catalyst_syntax::{SyntaxKind, TextRange, TextSize};
use catalyst_ty::{
    Head, Term, Ty,
    constant::Constant,
    layout::layout,
    semantics::Denotation,
    signature::{Parameter, signature},
};

use super::{
    Kind,
    describe::{self, Describer, owner_name},
    dispatch::{call_of, implementation},
    navigation::declarations,
    occurrence::{Occurrence, Piece, occurrence_at},
    programs::{call_fact, declaration},
    scope::token_at,
    target::{Binding, Target},
};

/// A description of a name or an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// What is described.
    pub bytes: Range<usize>,
    /// Its declaration or its type, as Catalyst.
    pub code: String,
    /// What the compiler worked out about it, as paragraphs of Markdown.
    pub facts: Vec<String>,
    /// Its doc comment.
    pub docs: Option<String>,
}

/// Describes what is at a place: with the dispatch of a call, the layout of a `dyn` type, or a hidden type.
pub fn hover(analysis: &Analysis, path: &str, offset: usize) -> Result<Option<Hover>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let describer = Describer::new(db, file);
        let mut hover = match occurrence_at(db, file, offset) {
            Some(occurrence) if occurrence.range.contains(offset) => describer.name(&occurrence)?,
            ending_here => describer.expression(file, offset).or_else(|| describer.name(&ending_here?))?,
        };
        for fact in describer.enclosing_facts(file, TextSize::new(hover.bytes.start as u32)) {
            if !hover.facts.contains(&fact) {
                hover.facts.push(fact);
            }
        }
        Some(hover)
    })
}

impl<'db> Describer<'db> {
    fn name(&self, occurrence: &Occurrence<'db>) -> Option<Hover> {
        let (db, site) = (self.db, occurrence.site);
        let (piece, call) = (Piece::new(db, site.item, site.part)?, call_of(db, occurrence));
        let mut denotation = piece.denotation(site.expr);
        let mut facts = Vec::new();
        let name = &site.item.file(db).text(db)[occurrence.range];
        let code = match occurrence.target {
            Target::Item(item) => {
                facts.extend(item.parent(db).map(|parent| format!("In `{}`.", owner_name(db, parent))));
                facts.extend(occurrence.call.and_then(|_| call_fact(piece, site.expr, item)).map(String::from));
                facts.extend(
                    call.into_iter().flat_map(|call| [self.dispatch(call), self.instantiation(call)]).flatten(),
                );
                denotation = item_denotation(db, item, call.map(|call| call.function));
                self.item(item)
            }
            Target::Field(item, index) => {
                facts.push(format!("In `{}`.", item.name(db)));
                match denotation {
                    Denotation::Value(_) if item.kind(db) == ItemKind::Struct => {
                        format!("{name}{}", self.suffix(denotation))
                    }
                    _ => describe::field(db, item, index),
                }
            }
            Target::Binding(binding) => {
                if !matches!(denotation, Denotation::Value(_)) {
                    denotation = binding_denotation(db, binding);
                }
                self.binding(binding, denotation)
            }
            Target::ShapeField(_) => format!("{name}{}", self.suffix(denotation)),
            Target::RecordField(_) => {
                facts.push("Of a `dyn record`. The read halts unless it has such a field, of this type.".into());
                format!("{name}{}", self.suffix(denotation))
            }
            Target::Error(_) => format!("error.{name}"),
            Target::File(file) => format!("import({:?})", relative_path(Settings::get(db).root(db), file.path(db))),
            Target::BuiltIn(_)
                if let Denotation::Item(program) = denotation
                    && name == "Self" =>
            {
                let docs = Some("This program. It also tells who is calling, by `caller` and `signer`.".into());
                return Some(Hover {
                    bytes: occurrence.range.into(),
                    code: format!("Self = {}", program.name(db)),
                    facts,
                    docs,
                });
            }
            Target::BuiltIn(_) if denotation == Denotation::Type(Term::DYN_RECORD) => self.term(Term::DYN_RECORD),
            Target::BuiltIn(_) if name == "Self" && self.suffix(denotation) != " = Self" => {
                format!("Self{}", self.suffix(denotation))
            }
            Target::BuiltIn(built_in) => declaration(self, built_in, piece.receiver(site.expr)),
        };
        let is_called = occurrence.call.is_some_and(|call| matches!(piece.code.exprs[call], Expr::Call(..)));
        if is_called
            && matches!(piece.denotation(site.expr), Denotation::Value(ty) if ty.head(db) == Head::FunctionPointer)
        {
            facts.push("Indirect call, through a function pointer.".into());
        }
        facts.extend(self.type_facts(denotation));
        let implementation = call.and_then(|call| implementation(db, call)).map(Target::Item);
        let docs = match occurrence.target {
            Target::Error(_) => {
                let declarations = declarations(db, site.item.file(db), occurrence);
                declarations.into_iter().find_map(|(file, range)| describe::docs_above(db, file, range.start()))
            }
            ref target => describe::docs(db, implementation.as_ref().unwrap_or(target)),
        };
        Some(Hover { bytes: occurrence.range.into(), code, facts, docs })
    }

    pub(crate) fn binding(&self, binding: Binding<'db>, denotation: Denotation<'db>) -> String {
        let (db, owner) = (self.db, binding.owner);
        let name = &owner.file(db).text(db)[binding.range];
        match binding.kind {
            Kind::Local | Kind::Type | Kind::Contract => {
                format!("{} {name}{}", if binding.is_mutable { "var" } else { "const" }, self.suffix(denotation))
            }
            Kind::Parameter => format!("{name}{}", self.suffix(denotation)),
            _ => {
                let range = |expr| owner.header_site(expr).range(db);
                let parameter = owner.header(db).parameters.iter().find(|it| range(it.word) == binding.range);
                let end = parameter.map_or(binding.range.end(), |it| range(it.ty).end().max(binding.range.end()));
                format!(
                    "comptime {}",
                    describe::excerpt(db, owner.file(db), TextRange::new(binding.range.start(), end))
                )
            }
        }
    }

    /// The expression that a literal, an operator or a keyword belongs to.
    fn expression(&self, file: File, offset: TextSize) -> Option<Hover> {
        let token = token_at(self.db, file, offset).filter(|token| token.text_range().contains(offset))?;
        let is_separator =
            matches!(token.kind(), SyntaxKind::LParen | SyntaxKind::RParen | SyntaxKind::Comma | SyntaxKind::Dot);
        if token.kind().is_trivia() || token.kind() == SyntaxKind::Ident || is_separator {
            return None;
        }
        let piece = Piece::at(self.db, file, offset)?;
        let expr = piece.innermost(offset, |id, _| Some(id))?;
        let denotation = match piece.code.exprs[expr] {
            Expr::Prefix(PrefixOp::Comptime, _) | Expr::ErrorUnionType { errors: None, .. }
                if is_in_result(piece, offset) =>
            {
                item_denotation(self.db, piece.item, None)
            }
            Expr::Block(_) => return None,
            _ => piece.denotation(expr),
        };
        let (Denotation::Value(term) | Denotation::Type(term) | Denotation::Constraint(term)) = denotation else {
            return None;
        };
        if term.is_error() || matches!(denotation, Denotation::Value(Term::VOID | Term::NEVER)) {
            return None;
        }
        let (code, facts) = (self.term(term), self.type_facts(denotation));
        Some(Hover { bytes: piece.range(expr).into(), code, facts, docs: None })
    }

    /// The facts of a `dyn` type or an opaque result hold on all its words.
    fn enclosing_facts(&self, file: File, offset: TextSize) -> Vec<String> {
        let facts = Piece::at(self.db, file, offset).and_then(|piece| {
            piece.innermost(offset, |id, expr| match (expr, piece.denotation(id)) {
                (Expr::Prefix(PrefixOp::Dyn, _), Denotation::Type(ty)) => Some(self.dyn_facts(ty.as_dyn(self.db)?)),
                (Expr::Prefix(PrefixOp::Comptime, _), _) if is_in_result(piece, offset) => {
                    Some(self.type_facts(item_denotation(self.db, piece.item, None)))
                }
                _ => None,
            })
        });
        facts.unwrap_or_default()
    }

    fn type_facts(&self, denotation: Denotation<'db>) -> Vec<String> {
        let (db, mut facts) = (self.db, Vec::new());
        let (Denotation::Value(ty) | Denotation::Type(ty)) = denotation else { return facts };
        if let Some((_, errors)) =
            ty.as_error_union(db).filter(|(_, it)| matches!(it.head(db), Head::InferredErrors(_)))
        {
            let errors = self.inferred_errors(errors);
            facts.extend(errors.map(|errors| format!("The inferred errors are `{errors}`.")));
        }
        let core = core_type(db, ty);
        facts.extend(self.hidden_type(core));
        facts.extend(core.as_dyn(db).map(|constraint| self.dyn_facts(constraint)).unwrap_or_default());
        if denotation == Denotation::Type(core)
            && core.as_data(db).is_some()
            && core.as_record(db).is_none()
            && core.is_ground(db)
            && let Ok(layout) = layout(db, core)
        {
            facts.push(format!("Size {}, alignment {}.", layout.size, layout.align));
        }
        facts
    }
}

fn is_in_result(piece: Piece<'_>, offset: TextSize) -> bool {
    let Declaration::Function { result, .. } = piece.item.header(piece.db).declaration else { return false };
    piece.part == Part::Header && piece.range(result).contains(offset)
}

/// A type without the pointers, options and errors around it.
fn core_type<'db>(db: &'db dyn Db, mut ty: Ty<'db>) -> Ty<'db> {
    while let (Head::Pointer { .. } | Head::Optional | Head::ErrorUnion, &[inner, ..]) = ty.view(db) {
        ty = inner;
    }
    ty
}

/// For a function this is its result, under the arguments of `applied`.
fn item_denotation<'db>(db: &'db dyn Db, item: Item<'db>, applied: Option<Term<'db>>) -> Denotation<'db> {
    match Constant::of(db, item) {
        Constant::Function(function) => {
            let arguments = applied.map_or(&[][..], |applied| applied.arguments(db));
            Denotation::Value(signature(db, function).result.instantiate(db, arguments))
        }
        Constant::Type(ty) => Denotation::Type(ty),
        _ => describe::value_type(db, item).map_or(Denotation::Unknown, Denotation::Value),
    }
}

fn binding_denotation<'db>(db: &'db dyn Db, binding: Binding<'db>) -> Denotation<'db> {
    let owner = binding.owner;
    let bound = Piece::both(db, owner).find_map(|piece| {
        let (id, _) = piece.code.bindings.iter().find(|(_, it)| piece.range(it.word) == binding.range)?;
        Some(piece.binding_denotation(id)).filter(|&it| it != Denotation::Unknown)
    });
    let declared = || {
        let index =
            owner.header(db).parameters.iter().position(|it| owner.header_site(it.word).range(db) == binding.range);
        match signature(db, owner).parameters.get(index?)? {
            Parameter::Runtime(ty) => Some(Denotation::Value(*ty)),
            Parameter::Comptime(_) => None,
        }
    };
    bound.or_else(declared).unwrap_or(Denotation::Unknown)
}
