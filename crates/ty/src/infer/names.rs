//! What names stand for: locals, parameters, declarations, members of namespaces and types, and
//! built-ins.

use catalyst_hir::{
    BindingId, Builtin, ExprId, File, Item, ItemKind, Load, Name, file_item, has_unresolved_use,
    item_tree, load_target, member,
};

use super::{
    Checker, Expect, Local, Phase,
    ledger::Handle,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Db, Head, Term, Ty,
    constant::{Constant, constant, global_type},
    generics::{GenericKind, generics},
    instance::Check,
    numbers::aliased,
    problem::{NotComptime, ProblemKind, Sort, Uninferred},
    semantics::Referent,
    typed::NodeKind,
};

impl<'db> Checker<'db> {
    pub(super) fn local_name(&mut self, expr: ExprId, mut binding: BindingId) -> Meaning<'db> {
        while let Local::Same(hidden) = self.locals[binding.into_raw().into_u32() as usize] {
            binding = hidden;
        }
        self.comptime_mentions += u32::from(self.comptime_locals.binary_search(&binding).is_ok());
        match self.local(binding) {
            Local::Parameter(index, ty) => {
                Meaning::Value(self.node(expr, NodeKind::Parameter(index), ty))
            }
            Local::Variable { ty, .. } => {
                Meaning::Value(self.node(expr, NodeKind::Local(binding), ty))
            }
            Local::Alias(Meaning::Type(ty)) => self.type_meaning(expr, ty),
            Local::Alias(Meaning::Constraint(constraint)) => {
                self.constraint_meaning(expr, constraint)
            }
            Local::Alias(meaning) => meaning,
            Local::Same(_) => Meaning::Error,
        }
    }

    pub(super) fn can_see(&self, item: Item<'db>) -> bool {
        item.file(self.db) == self.file || is_public(self.db, item)
    }

    pub(super) fn load(&mut self, expr: ExprId, load: &Load) -> Meaning<'db> {
        match load_target(self.db, self.file, load) {
            Ok(file) => Meaning::Module(file),
            Err(reason) => self.reject(expr, ProblemKind::UnresolvedImport { reason }),
        }
    }

    /// `namespace.word`.
    pub(super) fn namespace_member(
        &mut self,
        expr: ExprId,
        file: File,
        word: ExprId,
    ) -> Meaning<'db> {
        let db = self.db;
        let name = self.code.word(word);
        match file_item(db, file, name.clone())
            .inspect(|&item| self.record_referent(word, Referent::Item(item)))
        {
            Some(item) if !self.can_see(item) => self.reject(word, ProblemKind::Private(item)),
            Some(item) => self.item_meaning(expr, item, None),
            None if item_tree(db, file).is_unreadable => Meaning::Error,
            None if file == self.file.prelude(db)
                && let Some(builtin) = Builtin::from_v1_name(name) =>
            {
                self.builtin_name(expr, builtin)
            }
            None if self.rules.factories => self
                .reject(word, ProblemKind::NotInNamespace { name: name.clone(), namespace: file }),
            None => self.reject(
                word,
                ProblemKind::UnresolvedName { name: name.clone(), module: Some(file) },
            ),
        }
    }

    /// `Type.word`, if that is a constant or a type that the struct or enum declares.
    pub(super) fn declared_member(
        &mut self,
        expr: ExprId,
        owner: Ty<'db>,
        word: ExprId,
    ) -> Option<Meaning<'db>> {
        let db = self.db;
        let (item, _) = owner.as_data(db).filter(|_| self.rules.factories)?;
        let found = member(db, item, self.code.word(word).clone())
            .filter(|it| it.kind(db) != ItemKind::Function)?;
        self.record_referent(word, Referent::Item(found));
        Some(if self.can_see(found) {
            self.item_meaning(expr, found, Some(owner))
        } else {
            self.reject(word, ProblemKind::Private(found))
        })
    }

    /// A name that is looked up in the file, its imports or the prelude.
    pub(super) fn declaration(
        &mut self,
        expr: ExprId,
        item: Option<Item<'db>>,
        name: &Name,
    ) -> Meaning<'db> {
        match item {
            Some(item) => {
                self.record_referent(expr, Referent::Item(item));
                self.item_meaning(expr, item, None)
            }
            // The import that failed may be the one to bring it, unless this is that import.
            None if has_unresolved_use(self.db, self.file)
                && self.item.kind(self.db) != ItemKind::Use =>
            {
                Meaning::Error
            }
            None => {
                self.reject(expr, ProblemKind::UnresolvedName { name: name.clone(), module: None })
            }
        }
    }

    /// What a declaration stands for. One inside a generic type has the arguments of `owner`, or
    /// else those in scope.
    pub(super) fn item_meaning(
        &mut self,
        expr: ExprId,
        item: Item<'db>,
        owner: Option<Ty<'db>>,
    ) -> Meaning<'db> {
        let db = self.db;
        let is_inner = self.rules.factories && item.parent(db).is_some();
        let applied =
            |term: Term<'db>| owner.map_or(term, |owner| term.instantiate(db, owner.arguments(db)));
        if is_inner && item.kind(db) == ItemKind::Constant {
            // No instance is made of a constant, so whatever uses it makes its evaluations.
            for it in constant(db, item)
                .findings
                .deferred
                .iter()
                .filter(|it| it.check == Check::Evaluation && it.waits(db))
            {
                self.defer_check_if(expr, applied(it.condition), it.check, applied(it.subject));
            }
        }
        match self.constant_of(item) {
            Constant::Type(ty) if is_inner => self.inner_type(expr, item, applied(ty)),
            Constant::Constraint(constraint) if is_inner => {
                self.inner_type(expr, item, applied(constraint))
            }
            Constant::Type(ty) => Meaning::Type(ty),
            Constant::Constraint(constraint) => Meaning::Constraint(constraint),
            Constant::Number(number) => Meaning::Number(number),
            Constant::Predicate(condition) => {
                Meaning::Value(self.predicate_node(expr, applied(condition)))
            }
            Constant::Value { value, ty }
                if is_inner || matches!(value.head(db), Head::LedgerValue(_)) =>
            {
                self.comptime_mentions += u32::from(!applied(value).is_ground(db));
                Meaning::Value(self.constant_node(expr, applied(value), applied(ty)))
            }
            Constant::Program(item) => Meaning::Ledger(Handle::Declaration(item)),
            Constant::Value { ty, .. } => {
                Meaning::Value(self.node(expr, NodeKind::Static(item), ty))
            }
            Constant::Module(file) => Meaning::Module(file),
            Constant::Builtin(builtin) => Meaning::Builtin(builtin),
            Constant::Generic(factory) => {
                Meaning::Generic(factory, owner.filter(|_| factory == item))
            }
            Constant::Function(function) => Meaning::Function(FunctionPath {
                function: Term::leaf(db, Head::Function(function)),
                unproved: None,
            }),
            Constant::Error if item.kind(db) == ItemKind::Global => {
                Meaning::Value(self.node(expr, NodeKind::Static(item), global_type(db, item).value))
            }
            Constant::Error => Meaning::Error,
        }
    }

    /// A type that is declared inside another declaration, and so is made once for each instance of
    /// that.
    fn inner_type(&mut self, expr: ExprId, item: Item<'db>, ty: Term<'db>) -> Meaning<'db> {
        if !generics(self.db, item).parameters.is_empty()
            && matches!(ty.head(self.db), Head::Data(_) | Head::Contract(_))
        {
            self.defer_check(expr, Check::Instance, ty);
        }
        self.term_meaning(expr, ty)
    }

    pub(super) fn generic_parameter(
        &mut self,
        expr: ExprId,
        index: usize,
        expect: Expect<'db>,
    ) -> Meaning<'db> {
        let term = self.generics.identity[index];
        self.comptime_mentions += 1;
        match self.generics.parameters[index].kind {
            GenericKind::Poisoned => Meaning::Error,
            GenericKind::Contract | GenericKind::DynContract => self.constraint_meaning(expr, term),
            GenericKind::Value(_) if self.is_untyped_parameter(index) => {
                let ty = self.literal_hint(expect).filter(|ty| ty.is_number()).unwrap_or(Term::I32);
                let head = if ty.is_float() { Head::Cast } else { Head::CheckedCast };
                Meaning::Value(self.constant_node(expr, Term::new(self.db, head, &[term, ty]), ty))
            }
            GenericKind::Value(ty) => Meaning::Value(self.constant_node(expr, term, ty)),
            _ => self.type_meaning(expr, term),
        }
    }

    /// Whether a parameter is a `comptime_int`, which takes the type that each use expects.
    pub(super) fn is_untyped_parameter(&self, index: usize) -> bool {
        let annotation = self.generics.parameters[index].annotation;
        annotation.item.header(self.db).code.exprs[annotation.expr]
            == catalyst_hir::Expr::Builtin(Builtin::ComptimeInt)
    }

    pub(super) fn builtin_name(&mut self, expr: ExprId, builtin: Builtin) -> Meaning<'db> {
        let db = self.db;
        match builtin {
            Builtin::Int(int) if self.rules.exact_numbers => Meaning::Type(aliased(db, int)),
            Builtin::Int(int) => Meaning::Type(Term::int(int)),
            Builtin::OddInt { is_signed, bits } => {
                Meaning::Type(Term::leaf(db, Head::OddInt { is_signed, bits }))
            }
            Builtin::Float(float) => Meaning::Type(Term::float(float)),
            Builtin::Bool => Meaning::Type(Term::BOOL),
            Builtin::Void => Meaning::Type(Term::VOID),
            Builtin::Opaque => Meaning::Type(Term::OPAQUE_POINTEE),
            Builtin::AnyError => Meaning::Type(Term::any_error(db)),
            Builtin::Numeric => Meaning::Constraint(Term::NUMERIC),
            Builtin::Class(class) => Meaning::Constraint(Term::leaf(db, Head::Class(class))),
            Builtin::Prelude => Meaning::Module(self.file.prelude(db)),
            Builtin::SelfType => {
                self.has_named_self = true;
                match self.self_type() {
                    Some(ty) => self.type_meaning(expr, ty),
                    None if let Some(context) = self.program_context() => context,
                    None => self.reject(
                        expr,
                        ProblemKind::UnresolvedName { name: "Self".into(), module: None },
                    ),
                }
            }
            Builtin::Surface if self.in_condition => match self.current_surface(expr) {
                Term::ERROR => Meaning::Error,
                surface => Meaning::Value(self.constant_node(
                    expr,
                    surface,
                    Term::leaf(db, Head::SurfaceType),
                )),
            },
            Builtin::Surface => self.reject(expr, ProblemKind::NotComptime(NotComptime::Surface)),
            Builtin::Placeholder => {
                self.reject(expr, ProblemKind::CannotInfer(Uninferred::Placeholder))
            }
            Builtin::Type | Builtin::Unsized => self.reject(
                expr,
                ProblemKind::WrongSort { expected: Sort::Type, found: Sort::ParameterKind },
            ),
            Builtin::AnyType if self.phase != Phase::Runtime => Meaning::Type(Term::TYPE),
            Builtin::AnyType
            | Builtin::Namespace
            | Builtin::ComptimeInt
            | Builtin::ComptimeFloat => {
                self.reject(expr, ProblemKind::NotComptime(NotComptime::ComptimeOnlyType))
            }
            Builtin::Print
            | Builtin::Panic
            | Builtin::Assert
            | Builtin::RawAlloc
            | Builtin::RawFree => Meaning::Builtin(builtin),
            Builtin::SizeOf | Builtin::AlignOf | Builtin::TypeId | Builtin::ContractOf => {
                Meaning::Builtin(builtin)
            }
            Builtin::SignedInteger | Builtin::UnsignedInteger | Builtin::FloatFactory => {
                Meaning::Builtin(builtin)
            }
            Builtin::Compiler | Builtin::ContractSurface => Meaning::Builtin(builtin),
            Builtin::Module | Builtin::Include | Builtin::ShapeFactory => Meaning::Builtin(builtin),
        }
    }

    /// The surface that a guard is asked about, or that a default body is checked for.
    pub(super) fn current_surface(&mut self, expr: ExprId) -> Term<'db> {
        let parent = self.item.parent(self.db).map(|parent| parent.kind(self.db));
        let head = match &mut self.function {
            Some(function) => {
                function.depends_on_surface = true;
                function.surface.map(Head::Surface)
            }
            None if self.in_guard || self.in_condition => {
                matches!(parent, Some(ItemKind::Contract | ItemKind::Conformance))
                    .then_some(Head::CurrentSurface)
            }
            None => None,
        };
        if head.is_none() {
            self.report(expr, ProblemKind::NotComptime(NotComptime::Surface));
        }
        head.map_or(Term::ERROR, |head| Term::leaf(self.db, head))
    }

    /// Reports syntax that only `preview` has, in a file without it.
    pub(super) fn require_preview(&mut self, expr: ExprId, syntax: crate::problem::PreviewSyntax) {
        if self.rules.preview_gate && !has_preview(self.db, self.file) {
            self.report(expr, ProblemKind::NotInV1(syntax));
        }
    }
}

/// A query of its own, so that users of a declaration in other files do not depend on all of its
/// header.
#[salsa::tracked(returns(copy))]
fn is_public<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    item.header(db).is_public
}

/// A query of its own, so that a body does not depend on all declarations of its file.
#[salsa::tracked(returns(copy))]
pub(super) fn has_preview(db: &dyn Db, file: File) -> bool {
    file.is_library(db) || item_tree(db, file).has_preview
}
