//! The generator's own syntax tree.

use crate::differential::number::{Number, Numeric};

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Number(Numeric),
    Bool,
    Pair(Box<[Type; 2]>),
    Array(Box<Type>, usize),
    Optional(Box<Type>),
    /// It stands only outermost, and its errors are `Mishap`.
    Fallible(Box<Type>),
}

pub(super) const ERRORS: [&str; 2] = ["Lost", "Torn"];

/// An index into the variables of a function, none of which is declared twice.
pub(super) type Variable = usize;

#[derive(Clone)]
pub(super) enum Expression {
    Number(Number),
    Bool(bool),
    Variable(Variable),
    Field(Box<Expression>, usize),
    /// The index is any integer, cast to `usize`.
    Index(Box<[Expression; 2]>),
    Unary(&'static str, Box<Expression>),
    Binary(&'static str, Box<[Expression; 2]>),
    /// A comparison of integers of two types.
    Compare(&'static str, Box<[Expression; 2]>),
    Cast(Box<Expression>, Numeric),
    /// `to_int`, `wrap_to` or `to_float`.
    Convert(&'static str, Box<Expression>, Numeric),
    /// A coercion to a type that holds every value of the operand's.
    Widen(Box<Expression>, Numeric),
    /// A condition and two branches.
    If(Box<[Expression; 3]>),
    /// A subject, its cases and the value for any other.
    Match(Box<Expression>, Vec<(Number, Expression)>, Box<Expression>),
    /// Arguments that have defaults may be left out.
    Call(usize, Vec<Expression>),
    /// A pair or an array of this type.
    Parts(Type, Vec<Expression>),
    Repeat(Type, Box<Expression>),
    /// An optional or a fallible value of this type, with its payload.
    Present(Type, Box<Expression>),
    /// `null` of this type, or else this error.
    Absent(Type, Option<&'static str>),
    IsNull(Box<Expression>),
    /// `orelse` or `catch`.
    Fallback(&'static str, Box<[Expression; 2]>),
    Unwrap(Box<Expression>),
    Try(Box<Expression>),
    /// Prints a number and gives it, which shows the order of evaluation.
    Seen(Numeric, Box<Expression>),
    /// Assigns to a variable through a pointer, and gives what it held.
    Swap(Numeric, Variable, Box<Expression>),
}

#[derive(Clone)]
pub(super) enum Statement {
    Declare(Variable, Type, Expression),
    /// A pattern that binds or skips each part of a pair or an array of this type.
    Destructure(Vec<Option<Variable>>, Type, Expression),
    /// A place, the operator in front of `=` if there is one, and a value.
    Assign(Expression, Option<&'static str>, Expression),
    Print(Vec<Expression>),
    If(Expression, Vec<Statement>, Vec<Statement>),
    IfPresent(Variable, Expression, Vec<Statement>, Vec<Statement>),
    /// `for` over the elements of an array.
    Each(Variable, Expression, Vec<Statement>),
    /// A loop whose `i32` variable counts from 0, spelled with `for`.
    Count(Variable, i32, Vec<Statement>),
    /// A loop whose `i32` variable counts from 1, spelled with `while`.
    While(Variable, i32, Vec<Statement>),
    Defer(Vec<Statement>),
    Break,
    Continue,
    Return(Expression),
}

/// It calls only earlier functions. Its parameters are its first variables, and its last statement
/// returns.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) parameters: Vec<Type>,
    /// The defaults of its last parameters.
    pub(super) defaults: Vec<Expression>,
    pub(super) result: Type,
    pub(super) body: Vec<Statement>,
    /// It prints nothing, so it can run at compile time.
    pub(super) is_pure: bool,
    /// Its last statement is spelled without `return`.
    pub(super) has_a_tail: bool,
    /// Its result type is left out.
    pub(super) is_inferred: bool,
}

impl Type {
    /// Expressions for all that a value of this type holds, as numbers. `value` has no effects.
    pub(super) fn observe(&self, value: Expression) -> Vec<Expression> {
        let fall_back = |operator, payload: &Type| {
            payload.observe(Expression::Fallback(
                operator,
                Box::new([value.clone(), payload.filler()]),
            ))
        };
        match self {
            Type::Number(_) => vec![value],
            Type::Bool => {
                let [yes, no] = [1, 0].map(|bit| Expression::Number(Number::U8(bit)));
                vec![Expression::If(Box::new([value, yes, no]))]
            }
            Type::Pair(parts) => (0..2)
                .flat_map(|index| {
                    parts[index].observe(Expression::Field(value.clone().into(), index))
                })
                .collect(),
            Type::Array(element, length) => {
                let at = |index| {
                    Expression::Index(Box::new([
                        value.clone(),
                        Expression::Number(Number::U8(index as u8)),
                    ]))
                };
                let ends = if *length == 1 { vec![0] } else { vec![0, length - 1] };
                ends.into_iter().flat_map(|index| element.observe(at(index))).collect()
            }
            Type::Optional(payload) => [
                Type::Bool.observe(Expression::IsNull(value.clone().into())),
                fall_back("orelse", payload),
            ]
            .concat(),
            Type::Fallible(payload) => fall_back("catch", payload),
        }
    }

    fn filler(&self) -> Expression {
        match self {
            Type::Number(ty) => Expression::Number(ty.of(77)),
            Type::Bool => Expression::Bool(false),
            Type::Pair(parts) => {
                Expression::Parts(self.clone(), parts.iter().map(Type::filler).collect())
            }
            Type::Array(element, _) => Expression::Repeat(self.clone(), element.filler().into()),
            Type::Optional(_) | Type::Fallible(_) => Expression::Absent(self.clone(), None),
        }
    }
}
