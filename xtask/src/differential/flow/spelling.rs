//! The tree as source text. Literals get their types by being passed to `id`.

use std::fmt::{self, Display, Formatter};

use super::tree::{Expression, Function, Statement, Type};
use crate::differential::{
    number::{COMPARISONS, FLOAT_OPERATORS, SHIFTS},
    program::{block, list},
};

const FIELDS: [&str; 2] = ["first", "second"];

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Number(ty) => ty.fmt(f),
            Type::Bool => f.write_str("bool"),
            Type::Pair(parts) => write!(f, "Pair({}, {})", parts[0], parts[1]),
            Type::Array(element, length) => write!(f, "[{length}]{element}"),
            Type::Optional(payload) => write!(f, "?{payload}"),
            Type::Fallible(payload) => write!(f, "{payload}!Mishap"),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Expression::Number(number) => write!(f, "id({}, {})", number.ty(), number.literal()),
            Expression::Bool(value) => value.fmt(f),
            Expression::Variable(variable) => write!(f, "v{variable}"),
            Expression::Field(pair, index) => write!(f, "{pair}.{}", FIELDS[*index]),
            Expression::Index(operands) => write!(f, "{}[{} as usize]", operands[0], operands[1]),
            Expression::Unary("not", operand) => write!(f, "(not {operand})"),
            Expression::Unary(operator, operand) => write!(f, "({operator}{operand})"),
            Expression::Binary(operator, operands) => match &**operands {
                // Here a literal takes the type of the other operand.
                [left, Expression::Number(right)] if !SHIFTS.contains(operator) => {
                    write!(f, "({left} {operator} {})", right.literal())
                }
                [left @ Expression::Widen(..), right @ Expression::Widen(..)] => {
                    write!(f, "({left} {operator} {right})")
                }
                // Here the operator widens an operand to the type of the other.
                [Expression::Widen(left, _), right] if is_mixable(operator) => {
                    write!(f, "({left} {operator} {right})")
                }
                [left, Expression::Widen(right, _)] if is_mixable(operator) => {
                    write!(f, "({left} {operator} {right})")
                }
                [left, right] => write!(f, "({left} {operator} {right})"),
            },
            Expression::Compare(operator, operands) => {
                write!(f, "({} {operator} {})", operands[0], operands[1])
            }
            Expression::Convert(method, operand, to) => write!(f, "{operand}.{method}({to})"),
            Expression::Widen(operand, to) => write!(f, "id({to}, {operand})"),
            Expression::Cast(operand, to) => write!(f, "({operand} as {to})"),
            Expression::If(parts) => {
                write!(f, "(if {} {{ {} }} else {{ {} }})", parts[0], parts[1], parts[2])
            }
            Expression::Match(subject, cases, otherwise) => {
                let cases =
                    list(cases.iter().map(|(number, value)| format!("{number} => {value}")));
                write!(f, "(match {subject} {{ {cases}, _ => {otherwise} }})")
            }
            Expression::Call(function, arguments) => {
                write!(f, "compute{function}({})", list(arguments))
            }
            Expression::Parts(ty @ Type::Pair(_), parts) => {
                write!(f, "({ty}{{ .first = {}, .second = {} }})", parts[0], parts[1])
            }
            Expression::Parts(ty, parts) => write!(f, "id({ty}, [{}])", list(parts)),
            Expression::Repeat(ty @ Type::Array(_, length), element) => {
                write!(f, "id({ty}, [{element}; {length}])")
            }
            Expression::Repeat(..) => unreachable!("only an array repeats"),
            Expression::Present(ty, payload) => write!(f, "id({ty}, {payload})"),
            Expression::Absent(ty, None) => write!(f, "id({ty}, null)"),
            Expression::Absent(ty, Some(error)) => write!(f, "id({ty}, Mishap.{error})"),
            Expression::IsNull(optional) => write!(f, "({optional} == null)"),
            Expression::Fallback(operator, operands) => {
                write!(f, "({} {operator} {})", operands[0], operands[1])
            }
            Expression::Unwrap(optional) => write!(f, "{optional}.?"),
            Expression::Try(fallible) => write!(f, "(try {fallible})"),
            Expression::Seen(ty, value) => write!(f, "seen({ty}, {value})"),
            Expression::Swap(ty, variable, value) => write!(f, "swap({ty}, &v{variable}, {value})"),
        }
    }
}

fn is_mixable(operator: &str) -> bool {
    FLOAT_OPERATORS.contains(&operator) || COMPARISONS.contains(&operator)
}

fn braced(statements: &[Statement]) -> String {
    block(&statements.iter().map(ToString::to_string).collect::<Vec<_>>())
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Declare(variable, ty, value) => write!(f, "var v{variable}: {ty} = {value}"),
            Statement::Destructure(variables, Type::Pair(_), value) => {
                let fields = variables.iter().zip(FIELDS).rev();
                let fields = fields
                    .filter_map(|(variable, field)| variable.map(|it| format!("v{it} = {field}")));
                write!(f, "var {{ {} }} = {value}", list(fields))
            }
            Statement::Destructure(variables, _, value) => {
                let names = variables
                    .iter()
                    .map(|variable| variable.map_or("_".into(), |it| format!("v{it}")));
                write!(f, "var [{}] = {value}", list(names))
            }
            Statement::Assign(place, operator, value) => {
                write!(f, "{place} {}= {value}", operator.unwrap_or(""))
            }
            Statement::Print(values) => write!(f, "print({})", list(values)),
            Statement::If(condition, then, otherwise) => {
                write!(f, "if {condition} {} else {}", braced(then), braced(otherwise))
            }
            Statement::IfPresent(variable, optional, then, otherwise) => {
                write!(
                    f,
                    "if const v{variable} = {optional} {} else {}",
                    braced(then),
                    braced(otherwise)
                )
            }
            Statement::Each(variable, array, body) => {
                let body = block(&[format!("const v{variable} = element.*"), braced(body)]);
                write!(f, "for element in id(_, {array}) {body}")
            }
            Statement::Count(variable, count, body) => {
                write!(f, "for v{variable} in 0..id(i32, {count}) {}", braced(body))
            }
            Statement::While(variable, count, body) => {
                let body = block(&[format!("v{variable} += 1"), braced(body)]);
                write!(f, "var v{variable}: i32 = 0\nwhile v{variable} < {count} {body}")
            }
            Statement::Defer(body) => write!(f, "defer {}", braced(body)),
            Statement::Break => f.write_str("break"),
            Statement::Continue => f.write_str("continue"),
            Statement::Return(value) => write!(f, "return {value}"),
        }
    }
}

impl Function {
    pub(super) fn declaration(&self, index: usize) -> String {
        let required = self.parameters.len() - self.defaults.len();
        let parameter = |(index, ty): (usize, &Type)| match index.checked_sub(required) {
            Some(default) => format!("v{index}: {ty} = {}", self.defaults[default]),
            None => format!("v{index}: {ty}"),
        };
        let mut lines: Vec<String> = self.body.iter().map(ToString::to_string).collect();
        if let (true, Some(Statement::Return(value))) = (self.has_a_tail, self.body.last()) {
            lines[self.body.len() - 1] = value.to_string();
        }
        let parameters = list(self.parameters.iter().enumerate().map(parameter));
        let result = if self.is_inferred { String::new() } else { format!("{} ", self.result) };
        format!("fn compute{index}({parameters}) {result}{}", block(&lines))
    }

    /// A block that calls the function, and prints its result.
    pub(super) fn call_in_main(&self, index: usize, arguments: &[Expression]) -> Vec<Statement> {
        let call = Expression::Call(index, arguments.to_vec());
        vec![Statement::Declare(0, self.result.clone(), call), self.print_result()]
    }

    fn print_result(&self) -> Statement {
        Statement::Print(self.result.observe(Expression::Variable(0)))
    }

    /// The same block, with the result taken from any source text.
    pub(super) fn show(&self, result: impl Display) -> String {
        block(&[format!("var v0: {} = {result}", self.result), self.print_result().to_string()])
    }
}
