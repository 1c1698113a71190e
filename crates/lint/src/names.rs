//! The lints about names and signatures. They read the source, and infer nothing anew.

mod bindings;
mod headers;
mod unused;

pub(crate) use self::{
    bindings::lint_bindings,
    headers::lint_header,
    unused::{collect_mentions, unused_declarations},
};
use crate::Case;

impl Case {
    /// Whether a name follows it. Letters without case fit both.
    fn fits(self, name: &str) -> bool {
        let name = name.trim_start_matches('_');
        let has_capital = || name.chars().any(char::is_uppercase);
        match self {
            Case::LowerSnake => !has_capital(),
            Case::UpperCamel => {
                !(name.starts_with(char::is_lowercase) || (name.contains('_') && has_capital()))
            }
        }
    }

    /// The case that a name is nearest to. It serves where a name could be a type's or a value's.
    fn nearest(name: &str) -> Case {
        let is_shouted = name.contains('_') && !name.chars().any(char::is_lowercase);
        let is_capitalized = name.trim_start_matches('_').starts_with(char::is_uppercase);
        if is_capitalized && !is_shouted { Case::UpperCamel } else { Case::LowerSnake }
    }
}
