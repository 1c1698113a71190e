//! What a call means to the owner of its arguments.

use catalyst_hir::{Item, Name, member};
use catalyst_ty::{
    Db, Head, Surface, Term, Ty,
    conformance::resolve_call,
    infer::{defining_surface, infer},
    signature::signature,
    typed::{NodeId, NodeKind, TypedBody},
};

use crate::survey::is_in_frame;

/// How many methods are searched for a cleanup before one is assumed.
const MAX_METHODS: usize = 32;

fn item_of<'db>(db: &'db dyn Db, function: Term<'db>) -> Option<Item<'db>> {
    if let Head::Function(item) = function.head(db) { Some(item) } else { None }
}

/// The function that runs, as far as generic code can tell.
fn target_of<'db>(db: &'db dyn Db, function: Term<'db>) -> Option<Item<'db>> {
    item_of(db, resolve_call(db, function, Surface::Static).map_or(function, |(target, _)| target))
}

pub(crate) fn is_cleanup_name(name: &[u8]) -> bool {
    matches!(name, b"dispose" | b"destroy")
}

pub(crate) fn has_cleanup_name<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    match function.head(db) {
        Head::Function(item) => is_cleanup_name(item.name(db).as_bytes()),
        Head::ShapeCall(name) => is_cleanup_name(name.bytes(db)),
        _ => false,
    }
}

/// Whether it is `Allocator.destroy` or `Allocator.free`, which free their second argument.
pub(crate) fn frees_memory<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    item_of(db, function).is_some_and(|item| {
        matches!(item.name(db).as_str(), "destroy" | "free")
            && item.is_operation(db)
            && item.file(db).is_library(db)
    })
}

/// Whether a call surely cleans up its first argument. A `destroy` that takes more than an
/// allocator may be about another argument, as in `world.destroy(mono_item)`.
pub(crate) fn is_cleanup<'db>(
    db: &'db dyn Db,
    function: Term<'db>,
    mut others: impl Iterator<Item = Ty<'db>>,
) -> bool {
    let is_allocator = |ty: Ty<'db>| {
        ty.as_pointer(db).is_some_and(|(_, pointee)| match pointee.head(db) {
            Head::Data(item) => {
                item.name(db).contains("Alloc")
                    || member(db, item, Name::new_static("allocate")).is_some()
            }
            head => matches!(head, Head::Dyn | Head::Parameter(..)),
        })
    };
    has_cleanup_name(db, function) && !frees_memory(db, function) && others.all(is_allocator)
}

pub(crate) fn has_receiver<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    match function.head(db) {
        Head::Function(item) => signature(db, item).receiver.is_some(),
        head => matches!(head, Head::ShapeCall(_)),
    }
}

/// Whether it is a method of the library whose result points into what its receiver owns, such as
/// `Box.ptr`.
pub(crate) fn lends_contents<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    target_of(db, function).is_some_and(|item| {
        item.file(db).is_library(db)
            && item
                .parent(db)
                .is_some_and(|owner| member(db, owner, Name::new_static("dispose")).is_some())
            && matches!(
                signature(db, item).result.head(db),
                Head::Pointer { .. } | Head::Slice { .. }
            )
    })
}

/// Whether a method may do the work of a cleanup: it leads to one, or `dispose` calls it.
pub(crate) fn may_clean_up<'db>(db: &'db dyn Db, function: Term<'db>) -> bool {
    let Some(method) = target_of(db, function) else { return false };
    let dispose =
        method.parent(db).and_then(|owner| member(db, owner, Name::new_static("dispose")));
    if dispose.is_some_and(|dispose| effects(db, dispose).methods.contains(&method)) {
        return true;
    }
    let mut methods = vec![method];
    for index in 0..MAX_METHODS {
        let Some(&method) = methods.get(index) else { return false };
        let effects = effects(db, method);
        if effects.cleans_up {
            return true;
        }
        for &next in &effects.methods {
            if !methods.contains(&next) {
                methods.push(next);
            }
        }
    }
    true
}

/// Whether a function may put a whole new value behind its argument with this index.
pub(crate) fn may_refill<'db>(db: &'db dyn Db, function: Term<'db>, index: usize) -> bool {
    target_of(db, function).is_none_or(|item| {
        let has_no_code = item.body(db).is_none() && !item.is_operation(db);
        has_no_code || effects(db, item).refilled.contains(&(index as u32))
    })
}

/// What a body itself does through its pointer parameters.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct Effects<'db> {
    /// It cleans up something outside its frame, or takes a value out of its receiver.
    cleans_up: bool,
    /// The functions to which it passes its receiver, or a part of that.
    methods: Vec<Item<'db>>,
    /// The parameters whose pointee it assigns.
    refilled: Vec<u32>,
}

#[salsa::tracked]
fn effects<'db>(db: &'db dyn Db, function: Item<'db>) -> Effects<'db> {
    let mut effects = Effects::default();
    let Some(typed) = infer(db, function, defining_surface(db, function)) else { return effects };
    let mut pending = vec![typed.root];
    while let Some(node) = pending.pop() {
        match typed[node].kind {
            NodeKind::Call { function, ref arguments, .. } => {
                if let Some(&first) = arguments.first()
                    && has_cleanup_name(db, function)
                    && !frees_memory(db, function)
                {
                    effects.cleans_up |= !matches!(typed[first].kind, NodeKind::AddressOf(it) if is_in_frame(db, typed, it));
                }
                let is_pointer =
                    |&it: &NodeId| matches!(typed[it].ty.as_pointer(db), Some((true, _)));
                if arguments.iter().any(|it| is_pointer(it) && is_in_receiver(typed, *it)) {
                    effects.methods.extend(target_of(db, function));
                }
            }
            NodeKind::Take(place) => effects.cleans_up |= is_in_receiver(typed, place),
            NodeKind::Assign { place, .. } => {
                if let NodeKind::Deref(pointer) = typed[place].kind
                    && let NodeKind::Parameter(index) = typed[pointer].kind
                {
                    effects.refilled.push(index);
                }
            }
            _ => {}
        }
        typed[node].kind.for_each_child(|child| pending.push(child));
    }
    effects
}

/// Whether a place, or a pointer to it, is reached from the first parameter.
fn is_in_receiver(typed: &TypedBody<'_>, mut node: NodeId) -> bool {
    loop {
        node = match typed[node].kind {
            NodeKind::Field(base, _)
            | NodeKind::Index(base, _)
            | NodeKind::Unwrap(base)
            | NodeKind::Deref(base)
            | NodeKind::AddressOf(base)
            | NodeKind::Coerce(base, _) => base,
            ref kind => return *kind == NodeKind::Parameter(0),
        }
    }
}
