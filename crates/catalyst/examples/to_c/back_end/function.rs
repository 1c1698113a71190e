//! One function as C. Locals become variables, blocks become labels, and places become addresses.

use catalyst::ir::{
    BinaryOp, Callee, ComponentSource, Function, LocalId, Operand, Place, PlaceBase, Position,
    Printed, Projection, Rvalue, Statement, Target, Terminator, Trap, Type, TypeKind, UnaryOp,
};

use super::{
    Translation,
    names::{c_type, constant, name, quoted},
    part, prototype, store_words, tag, unsupported,
};

pub(super) fn translate(function: &Function) -> Translation {
    let mut lines =
        vec![format!("static {} {{", prototype(&name(&function.symbol), &function.signature))];
    let variables = function.locals.iter().enumerate().skip(function.signature.parameters.len());
    lines.extend(variables.map(|(index, local)| format!("    {} _{index};", c_type(&local.ty))));
    for (index, block) in function.blocks.iter().enumerate() {
        lines.push(format!("bb{index}:;"));
        for instruction in &block.instructions {
            let writer = Writer { function, position: instruction.position };
            lines.push(format!("    {}", writer.statement(&instruction.statement)?));
        }
        lines.push(format!(
            "    {}",
            Writer { function, position: block.position }.terminator(&block.terminator)?
        ));
    }
    Ok(lines.join("\n") + "\n}")
}

fn operand(operand: &Operand) -> Translation {
    match operand {
        Operand::Local(LocalId(index)) => Ok(format!("_{index}")),
        Operand::Constant(value) => constant(value),
    }
}

fn operands<'a>(list: impl IntoIterator<Item = &'a Operand>) -> Result<Vec<String>, String> {
    list.into_iter().map(operand).collect()
}

/// Word 0 of a fat pointer is the data pointer, and word `1 + n` points to the vtable of component
/// `n`.
fn vtable_of(object: LocalId, component: u32) -> String {
    format!("word(&_{}, {})", object.0, 1 + component)
}

struct Writer<'a> {
    function: &'a Function,
    position: Position,
}

impl Writer<'_> {
    fn type_of(&self, operand: &Operand) -> &Type {
        self.function.operand_type(operand, Target::Bits64)
    }

    /// A position counts from the function's origin, so this text holds when the function moves.
    fn trap(&self, reason: Trap, message: &str) -> String {
        let own = name(&self.function.symbol);
        let description = quoted(reason.description().as_bytes());
        format!("trap(&origin_{own}, {}, {description}, {message});", self.position.line)
    }

    fn trap_if(&self, condition: &str, reason: Trap) -> String {
        format!("if ({condition}) {}", self.trap(reason, "0, 0"))
    }

    fn address(&self, place: &Place) -> Translation {
        let (mut address, mut ty) = match &place.base {
            PlaceBase::Local(local) => {
                (format!("(ptr)&_{}", local.0), self.function.local_type(*local))
            }
            PlaceBase::Deref(pointer, pointee) => (format!("_{}", pointer.0), pointee),
        };
        for &step in &place.path {
            let Some((inner, offset)) = ty.project(step) else { return unsupported(step) };
            address += &match step {
                Projection::Field(_) | Projection::Payload(_) => format!(" + {offset}"),
                Projection::Index(index) => format!(" + _{} * {}", index.0, inner.size()),
                other => return unsupported(other),
            };
            ty = inner;
        }
        Ok(address)
    }

    fn statement(&self, statement: &Statement) -> Translation {
        Ok(match statement {
            // The value may read the local that it is for, so it is built apart.
            Statement::Assign(local, value) => {
                let ty = self.function.local_type(*local);
                format!("{{ {} r; {} _{} = r; }}", c_type(ty), self.compute(value, ty)?, local.0)
            }
            Statement::Store(place, value) => {
                format!("STORE({}, {});", self.address(place)?, operand(value)?)
            }
            Statement::Assert(condition, reason) => {
                self.trap_if(&format!("!{}", operand(condition)?), *reason)
            }
            Statement::Print(items) => {
                let items: Vec<String> =
                    items.iter().map(|item| self.print(item)).collect::<Result<_, _>>()?;
                items.join(" putchar(' '); ") + " putchar('\\n');"
            }
            Statement::ReportError(error) => {
                format!("fprintf(stderr, \"error: %s\\n\", error_names[{}]);", operand(error)?)
            }
            Statement::Free(block) => format!("free({});", operand(&block[0])?),
            other => return unsupported(other),
        })
    }

    fn print(&self, item: &Printed) -> Translation {
        let (value, kind) = match item {
            Printed::Bytes(start, length) => {
                return Ok(format!(
                    "fwrite({}, 1, {}, stdout);",
                    operand(start)?,
                    operand(length)?
                ));
            }
            Printed::Value(value) => (operand(value)?, self.type_of(value).kind()),
        };
        Ok(match kind {
            TypeKind::Int(int) => {
                format!("print_{}signed({value});", if int.signed { "" } else { "un" })
            }
            TypeKind::Float(_) => format!("print_float({value});"),
            TypeKind::Bool => format!("fputs({value} ? \"true\" : \"false\", stdout);"),
            TypeKind::Error => format!("fputs(error_names[{value}], stdout);"),
            other => return unsupported(other),
        })
    }

    /// The statements that put a value of type `ty` in `r`.
    fn compute(&self, value: &Rvalue, ty: &Type) -> Translation {
        let store = |index: usize, value| {
            Ok(format!("STORE((ptr)&r + {}, {});", part(ty, index)?.1, operand(value)?))
        };
        Ok(match value {
            Rvalue::Use(value) => format!("r = {};", operand(value)?),
            Rvalue::Undefined | Rvalue::Zero => "memset(&r, 0, sizeof r);".into(),
            // A tag is the first thing in its union.
            Rvalue::Load(place) | Rvalue::Tag(place) => {
                format!("memcpy(&r, {}, sizeof r);", self.address(place)?)
            }
            Rvalue::AddressOf(place) => format!("r = {};", self.address(place)?),
            Rvalue::Offset { pointer, index, element } => {
                format!("r = {} + {} * {};", operand(pointer)?, operand(index)?, element.size())
            }
            Rvalue::Unary(operator, value) => self.unary(*operator, &operand(value)?, ty)?,
            Rvalue::Binary(operator, left, right) => self.binary(*operator, left, right)?,
            Rvalue::Cast(value) => match (self.type_of(value).kind(), ty.kind()) {
                (TypeKind::Float(_), TypeKind::Int(int)) => {
                    format!("r = saturate({}, {}, {});", operand(value)?, int.bits, int.signed)
                }
                _ => format!("r = ({}){};", c_type(ty), operand(value)?),
            },
            Rvalue::Aggregate(parts) => parts
                .iter()
                .enumerate()
                .map(|(it, part)| store(it, part))
                .collect::<Translation>()?,
            Rvalue::Repeat(_) if ty.size() == 0 => String::new(),
            Rvalue::Repeat(first) => {
                format!(
                    "{} repeat((ptr)&r, {}, sizeof r);",
                    store(0, first)?,
                    self.type_of(first).size()
                )
            }
            Rvalue::Variant(index, payload) => {
                format!("STORE(&r, {}); {}", tag(ty, *index)?, store(*index as usize, payload)?)
            }
            Rvalue::Erase { data, vtables } => {
                store_words("&r", operand(data)?, vtables.iter().map(name))
            }
            Rvalue::Upcast { object, components } => {
                let vtable = |source: &ComponentSource| match (
                    vtable_of(*object, source.component),
                    source.base_word,
                ) {
                    (held, None) => held,
                    (held, Some(word)) => format!("word({held}, {word})"),
                };
                store_words("&r", format!("word(&_{}, 0)", object.0), components.iter().map(vtable))
            }
            Rvalue::Data(object) => format!("r = word(&_{}, 0);", object.0),
            Rvalue::Call(callee, arguments) => self.call(callee, arguments, ty)?,
            Rvalue::Allocate { size, align } => {
                format!("r = allocate({}, {});", operand(size)?, operand(align)?)
            }
            other => return unsupported(other),
        })
    }

    fn call(&self, callee: &Callee, arguments: &[Operand], result: &Type) -> Translation {
        let mut types: Vec<String> =
            arguments.iter().map(|argument| c_type(self.type_of(argument))).collect();
        let mut values = operands(arguments)?;
        let pointer = match callee {
            Callee::Direct(function) => {
                return Ok(format!("r = {}({});", name(function), values.join(", ")));
            }
            Callee::Pointer(pointer) => format!("_{}", pointer.0),
            Callee::Dynamic { object, component, slot } => {
                types.insert(0, "ptr".into());
                values.insert(0, format!("word(&_{}, 0)", object.0));
                format!("word({}, {slot})", vtable_of(*object, *component))
            }
            other => return unsupported(other),
        };
        Ok(format!(
            "r = (({} (*)({})){pointer})({});",
            c_type(result),
            types.join(", "),
            values.join(", ")
        ))
    }

    fn checked(&self, operation: &str, left: &str, right: &str) -> String {
        self.trap_if(
            &format!("__builtin_{operation}_overflow({left}, {right}, &r)"),
            Trap::Overflow,
        )
    }

    fn unary(&self, operator: UnaryOp, value: &str, ty: &Type) -> Translation {
        Ok(match (operator, ty.kind()) {
            (UnaryOp::Negate, TypeKind::Int(_)) => self.checked("sub", "0", value),
            (UnaryOp::Negate, _) => format!("r = -{value};"),
            (UnaryOp::Not, TypeKind::Int(_)) => format!("r = ~{value};"),
            (UnaryOp::Not, _) => format!("r = !{value};"),
            other => return unsupported(other),
        })
    }

    /// C leaves undefined what the IR traps on, so each such case is tested first.
    fn binary(&self, operator: BinaryOp, left: &Operand, right: &Operand) -> Translation {
        use BinaryOp::*;
        let int =
            if let TypeKind::Int(int) = self.type_of(left).kind() { Some(*int) } else { None };
        let left = operand(left)?;
        let right = operand(right)?;
        let sign = match operator {
            Add | WrappingAdd => "+",
            Subtract | WrappingSubtract => "-",
            Multiply | WrappingMultiply => "*",
            Divide => "/",
            Remainder => "%",
            ShiftLeft => "<<",
            ShiftRight => ">>",
            BitAnd => "&",
            BitOr => "|",
            BitXor => "^",
            Equal => "==",
            NotEqual => "!=",
            Less => "<",
            LessOrEqual => "<=",
            Greater => ">",
            GreaterOrEqual => ">=",
            other => return unsupported(other),
        };
        let plain = format!("r = {left} {sign} {right};");
        let wrapping = format!("r = (u128){left} {sign} {right};");
        Ok(match (operator, int) {
            (Add, Some(_)) => self.checked("add", &left, &right),
            (Subtract, Some(_)) => self.checked("sub", &left, &right),
            (Multiply, Some(_)) => self.checked("mul", &left, &right),
            (WrappingAdd | WrappingSubtract | WrappingMultiply, _) => wrapping,
            (Remainder, None) => format!("r = fmod({left}, {right});"),
            (Divide | Remainder, Some(int)) => {
                let by_zero = self.trap_if(&format!("{right} == 0"), Trap::DivisionByZero);
                let by_minus_one = if operator == Divide {
                    self.checked("sub", "0", &left)
                } else {
                    "r = 0;".into()
                };
                format!(
                    "{by_zero} if ({} && {right} == -1) {{ {by_minus_one} }} else {plain}",
                    int.signed
                )
            }
            (ShiftLeft | ShiftRight, Some(int)) => {
                let too_far =
                    self.trap_if(&format!("(u128){right} >= {}", int.bits), Trap::OversizedShift);
                format!("{too_far} {}", if operator == ShiftLeft { wrapping } else { plain })
            }
            _ => plain,
        })
    }

    fn terminator(&self, terminator: &Terminator) -> Translation {
        Ok(match terminator {
            Terminator::Goto(block) => format!("goto bb{};", block.0),
            Terminator::Branch { condition, then, otherwise } => {
                format!(
                    "if ({}) goto bb{}; else goto bb{};",
                    operand(condition)?,
                    then.0,
                    otherwise.0
                )
            }
            Terminator::Switch { value, cases, otherwise } => {
                let cases = cases.iter().map(|(case, block)| {
                    Ok(format!("case {}: goto bb{}; ", constant(case)?, block.0))
                });
                format!(
                    "switch ({}) {{ {}default: goto bb{}; }}",
                    operand(value)?,
                    cases.collect::<Translation>()?,
                    otherwise.0
                )
            }
            Terminator::Return(value) => format!("return {};", operand(value)?),
            Terminator::Trap { reason, message: None } => self.trap(*reason, "0, 0"),
            Terminator::Trap { reason, message: Some(message) } => {
                self.trap(*reason, &operands(&**message)?.join(", "))
            }
            other => return unsupported(other),
        })
    }
}
