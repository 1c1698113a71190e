//! The model of numbers. It leaves each operation to Rust's type of the same name, and shares no
//! code with a back end.

use std::fmt;

/// The reason of a trap.
pub(super) type Trap = &'static str;

const OVERFLOW: Trap = "integer overflow";

pub(super) const FLOAT_OPERATORS: [&str; 5] = ["+", "-", "*", "/", "%"];
pub(super) const INTEGER_OPERATORS: [&str; 11] =
    ["+", "-", "*", "/", "%", "+%", "-%", "*%", "&", "|", "^"];
pub(super) const SHIFTS: [&str; 2] = ["<<", ">>"];
pub(super) const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// `$value as` the Rust type that stands for `$to`.
macro_rules! cast {
    ($value:expr, $to:expr) => {
        cast!($value, $to, I8 i8, I16 i16, I32 i32, I64 i64, I128 i128, U8 u8, U16 u16, U32 u32, U64 u64, U128 u128,
            F32 f32, F64 f64)
    };
    ($value:expr, $to:expr, $($name:ident $rust:ident),*) => {
        match $to { $(Numeric::$name => Number::$name($value as $rust)),* }
    };
}

macro_rules! numbers {
    (integers: $($int:ident $rust_int:ident),*; floats: $($float:ident $rust_float:ident),*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Numeric { $($int,)* $($float,)* }

        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        pub(super) enum Number { $($int($rust_int),)* $($float($rust_float),)* }

        impl Numeric {
            pub(super) const INTEGERS: [Numeric; 10] = [$(Numeric::$int),*];
            pub(super) const ALL: [Numeric; 12] = [$(Numeric::$int,)* $(Numeric::$float),*];

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Numeric::$int => stringify!($rust_int),)*
                    $(Numeric::$float => stringify!($rust_float),)*
                }
            }

            pub(super) fn size(self) -> usize {
                match self {
                    $(Numeric::$int => size_of::<$rust_int>(),)*
                    $(Numeric::$float => size_of::<$rust_float>(),)*
                }
            }
        }

        impl Number {
            pub(super) fn ty(self) -> Numeric {
                match self { $(Number::$int(_) => Numeric::$int,)* $(Number::$float(_) => Numeric::$float,)* }
            }

            pub(super) fn cast(self, to: Numeric) -> Number {
                match self { $(Number::$int(value) => cast!(value, to),)* $(Number::$float(value) => cast!(value, to),)* }
            }

            /// How the source spells it, where its type is expected. A float must be finite.
            pub(super) fn literal(self) -> String {
                match self {
                    $(Number::$int(value) => value.to_string(),)*
                    $(Number::$float(value) => format!("{value:?}"),)*
                }
            }

            pub(super) fn unary(self, operator: &str) -> Result<Number, Trap> {
                match (operator, self) {
                    $(("-", Number::$int(value)) => value.checked_neg().map(Number::$int).ok_or(OVERFLOW),)*
                    $((_, Number::$int(value)) => Ok(Number::$int(!value)),)*
                    $((_, Number::$float(value)) => Ok(Number::$float(-value)),)*
                }
            }

            pub(super) fn binary(self, operator: &str, right: Number) -> Result<Number, Trap> {
                match (self, right) {
                    $((Number::$int(left), _) if SHIFTS.contains(&operator) => {
                        let amount = right.to_string().parse().ok();
                        let shift = if operator == "<<" { $rust_int::checked_shl } else { $rust_int::checked_shr };
                        amount.and_then(|amount| shift(left, amount)).map(Number::$int).ok_or("oversized shift")
                    })*
                    $((Number::$int(left), Number::$int(right)) => match operator {
                        "/" | "%" if right == 0 => return Err("division by zero"),
                        "+" => left.checked_add(right),
                        "-" => left.checked_sub(right),
                        "*" => left.checked_mul(right),
                        "/" => left.checked_div(right),
                        "%" => Some(left.wrapping_rem(right)),
                        "+%" => Some(left.wrapping_add(right)),
                        "-%" => Some(left.wrapping_sub(right)),
                        "*%" => Some(left.wrapping_mul(right)),
                        "&" => Some(left & right),
                        "|" => Some(left | right),
                        _ => Some(left ^ right),
                    }.map(Number::$int).ok_or(OVERFLOW),)*
                    $((Number::$float(left), Number::$float(right)) => Ok(Number::$float(match operator {
                        "+" => left + right,
                        "-" => left - right,
                        "*" => left * right,
                        "/" => left / right,
                        _ => left % right,
                    })),)*
                    _ => unreachable!("the operands have one type"),
                }
            }
        }

        /// What `print` writes.
        impl fmt::Display for Number {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Number::$int(value) => write!(f, "{value}"),)*
                    $(Number::$float(value) if value.is_nan() => f.write_str("nan"),)*
                    $(Number::$float(value) => write!(f, "{value:.6}"),)*
                }
            }
        }
    };
}

numbers! {
    integers: I8 i8, I16 i16, I32 i32, I64 i64, I128 i128, U8 u8, U16 u16, U32 u32, U64 u64, U128 u128;
    floats: F32 f32, F64 f64
}

impl Numeric {
    pub(super) fn is_float(self) -> bool {
        matches!(self, Numeric::F32 | Numeric::F64)
    }

    fn is_signed(self) -> bool {
        self.name().starts_with('i')
    }

    /// Whether another type holds every value of this one.
    pub(super) fn widens_to(self, to: Numeric) -> bool {
        let keeps_the_sign =
            to.is_float() || (!self.is_float() && (to.is_signed() || !self.is_signed()));
        keeps_the_sign && self.size() < to.size()
    }

    pub(super) fn unary_operators(self) -> &'static [&'static str] {
        match self.name().as_bytes()[0] {
            b'i' => &["-", "~"],
            b'u' => &["~"],
            _ => &["-"],
        }
    }

    pub(super) fn operators(self) -> &'static [&'static str] {
        if self.is_float() { &FLOAT_OPERATORS } else { &INTEGER_OPERATORS }
    }

    pub(super) fn of(self, value: i128) -> Number {
        Number::I128(value).cast(self)
    }

    /// The finite values at which operations change their behaviour.
    pub(super) fn edges(self) -> Vec<Number> {
        let bits = self.size() as i128 * 8;
        if !self.is_float() {
            let sign = 1_i128 << (bits - 1);
            let half = 1_i128 << (bits / 2);
            let values = [
                0,
                1,
                2,
                -1,
                -7,
                bits - 1,
                bits,
                half / 2,
                half - 1,
                half,
                half + 1,
                -half,
                sign,
                !sign,
            ];
            return values.map(|value| self.of(value)).into();
        }
        let extremes = if bits == 32 { [f32::MAX.into(), 1e-45] } else { [f64::MAX, 5e-324] };
        let powers = [7, 8, 31, 32, 63, 64, 127].map(|exponent| 2_f64.powi(exponent));
        // The first two are ties in the seventh decimal.
        let sizes = [0.0078125, 0.0234375, 0.0, 0.9999996, 1.5, 65535.9]
            .into_iter()
            .chain(powers)
            .chain(extremes);
        sizes.flat_map(|size| [size, -size]).map(|value| Number::F64(value).cast(self)).collect()
    }
}

impl Number {
    /// An integer as a key that sorts by value, whatever its type.
    fn rank(self) -> (bool, u128) {
        let Number::U128(bits) = self.cast(Numeric::U128) else { unreachable!("it was cast") };
        (self >= self.ty().of(0), bits)
    }

    /// The integer of that type with this value, less any fraction.
    pub(super) fn to_int(self, to: Numeric) -> Result<Number, Trap> {
        let result = self.cast(to);
        let fits = match self.cast(Numeric::F64) {
            Number::F64(value) if self.ty().is_float() => {
                let end = 2_f64.powi(to.size() as i32 * 8 - i32::from(to.is_signed()));
                (if to.is_signed() { -end } else { 0.0 }..end).contains(&value.trunc())
            }
            _ => result.rank() == self.rank(),
        };
        if fits { Ok(result) } else { Err(OVERFLOW) }
    }

    /// The operands have one type, or are integers.
    pub(super) fn compare(self, operator: &str, right: Number) -> bool {
        if self.ty() != right.ty() {
            return Number::I8(self.rank().cmp(&right.rank()) as i8)
                .compare(operator, Number::I8(0));
        }
        match operator {
            "==" => self == right,
            "!=" => self != right,
            "<" => self < right,
            "<=" => self <= right,
            ">" => self > right,
            _ => self >= right,
        }
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
