//! Reads the text of a program, one statement at a time.
//!
//! snarkVM's parser for whole programs prints its reasons to the terminal and returns none, nor any
//! line. Its reader of bytes applies the same rules and returns them. So we parse each statement
//! with snarkVM, and join their bytes. That also lets us cut a program off after any line, to find
//! where a fault first shows.

use snarkvm_console::prelude::{FromBytes, Parser, Result, Sanitizer, ToBytes};
use snarkvm_console::program::{RecordType, StructType};
use snarkvm_synthesizer_program::{Closure, Finalize, Function, Import, Mapping, View};

use crate::vm::{Command, Identifier, Instruction, Network, Program, ProgramId};

const ENCODING_VERSION: u8 = 1;
const MAPPING_TAG: u8 = 0;
const STRUCT_TAG: u8 = 1;
const RECORD_TAG: u8 = 2;
const CLOSURE_TAG: u8 = 3;
const FUNCTION_TAG: u8 = 4;
const CONSTRUCTOR_TAG: u8 = 5;
const VIEW_TAG: u8 = 6;

pub(crate) struct Source {
    pub(crate) id: ProgramId,
    /// The line of `program name.aleo;`.
    pub(crate) id_line: usize,
    /// Each with its line.
    pub(crate) imports: Vec<(ProgramId, usize)>,
    pub(crate) last_line: usize,
    components: Vec<Component>,
}

/// Text that is no Aleo.
pub(crate) struct SyntaxError {
    pub(crate) line: usize,
    pub(crate) message: String,
}

/// How much of a program to read.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) functions_to_line: usize,
    pub(crate) declarations_to_line: usize,
}

struct Statement {
    line: usize,
    bytes: Vec<u8>,
}

enum Component {
    Declaration { tag: u8, whole: Statement },
    Constructor { line: usize, commands: Vec<Statement> },
    Function { body: Block, outputs: Vec<Statement>, finalize: Option<Block> },
}

struct Block {
    name: Statement,
    inputs: Vec<Statement>,
    code: Vec<Statement>,
}

impl Source {
    pub(crate) fn parse(text: &str) -> Result<Source, SyntaxError> {
        let mut reader = Reader { rest: text, line: 1 };
        reader.advance_to(text);
        let mut imports = Vec::new();
        while let (line, Some(import)) = (reader.line, reader.parse::<Import<Network>>()) {
            imports.push((*import.program_id(), line));
        }
        let id_line = reader.line;
        let id =
            reader.header("program", ";").ok_or_else(|| reader.expected("`program name.aleo;`"))?;
        let mut components = Vec::new();
        while !reader.rest.is_empty() {
            components.push(reader.component()?);
        }
        Ok(Source { id, id_line, imports, last_line: reader.line, components })
    }

    pub(crate) fn whole(&self) -> Extent {
        Extent { functions_to_line: self.last_line, declarations_to_line: self.last_line }
    }

    pub(crate) fn begins_function(&self, line: usize) -> bool {
        self.components
            .iter()
            .any(|each| matches!(each, Component::Function { body, .. } if body.name.line == line))
    }

    pub(crate) fn read(&self, extent: Extent) -> Result<Program> {
        let mut bytes = vec![ENCODING_VERSION];
        self.id.write_le(&mut bytes)?;
        let imports = self.imports.iter().filter(|(_, line)| *line <= extent.declarations_to_line);
        write_list::<1>(
            &mut bytes,
            &imports.map(|(id, _)| id.to_bytes_le()).collect::<Result<Vec<_>>>()?,
        );
        let components: Vec<_> =
            self.components.iter().filter_map(|component| component.encode(extent)).collect();
        write_list::<2>(&mut bytes, &components);
        Program::from_bytes_le(&bytes)
    }
}

impl Component {
    fn encode(&self, extent: Extent) -> Option<Vec<u8>> {
        match self {
            Component::Declaration { tag, whole } => (whole.line <= extent.declarations_to_line)
                .then(|| [&[*tag], &whole.bytes[..]].concat()),
            Component::Constructor { line, commands } => (*line <= extent.declarations_to_line)
                .then(|| {
                    let mut bytes = vec![CONSTRUCTOR_TAG];
                    write_list::<2>(&mut bytes, &up_to(commands, extent.declarations_to_line));
                    bytes
                }),
            Component::Function { body, outputs, finalize } => {
                (body.name.line <= extent.functions_to_line).then(|| {
                    let line = extent.functions_to_line;
                    let mut bytes = vec![FUNCTION_TAG];
                    body.encode::<4>(&mut bytes, line);
                    write_list::<2>(&mut bytes, &up_to(outputs, line));
                    let finalize =
                        finalize.as_ref().filter(|block| !up_to(&block.code, line).is_empty());
                    bytes.push(finalize.is_some().into());
                    if let Some(block) = finalize {
                        block.encode::<2>(&mut bytes, line);
                    }
                    bytes
                })
            }
        }
    }
}

impl Block {
    fn encode<const COUNT_BYTES: usize>(&self, bytes: &mut Vec<u8>, line: usize) {
        bytes.extend(&self.name.bytes);
        write_list::<2>(bytes, &up_to(&self.inputs, line));
        write_list::<COUNT_BYTES>(bytes, &up_to(&self.code, line));
    }
}

fn up_to(statements: &[Statement], line: usize) -> Vec<&[u8]> {
    statements
        .iter()
        .take_while(|statement| statement.line <= line)
        .map(|statement| &statement.bytes[..])
        .collect()
}

/// A list too long for its count is written without items, so that snarkVM refuses it either way.
fn write_list<const COUNT_BYTES: usize>(bytes: &mut Vec<u8>, items: &[impl AsRef<[u8]>]) {
    let count = (items.len() as u64).to_le_bytes();
    if count[COUNT_BYTES..].iter().any(|byte| *byte != 0) {
        return bytes.extend([u8::MAX; COUNT_BYTES]);
    }
    bytes.extend(&count[..COUNT_BYTES]);
    bytes.extend(items.iter().flat_map(AsRef::as_ref));
}

/// Always stands at the start of a statement, past any space and comments.
struct Reader<'text> {
    rest: &'text str,
    line: usize,
}

impl<'text> Reader<'text> {
    fn component(&mut self) -> Result<Component, SyntaxError> {
        let line = self.line;
        let declaration =
            |tag, whole: Option<Statement>| Some(Component::Declaration { tag, whole: whole? });
        let keyword = self
            .rest
            .split(|character: char| !character.is_ascii_alphabetic())
            .next()
            .unwrap_or_default();
        let component = match keyword {
            "mapping" => declaration(MAPPING_TAG, self.statement::<Mapping<Network>>()),
            "struct" => declaration(STRUCT_TAG, self.statement::<StructType<Network>>()),
            "record" => declaration(RECORD_TAG, self.statement::<RecordType<Network>>()),
            "closure" => declaration(CLOSURE_TAG, self.statement::<Closure<Network>>()),
            "view" => declaration(VIEW_TAG, self.statement::<View<Network>>()),
            "function" => return self.function(),
            "constructor" => {
                let rest = self.rest[keyword.len()..].trim_start().strip_prefix(':');
                self.advance_to(rest.ok_or_else(|| self.expected("`constructor:`"))?);
                let line = self.line;
                return Ok(Component::Constructor { line, commands: self.commands()? });
            }
            _ => return Err(self.error(format!("`{}` is not valid here", self.excerpt()))),
        };
        let message =
            || format!("the {keyword} that begins with `{}` is not valid", self.excerpt());
        component.ok_or_else(|| SyntaxError { line, message: message() })
    }

    fn function(&mut self) -> Result<Component, SyntaxError> {
        let name = self.name("function").ok_or_else(|| self.expected("`function name:`"))?;
        // The types of inputs and outputs are private to snarkVM, so each is parsed within a
        // function of its own.
        let function = |text: &str| format!("function f: {text}").parse::<Function<Network>>().ok();
        let inputs =
            self.signature("input", |text| function(text)?.inputs().first()?.to_bytes_le().ok());
        let code = std::iter::from_fn(|| self.statement::<Instruction>()).collect();
        let outputs =
            self.signature("output", |text| function(text)?.outputs().first()?.to_bytes_le().ok());
        let finalize =
            self.name("finalize").map(|finalize| self.finalize(finalize, &name)).transpose()?;
        Ok(Component::Function { body: Block { name, inputs, code }, outputs, finalize })
    }

    fn finalize(&mut self, name: Statement, function: &Statement) -> Result<Block, SyntaxError> {
        if name.bytes != function.bytes {
            let message = "finalize code must have the name of the function before it".to_owned();
            return Err(SyntaxError { line: name.line, message });
        }
        let inputs = self.signature("input", |text| {
            let finalize =
                format!("finalize f: {text} position end;").parse::<Finalize<Network>>().ok()?;
            finalize.inputs().first()?.to_bytes_le().ok()
        });
        Ok(Block { name, inputs, code: self.commands()? })
    }

    fn commands(&mut self) -> Result<Vec<Statement>, SyntaxError> {
        let commands: Vec<_> = std::iter::from_fn(|| self.statement::<Command>()).collect();
        if commands.is_empty() { Err(self.expected("a command")) } else { Ok(commands) }
    }

    fn signature(
        &mut self,
        keyword: &str,
        encode: impl Fn(&str) -> Option<Vec<u8>>,
    ) -> Vec<Statement> {
        let next = || {
            // An array's type has a `;` of its own.
            let mut depth = 0;
            let is_end = |character| {
                depth += i32::from(character == '[') - i32::from(character == ']');
                character == ';' && depth == 0
            };
            let end = self.rest.starts_with(keyword).then(|| self.rest.find(is_end))??;
            let (text, rest) = self.rest.split_at(end + 1);
            let statement = Statement { line: self.line, bytes: encode(text)? };
            self.advance_to(rest);
            Some(statement)
        };
        std::iter::from_fn(next).collect()
    }

    fn name(&mut self, keyword: &str) -> Option<Statement> {
        Some(Statement {
            line: self.line,
            bytes: self.header::<Identifier>(keyword, ":")?.to_bytes_le().ok()?,
        })
    }

    fn header<T: Parser>(&mut self, keyword: &str, end: &str) -> Option<T> {
        let (rest, name) = T::parse(self.rest.strip_prefix(keyword)?.trim_start()).ok()?;
        self.advance_to(rest.trim_start().strip_prefix(end)?);
        Some(name)
    }

    fn statement<T: Parser + ToBytes>(&mut self) -> Option<Statement> {
        let (rest, parsed) = T::parse(self.rest).ok()?;
        let statement = Statement { line: self.line, bytes: parsed.to_bytes_le().ok()? };
        self.advance_to(rest);
        Some(statement)
    }

    fn parse<T: Parser>(&mut self) -> Option<T> {
        let (rest, parsed) = T::parse(self.rest).ok()?;
        self.advance_to(rest);
        Some(parsed)
    }

    fn advance_to(&mut self, rest: &'text str) {
        let rest = Sanitizer::parse(rest).map_or(rest, |(rest, _)| rest);
        self.line += self.rest[..self.rest.len() - rest.len()].matches('\n').count();
        self.rest = rest;
    }

    fn excerpt(&self) -> String {
        self.rest.lines().next().unwrap_or_default().trim_end().chars().take(120).collect()
    }

    fn expected(&self, description: &str) -> SyntaxError {
        match self.rest {
            "" => self.error(format!("expected {description}, but the text ends")),
            _ => self.error(format!("expected {description}, found `{}`", self.excerpt())),
        }
    }

    fn error(&self, message: String) -> SyntaxError {
        SyntaxError { line: self.line, message }
    }
}
