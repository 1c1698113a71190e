//! What is under the cursor.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{
    Declaration, Expr, ExprId, File, Item, ItemKind, Part, PrefixOp, Settings, relative_path,
};
use catalyst_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize};
use catalyst_ty::{
    Db, Head, Term, Ty,
    constant::Constant,
    dialect::rules,
    factory::{FactoryKind, factory_kind},
    layout::layout,
    semantics::{Call, Denotation},
    signature::{Parameter, signature},
};

use super::{
    Kind,
    describe::{self, Describer, owner_name},
    dispatch::{call_of, implementation},
    impls::implicit_calls,
    navigation::declarations,
    occurrence::{Occurrence, occurrence_at},
    piece::Piece,
    programs::{call_fact, declaration},
    scope::token_at,
    target::{Binding, Target, reexported},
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

/// Describes what is at a place: with the dispatch of a call, the layout of a `dyn` type, or a
/// hidden type.
pub fn hover(analysis: &Analysis, path: &str, offset: usize) -> Result<Option<Hover>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let describer = Describer::new(db, file);
        let mut hover = match occurrence_at(db, file, offset) {
            Some(occurrence) if occurrence.range.contains(offset) => describer.name(&occurrence)?,
            ending_here => {
                describer.expression(file, offset).or_else(|| describer.name(&ending_here?))?
            }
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
        let db = self.db;
        let site = occurrence.site;
        let piece = Piece::new(db, site.item, site.part)?;
        let call = call_of(db, occurrence);
        let mut denotation = piece.denotation(site.expr);
        let mut facts = Vec::new();
        let name = &site.item.file(db).text(db)[occurrence.range];
        let code = match occurrence.target {
            Target::Item(item) => {
                facts.extend(
                    item.parent(db).map(|parent| format!("In `{}`.", owner_name(db, parent))),
                );
                facts.extend(
                    occurrence
                        .call
                        .and_then(|_| call_fact(piece, site.expr, item))
                        .map(String::from),
                );
                facts.extend(call.into_iter().flat_map(|call| self.call_facts(call)));
                facts.extend(self.inferred_result(item, call));
                denotation = item_denotation(db, item, call.map(|call| call.function));
                self.item(reexported(db, item))
            }
            Target::Field(item, index) => {
                facts.push(format!("In `{}`.", owner_name(db, item)));
                match denotation {
                    Denotation::Value(_) if item.kind(db) == ItemKind::Struct => {
                        format!("{name}{}", self.suffix(denotation))
                    }
                    _ => describe::field(db, item, index),
                }
            }
            Target::Binding(binding) => {
                let declared = binding_denotation(db, binding);
                if !matches!(denotation, Denotation::Value(_))
                    || matches!(declared, Denotation::Number { .. })
                {
                    denotation = declared;
                }
                self.binding(binding, denotation)
            }
            Target::ShapeField(_) if denotation == Denotation::Unknown => {
                let (file, range) =
                    declarations(db, site.item.file(db), occurrence).into_iter().next()?;
                let member = token_at(db, file, range.start())?.parent()?;
                describe::excerpt(db, file, member.text_range())
            }
            Target::ShapeField(_) => format!("{name}{}", self.suffix(denotation)),
            Target::RecordField(_) => {
                facts.push(
                    "Of a `dyn record`. The read halts unless it has such a field, of this type."
                        .into(),
                );
                format!("{name}{}", self.suffix(denotation))
            }
            Target::Error(_) => format!("error.{name}"),
            Target::File(file) => {
                let loader = if rules(db, file).factories { "include" } else { "import" };
                let path = relative_path(Settings::get(db).root(db), file.path(db));
                match path.strip_prefix('<').and_then(|rest| rest.strip_suffix(">/main.ct")) {
                    Some(module) => format!("module({module:?})"),
                    None => format!("{loader}({path:?})"),
                }
            }
            Target::BuiltIn(_)
                if let Denotation::Item(program) = denotation
                    && name == "Self" =>
            {
                let docs = Some(
                    "This program. It also tells who is calling, by `caller` and `signer`.".into(),
                );
                return Some(Hover {
                    bytes: occurrence.range.into(),
                    code: format!("Self = {}", program.name(db)),
                    facts,
                    docs,
                });
            }
            Target::BuiltIn(_) if denotation == Denotation::Type(Term::DYN_RECORD) => {
                self.term(Term::DYN_RECORD)
            }
            Target::BuiltIn(_) if name == "Self" && self.suffix(denotation) != " = Self" => {
                format!("Self{}", self.suffix(denotation))
            }
            Target::BuiltIn(built_in) if built_in.declaration.is_empty() => name.into(),
            Target::BuiltIn(built_in) => declaration(self, built_in, piece.receiver(site.expr)),
        };
        let is_called =
            occurrence.call.is_some_and(|call| matches!(piece.code.exprs[call], Expr::Call(..)));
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
                declarations
                    .into_iter()
                    .find_map(|(file, range)| describe::docs_above(db, file, range.start()))
            }
            ref target => describe::docs(db, implementation.as_ref().unwrap_or(target)),
        };
        Some(Hover { bytes: occurrence.range.into(), code, facts, docs })
    }

    pub(crate) fn binding(&self, binding: Binding<'db>, denotation: Denotation<'db>) -> String {
        let db = self.db;
        let owner = binding.owner;
        let name = &owner.file(db).text(db)[binding.range];
        match binding.kind {
            Kind::Local | Kind::Type | Kind::Contract | Kind::Module => {
                format!(
                    "{} {name}{}",
                    if binding.is_mutable { "var" } else { "const" },
                    self.suffix(denotation)
                )
            }
            Kind::Parameter => format!("{name}{}", self.suffix(denotation)),
            _ => {
                let range = |expr| owner.header_site(expr).range(db);
                let parameter =
                    owner.header(db).parameters.iter().find(|it| range(it.word) == binding.range);
                let end = parameter
                    .map_or(binding.range.end(), |it| range(it.ty).end().max(binding.range.end()));
                format!(
                    "comptime {}",
                    describe::excerpt(
                        db,
                        owner.file(db),
                        TextRange::new(binding.range.start(), end)
                    )
                )
            }
        }
    }

    fn call_facts(&self, call: Call<'db>) -> Vec<String> {
        self.dispatch(call)
            .into_iter()
            .chain(self.instantiation(call))
            .chain(self.chosen_impls(call))
            .collect()
    }

    fn inferred_result(&self, function: Item<'db>, call: Option<Call<'db>>) -> Option<String> {
        let db = self.db;
        (function.kind(db) == ItemKind::Function && signature(db, function).has_inferred_result)
            .then_some(())?;
        match item_denotation(db, function, call.map(|call| call.function)) {
            Denotation::Value(ty) if !ty.is_error() => {
                Some(format!("The inferred result is `{}`.", self.term(ty)))
            }
            _ => None,
        }
    }

    /// The operations that an operator or a loop calls, if it is no plain instruction.
    fn implicit_calls(
        &self,
        piece: Piece<'db>,
        expr: ExprId,
        token: &SyntaxToken,
    ) -> Option<Hover> {
        let db = self.db;
        let mut signatures = Vec::new();
        let mut facts = Vec::new();
        let calls = implicit_calls(piece, expr, token);
        for &call in &calls {
            let Head::Function(operation) = call.function.head(db) else { continue };
            let name = operation.name(db);
            let known = implementation(db, call);
            signatures.push(describe::head(db, known.unwrap_or(operation)));
            let dispatch = match self.dispatch(call) {
                _ if name == "dispose" && known.is_none() => {
                    Some("Called if the type is `Disposable`.".into())
                }
                dispatch => dispatch,
            };
            facts.extend(
                dispatch.map(|it| if calls.len() > 1 { format!("`{name}`: {it}") } else { it }),
            );
            facts.extend(self.chosen_impls(call));
        }
        let bytes = token.text_range().into();
        (!signatures.is_empty()).then(|| Hover {
            bytes,
            code: signatures.join("\n"),
            facts,
            docs: None,
        })
    }

    /// The expression that a literal, an operator or a keyword belongs to.
    fn expression(&self, file: File, offset: TextSize) -> Option<Hover> {
        let token =
            token_at(self.db, file, offset).filter(|token| token.text_range().contains(offset))?;
        let is_separator = matches!(
            token.kind(),
            SyntaxKind::LParen | SyntaxKind::RParen | SyntaxKind::Comma | SyntaxKind::Dot
        );
        if token.kind().is_trivia() || token.kind() == SyntaxKind::Ident || is_separator {
            return None;
        }
        let piece = Piece::at(self.db, file, offset)?;
        let expr = piece.innermost(offset, |id, _| Some(id))?;
        if let Some(hover) = self.implicit_calls(piece, expr, &token) {
            return Some(hover);
        }
        let denotation = match piece.code.exprs[expr] {
            Expr::Prefix(PrefixOp::Comptime, _) | Expr::ErrorUnionType { errors: None, .. }
                if is_in_result(piece, offset) =>
            {
                item_denotation(self.db, piece.item, None)
            }
            Expr::Block(_) => return None,
            _ => piece.denotation(expr),
        };
        let (Denotation::Value(term) | Denotation::Type(term) | Denotation::Constraint(term)) =
            denotation
        else {
            return None;
        };
        if term.is_error() || matches!(denotation, Denotation::Value(Term::VOID | Term::NEVER)) {
            return None;
        }
        let code = self.term(term);
        let facts = self.type_facts(denotation);
        Some(Hover { bytes: piece.range(expr).into(), code, facts, docs: None })
    }

    /// The facts of a `dyn` type or an opaque result hold on all its words.
    fn enclosing_facts(&self, file: File, offset: TextSize) -> Vec<String> {
        let facts = Piece::at(self.db, file, offset).and_then(|piece| {
            piece.innermost(offset, |id, expr| match (expr, piece.denotation(id)) {
                (Expr::Prefix(PrefixOp::Dyn, _), Denotation::Type(ty)) => {
                    Some(self.dyn_facts(ty.as_dyn(self.db)?))
                }
                (Expr::Prefix(PrefixOp::Comptime, _), _) if is_in_result(piece, offset) => {
                    Some(self.type_facts(item_denotation(self.db, piece.item, None)))
                }
                _ => None,
            })
        });
        facts.unwrap_or_default()
    }

    fn type_facts(&self, denotation: Denotation<'db>) -> Vec<String> {
        let db = self.db;
        let mut facts = Vec::new();
        let (Denotation::Value(ty) | Denotation::Type(ty)) = denotation else { return facts };
        if let Some((_, errors)) =
            ty.as_error_union(db).filter(|(_, it)| matches!(it.head(db), Head::InferredErrors(_)))
        {
            let errors = self.inferred_errors(errors);
            facts.extend(errors.map(|errors| format!("The inferred errors are `{errors}`.")));
        }
        let core = core_type(db, ty);
        facts.extend(self.hidden_type(core));
        facts.extend(
            core.as_dyn(db).map(|constraint| self.dyn_facts(constraint)).unwrap_or_default(),
        );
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
    let Declaration::Function { result, .. } = piece.item.header(piece.db).declaration else {
        return false;
    };
    piece.part == Part::Header && piece.range(result).contains(offset)
}

/// A type without the pointers, options and errors around it.
fn core_type<'db>(db: &'db dyn Db, mut ty: Ty<'db>) -> Ty<'db> {
    while let (Head::Pointer { .. } | Head::Optional | Head::ErrorUnion, &[inner, ..]) = ty.view(db)
    {
        ty = inner;
    }
    ty
}

/// For a function this is its result, under the arguments of `applied`.
fn item_denotation<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    applied: Option<Term<'db>>,
) -> Denotation<'db> {
    match Constant::of(db, item) {
        Constant::Function(function) if factory_kind(db, function) == Some(FactoryKind::Type) => {
            Denotation::Unknown
        }
        Constant::Function(function) => {
            let arguments = applied.map_or(&[][..], |applied| applied.arguments(db));
            Denotation::Value(signature(db, function).result.instantiate(db, arguments))
        }
        Constant::Type(ty) => Denotation::Type(ty),
        _ => describe::value_denotation(db, item),
    }
}

fn binding_denotation<'db>(db: &'db dyn Db, binding: Binding<'db>) -> Denotation<'db> {
    let owner = binding.owner;
    let bound = Piece::both(db, owner).find_map(|piece| {
        let (id, _) =
            piece.code.bindings.iter().find(|(_, it)| piece.range(it.word) == binding.range)?;
        Some(piece.binding_denotation(id)).filter(|&it| it != Denotation::Unknown)
    });
    let declared = || {
        let index = owner
            .header(db)
            .parameters
            .iter()
            .position(|it| owner.header_site(it.word).range(db) == binding.range);
        match signature(db, owner).parameters.get(index?)? {
            Parameter::Runtime(ty) => Some(Denotation::Value(*ty)),
            Parameter::Comptime(_) => None,
        }
    };
    bound.or_else(declared).unwrap_or(Denotation::Unknown)
}
