//! The types of a module, in dependency order.

use rustc_hash::FxHashSet;

use crate::{Function, Module, Place, PlaceBase, Rvalue, Signature, Statement, Type, TypeKind};

impl Module {
    /// Every type that the module names, once, and after all of its parts. The order is otherwise
    /// that of first use.
    ///
    /// A scalar type that only constants or tags imply is not among them.
    pub fn types(&self) -> Vec<&Type> {
        let mut order = TypeOrder::default();
        for shape in &self.shapes {
            shape.slots.iter().for_each(|slot| order.add_signature(&slot.signature));
        }
        self.globals.iter().for_each(|global| order.add(&global.ty));
        self.externs.iter().for_each(|external| order.add_signature(&external.signature));
        self.functions.iter().for_each(|function| order.add_function(function));
        for program in &self.programs {
            program.records.iter().for_each(|record| order.add(&record.ty));
            program
                .mappings
                .iter()
                .flat_map(|mapping| [&mapping.key, &mapping.value])
                .for_each(|ty| order.add(ty));
        }
        order.finished
    }
}

#[derive(Default)]
struct TypeOrder<'m> {
    seen: FxHashSet<&'m Type>,
    /// The types being visited, each with the index of its next part.
    open: Vec<(&'m Type, usize)>,
    finished: Vec<&'m Type>,
}

impl<'m> TypeOrder<'m> {
    fn add_function(&mut self, function: &'m Function) {
        self.add_signature(&function.signature);
        function.locals.iter().for_each(|local| self.add(&local.ty));
        for instruction in function.blocks.iter().flat_map(|block| &block.instructions) {
            if let Some(Place { base: PlaceBase::Deref(_, pointee), .. }) =
                instruction.statement.place()
            {
                self.add(pointee);
            } else if let Statement::Assign(_, Rvalue::Offset { element, .. }) =
                &instruction.statement
            {
                self.add(element);
            }
        }
    }

    fn add_signature(&mut self, signature: &'m Signature) {
        signature.parameters.iter().for_each(|parameter| self.add(parameter));
        self.add(&signature.result);
    }

    fn add(&mut self, root: &'m Type) {
        self.open_if_new(root);
        while let Some((ty, index)) = self.open.pop() {
            match part(ty, index) {
                Some(part) => {
                    self.open.push((ty, index + 1));
                    self.open_if_new(part);
                }
                None => self.finished.push(ty),
            }
        }
    }

    fn open_if_new(&mut self, ty: &'m Type) {
        if !self.seen.contains(ty) {
            self.seen.insert(ty);
            self.open.push((ty, 0));
        }
    }
}

fn part(ty: &Type, index: usize) -> Option<&Type> {
    match ty.kind() {
        TypeKind::Struct(fields) => fields.get(index).map(|field| &field.ty),
        TypeKind::Array { element, .. } => (index == 0).then_some(element),
        TypeKind::Union { variants, .. } => variants.get(index).map(|variant| &variant.payload),
        _ => None,
    }
}
