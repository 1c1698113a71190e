//! What one mono item needs of the others, and what goes wrong in it once its arguments are known.

mod body;

use catalyst_hir::{ExprId, Item, Site, ensure_stack};
use catalyst_ty::{
    Constraint, Db, Head, Mentions, Surface, Term, Ty,
    bases::bases,
    dyn_safety::dyn_safety,
    evaluation::thunk_body,
    guard::Assumptions,
    infer::infer,
    layout::layout,
    on_cycle,
    term::{Fault, Step},
    typed::Dispatch,
};
use rustc_hash::FxHashSet;

use crate::{
    erasure::erased_vtables,
    global::{MAX_CONSTANT_PARTS, global_value, part_count, parts},
    mono_item::{MonoItem, MonoItemKind, Substitution, resolve},
    vtable::{filler, find_vtable, slot_substitution, slots},
};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Needs<'db> {
    pub(crate) mono_items: Vec<Need<'db>>,
    pub(crate) faults: Vec<Faulted<'db>>,
    /// It is a function that was declared without a body.
    pub(crate) lacks_body: bool,
}

/// `source` is the expression of the body that is responsible, if the mono item has a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Need<'db> {
    pub(crate) mono_item: MonoItem<'db>,
    pub(crate) source: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Faulted<'db> {
    /// A fault, or [`Term::ERROR`] for the echo of a problem elsewhere.
    pub(crate) error: Term<'db>,
    pub(crate) source: Option<ExprId>,
}

#[salsa::tracked(cycle_result = cyclic_needs)]
pub fn needs<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> Needs<'db> {
    let substitution = Substitution::of(db, mono_item);
    let mut finder = Finder {
        db,
        substitution,
        needs: Needs::default(),
        source: None,
        seen: FxHashSet::default(),
        inline_depth: 0,
        inlined: FxHashSet::default(),
    };
    let subject = mono_item.subject(db);
    ensure_stack(|| match (mono_item.kind(db), subject.view(db)) {
        (MonoItemKind::Instance(surface), (Head::Function(function), _)) => {
            substitution.signature(function).for_each(|ty| finder.check_layout(ty));
            match infer(db, function, surface) {
                Some(body) => finder.body(body),
                None if function.body(db).is_some() => finder.fail(Term::ERROR),
                None => finder.needs.lacks_body = !mono_item.is_extern(db),
            }
        }
        (MonoItemKind::Instance(_), (Head::Thunk(thunk), _)) => finder.body(thunk_body(db, thunk)),
        (MonoItemKind::Instance(_), (Head::Request(_), [_, types @ ..])) => {
            types.iter().for_each(|&ty| finder.check_layout(ty))
        }
        (MonoItemKind::Adapter, _) => finder.need_if_found(resolve(db, subject, Surface::Static)),
        (MonoItemKind::VTable, (_, &[implementer, contract])) => {
            finder.vtable(implementer, contract)
        }
        (MonoItemKind::Shape, (Head::Contract(_), _)) => finder.shape(subject),
        (MonoItemKind::Global, (Head::Address(_) | Head::Anonymous, _)) => {
            let (value, ty) = global_value(db, mono_item);
            finder.check_layout(ty);
            if finder.needs.faults.is_empty() && part_count(db, value) > MAX_CONSTANT_PARTS {
                finder.fail(Term::fault(Fault::TooManyParts));
            }
            finder.value(value, ty);
        }
        _ => finder.fail(subject),
    });
    finder.needs.mono_items.shrink_to_fit();
    finder.needs
}

/// An instance may wait for an evaluation that needs it.
fn cyclic_needs<'db>(db: &'db dyn Db, _: salsa::Id, _: MonoItem<'db>) -> Needs<'db> {
    let faults = vec![Faulted { error: Term::fault(Fault::Cyclic), source: None }];
    on_cycle(db, Needs { faults, ..Needs::default() })
}

impl<'db> MonoItem<'db> {
    /// The place in the source for something that a mono item needs or fails at.
    pub(crate) fn site(self, db: &'db dyn Db, source: Option<ExprId>) -> Option<Site<'db>> {
        Some(self.declaration(db)?.body_site(source?))
    }

    /// The function, global or constant that it is made from.
    pub(crate) fn declaration(self, db: &'db dyn Db) -> Option<Item<'db>> {
        match self.subject(db).head(db) {
            Head::Function(item) | Head::Address(item) => Some(item),
            _ => None,
        }
    }
}

struct Finder<'db> {
    db: &'db dyn Db,
    substitution: Substitution<'db>,
    needs: Needs<'db>,
    source: Option<ExprId>,
    /// The types and values that have been looked at.
    seen: FxHashSet<Term<'db>>,
    /// How many inlined calls the code being looked at stands in.
    inline_depth: u32,
    /// The callees whose code has been looked at, each with the depth of its call.
    inlined: FxHashSet<(MonoItem<'db>, u32)>,
}

impl<'db> Finder<'db> {
    fn need(&mut self, mono_item: MonoItem<'db>) {
        if self.needs.mono_items.last().is_none_or(|last| last.mono_item != mono_item) {
            self.needs.mono_items.push(Need { mono_item, source: self.source });
        }
    }

    fn need_if_found(&mut self, mono_item: Result<MonoItem<'db>, Term<'db>>) {
        match mono_item {
            Ok(mono_item) => self.need(mono_item),
            Err(error) => self.fail(error),
        }
    }

    fn fail(&mut self, error: Term<'db>) {
        if self.needs.faults.iter().all(|known| known.error != error) {
            self.needs.faults.push(Faulted { error, source: self.source });
        }
    }

    fn check_layout(&mut self, ty: Ty<'db>) {
        if !matches!(
            ty.head(self.db),
            Head::Dyn | Head::OpaquePointee | Head::Pointer { .. } | Head::Int(_) | Head::Void
        ) {
            layout(self.db, ty).err().into_iter().for_each(|error| self.fail(error));
        }
    }

    fn vtable(&mut self, implementer: Ty<'db>, contract: Constraint<'db>) {
        let db = self.db;
        self.need(MonoItem::shape(db, contract));
        slots(db, contract)
            .iter()
            .for_each(|&slot| self.need_if_found(filler(db, slot, implementer)));
        bases(db, contract)
            .list
            .iter()
            .for_each(|&base| self.need(MonoItem::vtable(db, implementer, base)));
    }

    fn shape(&mut self, contract: Constraint<'db>) {
        let db = self.db;
        // Checking gives up on `dyn` types that mention ever new ones, so an unsafe one can get
        // this far.
        let is_unsafe = dyn_safety(db, Assumptions::NONE, contract)
            .iter()
            .any(|reason| reason.operation.is_some());
        if is_unsafe || bases(db, contract).is_poisoned {
            return self.fail(Term::fault(Fault::Endless));
        }
        for &slot in slots(db, contract) {
            slot_substitution(db, slot)
                .signature(slot.function)
                .for_each(|ty| self.check_layout(ty));
        }
        bases(db, contract).list.iter().for_each(|&base| self.need(MonoItem::shape(db, base)));
    }

    fn coercion(&mut self, coercion: Term<'db>, from: Ty<'db>, to: Ty<'db>) {
        let db = self.db;
        match coercion.view(db) {
            (Head::Coercion(Step::ToDyn), _) => self.erasure(coercion, from, to),
            (Head::Coercion(Step::Map), &[inner]) => {
                self.coercion(inner, first_argument(db, from), first_argument(db, to))
            }
            (_, &[inner]) => self.coercion(inner, from, first_argument(db, to)),
            _ => {}
        }
    }

    fn erasure(&mut self, coercion: Term<'db>, from: Ty<'db>, to: Ty<'db>) {
        let db = self.db;
        let Some(held) = first_argument(db, from).as_dyn(db) else {
            return erased_vtables(db, coercion, from, to)
                .into_iter()
                .for_each(|vtable| self.need(vtable));
        };
        let Some(target) = first_argument(db, to).as_dyn(db) else { return };
        for &wanted in target.components(db) {
            let source = find_vtable(db, held, wanted).ok_or(Term::ERROR);
            self.need_if_found(
                source.map(|it| MonoItem::shape(db, held.components(db)[it.component as usize])),
            );
        }
    }

    /// What a comptime value points to.
    fn value(&mut self, value: Term<'db>, ty: Ty<'db>) {
        let db = self.db;
        match value.view(db) {
            (Head::Error | Head::Fault(_), _) => self.fail(value),
            _ if value.mentions(db, Mentions::UNEVALUATED) => self.fail(Term::ERROR),
            (Head::Function(_), _) => {
                self.need_if_found(self.substitution.pointee(value, Dispatch::Static))
            }
            (Head::Address(item), _) => self.need(MonoItem::named_global(db, item)),
            (Head::Anonymous, &[value, ty]) => self.need(MonoItem::anonymous_global(db, value, ty)),
            (Head::Coerced, &[pointer, from, coercion]) => {
                self.value(pointer, from);
                self.erasure(coercion, from, ty);
            }
            (Head::Aggregate | Head::Repeat | Head::Variant(_), _)
                if self.seen.insert(Term::new(db, Head::Anonymous, &[value, ty])) =>
            {
                parts(db, value, ty).for_each(|(part, ty)| ensure_stack(|| self.value(part, ty)));
            }
            _ => {}
        }
    }
}

/// The pointee or the payload of a type.
pub(crate) fn first_argument<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Ty<'db> {
    ty.arguments(db).first().copied().unwrap_or(Term::ERROR)
}
