//! The part of a program that uses operators and indexing on its own types. Each operation prints,
//! so the output shows which conformance was selected, how often it ran, and in what order.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{
    Feature,
    number::{COMPARISONS, Number},
    program::{Draw, Program, block, mix},
};

const CONTRACTS: [(&str, &str); 5] =
    [("+", "Add"), ("-", "Sub"), ("*", "Mul"), ("/", "Div"), ("%", "Rem")];
const CELLS: usize = 3;

/// Amounts are ordered by their lowest two bits, so that some are equal.
const SUPPORT: &str = "const Amount = struct { n: i64 }
fn amount(n: i64) Amount => .{ .n = n }
impl Amount as Neg(Amount) {
    fn neg(self: *const Self) Amount {
        print(\"neg\", self.n)
        amount(~self.n)
    }
}
impl Amount as Ord(Amount) {
    fn cmp(self: *const Self, other: *const Amount) Ordering {
        print(\"cmp\", self.n, other.n)
        const difference = (self.n & 3) - (other.n & 3)
        if difference < 0 { .less } else if difference > 0 { .greater } else { .equal }
    }
}
const Row = struct(MutableIndexable(Amount)) {
    cells: [3]Amount
    fn at(self: *const Self, index: usize) *const Amount {
        print(\"at\", index)
        &self.cells[index]
    }
    fn at_mut(self: *Self, index: usize) *Amount {
        print(\"at_mut\", index)
        &self.cells[index]
    }
}";

/// The names of `row`: itself, a pointer to it, and a `dyn` pointer to it.
const ROWS: [&str; 3] = ["row", "pointer", "erased"];

/// Writes statements, and runs them as it goes.
struct Writer<'a> {
    random: &'a mut Rng,
    program: &'a mut Program,
    /// The tag of the impl for each operator and right type.
    tags: BTreeMap<(&'static str, &'static str), i64>,
    cells: [i64; CELLS],
}

pub(super) fn generate(random: &mut Rng, program: &mut Program) {
    let mut writer = Writer { random, program, tags: BTreeMap::new(), cells: [1, 2, 3] };
    writer.declare();
    let mut lines = vec![
        "var row = Row{ .cells = [amount(1), amount(2), amount(3)] }".to_string(),
        "const pointer = &row".into(),
        "const erased: *dyn MutableIndexable(Amount) = &row".into(),
    ];
    lines.extend((0..6).map(|_| writer.statement()));
    program.declarations.extend([SUPPORT.into(), format!("fn overloads() void {}", block(&lines))]);
    program.main.push("overloads()".into());
}

impl Writer<'_> {
    fn declare(&mut self) {
        for (operator, contract) in CONTRACTS {
            let name = contract.to_lowercase();
            for (right, number) in [("Amount", "rhs.n"), ("i64", "rhs.*")] {
                let tag = self.random.i64(1..1000);
                self.tags.insert((operator, right), tag);
                let body = block(&[
                    format!("print(\"{operator} {right}\", self.n, {number})"),
                    format!("amount((self.n *% 31 +% {number}) *% 31 +% {tag})"),
                ]);
                let function =
                    format!("fn {name}(self: *const Self, rhs: *const {right}) Amount {body}");
                let head = format!("impl Amount as {contract}({right}, Amount)");
                self.program.declarations.push(format!("{head} {}", block(&[function])));
            }
            let parameters = format!("comptime R: Type, comptime T: {contract}(R, T), a: T, b: R");
            self.program
                .declarations
                .push(format!("fn generic_{name}({parameters}) T => a {operator} b"));
        }
    }

    fn statement(&mut self) -> String {
        if self.random.one_in(3) {
            let (left, left_value) = self.expression(1);
            let (right, right_value) = self.expression(1);
            let operator = self.random.pick(&COMPARISONS);
            let holds = Number::I64(left_value & 3).compare(operator, Number::I64(right_value & 3));
            self.program
                .output
                .extend([format!("cmp {left_value} {right_value}"), holds.to_string()]);
            self.program.features.insert(Feature::ComparisonContract);
            return format!("print({left} {operator} {right})");
        }
        let (place, index) = self.element("at_mut");
        if self.random.bool() {
            let (text, value) = self.expression(3);
            self.cells[index] = value;
            return format!("{place} = {text}");
        }
        let (operator, _) = self.random.pick(&CONTRACTS);
        let (right, text, value) = self.right_operand(2);
        self.cells[index] = self.apply(operator, right, self.cells[index], value);
        format!("{place} {operator}= {text}")
    }

    fn element(&mut self, operation: &str) -> (String, usize) {
        let index = self.random.usize(..CELLS);
        self.program.output.push(format!("{operation} {index}"));
        self.program.features.insert(Feature::IndexContract);
        (format!("{}[{index}]", self.random.pick(&ROWS)), index)
    }

    fn apply(
        &mut self,
        operator: &'static str,
        right: &'static str,
        left_value: i64,
        right_value: i64,
    ) -> i64 {
        self.program.output.push(format!("{operator} {right} {left_value} {right_value}"));
        self.program.features.insert(Feature::OperatorContract);
        mix(mix(left_value, right_value), self.tags[&(operator, right)])
    }

    /// A type, and an expression of it with its value. A literal takes the only operand type that
    /// fits.
    fn right_operand(&mut self, depth: u32) -> (&'static str, String, i64) {
        if self.random.one_in(4) {
            let literal = self.random.i64(0..100);
            return ("i64", literal.to_string(), literal);
        }
        let (text, value) = self.expression(depth);
        if self.random.one_in(3) {
            ("i64", format!("{text}.n"), value)
        } else {
            ("Amount", text, value)
        }
    }

    /// An `Amount`, and its number.
    fn expression(&mut self, depth: u32) -> (String, i64) {
        match self.random.u32(..if depth == 0 { 3 } else { 9 }) {
            0 => {
                let literal = self.random.i64(0..100);
                (format!("amount({literal})"), literal)
            }
            1 | 2 => {
                let (text, index) = self.element("at");
                (text, self.cells[index])
            }
            3 => {
                let (text, value) = self.expression(depth - 1);
                self.program.output.push(format!("neg {value}"));
                (format!("(-{text})"), !value)
            }
            choice => {
                let (operator, contract) = self.random.pick(&CONTRACTS);
                let (left, left_value) = self.expression(depth - 1);
                let (ty, right, right_value) = self.right_operand(depth - 1);
                let text = match choice {
                    4 => format!(
                        "generic_{}({ty}, Amount, {left}, {right})",
                        contract.to_lowercase()
                    ),
                    _ => format!("({left} {operator} {right})"),
                };
                (text, self.apply(operator, ty, left_value, right_value))
            }
        }
    }
}
