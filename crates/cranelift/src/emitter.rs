//! Building and compiling one function, be it the program's or the runtime's.

use std::fmt::Display;

use cranelift_codegen::{
    Context, FinalizedRelocTarget,
    binemit::Reloc,
    control::ControlPlane,
    ir::{
        self, AbiParam, Block, ExtFuncData, ExternalName, FuncRef, GlobalValueData, InstBuilder,
        Signature, TrapCode, UserExternalName, Value,
        condcodes::IntCC,
        immediates::{Ieee32, Ieee64},
        types,
    },
    isa::TargetIsa,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    Error,
    abi::WORD,
    program::{Known, Program, Reference},
    runtime::Routine,
};

pub(crate) type Values = SmallVec<[Value; 4]>;

/// The memory that a thread reuses from function to function.
pub(crate) struct Workspace {
    context: Context,
    builder: FunctionBuilderContext,
}

impl Default for Workspace {
    fn default() -> Workspace {
        Workspace { context: Context::new(), builder: FunctionBuilderContext::new() }
    }
}

/// A compiled function.
pub(crate) struct Code<'m> {
    pub(crate) bytes: Vec<u8>,
    pub(crate) alignment: u64,
    pub(crate) relocations: Vec<Relocation<'m>>,
    pub(crate) frame_bytes: u64,
    pub(crate) trap_texts: Vec<u8>,
}

pub(crate) struct Relocation<'m> {
    pub(crate) offset: u32,
    pub(crate) kind: Reloc,
    pub(crate) target: Reference<'m>,
    pub(crate) addend: i64,
}

pub(crate) struct Emitter<'m, 'w> {
    pub(crate) program: &'w Program<'m>,
    pub(crate) builder: FunctionBuilder<'w>,
    /// Cranelift knows each reference by its index in this list.
    references: Vec<Reference<'m>>,
    indices: FxHashMap<Reference<'m>, u32>,
}

/// Compiles what `body` emits. It starts in the first block, and is given the arguments.
pub(crate) fn compile<'m>(
    program: &Program<'m>,
    isa: &dyn TargetIsa,
    workspace: &mut Workspace,
    name: impl Display,
    signature: Signature,
    body: impl FnOnce(&mut Emitter<'m, '_>, &[Value]),
) -> Result<Code<'m>, Error> {
    let context = &mut workspace.context;
    context.clear();
    context.func.signature = signature;
    let mut builder = FunctionBuilder::new(&mut context.func, &mut workspace.builder);
    let start = builder.create_block();
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    builder.seal_block(start);
    let arguments = builder.block_params(start).to_vec();
    let mut emitter =
        Emitter { program, builder, references: Vec::new(), indices: Default::default() };
    body(&mut emitter, &arguments);
    let Emitter { mut builder, references, .. } = emitter;
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());

    if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
        return Err(Error::Unrepresentable(format!("cannot compile `{name}`: {}", error.inner)));
    }
    let buffer = &context.compiled_code().expect("the function was just compiled").buffer;
    let relocations = buffer.relocs().iter().map(|relocation| {
        let target = match relocation.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                references[context.func.params.user_named_funcs()[name].index as usize]
            }
            ref other => unreachable!("no emitted instruction needs {other:?}"),
        };
        Relocation {
            offset: relocation.offset,
            kind: relocation.kind,
            target,
            addend: relocation.addend,
        }
    });
    Ok(Code {
        bytes: buffer.data().to_vec(),
        alignment: buffer.alignment.max(isa.function_alignment().preferred).into(),
        relocations: relocations.collect(),
        frame_bytes: buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset.into()),
        trap_texts: Vec::new(),
    })
}

/// A C signature of whole registers.
pub(crate) fn plain_signature(
    program: &Program<'_>,
    parameters: impl IntoIterator<Item = ir::Type>,
    result: Option<ir::Type>,
) -> Signature {
    let mut signature = Signature::new(program.host.isa.default_call_conv());
    signature.params.extend(parameters.into_iter().map(AbiParam::new));
    signature.returns.extend(result.map(AbiParam::new));
    signature
}

impl<'m, 'w> Emitter<'m, 'w> {
    pub(crate) fn ins(&mut self) -> FuncInstBuilder<'_, 'w> {
        self.builder.ins()
    }

    pub(crate) fn type_of(&self, value: Value) -> ir::Type {
        self.builder.func.dfg.value_type(value)
    }

    /// The number of type `ty` that has the low bits of `bits`.
    pub(crate) fn constant(&mut self, ty: ir::Type, bits: u128) -> Value {
        match ty {
            types::F32 => self.ins().f32const(Ieee32::with_bits(bits as u32)),
            types::F64 => self.ins().f64const(Ieee64::with_bits(bits as u64)),
            types::I128 => {
                let low = self.word(bits as u64);
                let high = self.word((bits >> 64) as u64);
                self.ins().iconcat(low, high)
            }
            _ => {
                self.ins().iconst(ty, (bits as u64 & (u64::MAX >> (64 - ty.bits()))).cast_signed())
            }
        }
    }

    pub(crate) fn constant_like(&mut self, other: Value, bits: u128) -> Value {
        self.constant(self.type_of(other), bits)
    }

    pub(crate) fn word(&mut self, value: u64) -> Value {
        self.ins().iconst(WORD, value.cast_signed())
    }

    pub(crate) fn known(&mut self, ty: ir::Type, value: Known<'m>) -> Value {
        match value {
            Known::Bits(bits) => self.constant(ty, bits),
            Known::Address(reference, offset) => {
                let start = self.address(reference);
                self.plus(start, offset)
            }
        }
    }

    pub(crate) fn plus(&mut self, value: Value, amount: u64) -> Value {
        if amount == 0 { value } else { self.ins().iadd_imm_u(value, amount.cast_signed()) }
    }

    pub(crate) fn compare(&mut self, condition: IntCC, value: Value, bits: u128) -> Value {
        let other = self.constant_like(value, bits);
        self.ins().icmp(condition, value, other)
    }

    /// An integer cut or extended to another width.
    pub(crate) fn resize(&mut self, value: Value, to: ir::Type, is_signed: bool) -> Value {
        match self.type_of(value).bits().cmp(&to.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.ins().ireduce(to, value),
            std::cmp::Ordering::Less if is_signed => self.ins().sextend(to, value),
            std::cmp::Ordering::Less => self.ins().uextend(to, value),
        }
    }

    fn name(&mut self, reference: Reference<'m>) -> ExternalName {
        let index = *self.indices.entry(reference).or_insert_with(|| {
            self.references.push(reference);
            self.references.len() as u32 - 1
        });
        ExternalName::user(
            self.builder.func.declare_imported_user_function(UserExternalName::new(0, index)),
        )
    }

    pub(crate) fn address(&mut self, reference: Reference<'m>) -> Value {
        if let Reference::Global(index) = reference
            && self.program.globals[index].is_far
        {
            let pointer = self.address(Reference::FarPointer(index));
            return self.load(WORD, pointer, 0);
        }
        let name = self.name(reference);
        let colocated = !matches!(reference, Reference::Import(_));
        let symbol = GlobalValueData::Symbol { name, offset: 0.into(), colocated, tls: false };
        let symbol = self.builder.create_global_value(symbol);
        self.ins().symbol_value(WORD, symbol)
    }

    pub(crate) fn import(&mut self, reference: Reference<'m>, signature: Signature) -> FuncRef {
        let name = self.name(reference);
        let colocated = !matches!(reference, Reference::Import(_));
        let signature = self.builder.import_signature(signature);
        self.builder.import_function(ExtFuncData { name, signature, colocated, patchable: false })
    }

    fn call(
        &mut self,
        callee: Reference<'m>,
        arguments: &[Value],
        result: Option<ir::Type>,
    ) -> &[Value] {
        let signature =
            plain_signature(self.program, arguments.iter().map(|it| self.type_of(*it)), result);
        let callee = self.import(callee, signature);
        let call = self.ins().call(callee, arguments);
        self.builder.inst_results(call)
    }

    /// Calls a function for its result.
    pub(crate) fn evaluate(
        &mut self,
        callee: impl Into<Reference<'m>>,
        arguments: &[Value],
        ty: ir::Type,
    ) -> Value {
        self.call(callee.into(), arguments, Some(ty))[0]
    }

    /// Calls a function for its effect.
    pub(crate) fn perform(&mut self, callee: impl Into<Reference<'m>>, arguments: &[Value]) {
        self.call(callee.into(), arguments, None);
    }

    /// Ends the block after a call that does not return.
    pub(crate) fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub(crate) fn variable(&mut self, first: Value) -> Variable {
        let variable = self.builder.declare_var(self.type_of(first));
        self.builder.def_var(variable, first);
        variable
    }

    /// Goes on in a block to which no more jumps will be added.
    pub(crate) fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    /// If the condition holds, runs `body`, which must end its block.
    pub(crate) fn leave_if(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let then = self.builder.create_block();
        let rest = self.builder.create_block();
        self.builder.set_cold_block(then);
        self.ins().brif(condition, then, &[], rest, &[]);
        self.enter(then);
        body(self);
        self.enter(rest);
    }

    pub(crate) fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let then = self.builder.create_block();
        let rest = self.builder.create_block();
        self.ins().brif(condition, then, &[], rest, &[]);
        self.enter(then);
        body(self);
        self.ins().jump(rest, &[]);
        self.enter(rest);
    }

    /// Runs `body` once, and then again for as long as it gives true.
    pub(crate) fn repeat(&mut self, body: impl FnOnce(&mut Self) -> Value) {
        let start = self.builder.create_block();
        let rest = self.builder.create_block();
        self.ins().jump(start, &[]);
        self.builder.switch_to_block(start);
        let again = body(self);
        self.ins().brif(again, start, &[], rest, &[]);
        self.builder.seal_block(start);
        self.enter(rest);
    }
}

impl From<Routine> for Reference<'_> {
    fn from(routine: Routine) -> Self {
        Reference::Routine(routine)
    }
}

impl From<&'static str> for Reference<'_> {
    fn from(c_name: &'static str) -> Self {
        Reference::Import(c_name)
    }
}
