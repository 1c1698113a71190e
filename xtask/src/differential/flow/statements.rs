//! Random statements and functions.

use super::{
    expressions::{Binding, Generator, Setting, optional},
    tree::{Expression, Function, Statement, Type, Variable},
};
use crate::differential::{
    number::{Number, Numeric},
    program::Draw,
};

impl Generator<'_> {
    /// A function that only returns, and arguments for it.
    pub(super) fn start_function(&mut self) -> (Function, Vec<Expression>) {
        let parameters: Vec<Type> =
            (0..self.random.pick(&[1, 2, 3, 4, 9])).map(|_| self.plain_type(2)).collect();
        let required = parameters.len().saturating_sub(self.random.usize(..3));
        let mut defaults = Vec::new();
        for (index, ty) in parameters.iter().enumerate() {
            if index >= required {
                defaults.push(self.expression(ty, 1));
            }
            self.declare(ty.clone(), false);
        }
        let mut body = Vec::new();
        let mut result = self.plain_type(2);
        if self.is_pure {
            result = Type::Pair(Box::new([Type::Number(Numeric::U64), result]));
            self.digest = self.declare(Type::Number(Numeric::U64), false);
            body.push(Statement::Declare(
                self.digest,
                Type::Number(Numeric::U64),
                Expression::Number(Number::U64(1)),
            ));
        }
        let is_fallible = self.random.one_in(4);
        self.result = if is_fallible { Type::Fallible(result.into()) } else { result };
        body.push(Statement::Return(self.final_value()));
        let function = Function {
            parameters,
            defaults,
            result: self.result.clone(),
            body,
            is_pure: self.is_pure,
            has_a_tail: self.random.bool(),
            is_inferred: !is_fallible && self.random.one_in(3),
        };
        let arguments = self.literal_arguments(&function);
        (function, arguments)
    }

    /// What a function ends with. That of a pure one holds its digest.
    fn final_value(&mut self) -> Expression {
        let result = self.result.clone();
        let payload = if let Type::Fallible(payload) = &result { payload } else { &result };
        let (Type::Pair(parts), true) = (payload, self.is_pure) else {
            return self.expression(&result, 0);
        };
        let parts = vec![Expression::Variable(self.digest), self.expression(&parts[1], 0)];
        let pair = Expression::Parts(payload.clone(), parts);
        if *payload == result { pair } else { Expression::Present(result, pair.into()) }
    }

    /// Prints some numbers, or else mixes them into the digest.
    fn show(&self, numbers: Vec<Expression>) -> Statement {
        if !self.is_pure {
            return Statement::Print(numbers);
        }
        let mix = |digest, number: Expression| {
            let scaled =
                Expression::Binary("*%", Box::new([digest, Expression::Number(Number::U64(31))]));
            Expression::Binary(
                "+%",
                Box::new([scaled, Expression::Cast(number.into(), Numeric::U64)]),
            )
        };
        let digest = Expression::Variable(self.digest);
        Statement::Assign(digest.clone(), None, numbers.into_iter().fold(digest, mix))
    }

    /// Makes the function show its variables, and return what it has computed.
    pub(super) fn finish_function(&mut self, function: &mut Function) {
        function.body.pop();
        let show = |binding: &Binding| {
            self.show(binding.ty.observe(Expression::Variable(binding.variable)))
        };
        function.body.extend(self.variables.iter().filter(|binding| binding.is_mutable).map(show));
        function.body.push(Statement::Return(self.final_value()));
    }

    pub(super) fn literal_arguments(&mut self, function: &Function) -> Vec<Expression> {
        let variables = std::mem::take(&mut self.variables);
        let given = function.parameters.len() - self.random.usize(..=function.defaults.len());
        let arguments =
            function.parameters[..given].iter().map(|ty| self.construct(ty, 0)).collect();
        self.variables = variables;
        arguments
    }

    fn declare(&mut self, ty: Type, is_mutable: bool) -> Variable {
        self.variables.push(Binding { variable: self.variables_declared, ty, is_mutable });
        self.variables_declared += 1;
        self.variables_declared - 1
    }

    pub(super) fn statement(&mut self, depth: u32) -> Statement {
        let setting = self.setting;
        let inner = depth.saturating_sub(1);
        let in_a_loop = Setting { is_in_a_loop: true, ..setting };
        match self.random.u32(..if depth == 0 { 10 } else { 18 }) {
            0 if self.random.bool() => self.destructuring(),
            0..=3 => self.declaration(),
            4..=7 => self.assignment().unwrap_or_else(|| self.declaration()),
            8 | 9 => {
                let ty = Type::Number(self.numeric());
                let numbers = [
                    vec![self.expression(&ty, 3)],
                    Type::Bool.observe(self.expression(&Type::Bool, 2)),
                ];
                self.show(numbers.concat())
            }
            10 | 11 => Statement::If(
                self.expression(&Type::Bool, 2),
                self.branch(inner),
                self.block(setting, inner),
            ),
            12 => {
                let ty = optional(self.plain_type(1));
                let (value, Type::Optional(payload)) = (self.expression(&ty, 1), ty) else {
                    unreachable!()
                };
                let (variable, then) =
                    self.with_variable(*payload, |generator| generator.branch(inner));
                Statement::IfPresent(variable, value, then, self.block(setting, inner))
            }
            13 => {
                let element = self.plain_type(1);
                let array = self.expression(&Type::Array(element.clone().into(), 3), 1);
                let (variable, body) =
                    self.with_variable(element, |generator| generator.block(in_a_loop, inner));
                Statement::Each(variable, array, body)
            }
            choice @ (14 | 15) => {
                let counter = Type::Number(Numeric::I32);
                let (variable, body) =
                    self.with_variable(counter, |generator| generator.block(in_a_loop, inner));
                (if choice == 14 { Statement::Count } else { Statement::While })(
                    variable,
                    self.random.i32(0..5),
                    body,
                )
            }
            _ => self.deferral(inner),
        }
    }

    fn deferral(&mut self, depth: u32) -> Statement {
        Statement::Defer(
            self.block(Setting { is_in_a_loop: false, is_deferred: true, ..self.setting }, depth),
        )
    }

    fn declaration(&mut self) -> Statement {
        let call = if self.random.one_in(4) { self.any_call() } else { None };
        let (value, ty) = call.unwrap_or_else(|| {
            let ty = self.any_type();
            (self.expression(&ty, 2), ty)
        });
        Statement::Declare(self.declare(ty.clone(), true), ty, value)
    }

    fn destructuring(&mut self) -> Statement {
        let [first, second] = [self.plain_type(1), self.plain_type(1)];
        let (ty, parts) = match self.random.bool() {
            true => (Type::Pair(Box::new([first.clone(), second.clone()])), vec![first, second]),
            false => (Type::Array(first.clone().into(), 3), vec![first; 3]),
        };
        let value = self.expression(&ty, 2);
        let skipped = self.random.usize(..=parts.len());
        let bind = |(index, part)| (index != skipped).then(|| self.declare(part, true));
        Statement::Destructure(parts.into_iter().enumerate().map(bind).collect(), ty, value)
    }

    fn assignment(&mut self) -> Option<Statement> {
        let places = self.places(true);
        let (place, ty) = self.random.choice(places)?;
        let operator = match ty {
            Type::Number(ty) if self.random.bool() => Some(self.random.pick(ty.operators())),
            _ => None,
        };
        self.setting.may_not_swap = operator.is_some();
        let value = self.expression(&ty, 2);
        self.setting.may_not_swap = false;
        Some(Statement::Assign(place, operator, value))
    }

    fn with_variable<T>(&mut self, ty: Type, make: impl FnOnce(&mut Self) -> T) -> (Variable, T) {
        let result = (self.declare(ty, false), make(self));
        self.variables.pop();
        result
    }

    fn block(&mut self, setting: Setting, depth: u32) -> Vec<Statement> {
        let outer = std::mem::replace(&mut self.setting, setting);
        let variables = self.variables.len();
        let mut statements = Vec::new();
        if !setting.is_deferred && self.random.one_in(3) {
            statements.push(self.deferral(0));
        }
        statements.extend((0..self.random.usize(1..=2)).map(|_| self.statement(depth)));
        if setting.is_in_a_loop && self.random.one_in(3) {
            let condition = self.expression(&Type::Bool, 1);
            let exit = self.exit();
            statements.push(Statement::If(condition, exit.into_iter().collect(), Vec::new()));
        }
        if let Some(binding) = self.variables[variables..].last() {
            statements.push(self.show(binding.ty.observe(Expression::Variable(binding.variable))));
        }
        self.variables.truncate(variables);
        self.setting = outer;
        statements
    }

    /// A block that may end by leaving.
    fn branch(&mut self, depth: u32) -> Vec<Statement> {
        let mut statements = self.block(self.setting, depth);
        if self.random.one_in(4) {
            statements.extend(self.exit());
        }
        statements
    }

    fn exit(&mut self) -> Option<Statement> {
        match self.random.u32(..5) {
            0 | 1 if self.setting.is_in_a_loop => Some(Statement::Break),
            2 | 3 if self.setting.is_in_a_loop => Some(Statement::Continue),
            _ => (!self.setting.is_deferred)
                .then(|| Statement::Return(self.expression(&self.result.clone(), 1))),
        }
    }
}
