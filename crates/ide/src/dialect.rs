//! What editors show differently for the frozen `.cat` dialect.

use catalyst_hir::{Dialect, File};
use catalyst_ty::Db;

use super::builtins::{BuiltIn, CAT_MEMBERS, CAT_NAMES, NAMES};

pub(crate) struct Vocabulary {
    /// The built-in names that are in every scope.
    pub(crate) names: &'static [BuiltIn],
    /// Built-in members that differ from those of V1, or that it lacks.
    pub(crate) own_members: &'static [BuiltIn],
    /// The keywords that a file gets with `preview`.
    pub(crate) preview_keywords: &'static [&'static str],
    /// What a keyword expands to at the start of a declaration, in the protocol's snippet syntax.
    pub(crate) declaration_snippets: &'static [(&'static str, &'static str)],
    /// The same within code.
    pub(crate) code_snippets: &'static [(&'static str, &'static str)],
    /// A pattern can give a field another name, as in `{ local = field }`.
    pub(crate) renames_in_patterns: bool,
    /// It has attributes after `@`.
    pub(crate) has_attributes: bool,
}

const V1: Vocabulary = Vocabulary {
    names: NAMES,
    own_members: &[],
    preview_keywords: &["errdefer", "match"],
    declaration_snippets: &[
        ("fn", "fn ${1:name}($2) ${3:void} {\n\t$0\n}"),
        ("impl", "impl ${1:Type} as ${2:Contract} {\n\t$0\n}"),
        ("import", "import module(\"${1:preview}\")"),
    ],
    code_snippets: &[
        ("contract", "contract {\n\t$0\n}"),
        ("enum", "enum { $0 }"),
        ("error", "error { $0 }"),
        ("for", "for ${1:item} in ${2:source} {\n\t$0\n}"),
        ("include", "include(\"$1\")"),
        ("match", "match ${1:value} {\n\t$0\n}"),
        ("module", "module(\"$1\")"),
        ("mutable_fields", "mutable_fields(.{ $0 })"),
        ("satisfies", "satisfies(.{ $0 })"),
        ("struct", "struct {\n\t$0\n}"),
        ("while", "while ${1:condition} {\n\t$0\n}"),
    ],
    renames_in_patterns: true,
    has_attributes: true,
};

const CAT: Vocabulary = Vocabulary {
    names: CAT_NAMES,
    own_members: CAT_MEMBERS,
    preview_keywords: &[],
    declaration_snippets: &[],
    code_snippets: &[],
    renames_in_patterns: false,
    has_attributes: false,
};

pub(crate) fn vocabulary(db: &dyn Db, file: File) -> &'static Vocabulary {
    match file.dialect(db) {
        Dialect::V1 => &V1,
        Dialect::Cat => &CAT,
    }
}
