//! Tokens to literals.

use catalyst_syntax::{SyntaxKind as K, TextRange, TextSize, Token, literal};

use super::code_builder::CodeBuilder;
use crate::{Builtin, Expr, Literal};

impl<'a> CodeBuilder<'a> {
    pub(super) fn literal(&mut self, token: Token<'a>) -> Expr {
        let is_number = matches!(token.kind, K::Int | K::Float) && self.rules.has_suffixes;
        let (text, suffix) =
            if is_number { literal::split_suffix(token.text) } else { (token.text, "") };
        let number = Token { text, ..token };
        let value = (self.rules.literal)(number).map_or(Expr::Missing, Expr::Literal);
        if suffix.is_empty() {
            return value;
        }
        let ty = Builtin::from_v1_name(suffix).map_or(Expr::Missing, Expr::Builtin);
        let suffix_range = TextRange::at(number.range().end(), TextSize::of(suffix));
        Expr::Suffixed(self.alloc(value, number.range()), self.alloc(ty, suffix_range))
    }
}

pub(super) fn value(token: Token<'_>) -> Option<Literal> {
    Some(match token.kind {
        K::Int => integer(literal::integer(token.text).ok()?),
        K::Float => literal::float(token.text)
            .map(|(narrow, wide)| Literal::Float(narrow.to_bits(), wide.to_bits()))
            .ok()?,
        K::Char => Literal::Int(literal::character(token.text).ok()?.into()),
        K::Str => Literal::String(literal::string(token.text).ok()?.into()),
        K::TrueKw => Literal::Bool(true),
        K::FalseKw => Literal::Bool(false),
        K::NullKw => Literal::Null,
        K::UndefinedKw => Literal::Undefined,
        _ => return None,
    })
}

/// The literal for a high and a low half, or for an integer that is too large to have any.
pub(super) fn integer(halves: Option<[u128; 2]>) -> Literal {
    match halves {
        Some([0, low]) => {
            low.try_into().map_or_else(|_| Literal::WideInt(Some(Box::new(low))), Literal::Int)
        }
        Some(halves) => Literal::HugeInt(Box::new(halves)),
        None => Literal::WideInt(None),
    }
}
