//! Writing the object file.

use catalyst_ir::Symbol;
use cranelift_module::{
    DataDescription, DataId, FuncId, FuncOrDataId, Linkage, Module, ModuleReloc, ModuleRelocTarget,
};
use cranelift_object::{ObjectBuilder, ObjectModule};
use rustc_hash::FxHashMap;

use crate::{
    Error,
    abi::WORD_BYTES,
    emitter::{Code, Workspace},
    globals::Image,
    program::{Known, Program, Reference},
    runtime::{self, Routine},
};

pub(crate) fn write<'m>(program: &Program<'m>, functions: Vec<Code<'m>>) -> Result<Vec<u8>, Error> {
    let builder = ObjectBuilder::new(
        program.host.isa.clone(),
        "program",
        cranelift_module::default_libcall_names(),
    );
    let mut writer = Writer {
        program,
        object: ObjectModule::new(builder.map_err(Error::unwritable)?),
        exports: exports(program)?,
        ids: FxHashMap::default(),
        pending: Vec::new(),
        functions: &functions,
    };
    for index in 0..functions.len() {
        writer.id(Reference::Function(index))?;
        writer.define_pending()?;
    }
    if program.module.entry.is_some() {
        writer.id(Reference::Routine(Routine::Main))?;
    }
    if program.globals.iter().any(|plan| !plan.is_stored && !plan.steps.is_empty()) {
        let id = writer.object.declare_anonymous_data(true, false).map_err(Error::unwritable)?;
        let mut constructor =
            writer.describe(pointers([Reference::Routine(Routine::FillGlobals)]), WORD_BYTES)?;
        constructor.set_custom_section(program.host.constructors);
        writer.object.define_data(id, &constructor).map_err(Error::unwritable)?;
    }
    writer.define_pending()?;
    for index in (0..program.globals.len()).filter(|index| program.globals[*index].is_far) {
        if let FuncOrDataId::Data(id) = writer.id(Reference::Global(index))? {
            writer.define_data(id, Reference::Global(index))?;
        }
    }
    writer.object.finish().emit().map_err(Error::unwritable)
}

/// The C name of each function that has one.
fn exports<'m>(program: &Program<'m>) -> Result<FxHashMap<usize, String>, Error> {
    let mut owners = FxHashMap::default();
    for root in program.module.roots.iter().filter(|_| program.module.entry.is_none()) {
        let Reference::Function(index) = program.reference(root) else { continue };
        let Some(name) = crate::c_name(&program.module.functions[index]) else { continue };
        if let Some(other) = owners.insert(name.clone(), index).filter(|other| *other != index) {
            let other = &program.module.functions[other].symbol;
            return Err(Error::Unrepresentable(format!(
                "both `{other}` and `{root}` would be `{name}` in C"
            )));
        }
    }
    Ok(owners.into_iter().map(|(name, index)| (index, name)).collect())
}

fn pointers<'m>(targets: impl IntoIterator<Item = Reference<'m>>) -> Image<'m> {
    Image::of_words(targets.into_iter().map(|target| Known::Address(target, 0)))
}

/// Debuggers and profilers show this name. No C name has a dot, so it collides with none.
fn local_name(symbol: &Symbol) -> String {
    format!("cat.{}", symbol.as_str().escape_debug())
}

struct Writer<'m, 'p> {
    program: &'p Program<'m>,
    functions: &'p [Code<'m>],
    object: ObjectModule,
    exports: FxHashMap<usize, String>,
    ids: FxHashMap<Reference<'m>, FuncOrDataId>,
    /// What is declared, and not yet defined.
    pending: Vec<(Reference<'m>, FuncOrDataId)>,
}

impl<'m> Writer<'m, '_> {
    fn id(&mut self, reference: Reference<'m>) -> Result<FuncOrDataId, Error> {
        if let Some(id) = self.ids.get(&reference) {
            return Ok(*id);
        }
        let id = self.declare(reference)?;
        self.ids.insert(reference, id);
        match reference {
            Reference::Import(_) => {}
            Reference::Global(index) if self.program.globals[index].is_far => {}
            _ => self.pending.push((reference, id)),
        }
        Ok(id)
    }

    fn declare(&mut self, reference: Reference<'m>) -> Result<FuncOrDataId, Error> {
        let module = self.program.module;
        let object = &mut self.object;
        // Each call has its signature with it. The linker needs none, and cannot tell an imported
        // variable apart.
        let signature = object.make_signature();
        let mut function = |name: &str, linkage| {
            object
                .declare_function(name, linkage, &signature)
                .map(FuncOrDataId::Func)
                .map_err(Error::unwritable)
        };
        let data = match reference {
            Reference::Function(index) => {
                return match self.exports.get(&index) {
                    Some(name) => function(name, Linkage::Export),
                    None => function(&local_name(&module.functions[index].symbol), Linkage::Local),
                };
            }
            Reference::Routine(Routine::Main) => return function("main", Linkage::Export),
            Reference::Routine(routine) => {
                return function(&format!("runtime.{routine:?}"), Linkage::Local);
            }
            Reference::Import(name) => return function(name, Linkage::Import),
            Reference::Global(index) => {
                let global = &module.globals[index];
                object.declare_data(
                    &local_name(&global.symbol),
                    Linkage::Local,
                    global.mutable,
                    false,
                )
            }
            Reference::VTable(index) => object.declare_data(
                &local_name(&module.vtables[index].symbol),
                Linkage::Local,
                false,
                false,
            ),
            _ => object.declare_anonymous_data(reference == Reference::RedZone, false),
        };
        data.map(FuncOrDataId::Data).map_err(Error::unwritable)
    }

    fn define_pending(&mut self) -> Result<(), Error> {
        while let Some(next) = self.pending.pop() {
            match next {
                (Reference::Function(index), FuncOrDataId::Func(id)) => {
                    self.define_code(id, &self.functions[index])?
                }
                (Reference::Routine(routine), FuncOrDataId::Func(id)) => {
                    let largest_frame =
                        self.functions.iter().map(|code| code.frame_bytes).max().unwrap_or(0);
                    let code = runtime::compile(
                        self.program,
                        &mut Workspace::default(),
                        routine,
                        largest_frame,
                    )?;
                    self.define_code(id, &code)?;
                }
                (reference, FuncOrDataId::Data(id)) => self.define_data(id, reference)?,
                _ => unreachable!("all else is data"),
            }
        }
        Ok(())
    }

    fn define_code(&mut self, id: FuncId, code: &Code<'m>) -> Result<(), Error> {
        let mut relocations = Vec::with_capacity(code.relocations.len());
        for relocation in &code.relocations {
            let name = ModuleRelocTarget::from(self.id(relocation.target)?);
            let offset = relocation.offset;
            let kind = relocation.kind;
            let addend = relocation.addend;
            relocations.push(ModuleReloc { offset, kind, name, addend });
        }
        self.object
            .define_function_bytes(id, code.alignment, &code.bytes, &relocations)
            .map_err(Error::unwritable)
    }

    fn define_data(&mut self, id: DataId, reference: Reference<'m>) -> Result<(), Error> {
        let program = self.program;
        let module = self.program.module;
        let text = |bytes: &[u8]| Image { bytes: [bytes, b"\0"].concat(), pointers: Vec::new() };
        let description = match reference {
            Reference::Global(index) => {
                let plan = &program.globals[index];
                let ty = &module.globals[index].ty;
                // Even a global without bytes has an address of its own.
                let size = ty.size().max(1);
                if plan.is_stored {
                    self.describe(Image::of_steps(size, plan.steps.iter().copied()), ty.align())?
                } else {
                    let mut zeros = DataDescription::new();
                    zeros.define_zeroinit(size as usize);
                    zeros.set_align(ty.align());
                    zeros
                }
            }
            Reference::FarPointer(index) => {
                self.describe(pointers([Reference::Global(index)]), WORD_BYTES)?
            }
            Reference::VTable(index) => {
                let vtable = &module.vtables[index];
                let functions = vtable.slots.iter().map(|slot| &slot.function);
                let words = functions.chain(vtable.bases.iter().map(|base| &base.vtable));
                self.describe(pointers(words.map(|symbol| program.reference(symbol))), WORD_BYTES)?
            }
            Reference::Bytes(bytes) => self.describe(text(bytes), 1)?,
            Reference::TrapTexts(index) => {
                self.describe(text(&self.functions[index].trap_texts), 1)?
            }
            Reference::ErrorNames => {
                let slice = |name: &'m [u8]| {
                    [Known::Address(Reference::Bytes(name), 0), Known::Bits(name.len() as u128)]
                };
                let words = module
                    .errors
                    .iter()
                    .flat_map(|name| slice(catalyst_ir::error_label(name).as_bytes()));
                self.describe(Image::of_words(words), WORD_BYTES)?
            }
            Reference::RedZone => {
                self.describe(Image::of_words([Known::Bits(0); 2]), WORD_BYTES)?
            }
            Reference::Function(_) | Reference::Routine(_) | Reference::Import(_) => {
                unreachable!("these are code")
            }
        };
        self.object.define_data(id, &description).map_err(Error::unwritable)
    }

    fn describe(&mut self, image: Image<'m>, align: u64) -> Result<DataDescription, Error> {
        let mut description = DataDescription::new();
        description.define(image.bytes.into());
        description.set_align(align);
        for (offset, target, addend) in image.pointers {
            let target = description.import_global_value(self.id(target)?.into());
            description.write_data_addr(offset as u32, target, addend.cast_signed());
        }
        Ok(description)
    }
}
