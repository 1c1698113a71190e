//! The things that a module is made of, and which function a call runs.

use catalyst_hir::{Declaration, Item};
use catalyst_ty::{
    Constraint, Db, Head, Surface, Term, Ty, conformance::resolve_call, opaque::reveal,
    signature::signature, typed::Dispatch,
};

/// A function instance, a vtable, a vtable shape or a global. No parameter or opaque type is left
/// in it.
#[salsa::interned(debug)]
pub struct MonoItem<'db> {
    #[returns(copy)]
    pub(crate) kind: MonoItemKind,
    #[returns(copy)]
    pub(crate) subject: Term<'db>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MonoItemKind {
    /// A function, a thunk or a request, with its arguments. Only a default body has an instance on
    /// the dynamic surface.
    Instance(Surface),
    /// An operation with its arguments, whose implementation has a relaxed signature.
    Adapter,
    /// An implementer with its conformances, and an applied contract, as the arguments of
    /// [`Head::Metadata`].
    VTable,
    /// An applied contract.
    Shape,
    /// The address of a global, of a constant, or of a value without a name.
    Global,
}

impl<'db> MonoItem<'db> {
    pub(crate) fn instance(
        db: &'db dyn Db,
        function: Term<'db>,
        surface: Surface,
    ) -> MonoItem<'db> {
        MonoItem::new(db, MonoItemKind::Instance(surface), function)
    }

    pub(crate) fn vtable(
        db: &'db dyn Db,
        implementer: Ty<'db>,
        contract: Constraint<'db>,
    ) -> MonoItem<'db> {
        MonoItem::new(
            db,
            MonoItemKind::VTable,
            Term::new(db, Head::Metadata, &[implementer, contract]).evaluate(db),
        )
    }

    pub(crate) fn shape(db: &'db dyn Db, contract: Constraint<'db>) -> MonoItem<'db> {
        MonoItem::new(db, MonoItemKind::Shape, contract)
    }

    pub(crate) fn named_global(db: &'db dyn Db, item: Item<'db>) -> MonoItem<'db> {
        MonoItem::new(db, MonoItemKind::Global, Term::leaf(db, Head::Address(item)))
    }

    pub(crate) fn anonymous_global(
        db: &'db dyn Db,
        value: Term<'db>,
        ty: Ty<'db>,
    ) -> MonoItem<'db> {
        MonoItem::new(db, MonoItemKind::Global, Term::new(db, Head::Anonymous, &[value, ty]))
    }

    /// The function and its arguments, if it is an instance or an adapter.
    pub(crate) fn function(self, db: &'db dyn Db) -> Option<(Item<'db>, &'db [Term<'db>])> {
        match self.subject(db).view(db) {
            (Head::Function(function), arguments) => Some((function, arguments)),
            _ => None,
        }
    }

    pub(crate) fn thunk_owner(self, db: &'db dyn Db) -> Option<Item<'db>> {
        match self.subject(db).head(db) {
            Head::Thunk(thunk) => Some(thunk.owner(db)),
            _ => None,
        }
    }

    pub(crate) fn is_extern(self, db: &'db dyn Db) -> bool {
        self.function(db).is_some_and(|(function, _)| {
            matches!(function.header(db).declaration, Declaration::Function { is_extern: true, .. })
        })
    }
}

/// The arguments of an instance, and the surface that it runs on.
#[derive(Clone, Copy)]
pub(crate) struct Substitution<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) arguments: &'db [Term<'db>],
    pub(crate) surface: Surface,
}

impl<'db> Substitution<'db> {
    pub(crate) fn of(db: &'db dyn Db, mono_item: MonoItem<'db>) -> Substitution<'db> {
        let surface = if let MonoItemKind::Instance(surface) = mono_item.kind(db) {
            surface
        } else {
            Surface::Static
        };
        let (head, arguments) = mono_item.subject(db).view(db);
        let takes_arguments = matches!(head, Head::Function(_) | Head::Thunk(_));
        Substitution { db, arguments: if takes_arguments { arguments } else { &[] }, surface }
    }

    pub(crate) fn term(self, term: Term<'db>) -> Term<'db> {
        reveal(self.db, term.instantiate(self.db, self.arguments))
    }

    /// The type of a value. All error sets look alike in the IR, so finding what an outermost one
    /// holds is spared.
    pub(crate) fn ty(self, ty: Ty<'db>) -> Ty<'db> {
        let db = self.db;
        if ty.is_ground(db) {
            return ty;
        }
        let any_set = || Term::new(db, Head::ErrorSet, &[]);
        match ty.view(db) {
            (Head::ErrorUnion, &[payload, _]) => {
                Term::new(db, Head::ErrorUnion, &[self.term(payload), any_set()])
            }
            (Head::InferredErrors(_) | Head::ErrorSet, _) => any_set(),
            _ => self.term(ty),
        }
    }

    /// The runtime parameters of the function that these are the arguments of, then its result.
    pub(crate) fn signature(self, function: Item<'db>) -> impl Iterator<Item = Ty<'db>> {
        let signature = signature(self.db, function);
        signature.runtime_parameters().chain([signature.result]).map(move |ty| self.ty(ty))
    }

    /// The instance that a call runs, unless it goes through a vtable.
    pub(crate) fn callee(
        self,
        function: Term<'db>,
        dispatch: Dispatch,
    ) -> Result<MonoItem<'db>, Term<'db>> {
        let surface = if dispatch == Dispatch::OnSelf { self.surface } else { Surface::Static };
        resolve(self.db, self.term(function), surface)
    }

    /// The function that a pointer points to.
    pub(crate) fn pointee(
        self,
        function: Term<'db>,
        dispatch: Dispatch,
    ) -> Result<MonoItem<'db>, Term<'db>> {
        Ok(with_exact_signature(self.db, self.term(function), self.callee(function, dispatch)?))
    }
}

/// The instance that runs for a function or an operation. The error is a fault, or [`Term::ERROR`].
pub(crate) fn resolve<'db>(
    db: &'db dyn Db,
    function: Term<'db>,
    surface: Surface,
) -> Result<MonoItem<'db>, Term<'db>> {
    if let Head::Request(_) = function.head(db) {
        return Ok(MonoItem::instance(db, function, Surface::Static));
    }
    resolve_call(db, function, surface)
        .map(|(function, surface)| MonoItem::instance(db, function, surface))
}

/// `instance` if it has the very signature of the operation that it implements, or else an adapter
/// that does.
pub(crate) fn with_exact_signature<'db>(
    db: &'db dyn Db,
    operation: Term<'db>,
    instance: MonoItem<'db>,
) -> MonoItem<'db> {
    let exact_signature = |function: Term<'db>| {
        let (Head::Function(item), arguments) = function.view(db) else { return None };
        let signature = signature(db, item);
        Some(
            signature
                .runtime_parameters()
                .chain([signature.result])
                .map(|ty| reveal(db, ty.instantiate(db, arguments))),
        )
    };
    let is_exact = instance.subject(db) == operation
        || exact_signature(operation).into_iter().flatten().eq(exact_signature(
            instance.subject(db),
        )
        .into_iter()
        .flatten());
    if is_exact { instance } else { MonoItem::new(db, MonoItemKind::Adapter, operation) }
}
