//! Functions and their parameters.

use rowan::TextRange;

use super::Parser;
use crate::{SyntaxErrorKind, SyntaxKind::*};

/// Each default is compiled with all the parameters before it, so their number is bounded.
const MOST_PARAMETERS_WITH_DEFAULTS: usize = 256;

/// What has been seen of a parameter list.
#[derive(Default)]
struct Parameters {
    count: usize,
    first_default: Option<TextRange>,
}

impl Parser<'_> {
    /// Parses from `fn` on, and tells whether there is a body. `receiver` is the parameter that a
    /// Swift method has without saying so.
    pub(super) fn function(&mut self, receiver: Option<&str>, is_member: bool) -> bool {
        let receiver = receiver.filter(|_| self.at(Ident) && self.text_of(self.position) == "func");
        if self.at(Ident) {
            self.respell("fn")
        } else {
            self.bump()
        }
        if is_member && self.kind_after(self.position) == LParen {
            self.keyword_as_name();
        }
        self.expect(Ident);
        let generics = self.angle_parameters(|_| String::new());
        let mut first_default = None;
        if self.continuing() == LParen {
            self.add_parameters(receiver, generics);
            first_default = self.parameters();
        } else {
            self.expected("`(`");
        }
        self.result_arrow();
        let after_parameters = self.end();
        let has_result = !matches!(self.continuing(), LBrace | IfKw) && self.at_expression();
        if has_result {
            self.node(ReturnType, |p| p.head(|p| p.result_part(Self::comptime_annotation)));
        }
        let has_guard = self.at_guard();
        self.guard();
        if !has_result && !matches!(self.current(), LBrace | FatArrow) {
            if has_guard && !self.declaration.failed {
                self.insert_void_result(after_parameters)
            } else {
                self.missing_result()
            }
        }
        self.function_body(first_default)
    }

    /// A guard may start a line. There, `if:` is a field.
    pub(super) fn at_guard(&self) -> bool {
        self.at(IfKw) && !matches!(self.next(), Colon | Comma | RBrace)
    }

    pub(super) fn guard(&mut self) {
        if self.at_guard() {
            self.node(Guard, |p| {
                p.bump();
                p.head(|p| p.operand(Self::expression));
            });
        }
    }

    fn function_body(&mut self, first_default: Option<TextRange>) -> bool {
        if matches!(self.current(), LBrace | FatArrow) && self.program_word == Some(InterfaceWord) {
            self.error_here("a function of an interface has no body: each program gives its own");
        }
        if !self.at(FatArrow) {
            self.recover_to_body();
        }
        let has_body = matches!(self.current(), LBrace | FatArrow);
        match (self.current(), first_default) {
            (LBrace, _) => self.block(),
            (FatArrow, _) => self.node(ArrowBody, |p| {
                p.arrow_on_its_own_line();
                p.bump();
                p.expression_or_assignment();
            }),
            (_, Some(default)) => {
                self.error(default, "a function without a body has no defaults".into())
            }
            (_, None) => {}
        }
        has_body
    }

    /// Gives the place of the first default.
    pub(super) fn parameters(&mut self) -> Option<TextRange> {
        let mut list = Parameters::default();
        self.node(ParamList, |p| {
            p.bracketed(RParen, |p| p.comma_separated(RParen, |p| p.parameter(&mut list)))
        });
        list.first_default
    }

    fn parameter(&mut self, list: &mut Parameters) {
        list.count += 1;
        if self.foreign_receiver() {
            return;
        }
        if !matches!(self.current(), ComptimeKw | Ident | LBrace | LBracket | At) {
            return self.expected("a parameter");
        }
        self.node(Param, |p| {
            p.attributes();
            let is_comptime = p.eat(ComptimeKw);
            p.public_before_name();
            p.parameter_label();
            let name = p.range_of(p.position);
            if is_comptime {
                _ = p.expect(Ident)
            } else {
                p.name_or_pattern()
            }
            if p.expect(Colon) {
                if is_comptime { p.comptime_annotation() } else { p.runtime_annotation() }
            }
            if p.at(Eq) {
                p.default_value(list);
            } else if list.first_default.is_some() {
                p.error(
                    name,
                    "this parameter follows one with a default, so it needs a default too".into(),
                );
            }
        });
    }

    fn default_value(&mut self, list: &mut Parameters) {
        let sign = self.range_of(self.position);
        list.first_default.get_or_insert(sign);
        self.bump();
        if list.count <= MOST_PARAMETERS_WITH_DEFAULTS {
            return self.expression();
        }
        let known = self.errors.len();
        self.error(
            sign,
            format!(
                "a function with defaults has at most {MOST_PARAMETERS_WITH_DEFAULTS} parameters"
            ),
        );
        self.errors[known..]
            .iter_mut()
            .for_each(|error| error.kind = SyntaxErrorKind::LimitExceeded);
        self.node(Skipped, Self::expression);
    }
}
