//! Every operator and cast of every number type, on each pair of its edge values.

use anyhow::{Context, Result};

use super::{
    execution::{compare_lines, interpret, run_natively},
    number::{COMPARISONS, Number, Numeric, SHIFTS, Trap},
    program::{Program, block, compile, list},
};

/// A trap ends its process, so native code tries each in a child. This is in the `.cat` dialect.
const TRY_IN_A_CHILD: &str = "extern fn fork() i32
extern fn wait(status: *i32) i32
extern fn fflush(stream: usize) i32
fn may_trap() bool {
    fflush(0)
    if fork() == 0 { return true }
    var status: i32 = 0
    wait(&status)
    return false
}";

const SKIP_TRAPS: &str = "fn may_trap() bool { return false }";

/// Fails unless both back ends give the model's results for a type in V1, and native code gives its
/// results and its traps in the `.cat` dialect.
fn check_type(ty: Numeric) -> Result<()> {
    let mut table = Table::default();
    let values = table.fill(ty);
    table.add_conversions(&values);
    let mut program = table.program;
    program.declarations.push(SKIP_TRAPS.into());
    let module = program.compile()?;
    program.check_outcome(&interpret(&module)?).context("the interpreter")?;
    program.check_outcome(&run_natively(&module)?).context("native code")?;

    let mut table = Table::default();
    table.fill(ty);
    let Table { mut program, traps } = table;
    program.declarations.push(TRY_IN_A_CHILD.into());
    let mut outcome = run_natively(&compile(vec![("main.cat".into(), program.root_text())])?)?;
    let stderr = String::from_utf8(std::mem::take(&mut outcome.stderr))?;
    program.check_outcome(&outcome).context("native code of the dialect")?;
    let reasons: Vec<&str> =
        stderr.lines().filter_map(|line| line.strip_prefix("trap: ")).collect();
    compare_lines(
        "the traps of native code",
        traps.join("\n").as_bytes(),
        reasons.join("\n").as_bytes(),
    )
}

pub fn check() -> Result<()> {
    Numeric::ALL
        .into_iter()
        .try_for_each(|ty| check_type(ty).with_context(|| format!("the operators of `{ty}`")))
}

#[derive(Default)]
struct Table {
    program: Program,
    traps: Vec<Trap>,
}

impl Table {
    /// Adds what both dialects have, and gives the edge values.
    fn fill(&mut self, ty: Numeric) -> Vec<Number> {
        let values = self.declare_values(ty);
        for &operator in ty.operators() {
            self.add(&format!("a {operator} b"), &values, &values, |a, b| {
                Ok(a.binary(operator, b)?.to_string())
            });
        }
        for operator in COMPARISONS {
            self.add(&format!("a {operator} b"), &values, &values, |a, b| {
                Ok(a.compare(operator, b).to_string())
            });
        }
        for &operator in ty.unary_operators() {
            self.add(&format!("{operator}a"), &values, &values[..1], |a, _| {
                Ok(a.unary(operator)?.to_string())
            });
        }
        for to in Numeric::ALL {
            self.add(&format!("a as {to}"), &values, &values[..1], |a, _| {
                Ok(a.cast(to).to_string())
            });
        }
        for operator in SHIFTS.into_iter().filter(|_| !ty.is_float()) {
            self.add(&format!("a {operator} b"), &values, &values, |a, b| {
                Ok(a.binary(operator, b)?.to_string())
            });
        }
        values
    }

    fn add_conversions(&mut self, values: &[Number]) {
        for to in Numeric::INTEGERS {
            self.add(&format!("a.to_int({to})"), values, &values[..1], |a, _| {
                Ok(a.to_int(to)?.to_string())
            });
        }
    }

    fn declare_values(&mut self, ty: Numeric) -> Vec<Number> {
        let mut values = ty.edges();
        let mut sources: Vec<String> = values.iter().map(|value| value.literal()).collect();
        if ty.is_float() {
            values.extend(
                [f64::INFINITY, f64::NEG_INFINITY, f64::NAN]
                    .map(|value| Number::F64(value).cast(ty)),
            );
            sources.extend(["1.0 / zero", "-1.0 / zero", "zero / zero"].map(String::from));
        }
        self.program.main.push(format!("var zero: {ty} = 0"));
        self.program.main.push(format!(
            "const values: [{}]{ty} = [{}]",
            values.len(),
            list(sources)
        ));
        values
    }

    fn add(
        &mut self,
        expression: &str,
        lefts: &[Number],
        rights: &[Number],
        model: impl Fn(Number, Number) -> Result<String, Trap>,
    ) {
        // A letter for each pair tells the program whether to expect a trap.
        let mut forecast = String::new();
        for (&left, &right) in
            lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)))
        {
            let result = model(left, right);
            forecast.push(if result.is_ok() { '.' } else { '!' });
            match result {
                Ok(result) => {
                    self.program.output.push(format!("{expression} {left} {right} {result}"))
                }
                Err(trap) => self.traps.push(trap),
            }
        }
        let name = format!("table{}", self.program.declarations.len());
        let count = rights.len();
        let attempt = [
            "const a = values[row]".into(),
            "const b = values[column]".into(),
            format!("const is_safe = \"{forecast}\"[row * {count} + column] == '.'"),
            format!(
                "if is_safe or may_trap() {{ print(\"{expression}\", a, b, {expression}) }} else {{ continue }}"
            ),
            "if !is_safe { panic(\"there was no trap\") }".into(),
        ];
        let body = format!(
            "for row in 0..values.len {{ for column in 0..values[0..{count}].len {} }}",
            block(&attempt)
        );
        let ty = lefts[0].ty();
        self.program
            .declarations
            .push(format!("fn {name}(values: []const {ty}) void {}", block(&[body])));
        self.program.main.push(format!("{name}(&values)"));
    }
}
