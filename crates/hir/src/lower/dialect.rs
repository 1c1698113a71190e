//! Where the same syntax lowers otherwise in `.cat` than in V1, and the declaration that only
//! `.cat` has.

use catalyst_syntax::{
    SyntaxKind as K, Token,
    ast::{self, AstNode},
    literal,
};

use super::{code_builder::CodeBuilder, declarations::head_name, literals};
use crate::{Builtin, Db, Declaration, Dialect, Expr, File, Literal, Name};

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) builtin: fn(&str) -> Option<Builtin>,
    /// The value of a number without its suffix, or of any other literal.
    pub(super) literal: fn(Token<'_>) -> Option<Literal>,
    pub(super) conformance_name: fn(ast::ImplDecl<'_>) -> Name,
    pub(super) has_suffixes: bool,
    /// An `if` says with `comptime` when it is decided, and rebinds nothing.
    pub(super) has_explicit_comptime_if: bool,
    /// `for` goes through contracts.
    pub(super) has_iterators: bool,
    /// `.case(&name)` is a pattern.
    pub(super) borrows_payloads: bool,
    /// A function may leave out its result type.
    pub(super) infers_results: bool,
    /// The members of a type are public unless they are `priv`.
    pub(super) has_public_members: bool,
    /// All that stands in a broken declaration is broken too.
    pub(super) members_inherit_errors: bool,
}

impl Rules {
    pub(super) fn of(db: &dyn Db, file: File) -> Rules {
        let is_v1 = file.dialect(db) == Dialect::V1;
        Rules {
            builtin: crate::dialect::builtin_names(db, file),
            literal: if is_v1 { literals::value } else { cat_literal },
            conformance_name: if is_v1 { head_name } else { cat_conformance_name },
            has_suffixes: is_v1,
            has_explicit_comptime_if: !is_v1,
            has_iterators: is_v1,
            borrows_payloads: is_v1,
            infers_results: is_v1,
            has_public_members: is_v1,
            members_inherit_errors: is_v1,
        }
    }
}

fn cat_literal(token: Token<'_>) -> Option<Literal> {
    match token.kind {
        K::Int => {
            Some(literals::integer(literal::dialect::integer(token.text).ok()?.map(|low| [0, low])))
        }
        K::Char => literal::dialect::character(token.text).ok().map(Literal::Byte),
        _ => literals::value(token),
    }
}

fn cat_conformance_name(conformance: ast::ImplDecl<'_>) -> Name {
    let mut name = smol_str::SmolStrBuilder::new();
    for (part, ending) in [(conformance.contract(), " for "), (conformance.implementer(), "")] {
        part.inspect(|part| part.node().for_each_token(&mut |token| name.push_str(token.text)));
        name.push_str(ending);
    }
    name.finish()
}

impl<'a> CodeBuilder<'a> {
    /// `import("path")`.
    pub(super) fn cat_import(&mut self, import: ast::Import<'a>) -> Declaration {
        let bytes = import.path().and_then(|path| literal::string(path.token()?.text).ok());
        Declaration::Import {
            literal: self
                .alloc(Expr::Missing, import.path().map_or(import.range(), AstNode::range)),
            path: bytes.and_then(|bytes| String::from_utf8(bytes).ok()).map(Into::into),
            is_module: false,
        }
    }
}
