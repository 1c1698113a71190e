//! What each token is, for colouring.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{item_tree, parse};
use catalyst_syntax::{SyntaxKind, SyntaxToken, TextRange};
use catalyst_ty::{Db, typed::Dispatch};
use rustc_hash::FxHashMap;

use super::{
    Kind, clamp_range,
    dispatch::call_of,
    occurrence::{Occurrence, occurrences},
    piece::Piece,
    programs::interface_of,
    target::Target,
};

/// A token and what it is. It never spans lines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Highlight {
    /// The token.
    pub bytes: Range<usize>,
    /// What it is.
    pub kind: Kind,
    /// The name is declared here.
    pub is_declaration: bool,
    /// It names a value that cannot be assigned.
    pub is_readonly: bool,
    /// It is a `///` comment.
    pub is_documentation: bool,
    /// The compiler or the prelude provides it.
    pub is_built_in: bool,
    /// It is called through a vtable or an interface here.
    pub is_dynamic: bool,
}

impl Highlight {
    fn plain(range: TextRange, kind: Kind) -> Highlight {
        let (is_declaration, is_readonly, is_documentation, is_built_in, is_dynamic) =
            Default::default();
        Highlight {
            bytes: range.into(),
            kind,
            is_declaration,
            is_readonly,
            is_documentation,
            is_built_in,
            is_dynamic,
        }
    }
}

/// The tokens that overlap some bytes of a file, in order, but for brackets and separators.
pub fn highlights(
    analysis: &Analysis,
    path: &str,
    bytes: Range<usize>,
) -> Result<Vec<Highlight>, Error> {
    analysis.about_file(path, |db, file| {
        let wanted = clamp_range(db, file, bytes);
        let is_wanted =
            |range: TextRange| range.intersect(wanted).is_some_and(|shared| !shared.is_empty());
        let items = item_tree(db, file).items().filter(|item| is_wanted(item.range(db)));
        let names: FxHashMap<_, _> =
            occurrences(db, items).into_iter().map(|it| (it.range, it)).collect();
        let tokens = parse(db, file)
            .syntax()
            .descendants_with_tokens()
            .filter_map(|element| element.into_token());
        let highlight = |token: SyntaxToken| match names.get(&token.text_range()) {
            Some(occurrence) if token.kind() == SyntaxKind::Ident => Some(name(db, occurrence)),
            _ => Some(Highlight {
                is_documentation: token.kind() == SyntaxKind::DocComment,
                ..Highlight::plain(token.text_range(), lexical_kind(&token)?)
            }),
        };
        tokens.filter(|token| is_wanted(token.text_range())).filter_map(highlight).collect()
    })
}

fn name<'db>(
    db: &'db dyn Db,
    occurrence @ Occurrence { target, .. }: &Occurrence<'db>,
) -> Highlight {
    let site = occurrence.site;
    let code = Piece::new(db, site.item, site.part).map(|piece| piece.code);
    let is_attribute =
        code.is_some_and(|code| code.attributes.iter().any(|it| it.path == site.expr));
    let kind = if is_attribute { Kind::Attribute } else { target.kind(db) };
    let is_mutable = matches!(target, Target::Binding(binding) if binding.is_mutable);
    let is_in_library = |(file, _): (catalyst_hir::File, _)| file.is_library(db);
    Highlight {
        is_declaration: occurrence.is_declaration,
        is_readonly: matches!(kind, Kind::Constant | Kind::Parameter | Kind::Local) && !is_mutable,
        is_built_in: (matches!(target, Target::BuiltIn(_)) && kind != Kind::Keyword)
            || target.declaration(db).is_some_and(is_in_library),
        is_dynamic: call_of(db, occurrence).is_some_and(|call| call.dispatch == Dispatch::Dynamic)
            || (occurrence.call.is_some()
                && matches!(*target, Target::Item(item) if item.parent(db).is_some() && interface_of(db, item).is_some())),
        ..Highlight::plain(occurrence.range, kind)
    }
}

/// A name that could not be resolved goes by its place, so that code does not lose its colours
/// while it is typed.
fn lexical_kind(token: &SyntaxToken) -> Option<Kind> {
    use SyntaxKind::*;
    Some(match token.kind() {
        Comment | DocComment => Kind::Comment,
        Str | Char => Kind::String,
        Int | Float => Kind::Number,
        Ident => match token.parent()? {
            parent if parent.kind() == VariantExpr => Kind::Variant,
            parent
                if parent.parent().is_some_and(|outer| outer.kind() == Attribute)
                    && parent.kind() == NameRef =>
            {
                Kind::Attribute
            }
            parent if parent.kind() == BareFnType || parent.kind() == ArgList => Kind::Parameter,
            parent if parent.kind() == FieldValue => Kind::Field,
            parent if parent.kind() != FieldSuffix => return None,
            parent if parent.next_sibling().is_some_and(|next| next.kind() == ArgList) => {
                Kind::Method
            }
            _ => Kind::Field,
        },
        LParen | RParen | LBracket | RBracket | LBrace | RBrace | Comma | Semicolon | Colon
        | Dot => return None,
        ProgramWord | InterfaceWord | RecordWord | MappingWord | StorageWord | PublicWord
        | FinalWord => Kind::Keyword,
        kind if kind.is_keyword() => Kind::Keyword,
        kind => kind.spelling().map(|_| Kind::Operator)?,
    })
}
