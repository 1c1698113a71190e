//! Random types and well-typed expressions.

use fastrand::Rng;

use super::tree::{ERRORS, Expression, Function, Type, Variable};
use crate::differential::{
    number::{COMPARISONS, Number, Numeric, SHIFTS},
    program::Draw,
};

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) variable: Variable,
    pub(super) ty: Type,
    pub(super) is_mutable: bool,
}

/// What may stand where the generator is.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting {
    pub(super) is_in_a_loop: bool,
    /// A `defer` may not leave its function.
    pub(super) is_deferred: bool,
    /// The language leaves open whether `x += f(&x)` reads `x` first.
    pub(super) may_not_swap: bool,
}

/// Makes one function.
pub(super) struct Generator<'g> {
    pub(super) random: &'g mut Rng,
    functions: &'g [Function],
    /// Those in scope.
    pub(super) variables: Vec<Binding>,
    pub(super) variables_declared: usize,
    pub(super) result: Type,
    pub(super) setting: Setting,
    pub(super) is_pure: bool,
    /// The `u64` into which a pure function mixes what any other would print.
    pub(super) digest: Variable,
    /// A function keeps to a few, so that its values meet.
    numerics: [Numeric; 3],
}

impl<'g> Generator<'g> {
    pub(super) fn new(random: &'g mut Rng, functions: &'g [Function]) -> Generator<'g> {
        let numerics = [
            random.pick(&Numeric::INTEGERS),
            random.pick(&Numeric::ALL),
            random.pick(&Numeric::ALL),
        ];
        Generator {
            is_pure: random.one_in(3),
            random,
            functions,
            variables: Vec::new(),
            variables_declared: 0,
            result: Type::Bool,
            setting: Setting::default(),
            digest: 0,
            numerics,
        }
    }

    pub(super) fn numeric(&mut self) -> Numeric {
        if self.random.one_in(8) {
            self.random.pick(&Numeric::ALL)
        } else {
            self.random.pick(&self.numerics)
        }
    }

    fn integer(&mut self) -> Numeric {
        Some(self.numeric()).filter(|ty| !ty.is_float()).unwrap_or(self.numerics[0])
    }

    pub(super) fn plain_type(&mut self, depth: u32) -> Type {
        match self.random.u32(..if depth == 0 { 6 } else { 11 }) {
            0 => Type::Bool,
            1..=5 => Type::Number(self.numeric()),
            6 | 7 => Type::Pair(Box::new([self.plain_type(depth - 1), self.plain_type(depth - 1)])),
            8 => {
                Type::Array(self.plain_type(depth - 1).into(), self.random.pick(&[1, 2, 3, 5, 20]))
            }
            _ => optional(self.plain_type(depth - 1)),
        }
    }

    pub(super) fn any_type(&mut self) -> Type {
        let ty = self.plain_type(2);
        if self.random.one_in(4) { Type::Fallible(ty.into()) } else { ty }
    }

    fn number(&mut self, ty: Numeric) -> Number {
        match self.random.u32(..4) {
            0 => self.random.pick(&ty.edges()),
            1 if ty.is_float() => {
                Number::F64((self.random.f64() - 0.5) * 10_f64.powi(self.random.i32(-3..25)))
                    .cast(ty)
            }
            1 => ty.of(self.random.i128(..) >> self.random.u32(..128)),
            _ => ty.of(self.random.i128(0..12)),
        }
    }

    /// A value made of its parts, which at depth 0 are literals or variables.
    pub(super) fn construct(&mut self, ty: &Type, depth: u32) -> Expression {
        match ty {
            Type::Number(ty) => Expression::Number(self.number(*ty)),
            Type::Bool => Expression::Bool(self.random.bool()),
            Type::Pair(parts) => Expression::Parts(
                ty.clone(),
                parts.iter().map(|it| self.expression(it, depth)).collect(),
            ),
            Type::Array(element, length) if *length > 5 || self.random.one_in(4) => {
                Expression::Repeat(ty.clone(), self.expression(element, depth).into())
            }
            Type::Array(element, length) => Expression::Parts(
                ty.clone(),
                (0..*length).map(|_| self.expression(element, 0)).collect(),
            ),
            Type::Optional(_) if self.random.one_in(3) => Expression::Absent(ty.clone(), None),
            Type::Fallible(_) if self.random.one_in(4) => {
                Expression::Absent(ty.clone(), Some(self.random.pick(&ERRORS)))
            }
            Type::Optional(payload) | Type::Fallible(payload) => {
                Expression::Present(ty.clone(), self.expression(payload, depth).into())
            }
        }
    }

    /// Each variable, and each part of one, with its type.
    pub(super) fn places(&mut self, must_be_mutable: bool) -> Vec<(Expression, Type)> {
        let bindings =
            self.variables.iter().filter(|binding| binding.is_mutable || !must_be_mutable);
        let mut places: Vec<_> =
            bindings.map(|it| (Expression::Variable(it.variable), it.ty.clone())).collect();
        let mut next = 0;
        while let Some((place, ty)) = places.get(next).cloned() {
            match ty {
                Type::Pair(parts) => {
                    places.extend((0..2).map(|it| {
                        (Expression::Field(place.clone().into(), it), parts[it].clone())
                    }));
                }
                Type::Array(element, length) => {
                    places.push((
                        Expression::Index(Box::new([place, self.index_below(length)])),
                        *element,
                    ));
                }
                _ => {}
            }
            next += 1;
        }
        places
    }

    fn index_below(&mut self, length: usize) -> Expression {
        let numbers: Vec<&Binding> =
            self.variables.iter().filter(|it| matches!(it.ty, Type::Number(_))).collect();
        let Some(number) = self.random.choice(numbers) else {
            return Expression::Number(Number::U8(self.random.u8(..length as u8)));
        };
        let byte = Expression::Cast(Expression::Variable(number.variable).into(), Numeric::U8);
        Expression::Binary("%", Box::new([byte, Expression::Number(Number::U8(length as u8))]))
    }

    fn leaf(&mut self, ty: &Type) -> Expression {
        let mut places = self.places(false);
        places.retain(|(_, other)| other == ty);
        match self.random.choice(places).filter(|_| !self.random.one_in(5)) {
            Some((place, _)) => place,
            None => self.construct(ty, 0),
        }
    }

    pub(super) fn expression(&mut self, ty: &Type, depth: u32) -> Expression {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let is_payload = !matches!(ty, Type::Fallible(_));
        let may_be_optional = is_payload && !matches!(ty, Type::Optional(_));
        let may_try = matches!(self.result, Type::Fallible(_)) && !self.setting.is_deferred;
        let fallible = Type::Fallible(ty.clone().into());
        match (self.random.u32(..24), ty) {
            (0, _) => {
                Expression::If(Box::new([&Type::Bool, ty, ty].map(|ty| self.expression(ty, depth))))
            }
            (1, _) => self.selection(ty, depth),
            (2, _) if may_be_optional => self.fallback("orelse", &optional(ty.clone()), ty, depth),
            (3, _) if may_be_optional => {
                Expression::Unwrap(self.expression(&optional(ty.clone()), depth).into())
            }
            (4, _) if is_payload => self.fallback("catch", &fallible, ty, depth),
            (5, _) if is_payload && may_try => {
                Expression::Try(self.expression(&fallible, depth).into())
            }
            (6, _) if is_payload => {
                let array = Type::Array(ty.clone().into(), 5);
                let index = Type::Number(self.integer());
                Expression::Index(Box::new([
                    self.expression(&array, 0),
                    self.expression(&index, 0),
                ]))
            }
            (7..=9, _) if self.callable().any(|index| self.functions[index].result == *ty) => {
                let fitting: Vec<usize> =
                    self.callable().filter(|it| self.functions[*it].result == *ty).collect();
                let index = self.random.pick(&fitting);
                self.call(index, depth)
            }
            (_, Type::Number(ty)) => self.arithmetic(*ty, depth),
            (_, Type::Bool) => self.condition(depth),
            (choice, _) if choice % 2 == 0 => self.construct(ty, depth),
            _ => self.leaf(ty),
        }
    }

    /// The earlier functions that this one may call.
    fn callable(&self) -> impl Iterator<Item = usize> {
        (0..self.functions.len()).filter(|index| self.functions[*index].is_pure || !self.is_pure)
    }

    /// A call of any earlier function, and its type.
    pub(super) fn any_call(&mut self) -> Option<(Expression, Type)> {
        let index = self.random.choice(self.callable().collect::<Vec<_>>())?;
        Some((self.call(index, 1), self.functions[index].result.clone()))
    }

    fn call(&mut self, index: usize, depth: u32) -> Expression {
        let Function { parameters, defaults, .. } = &self.functions[index];
        let given = parameters.len() - self.random.usize(..=defaults.len());
        Expression::Call(
            index,
            parameters[..given].iter().map(|ty| self.expression(ty, depth)).collect(),
        )
    }

    fn fallback(
        &mut self,
        operator: &'static str,
        wrapped: &Type,
        payload: &Type,
        depth: u32,
    ) -> Expression {
        Expression::Fallback(
            operator,
            Box::new([self.expression(wrapped, depth), self.expression(payload, depth)]),
        )
    }

    fn selection(&mut self, ty: &Type, depth: u32) -> Expression {
        let subject = self.integer();
        let mut cases = Vec::<(Number, Expression)>::new();
        for _ in 0..self.random.usize(1..=6) {
            let case = self.number(subject);
            if cases.iter().all(|(other, _)| *other != case) {
                cases.push((case, self.expression(ty, 0)));
            }
        }
        Expression::Match(
            self.expression(&Type::Number(subject), depth).into(),
            cases,
            self.expression(ty, depth).into(),
        )
    }

    fn arithmetic(&mut self, ty: Numeric, depth: u32) -> Expression {
        let own = Type::Number(ty);
        let is_swappable = |binding: &&Binding| {
            binding.is_mutable && binding.ty == own && !self.setting.may_not_swap
        };
        let swappable = self.variables.iter().rfind(is_swappable).map(|binding| binding.variable);
        let narrower: Vec<Numeric> =
            Numeric::ALL.into_iter().filter(|from| from.widens_to(ty)).collect();
        match (self.random.u32(..15), swappable) {
            (0, _) if !self.is_pure => Expression::Seen(ty, self.expression(&own, depth).into()),
            (1, Some(variable)) => {
                Expression::Swap(ty, variable, self.expression(&own, depth).into())
            }
            (2, _) => Expression::Unary(
                self.random.pick(ty.unary_operators()),
                self.expression(&own, depth).into(),
            ),
            (3 | 4, _) => {
                let from = Type::Number(self.numeric());
                Expression::Cast(self.expression(&from, depth).into(), ty)
            }
            (6 | 7, _) if !narrower.is_empty() => {
                let from = Type::Number(self.random.pick(&narrower));
                Expression::Widen(self.expression(&from, depth).into(), ty)
            }
            (8, _) => {
                let method = if ty.is_float() {
                    "to_float"
                } else {
                    self.random.pick(&["to_int", "wrap_to"])
                };
                let from = if method == "wrap_to" { self.integer() } else { self.numeric() };
                Expression::Convert(method, self.expression(&Type::Number(from), depth).into(), ty)
            }
            (5, _) if !ty.is_float() => {
                let amount = Type::Number(self.integer());
                let operands = [self.expression(&own, depth), self.expression(&amount, 0)];
                Expression::Binary(self.random.pick(&SHIFTS), operands.into())
            }
            _ => self.binary(ty.operators(), &own, depth),
        }
    }

    fn condition(&mut self, depth: u32) -> Expression {
        let number = Type::Number(self.numeric());
        match self.random.u32(..9) {
            8 => {
                let types = [self.integer(), self.random.pick(&Numeric::INTEGERS)];
                let operands = types.map(|ty| self.expression(&Type::Number(ty), depth));
                Expression::Compare(self.random.pick(&COMPARISONS), operands.into())
            }
            0 => Expression::Unary("not", self.expression(&Type::Bool, depth).into()),
            1 => Expression::IsNull(self.expression(&optional(number), depth).into()),
            2 | 3 => self.binary(&["and", "or"], &Type::Bool, depth),
            _ => self.binary(&COMPARISONS, &number, depth),
        }
    }

    fn binary(&mut self, operators: &[&'static str], ty: &Type, depth: u32) -> Expression {
        Expression::Binary(
            self.random.pick(operators),
            Box::new([self.expression(ty, depth), self.expression(ty, depth)]),
        )
    }
}

/// Optionals do not nest directly, which would make the tree's implicit wrapping ambiguous.
pub(super) fn optional(payload: Type) -> Type {
    if matches!(payload, Type::Optional(_)) { payload } else { Type::Optional(payload.into()) }
}
