//! What the bits of an error, a type or an address stand for in one evaluation.

use catalyst_interp::evaluation::State;
use catalyst_mono::{JobModule, error_name};
use catalyst_ty::{Db, Head, Term, term::fingerprint};
use rustc_hash::FxHashMap;

pub(crate) struct Names<'db> {
    /// The interpreter numbers errors from 1, in the module's order. Those that it lacks follow.
    errors: Vec<Term<'db>>,
    types: FxHashMap<u64, Term<'db>>,
    /// The functions, globals and vtables by address, once a pointer has been met.
    symbols: Option<Vec<(u64, Term<'db>)>>,
}

impl<'db> Names<'db> {
    pub(crate) fn new(db: &'db dyn Db, program: &JobModule<'db>) -> Names<'db> {
        let mut names = Names {
            errors: vec![Term::ERROR; program.module.errors.len()],
            types: FxHashMap::default(),
            symbols: None,
        };
        for &value in &program.named {
            if value.head(db) == Head::TypeValue {
                names.type_bits(db, value);
            } else if let Ok(index) = program.module.errors.binary_search(&error_name(db, value)) {
                names.errors[index] = value;
            }
        }
        names
    }

    pub(crate) fn error(&self, number: u128) -> Option<Term<'db>> {
        self.errors.get((number as usize).wrapping_sub(1)).copied()
    }

    pub(crate) fn error_bits(&mut self, error: Term<'db>) -> u128 {
        let index = self.errors.iter().position(|&known| known == error).unwrap_or_else(|| {
            self.errors.push(error);
            self.errors.len() - 1
        });
        index as u128 + 1
    }

    pub(crate) fn type_value(&self, bits: u128) -> Option<Term<'db>> {
        self.types.get(&(bits as u64)).copied()
    }

    pub(crate) fn type_bits(&mut self, db: &'db dyn Db, value: Term<'db>) -> u128 {
        let bits = fingerprint(db, value);
        self.types.insert(bits, value);
        bits.into()
    }

    /// Each function, global and vtable with its address, in the order of those.
    pub(crate) fn symbols(
        &mut self,
        program: &JobModule<'db>,
        state: &State<'_, '_>,
    ) -> &[(u64, Term<'db>)] {
        self.symbols.get_or_insert_with(|| {
            let known = |(symbol, address)| Some((address, *program.subjects.get(symbol)?));
            let mut symbols: Vec<_> = state.symbols().filter_map(known).collect();
            symbols.sort_unstable_by_key(|&(address, _)| address);
            symbols
        })
    }
}
