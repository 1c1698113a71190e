//! What a binding declares: a name, `{ a, local = b, &c }` or `[x, _]`.

use super::Parser;
use crate::SyntaxKind::*;

const NESTED: &str =
    "patterns do not nest; bind this part to a name, and take that apart afterwards";

impl Parser<'_> {
    pub(super) fn name_or_pattern(&mut self) {
        match self.continuing() {
            LBrace if self.rules.has_patterns => {
                self.node(StructPattern, |p| p.braced(&[Comma], |_| false, Self::pattern_field));
            }
            LBracket if self.rules.has_patterns => self.node(ArrayPattern, |p| {
                p.bracketed(RBracket, |p| p.comma_separated(RBracket, Self::pattern_element));
            }),
            _ => _ = self.expect(Ident),
        }
    }

    fn pattern_field(&mut self) {
        self.node(PatternField, |p| {
            p.attributes();
            let is_renamed = p.at(Ident) && p.kind_after(p.position) == Eq;
            if is_renamed {
                p.bump();
                p.bump();
            }
            if p.at(Amp) {
                p.bump();
            }
            if is_renamed {
                p.keyword_as_name();
            }
            match p.current() {
                Ident => p.bump(),
                LBrace | LBracket => return p.error_here(NESTED),
                _ => return p.expected("the name of a field"),
            }
            match (p.continuing(), p.next()) {
                (Eq | Colon, LBrace | LBracket) => p.error_here(NESTED),
                (Colon, _) => p.error_here("a field is bound to another name as `name = field`"),
                _ => {}
            }
        });
    }

    fn pattern_element(&mut self) {
        match self.current() {
            Ident => self.bump(),
            LBrace | LBracket => self.error_here(NESTED),
            DotDot => self
                .error_here("a pattern names every element; write `_` for each that is not needed"),
            _ => self.expected("a name"),
        }
    }
}
