//! The model of evaluation.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Expression, Function, Statement, Type, Variable};
use crate::differential::{
    Feature,
    number::{COMPARISONS, Number, Numeric, Trap},
};

/// Calls inside loops multiply, and a program should stay quick.
const MOST_STATEMENTS_RUN: u32 = 1500;

#[derive(Clone)]
pub(super) enum Value {
    Number(Number),
    Bool(bool),
    Parts(Vec<Value>),
    Present(Box<Value>),
    /// `null` or an error.
    Absent,
}

/// Why what follows is not run.
pub(super) enum Stop {
    Break,
    Continue,
    Return(Value),
    Trap(Trap),
    TooLong,
}

impl From<Trap> for Stop {
    fn from(trap: Trap) -> Stop {
        Stop::Trap(trap)
    }
}

/// What a call from `main` does.
pub(super) struct Run {
    pub(super) output: Vec<String>,
    pub(super) features: BTreeSet<Feature>,
    pub(super) end: Result<(), Stop>,
}

pub(super) struct Machine<'f> {
    functions: Vec<&'f Function>,
    variables: BTreeMap<Variable, Value>,
    output: Vec<String>,
    features: BTreeSet<Feature>,
    statements_run: u32,
}

impl<'f> Machine<'f> {
    /// Calls a function that follows the `earlier` ones.
    pub(super) fn run(
        earlier: &'f [Function],
        function: &'f Function,
        arguments: &[Expression],
    ) -> Run {
        let mut machine = Machine {
            functions: earlier.iter().chain([function]).collect(),
            variables: BTreeMap::new(),
            output: Vec::new(),
            features: BTreeSet::new(),
            statements_run: 0,
        };
        let end = machine.block(&function.call_in_main(earlier.len(), arguments));
        Run { output: machine.output, features: machine.features, end }
    }

    fn block(&mut self, statements: &[Statement]) -> Result<(), Stop> {
        let mut deferred = Vec::new();
        let result = statements.iter().try_for_each(|statement| {
            deferred.extend(if let Statement::Defer(body) = statement { Some(body) } else { None });
            self.statement(statement)
        });
        if !matches!(result, Err(Stop::Trap(_) | Stop::TooLong)) {
            deferred.into_iter().rev().try_for_each(|body| self.block(body))?;
        }
        result
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Stop> {
        self.statements_run += 1;
        match statement {
            _ if self.statements_run > MOST_STATEMENTS_RUN => return Err(Stop::TooLong),
            Statement::Declare(variable, _, value) => {
                let value = self.value(value)?;
                self.variables.insert(*variable, value);
            }
            Statement::Destructure(variables, _, value) => {
                let parts = variables.iter().zip(self.parts(value)?);
                self.variables
                    .extend(parts.filter_map(|(variable, part)| Some(((*variable)?, part))));
                self.features.insert(Feature::Pattern);
            }
            Statement::Assign(place, operator, value) => self.assign(place, *operator, value)?,
            Statement::Print(values) => {
                let words = self.values(values)?.into_iter().map(|value| match value {
                    Value::Number(number) => number.to_string(),
                    Value::Bool(value) => value.to_string(),
                    _ => unreachable!("only scalars are printed"),
                });
                self.output.push(words.collect::<Vec<_>>().join(" "));
            }
            Statement::If(condition, then, otherwise) => {
                let branch = if self.truth(condition)? { then } else { otherwise };
                self.block(branch)?;
            }
            Statement::IfPresent(variable, optional, then, otherwise) => {
                match self.payload(optional)? {
                    Some(payload) => {
                        self.variables.insert(*variable, payload);
                        self.block(then)?;
                    }
                    None => self.block(otherwise)?,
                }
            }
            Statement::Each(variable, array, body) => {
                let elements = self.parts(array)?;
                self.repeat(*variable, elements, body)?;
            }
            Statement::Count(variable, count, body) => {
                self.repeat(*variable, (0..*count).map(counter), body)?
            }
            Statement::While(variable, count, body) => {
                self.repeat(*variable, (1..=*count).map(counter), body)?
            }
            Statement::Defer(_) => {}
            Statement::Break => return Err(Stop::Break),
            Statement::Continue => return Err(Stop::Continue),
            Statement::Return(value) => return Err(Stop::Return(self.value(value)?)),
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        variable: Variable,
        values: impl IntoIterator<Item = Value>,
        body: &[Statement],
    ) -> Result<(), Stop> {
        for value in values {
            self.variables.insert(variable, value);
            match self.block(body) {
                Ok(()) | Err(Stop::Continue) => {}
                Err(Stop::Break) => break,
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// The place is found first. With an operator, the value has no effects.
    fn assign(
        &mut self,
        place: &Expression,
        operator: Option<&str>,
        value: &Expression,
    ) -> Result<(), Stop> {
        let mut path = Vec::new();
        let variable = self.find(place, &mut path)?;
        let value = self.value(value)?;
        let whole =
            self.variables.get_mut(&variable).expect("a variable is declared before it is used");
        let target = path.into_iter().fold(whole, |value, index| match value {
            Value::Parts(parts) => &mut parts[index],
            _ => unreachable!("a path leads through pairs and arrays"),
        });
        *target = match (operator, &*target, value) {
            (Some(operator), Value::Number(old), Value::Number(value)) => {
                Value::Number(old.binary(operator, value)?)
            }
            (_, _, value) => value,
        };
        Ok(())
    }

    fn find(&mut self, place: &Expression, path: &mut Vec<usize>) -> Result<Variable, Stop> {
        let (variable, index) = match place {
            Expression::Variable(variable) => return Ok(*variable),
            Expression::Field(pair, index) => (self.find(pair, path)?, *index),
            Expression::Index(operands) => {
                (self.find(&operands[0], path)?, self.index(&operands[1])?)
            }
            _ => unreachable!("nothing else is assigned to"),
        };
        path.push(index);
        Ok(variable)
    }

    fn value(&mut self, expression: &Expression) -> Result<Value, Stop> {
        Ok(match expression {
            Expression::Number(number) => Value::Number(*number),
            Expression::Bool(value) => Value::Bool(*value),
            Expression::Variable(variable) => self.variables[variable].clone(),
            Expression::Field(pair, index) => self.parts(pair)?.swap_remove(*index),
            Expression::Index(operands) => {
                let elements = self.parts(&operands[0])?;
                let index = self.index(&operands[1])?;
                elements.get(index).ok_or("index out of range")?.clone()
            }
            Expression::Unary("not", operand) => Value::Bool(!self.truth(operand)?),
            Expression::Unary(operator, operand) => {
                Value::Number(self.number(operand)?.unary(operator)?)
            }
            Expression::Binary(operator, operands) => {
                self.binary(operator, &operands[0], &operands[1])?
            }
            Expression::Compare(operator, operands) => {
                self.features.insert(Feature::MixedComparison);
                self.binary(operator, &operands[0], &operands[1])?
            }
            Expression::Convert("to_int", operand, to) => {
                Value::Number(self.number(operand)?.to_int(*to)?)
            }
            Expression::Cast(operand, to) | Expression::Convert(_, operand, to) => {
                Value::Number(self.number(operand)?.cast(*to))
            }
            Expression::Widen(operand, to) => {
                self.features.insert(Feature::Widening);
                Value::Number(self.number(operand)?.cast(*to))
            }
            Expression::If(parts) => {
                let branch = if self.truth(&parts[0])? { &parts[1] } else { &parts[2] };
                self.value(branch)?
            }
            Expression::Match(subject, cases, otherwise) => {
                let subject = self.number(subject)?;
                self.value(
                    cases
                        .iter()
                        .find(|(case, _)| *case == subject)
                        .map_or(otherwise, |(_, value)| value),
                )?
            }
            Expression::Call(function, arguments) => {
                self.call(self.functions[*function], arguments)?
            }
            Expression::Parts(_, parts) => Value::Parts(self.values(parts)?),
            Expression::Repeat(Type::Array(_, length), element) => {
                Value::Parts(vec![self.value(element)?; *length])
            }
            Expression::Repeat(..) => unreachable!("only an array repeats"),
            Expression::Present(_, payload) => Value::Present(self.value(payload)?.into()),
            Expression::Absent(..) => Value::Absent,
            Expression::IsNull(optional) => Value::Bool(self.payload(optional)?.is_none()),
            Expression::Fallback(_, operands) => {
                self.payload(&operands[0])?.map_or_else(|| self.value(&operands[1]), Ok)?
            }
            Expression::Unwrap(optional) => self.payload(optional)?.ok_or("`.?` on null")?,
            Expression::Try(fallible) => {
                self.payload(fallible)?.ok_or(Stop::Return(Value::Absent))?
            }
            Expression::Seen(_, value) => {
                let number = self.number(value)?;
                self.output.push(format!("seen {number}"));
                Value::Number(number)
            }
            Expression::Swap(_, variable, value) => {
                let value = self.value(value)?;
                self.variables
                    .insert(*variable, value)
                    .expect("a variable is declared before it is used")
            }
        })
    }

    fn binary(
        &mut self,
        operator: &str,
        left: &Expression,
        right: &Expression,
    ) -> Result<Value, Stop> {
        Ok(match operator {
            "and" => Value::Bool(self.truth(left)? && self.truth(right)?),
            "or" => Value::Bool(self.truth(left)? || self.truth(right)?),
            _ if COMPARISONS.contains(&operator) => {
                Value::Bool(self.number(left)?.compare(operator, self.number(right)?))
            }
            _ => Value::Number(self.number(left)?.binary(operator, self.number(right)?)?),
        })
    }

    fn call(&mut self, function: &Function, arguments: &[Expression]) -> Result<Value, Stop> {
        let parameters = self.values(arguments)?.into_iter().enumerate().collect();
        let callers = std::mem::replace(&mut self.variables, parameters);
        let required = function.parameters.len() - function.defaults.len();
        for omitted in arguments.len()..function.parameters.len() {
            let value = self.value(&function.defaults[omitted - required])?;
            self.variables.insert(omitted, value);
            self.features.insert(Feature::DefaultArgument);
        }
        self.features.extend(function.has_a_tail.then_some(Feature::TailValue));
        let result = self.block(&function.body);
        self.variables = callers;
        match result {
            Err(Stop::Return(value)) => Ok(value),
            Err(stop) => Err(stop),
            Ok(()) => unreachable!("a function ends in `return`"),
        }
    }

    fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>, Stop> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn number(&mut self, expression: &Expression) -> Result<Number, Stop> {
        let Value::Number(number) = self.value(expression)? else {
            unreachable!("the tree is well typed")
        };
        Ok(number)
    }

    fn index(&mut self, expression: &Expression) -> Result<usize, Stop> {
        let Number::U64(index) = self.number(expression)?.cast(Numeric::U64) else {
            unreachable!("it was cast")
        };
        Ok(index as usize)
    }

    fn truth(&mut self, expression: &Expression) -> Result<bool, Stop> {
        Ok(matches!(self.value(expression)?, Value::Bool(true)))
    }

    fn parts(&mut self, expression: &Expression) -> Result<Vec<Value>, Stop> {
        let Value::Parts(parts) = self.value(expression)? else {
            unreachable!("the tree is well typed")
        };
        Ok(parts)
    }

    fn payload(&mut self, expression: &Expression) -> Result<Option<Value>, Stop> {
        Ok(if let Value::Present(payload) = self.value(expression)? {
            Some(*payload)
        } else {
            None
        })
    }
}

fn counter(value: i32) -> Value {
    Value::Number(Number::I32(value))
}
