//! The text form, which is for people to read. It prints any module, verified or not.

mod declarations;
mod function;
mod program;

use std::fmt::{self, Write};

use crate::{Constant, Function, Module, Signature, Symbol};

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Text::default();
        declarations::print(self, &mut text);
        for program in &self.programs {
            program::print(program, &mut text);
        }
        for function in &self.functions {
            text.put("\n");
            function::print(function, self.origins.get(&function.symbol), &mut text);
            if text.buffer.len() >= FLUSH_SIZE {
                f.write_str(&text.buffer)?;
                text.buffer.clear();
            }
        }
        f.write_str(&text.buffer)
    }
}

/// A function on its own has no origin, so its lines are relative: `+2:5`.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Text::default();
        function::print(self, None, &mut text);
        f.write_str(&text.buffer)
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Text::default().put("fn").signature(self).buffer)
    }
}

const FLUSH_SIZE: usize = 64 * 1024;

/// A buffer with chainable writers. Going through `fmt` for each token would take most of the
/// printer's time.
#[derive(Default)]
struct Text {
    buffer: String,
}

impl Text {
    fn put(&mut self, text: &str) -> &mut Text {
        self.buffer.push_str(text);
        self
    }

    fn display(&mut self, value: impl fmt::Display) -> &mut Text {
        write!(self.buffer, "{value}").expect("writing to a string cannot fail");
        self
    }

    fn number(&mut self, number: impl Into<u64>) -> &mut Text {
        let number = number.into();
        if number >= 10 {
            self.number(number / 10);
        }
        self.buffer.push(char::from(b'0' + (number % 10) as u8));
        self
    }

    fn symbol(&mut self, symbol: &Symbol) -> &mut Text {
        self.put("@").put(symbol.as_str())
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Text, T),
    ) -> &mut Text {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.put(", ");
            }
            print(self, item);
        }
        self
    }

    fn symbols(&mut self, symbols: &[Symbol]) -> &mut Text {
        self.list(symbols, |text, symbol| _ = text.symbol(symbol))
    }

    fn signature(&mut self, signature: &Signature) -> &mut Text {
        self.put("(").list(&signature.parameters, |text, ty| _ = text.put(ty.name().as_str()));
        self.put(") -> ").put(signature.result.name().as_str())
    }

    fn constant(&mut self, constant: &Constant) -> &mut Text {
        match constant {
            Constant::Void => self.put("void"),
            Constant::Bool(value) => self.put(if *value { "true" } else { "false" }),
            Constant::Int(int, _) => {
                let mut magnitude = constant.int_bits().unwrap_or_default();
                if int.signed && int.sign_extend(magnitude) < 0 {
                    self.put("-");
                    magnitude = int.sign_extend(magnitude).unsigned_abs();
                }
                match u64::try_from(magnitude) {
                    Ok(small) => self.number(small),
                    Err(_) => self.display(magnitude),
                };
                self.put(if int.signed { "_i" } else { "_u" }).number(int.bits)
            }
            Constant::F32(bits) => self.display(format_args!("{:?}_f32", f32::from_bits(*bits))),
            Constant::F64(bits) => self.display(format_args!("{:?}_f64", f64::from_bits(*bits))),
            Constant::Error(name) => self.put("error.").put(name),
            Constant::Null => self.put("null"),
            Constant::Function(symbol) | Constant::Global(symbol, 0) => {
                self.put("&").symbol(symbol)
            }
            Constant::Global(symbol, offset) => {
                self.put("&").symbol(symbol).put("+").number(*offset)
            }
            Constant::Bytes(bytes) => match str::from_utf8(bytes) {
                Ok(string) => self.display(format_args!("{string:?}")),
                Err(_) => self.put("\"").display(bytes.escape_ascii()).put("\""),
            },
        }
    }
}
