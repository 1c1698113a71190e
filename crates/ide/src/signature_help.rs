//! The parameters of the call that is being typed.

use std::ops::Range;

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{Expr, File, Item, ItemKind};
use catalyst_syntax::{SyntaxKind, SyntaxNode, TextSize};
use catalyst_ty::{Db, Head, Ty, constant::Constant, fields::fields, semantics::Denotation};

use super::{
    builtins::{ATTRIBUTES, BuiltIn},
    describe::{self, Describer},
    occurrence::occurrences,
    piece::Piece,
    programs::declaration,
    scope::code_before,
    target::Target,
};

/// What is called at a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignatureHelp {
    /// Its signature, on one line.
    pub label: String,
    /// Where the label has each parameter that the call must give. The receiver of `x.f()` is none.
    pub parameters: Vec<Range<usize>>,
    /// The index of the parameter at the place. It is past the last if the call has too many
    /// arguments.
    pub active: usize,
    /// Its doc comment.
    pub docs: Option<String>,
}

/// The signature of the innermost call whose brackets are around a place. They need not be closed
/// yet.
pub fn signature_help(
    analysis: &Analysis,
    path: &str,
    offset: usize,
) -> Result<Option<SignatureHelp>, Error> {
    analysis.about_place(path, offset, |db, file, offset| {
        let is_open = |list: &SyntaxNode| {
            let is_closed =
                list.last_child_or_token().is_some_and(|last| last.kind() == SyntaxKind::RParen);
            list.kind() == SyntaxKind::ArgList && (offset < list.text_range().end() || !is_closed)
        };
        let mut lists = code_before(db, file, offset)?.parent_ancestors().filter(is_open);
        lists.find_map(|list| help(db, file, &list, offset))
    })
}

fn help(db: &dyn Db, file: File, list: &SyntaxNode, offset: TextSize) -> Option<SignatureHelp> {
    let open = list.text_range().start();
    if list.parent()?.kind() == SyntaxKind::Attribute
        && let Some(it) = BuiltIn::find(ATTRIBUTES, &list.prev_sibling()?.text().to_string())
    {
        return finish(it.declaration.into(), 0, Some(it.docs.into()), list, offset);
    }
    let piece = Piece::at(db, file, open)?;
    let callee = piece.innermost(open, |_, expr| match *expr {
        Expr::Call(callee, _) | Expr::Remote(callee, _) if piece.range(callee).end() <= open => {
            Some(callee)
        }
        _ => None,
    })?;
    let named = occurrences(db, [piece.item]).into_iter().find(|it| it.site == piece.site(callee));
    let target = named.map(|occurrence| occurrence.target);
    let describer = Describer::new(db, file);
    let pointer = |ty: Ty<'_>| (ty.head(db) == Head::FunctionPointer).then(|| describer.term(ty));
    let on_value = matches!(piece.receiver(callee), Denotation::Value(_));
    let is_target = list.parent().is_some_and(|parent| parent.kind() == SyntaxKind::RemoteSuffix);
    let (label, skipped) = match (piece.denotation(callee), &target) {
        (Denotation::Item(interface), _) if is_target => (
            format!("{}@(program: identifier, network: identifier = \"aleo\")", interface.name(db)),
            0,
        ),
        (Denotation::Value(ty), _) if let Some(label) = pointer(ty) => (label, 0),
        (Denotation::Builtin(builtin), Some(Target::Item(_) | Target::Binding(_))) => {
            (BuiltIn::signature(builtin)?, 0)
        }
        (Denotation::Item(item), _) | (_, &Some(Target::Item(item))) => {
            (callable(db, item)?, usize::from(on_value))
        }
        (_, &Some(Target::Field(item, index))) => {
            let field = &fields(db, item).list[index as usize];
            match item.kind(db) {
                ItemKind::Enum if field.has_type => {
                    (format!("{}.{}({})", item.name(db), field.name, describer.term(field.ty)), 0)
                }
                _ => (pointer(field.ty)?, 0),
            }
        }
        (_, Some(Target::BuiltIn(built_in))) => {
            (declaration(&describer, built_in, piece.receiver(callee)), 0)
        }
        _ => return None,
    };
    finish(label, skipped, target.and_then(|target| describe::docs(db, &target)), list, offset)
}

/// The first `skipped` parameters of the label are not the call's to give.
fn finish(
    label: String,
    skipped: usize,
    docs: Option<String>,
    list: &SyntaxNode,
    offset: TextSize,
) -> Option<SignatureHelp> {
    let parameters: Vec<_> = split_parameters(&label)?.into_iter().skip(skipped).collect();
    let commas = list
        .children_with_tokens()
        .filter(|it| it.kind() == SyntaxKind::Comma && it.text_range().end() <= offset);
    let is_variadic = parameters.last().is_some_and(|last| label[last.clone()].ends_with("..."));
    let active = commas.count().min(if is_variadic { parameters.len() - 1 } else { usize::MAX });
    Some(SignatureHelp { label, parameters, active, docs })
}

fn callable<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<String> {
    match Constant::of(db, item) {
        Constant::Function(item) | Constant::Generic(item) => Some(describe::head(db, item)),
        Constant::Builtin(builtin) => BuiltIn::signature(builtin),
        _ => None,
    }
}

/// The comma-separated parts of the first round brackets after any attributes.
fn split_parameters(label: &str) -> Option<Vec<Range<usize>>> {
    let name = if label.starts_with('@') { label.find("fn ").unwrap_or(0) } else { 0 };
    let mut start = name + label[name..].find('(')? + 1;
    let mut parts = Vec::new();
    let mut depth = 0usize;
    let mut quote = None;
    let mut is_escaped = false;
    // A label that was cut short ends without its bracket.
    for (index, byte) in label.bytes().chain([b')']).enumerate().skip(start) {
        match byte {
            _ if quote.is_some() && index < label.len() => {
                quote = quote.filter(|&quote| is_escaped || byte != quote);
                is_escaped = !is_escaped && byte == b'\\';
            }
            b'"' | b'\'' => quote = Some(byte),
            b',' | b')' if depth == 0 => {
                let part = label[start..index].trim_start();
                parts.extend(
                    Some(index - part.len()..index - part.len() + part.trim_end().len())
                        .filter(|it| !it.is_empty()),
                );
                start = index + 1;
                if byte == b')' {
                    break;
                }
            }
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Some(parts)
}
